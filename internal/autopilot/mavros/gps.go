package mavros

import (
	"math"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// GPSRAW is one receiver's fix, as MAVLink has it. MAVROS has no other message for the second receiver.
type GPSRAW struct {
	Header            msgs.Header
	FixType           uint8
	Lat, Lon          int32  // [1e-7 deg]
	Alt               int32  // [mm] Above sea level.
	Eph, Epv          uint16 // Dilutions times 100, not lengths.
	Vel               uint16 // [cm/s] Over the ground.
	Cog               uint16 // [0.01 deg] From north towards east.
	SatellitesVisible uint8
	AltEllipsoid      int32  // [mm] From here on, MAVLink 1 gives zeros.
	HAcc, VAcc        uint32 // [mm]
	VelAcc            uint32 // [mm/s]
	HdgAcc            int32
	Yaw               uint16
	DgpsNumch         uint8
	DgpsAge           uint32
}

// TypeName implements [msgs.Message].
func (*GPSRAW) TypeName() string { return "mavros_msgs/msg/GPSRAW" }

const (
	perDegree, perMeter = 1e7, 1e3
	perMeterPerSecond   = 100
	courseUnitsInCircle = 36000
	perRadianOfCourse   = courseUnitsInCircle / (2 * math.Pi)
)

// fixView has the height above the ellipsoid, as MAVROS's own NavSatFix does, from a receiver that gives one.
func fixView() autopilot.View {
	fix, givesEllipsoid := &msgs.NavSatFix{}, false
	height := func(m *GPSRAW) *int32 {
		// MAVROS for ROS 1 up to 1.17 marks the second receiver's as unknown with the greatest number.
		isGiven := m.AltEllipsoid != 0 && m.AltEllipsoid != math.MaxInt32
		if givesEllipsoid = givesEllipsoid || isGiven; givesEllipsoid {
			return &m.AltEllipsoid
		}
		return &m.Alt
	}

	return autopilot.View{
		Message: fix,
		Fill: func(native msgs.Message) bool {
			m := native.(*GPSRAW)
			*fix = msgs.NavSatFix{
				Header:   m.Header,
				Status:   autopilot.Quality{Solution: autopilot.SolutionOf(int(m.FixType))}.Status(),
				Latitude: float64(m.Lat) / perDegree, Longitude: float64(m.Lon) / perDegree,
				Altitude: float64(*height(m)) / perMeter,

				PositionCovariance:     [9]float64{0: variance(m.HAcc), 4: variance(m.HAcc), 8: variance(m.VAcc)},
				PositionCovarianceType: msgs.CovarianceTypeDiagonalKnown,
			}
			return true
		},
		Store: func(native msgs.Message) {
			m := native.(*GPSRAW)
			m.Lat, m.Lon = rounded(fix.Latitude*perDegree), rounded(fix.Longitude*perDegree)
			*height(m) = rounded(fix.Altitude * perMeter)
		},
	}
}

// velocityView leaves the climb rate at zero, which counts as not measured.
func velocityView() autopilot.View {
	twist := &msgs.TwistWithCovarianceStamped{}
	velocity := &twist.Twist.Twist.Linear

	return autopilot.View{
		Suffix: "/velocity", Message: twist,
		Fill: func(native msgs.Message) bool {
			m := native.(*GPSRAW)
			speed := float64(m.Vel) / perMeterPerSecond
			east, north := math.Sincos(float64(m.Cog) / perRadianOfCourse)
			twist.Header, *velocity = m.Header, msgs.Vector3{X: speed * east, Y: speed * north}
			twist.Twist.Covariance[0], twist.Twist.Covariance[7] = variance(m.VelAcc), variance(m.VelAcc)

			isKnown := m.Vel != math.MaxUint16 && (m.Cog <= courseUnitsInCircle || m.Vel == 0)
			return isKnown && autopilot.SolutionOf(int(m.FixType)) != scheduler.UnknownSolution
		},
		Store: func(native msgs.Message) {
			m := native.(*GPSRAW)
			m.Vel, m.Cog = math.MaxUint16, math.MaxUint16
			if speed := math.Hypot(velocity.X, velocity.Y) * perMeterPerSecond; speed < math.MaxUint16 {
				course := rounded(math.Atan2(velocity.X, velocity.Y) * perRadianOfCourse)
				m.Vel, m.Cog = uint16(rounded(speed)), uint16((course+courseUnitsInCircle)%courseUnitsInCircle)
			}
		},
	}
}

// variance takes an accuracy in thousandths. Both of its marks for "unknown" give zero.
func variance(thousandths uint32) float64 {
	if thousandths == math.MaxUint32 {
		return 0
	}
	sigma := float64(thousandths) / 1e3
	return sigma * sigma
}

// rounded makes of NaN the least number, which is no place on Earth.
func rounded(value float64) int32 {
	if !(math.Abs(value) < math.MaxInt32) {
		return math.MinInt32
	}
	return int32(math.Round(value))
}

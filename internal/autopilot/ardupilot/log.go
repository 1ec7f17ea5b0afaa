package ardupilot

import (
	"math"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

const (
	receivers = 2 // The instance after them is ArduPilot's blend of both, and so no sensor.
	degree    = math.Pi / 180

	// A log begins with readings, and has its parameters among them within this time.
	parameterWait = 5 * time.Second
)

// Translations returns what can be made of a log's topic, such as GPS/0: nothing, unless it carries a sensor or
// a position. The fields include the topic's [Loans].
func Translations(topic string, f Fields) []autopilot.Translation {
	switch kind, device := sourceOf(topic); {
	case kind == "GPS" && device < receivers:
		return []autopilot.Translation{f.fix(), f.velocity()}
	case kind == "BARO":
		return []autopilot.Translation{f.pressure()}
	case kind == "RFND":
		return []autopilot.Translation{f.distance(rangefinderPrefix(device))}
	case kind == "ATT":
		return []autopilot.Translation{f.attitude()}
	case kind == "IMU" && device == 0:
		return []autopilot.Translation{f.accelerometer()}
	case kind == "OF":
		return []autopilot.Translation{f.flow()}
	case kind == "BCN":
		return f.ranges()
	case kind == "VISP":
		return []autopilot.Translation{f.externalPose()}
	case kind == "POS":
		return []autopilot.Translation{f.position("/estimate")}
	case kind == "SIM":
		return []autopilot.Translation{f.position("/truth")}
	default:
		return nil
	}
}

// either returns what reads the first of two fields that holds more than zero, or else zero.
func (f Fields) either(first, second string, secondUnit float64) func(data []byte) float64 {
	readFirst, readSecond := f.Number(first), f.Number(second)
	return func(data []byte) float64 {
		if value := readFirst(data); value > 0 {
			return value
		}
		if value := readSecond(data); value > 0 {
			return value * secondUnit
		}
		return 0
	}
}

// variance is zero where the receiver states no accuracy.
func (f Fields) variance(name, oldName string) func(data []byte) float64 {
	sigma := f.either(name, oldName, 1)
	return func(data []byte) float64 { return sigma(data) * sigma(data) }
}

func (f Fields) solution() func(data []byte) scheduler.Solution {
	status := f.Number("Status")
	return func(data []byte) scheduler.Solution { return autopilot.SolutionOf(int(status(data))) }
}

// place fills in the stamp and the coordinates. The height is above sea level.
func (f Fields) place() func(m *msgs.NavSatFix, logTime time.Duration, data []byte) {
	latitude, longitude, seaLevel := f.Number("Lat"), f.Number("Lng"), f.Number("Alt")
	return func(m *msgs.NavSatFix, logTime time.Duration, data []byte) {
		m.Header.Stamp = msgs.NewTime(logTime)
		m.Latitude, m.Longitude, m.Altitude = latitude(data), longitude(data), seaLevel(data)
	}
}

func (f Fields) fix() autopilot.Translation {
	place, solution := f.place(), f.solution()
	horizontal, vertical := f.variance("HAcc", "hAcc"), f.variance("VAcc", "vAcc")

	m := &msgs.NavSatFix{}
	return autopilot.Translation{Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		place(m, logTime, data)
		m.Status = autopilot.Quality{Solution: solution(data)}.Status()
		m.PositionCovariance = [9]float64{0: horizontal(data), 4: horizontal(data), 8: vertical(data)}
		m.PositionCovarianceType = msgs.CovarianceTypeDiagonalKnown
		if m.PositionCovariance[0] == 0 {
			m.PositionCovarianceType = msgs.CovarianceTypeUnknown
		}
		return true
	}}
}

// velocity leaves the vertical at zero, which the node takes for unknown, if the receiver does not measure it.
func (f Fields) velocity() autopilot.Translation {
	solution, variance := f.solution(), f.variance("SAcc", "sAcc")
	speed, course, down, hasVertical := f.Number("Spd"), f.Number("GCrs"), f.Number("VZ"), f.Number("VV")

	m := &msgs.TwistWithCovarianceStamped{}
	return autopilot.Translation{Suffix: "/velocity", Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		m.Header.Stamp = msgs.NewTime(logTime)
		east, north := math.Sincos(course(data) * degree)
		m.Twist.Twist.Linear = msgs.Vector3{X: speed(data) * east, Y: speed(data) * north}
		if hasVertical(data) != 0 && !math.IsNaN(down(data)) {
			m.Twist.Twist.Linear.Z = -down(data)
		}
		m.Twist.Covariance = [36]float64{0: variance(data), 7: variance(data), 14: variance(data)}
		return solution(data) != scheduler.UnknownSolution
	}}
}

// position is that of the estimator or of the simulator. Either is at 0°/0° until it has an origin.
func (f Fields) position(suffix string) autopilot.Translation {
	place, m := f.place(), &msgs.NavSatFix{}
	return autopilot.Translation{Suffix: suffix, Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		place(m, logTime, data)
		return m.Latitude != 0 || m.Longitude != 0
	}}
}

// pressure passes over an unhealthy barometer, whose record repeats its last reading.
func (f Fields) pressure() autopilot.Translation {
	pascals, healthy := f.Number("Press"), f.Number("Health", "H")

	m := &msgs.FluidPressure{}
	return autopilot.Translation{Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		m.Header.Stamp, m.FluidPressure = msgs.NewTime(logTime), pascals(data)
		return healthy(data) != 0
	}}
}

// distance reads the first rangefinder only, in the early layouts that have two in one record.
func (f Fields) distance(parameterPrefix string) autopilot.Translation {
	const noData, tooClose, tooFar, downward, centimeter = 1, 2, 3, 25, 0.01
	meters, status, orientation := f.Number("Dist", "Dist1"), f.Number("Stat", "Stat1"), f.Number("Orient", "Orient1")
	nearest := f.either(parameterPrefix+"MIN", parameterPrefix+"MIN_CM", centimeter)
	farthest := f.either(parameterPrefix+"MAX", parameterPrefix+"MAX_CM", centimeter)

	m := &msgs.Range{RadiationType: msgs.RadiationInfrared}
	return autopilot.Translation{Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		m.Header = msgs.Header{Stamp: msgs.NewTime(logTime)}
		if facing := orientation(data); facing != downward && !math.IsNaN(facing) {
			m.Header.FrameID = autopilot.FrameNotDownward
		}
		m.Range, m.MinRange, m.MaxRange = float32(meters(data)), float32(nearest(data)), float32(farthest(data))

		switch state := status(data); {
		case state == tooClose:
			m.Range = float32(math.Inf(-1))
		case state == tooFar:
			m.Range = float32(math.Inf(1))
		case state <= noData, math.IsNaN(state) && m.Range == 0: // Early firmware logs zeros without a rangefinder.
			return false
		}
		return true
	}}
}

// fromEuler turns by yaw, then pitch, then roll, all in radians.
func fromEuler(roll, pitch, yaw float64) quat.Number {
	sinRoll, cosRoll := math.Sincos(roll / 2)
	sinPitch, cosPitch := math.Sincos(pitch / 2)
	sinYaw, cosYaw := math.Sincos(yaw / 2)
	heading := quat.Mul(quat.Number{Real: cosYaw, Kmag: sinYaw}, quat.Number{Real: cosPitch, Jmag: sinPitch})
	return quat.Mul(heading, quat.Number{Real: cosRoll, Imag: sinRoll})
}

func (f Fields) attitude() autopilot.Translation {
	roll, pitch, yaw := f.Number("Roll"), f.Number("Pitch"), f.Number("Yaw")

	m := &msgs.Imu{AngularVelocityCovariance: [9]float64{-1}, LinearAccelerationCovariance: [9]float64{-1}}
	return autopilot.Translation{Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		q := fromEuler(roll(data)*degree, pitch(data)*degree, yaw(data)*degree)
		m.Header.Stamp, m.Orientation = msgs.NewTime(logTime), autopilot.AttitudeFromNED(q.Real, q.Imag, q.Jmag, q.Kmag)
		return true
	}}
}

func (f Fields) vector(prefix string) func(data []byte) r3.Vec {
	x, y, z := f.Number(prefix+"X"), f.Number(prefix+"Y"), f.Number(prefix+"Z")
	return func(data []byte) r3.Vec { return r3.Vec{X: x(data), Y: y(data), Z: z(data)} }
}

// accelerometer turns the IMU into the axes of the attitude. The IMU is logged in those of the autopilot's board,
// and the attitude in the vehicle's. The trim between them is often degrees, and each degree is 0.17 m/s².
func (f Fields) accelerometer() autopilot.Translation {
	rate, force, trims, healthy := f.vector("Gyr"), f.vector("Acc"), f.vector("AHRS_TRIM_"), f.Number("AH", "AcHlt")
	began := time.Duration(-1)

	m := &msgs.Imu{OrientationCovariance: [9]float64{-1}}
	return autopilot.Translation{Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		if began < 0 {
			began = logTime
		}
		toVehicle, trim := r3.Rotation{Real: 1}, trims(data)
		if !math.IsNaN(trim.X + trim.Y + trim.Z) {
			toVehicle = r3.Rotation(fromEuler(trim.X, trim.Y, trim.Z))
		} else if logTime-began < parameterWait {
			return false
		}

		m.Header.Stamp = msgs.NewTime(logTime)
		m.AngularVelocity = autopilot.FlipBody(msgs.Vector3(toVehicle.Rotate(rate(data))))
		m.LinearAcceleration = autopilot.FlipBody(msgs.Vector3(toVehicle.Rotate(force(data))))
		return healthy(data) != 0
	}}
}

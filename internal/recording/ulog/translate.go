package ulog

import (
	"math"
	"strconv"
	"time"

	"gonum.org/v1/gonum/num/quat"

	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/msgs"
)

// FrameNotDownward is the frame of a range from a sensor that does not point down. The frames of
// other translated messages name the device that made them, or are empty where the log does not say.
const FrameNotDownward = "not_downward"

// Translation turns the messages of one topic into ROS messages, in ROS units and frames.
type Translation struct {
	Suffix  string       // Tells apart the translations of one topic. The first has none.
	Message msgs.Message // Filled by Fill, and reused.

	// Fill returns false for a message that holds no new reading.
	Fill func(logTime time.Duration, data []byte) bool
}

// Translations returns what can be made of a topic: nothing, unless it carries a sensor or a position.
func Translations(topic scan.Topic) []Translation {
	d := definition(topic.Definition)
	switch topic.Type {
	case "sensor_gps", "vehicle_gps_position":
		return []Translation{d.fix(), d.velocity()}
	case "vehicle_global_position", "vehicle_global_position_groundtruth":
		return []Translation{d.globalPosition()}
	case "sensor_baro", "vehicle_air_data":
		return []Translation{d.pressure()}
	case "sensor_combined":
		if d.has("baro_alt_meter") {
			return []Translation{d.combinedPressure()}
		}
	case "distance_sensor":
		return []Translation{d.distance()}
	case "vehicle_attitude":
		return []Translation{d.attitude()}
	}
	return nil
}

// header stamps a message with the time of its sample, which newer firmware logs beside the time of publication.
func (d definition) header() func(time.Duration, []byte) msgs.Header {
	sampled, device := d.number("timestamp_sample"), d.number("device_id", "baro_device_id")
	var lastDevice float64
	var frame string

	return func(logTime time.Duration, data []byte) msgs.Header {
		if age := float64(logTime.Microseconds()) - sampled(data); age > 0 && age < 1e6 {
			logTime -= time.Duration(age) * time.Microsecond
		}
		if id := device(data); id != lastDevice && id > 0 {
			lastDevice, frame = id, "device_"+strconv.FormatFloat(id, 'f', 0, 64)
		}
		return msgs.Header{Stamp: msgs.NewTime(logTime), FrameID: frame}
	}
}

// The values of fix_type that matter here.
const (
	fix3D           = 3
	fixDifferential = 4
	fixRTKFixed     = 6
)

// fix has the height above sea level, as PX4 itself uses it. The ellipsoid height cannot be
// trusted: some drivers leave it at zero, and some repeat the other.
func (d definition) fix() Translation {
	header, fixType, eph, epv := d.header(), d.number("fix_type"), d.number("eph"), d.number("epv")
	latitude, longitude := d.number("latitude_deg", "lat"), d.number("longitude_deg", "lon")
	seaLevel := d.number("altitude_msl_m", "alt")
	perDegree, perMeter := 1e7, 1e3 // Before PX4 1.15 these are integers.
	if d.has("latitude_deg") {
		perDegree, perMeter = 1, 1
	}

	m := &msgs.NavSatFix{PositionCovarianceType: msgs.CovarianceTypeDiagonalKnown}
	return Translation{Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		m.Header = header(logTime, data)
		m.Status = msgs.NavSatStatus{Status: fixStatus(fixType(data)), Service: msgs.NavSatServiceGPS}
		m.Latitude, m.Longitude = latitude(data)/perDegree, longitude(data)/perDegree
		m.Altitude = seaLevel(data) / perMeter

		horizontal, vertical := eph(data), epv(data)
		m.PositionCovariance = [9]float64{0: horizontal * horizontal, 4: horizontal * horizontal, 8: vertical * vertical}
		return true
	}}
}

func fixStatus(fixType float64) int8 {
	switch {
	case fixType == fix3D:
		return msgs.NavSatStatusFix
	case fixType >= fixDifferential && fixType <= fixRTKFixed:
		return msgs.NavSatStatusGBASFix
	default: // No fix, no height, or extrapolated.
		return msgs.NavSatStatusNoFix
	}
}

func (d definition) velocity() Translation {
	header, fixType, valid := d.header(), d.number("fix_type"), d.number("vel_ned_valid")
	north, east, down := d.number("vel_n_m_s"), d.number("vel_e_m_s"), d.number("vel_d_m_s")
	sigma := d.number("s_variance_m_s") // A standard deviation, whatever its name says.

	m := &msgs.TwistWithCovarianceStamped{}
	return Translation{Suffix: "/velocity", Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		m.Header = header(logTime, data)
		m.Twist.Twist.Linear = msgs.Vector3{X: east(data), Y: north(data), Z: -down(data)}
		for axis := range 3 {
			m.Twist.Covariance[7*axis] = sigma(data) * sigma(data)
		}
		return valid(data) > 0 && fixStatus(fixType(data)) != msgs.NavSatStatusNoFix
	}}
}

func (d definition) globalPosition() Translation {
	header, valid := d.header(), d.number("lat_lon_valid")
	latitude, longitude := d.number("lat"), d.number("lon")
	seaLevel := d.number("alt")

	m := &msgs.NavSatFix{}
	return Translation{Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		m.Header = header(logTime, data)
		m.Latitude, m.Longitude, m.Altitude = latitude(data), longitude(data), seaLevel(data)
		return valid(data) != 0
	}}
}

func (d definition) pressure() Translation {
	// sensor_baro changed from hPa to Pa without changing its fields. No flight is as high as 2,000 Pa.
	const mostHectopascals = 2000
	header, pressure := d.header(), d.number("baro_pressure_pa", "pressure")

	m := &msgs.FluidPressure{}
	return Translation{Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		m.Header, m.FluidPressure = header(logTime, data), pressure(data)
		if m.FluidPressure < mostHectopascals {
			m.FluidPressure *= 100
		}
		return true
	}}
}

// combinedPressure reads the barometer of early firmware, which repeats its last height in every IMU sample.
func (d definition) combinedPressure() Translation {
	height, relative := d.number("baro_alt_meter"), d.number("baro_timestamp_relative")

	m := &msgs.FluidPressure{}
	return Translation{Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		offset := relative(data)
		if !(math.Abs(offset) < math.MaxInt32) { // The mark for "no barometer".
			return false
		}
		stamp := msgs.NewTime(logTime + time.Duration(offset)*time.Microsecond)
		isNew := stamp != m.Header.Stamp
		m.Header.Stamp = stamp
		m.FluidPressure = 101325 * math.Pow(1-height(data)/44330.77, 5.25588) // The standard atmosphere.
		return isNew
	}}
}

func (d definition) distance() Translation {
	const downward = 25
	header, orientation, quality := d.header(), d.number("orientation"), d.number("signal_quality")
	nearest, farthest := d.number("min_distance"), d.number("max_distance")
	distance, variance := d.number("current_distance"), d.number("variance", "covariance")

	m := &msgs.Range{RadiationType: msgs.RadiationInfrared}
	reportsQuality := false // Drivers that know no quality used to leave it at 0, which now means "invalid".
	return Translation{Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		m.Header = header(logTime, data)
		if orientation(data) != downward {
			m.Header.FrameID = FrameNotDownward
		}
		m.MinRange, m.MaxRange = float32(nearest(data)), float32(farthest(data))
		m.Range, m.Variance = float32(distance(data)), float32(variance(data))

		if reportsQuality = reportsQuality || quality(data) > 0; reportsQuality && quality(data) == 0 {
			m.Range = float32(math.NaN())
		}
		return true
	}}
}

func (d definition) attitude() Translation {
	// PX4 rotates forward-right-down into north-east-down; ROS, forward-left-up into east-north-up.
	nedToENU := quat.Number{Imag: math.Sqrt2 / 2, Jmag: math.Sqrt2 / 2}
	fluToFRD := quat.Number{Imag: 1}
	header, w, x, y, z := d.header(), d.element("q", 0), d.element("q", 1), d.element("q", 2), d.element("q", 3)

	m := &msgs.Imu{AngularVelocityCovariance: [9]float64{-1}, LinearAccelerationCovariance: [9]float64{-1}}
	return Translation{Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		q := quat.Mul(quat.Mul(nedToENU, quat.Number{Real: w(data), Imag: x(data), Jmag: y(data), Kmag: z(data)}), fluToFRD)
		m.Header = header(logTime, data)
		m.Orientation = msgs.Quaternion{X: q.Imag, Y: q.Jmag, Z: q.Kmag, W: q.Real}
		return true
	}}
}

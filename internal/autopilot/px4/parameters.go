package px4

import (
	"fmt"
	"regexp"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
)

var sensorParameter = regexp.MustCompile(
	`^EKF2_(GPS|BARO|RNG|OF|EV)_(DELAY|POS_[XYZ])$|^SENS_(GPS|GNSS)[01]_(DELAY|ID)$`)

// Parameters are those of PX4's parameters that say how late its sensors are, and where.
type Parameters map[string]float64

// IsSensorParameter reports whether a parameter belongs in [Parameters].
func IsSensorParameter(name string) bool { return sensorParameter.MatchString(name) }

// Source is one instance of a topic.
type Source struct {
	Topic    string
	Instance int
	Frame    string        // Of its translated messages.
	Age      time.Duration // How long before their timestamps those are stamped.
}

// ekfKinds has what EKF2's parameters call the sensor of each topic.
var ekfKinds = map[string]string{
	"sensor_gps": "GPS", "vehicle_gps_position": "GPS", "sensor_gnss": "GPS", "vehicle_gnss": "GPS",
	"sensor_baro": "BARO", "vehicle_air_data": "BARO", "sensor_combined": "BARO",
	"distance_sensor":         "RNG",
	"vehicle_visual_odometry": "EV", "vehicle_mocap_odometry": "EV", "vehicle_vision_position": "EV",
	"sensor_optical_flow": "OF", "vehicle_optical_flow": "OF", "optical_flow": "OF",
}

// Latency returns how long before their stamps PX4's own estimator dates a source's readings.
func (p Parameters) Latency(source Source) time.Duration {
	if kind := ekfKinds[source.Topic]; kind != "GPS" {
		return p.delay("EKF2_" + kind + "_DELAY")
	}
	return p.receiverLatency(source)
}

// Mount returns where the sensor of a topic sits on the vehicle. PX4 has one place for all sensors of a kind.
func (p Parameters) Mount(topic string) r3.Vec {
	if kind := ekfKinds[topic]; kind != "" {
		return autopilot.MountOf(p, "EKF2_"+kind+"_POS_")
	}
	return r3.Vec{}
}

func (p Parameters) receiverLatency(source Source) time.Duration {
	// Up to 1.17 the delay counts from the timestamp, whatever the driver says.
	if _, known := p["EKF2_GPS_DELAY"]; known {
		return max(0, p.delay("EKF2_GPS_DELAY")-source.Age)
	}
	if source.Age > 0 {
		return 0
	}

	// Later, each receiver has a slot: the one with its id, or that of its instance while no slot has an id.
	for _, family := range []string{"SENS_GPS", "SENS_GNSS"} {
		for slot := range 2 {
			prefix := fmt.Sprint(family, slot)
			_, known := p[prefix+"_DELAY"]
			byInstance := p[family+"0_ID"] == 0 && p[family+"1_ID"] == 0
			if known && (deviceFrame(p[prefix+"_ID"]) == source.Frame || byInstance && slot == source.Instance) {
				return p.delay(prefix + "_DELAY")
			}
		}
	}
	return 0
}

// delay reads milliseconds. PX4 allows 300, so more than a second is damage.
func (p Parameters) delay(name string) time.Duration {
	if milliseconds := p[name]; milliseconds > 0 && milliseconds <= 1000 {
		return time.Duration(milliseconds*1000) * time.Microsecond
	}
	return 0
}

package px4

import (
	"reflect"
	"regexp"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
)

// Formats are the px4_msgs that hold readings. Each is translated as the same topic is in a log.
var Formats = []*autopilot.Format{
	format(autopilot.GPS, SensorGps, "sensor_gps", "vehicle_gps_position"),
	format(autopilot.GPS, SensorGnss, "sensor_gnss"),
	format(autopilot.GPS, VehicleGnss, "vehicle_gnss"),
	format(autopilot.Barometer, SensorBaro, "sensor_baro"),
	format(autopilot.Barometer, VehicleAirData, "vehicle_air_data"),
	format(autopilot.Rangefinder, DistanceSensor, "distance_sensor"),
	format(autopilot.Flow, SensorOpticalFlow, "sensor_optical_flow"),
	format(autopilot.Flow, VehicleOpticalFlow, "vehicle_optical_flow"),
	format(autopilot.Attitude, VehicleAttitude, "vehicle_attitude"),
	format(autopilot.Accelerometer, SensorCombined, "sensor_combined"),
	format(autopilot.Odometry, VehicleOdometry,
		"vehicle_visual_odometry", "vehicle_mocap_odometry", "vehicle_odometry"),
	format(autopilot.Truth, VehicleGlobalPosition, "vehicle_global_position_groundtruth", "vehicle_global_position"),
}

// format takes the topics that carry a type. The rules of the first are those of all.
func format(role autopilot.Role, t *Type, topics ...string) *autopilot.Format {
	return &autopilot.Format{
		Role:  role,
		New:   func() msgs.Message { return t.New(Newest) },
		Topic: regexp.MustCompile(`(^|/)fmu/(out|in)/(` + strings.Join(topics, "|") + `)$`),
		Views: func() (views []autopilot.View) {
			for i := range Translations(topics[0], t.layouts[0].fields) {
				views = append(views, view(t, topics[0], i))
			}
			return views
		},
	}
}

// view follows the layout of each message, which is not known until the first one comes.
func view(t *Type, topic string, index int) autopilot.View {
	current := t.layouts[0]
	translation := Translations(topic, current.fields)[index]
	shown := translation.Message

	return autopilot.View{
		Suffix: translation.Suffix, Message: shown,
		Fill: func(native msgs.Message) bool {
			m := native.(*Message)
			if m.layout != current {
				current, translation = m.layout, Translations(topic, m.layout.fields)[index]
			}
			isReading := translation.Fill(m.Time(), m.body)
			reflect.ValueOf(shown).Elem().Set(reflect.ValueOf(translation.Message).Elem())
			return isReading
		},
		Store: func(native msgs.Message) { native.(*Message).store(shown) },
	}
}

// store is the way back of a translation, for the measured values. A layout takes the fields that it has.
func (m *Message) store(standard msgs.Message) {
	switch s := standard.(type) {
	case *msgs.NavSatFix:
		perDegree, perMeter := 1.0, 1.0
		if m.kind == SensorGps && !m.Has("latitude_deg") {
			perDegree, perMeter = 1e7, 1e3
		}
		m.setAny(s.Latitude*perDegree, "latitude", "latitude_deg", "lat")
		m.setAny(s.Longitude*perDegree, "longitude", "longitude_deg", "lon")
		m.setAny(s.Altitude*perMeter, "altitude_msl", "altitude_msl_m", "alt")
	case *msgs.TwistWithCovarianceStamped:
		velocity := autopilot.FlipWorld(s.Twist.Twist.Linear)
		m.setAny(velocity.X, "vel_north", "vel_n_m_s")
		m.setAny(velocity.Y, "vel_east", "vel_e_m_s")
		m.setAny(velocity.Z, "vel_down", "vel_d_m_s")
	case *msgs.FluidPressure:
		m.setAny(s.FluidPressure, "baro_pressure_pa", "pressure")
	case *msgs.Imu:
		// The change of frames is its own inverse.
		q := autopilot.AttitudeFromNED(s.Orientation.W, s.Orientation.X, s.Orientation.Y, s.Orientation.Z)
		m.Set("q", q.W, q.X, q.Y, q.Z)
	case *msgs.Range:
		m.Set("current_distance", float64(s.Range))
	case *msgs.Odometry:
		position := autopilot.FlipWorld(msgs.Vector3(s.Pose.Pose.Position))
		m.Set("position", position.X, position.Y, position.Z)
	case *autopilot.OpticalFlowRad:
		m.Set("pixel_flow", float64(s.IntegratedX), -float64(s.IntegratedY))
	}
}

func (m *Message) setAny(value float64, names ...string) {
	for _, name := range names {
		m.Set(name, value)
	}
}

package fault

import "github.com/sensorselector/sensor-selector/node"

// SensorsOf returns the sensors of a node with this configuration, for [NewEngine].
func SensorsOf(config *node.Config) (sensors []Sensor) {
	for _, sensor := range config.Sensors {
		sensors = append(sensors, Sensor{Name: sensor.Name, Topic: sensor.Topic, ID: sensor.LandmarkID})
		if sensor.VelocityTopic != "" {
			sensors = append(sensors, Sensor{Name: sensor.Name, Topic: sensor.VelocityTopic})
		}
	}
	return sensors
}

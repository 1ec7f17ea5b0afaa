package rig

import (
	"slices"

	"github.com/sensorselector/sensor-selector/scheduler"
)

// Device is what can be fitted or left at home: a camera or a radio with all its sensors, or any other sensor.
type Device struct {
	Name    string
	Sensors []string
	Watts   float64 // With all of them on.
}

// Devices returns the cameras and radios of a vehicle, and then its other sensors.
func Devices(config *scheduler.Config) (devices []Device) {
	add := func(name string, members []int) {
		d := Device{Name: name, Watts: config.PowerWatts(members)}
		for _, i := range members {
			d.Sensors = append(d.Sensors, config.Sensors[i].Name)
		}
		devices = append(devices, d)
	}
	var carried []int
	for _, shared := range config.Devices() {
		add(shared.Name, shared.Sensors)
		carried = append(carried, shared.Sensors...)
	}
	for i, sensor := range config.Sensors {
		if !slices.Contains(carried, i) {
			add(sensor.Name, []int{i})
		}
	}
	return devices
}

package sim

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/internal/textfile"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
)

// readVehicle returns the user's vehicle or the shipped one, and its origin if it has one.
func (m *mission) readVehicle() (rig.Description, *estimator.Geodetic, error) {
	vehicle := rig.Shipped()
	if m.ParametersFile != "" {
		var err error
		if vehicle, err = m.readParameters(m.ParametersFile); err != nil {
			return vehicle, nil, err
		}
	}
	alone, err := node.Configure(selectorName, vehicle.Stated)
	if err != nil {
		return vehicle, nil, err
	}
	return vehicle, alone.Scheduler.Origin, nil
}

// fitVehicle designs the simulated sensors, and returns the node's parameters for them.
func (m *mission) fitVehicle(vehicle rig.Description) ([]param.Setting, error) {
	// The estimate is compared with the truth, so the node cannot be left to choose a zero of its own.
	vehicle.Stated = append(vehicle.Stated, m.simulatedSettings(cmp.Or(m.plan.Scenario.Origin, &site.Origin))...)
	vehicle.Actual = append(vehicle.Actual, m.plan.Scenario.Actual...)
	m.actual = vehicle.Actual

	design, err := vehicle.Design(rig.Surroundings{Ground: m.plan.Scenario.Ground, Wind: m.plan.Scenario.Wind})
	if err != nil {
		return nil, err
	}
	if m.plan.Design = design; m.ParametersFile == "" {
		return rig.Equipped(vehicle.Stated, m.plan.Scenario.Equipment), nil
	}
	m.warnings = append(m.warnings, design.Stated.Warnings...)
	return vehicle.Stated, nil
}

func (m *mission) readParameters(path string) (rig.Description, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return rig.Description{}, fmt.Errorf("parameter file: %w", err)
	}
	vehicle, warnings, err := rig.Describe(path, text)
	m.warnings = append(m.warnings, warnings...)
	return vehicle, err
}

// simulatedSettings go on top of a vehicle's. They keep a simulated flight from steering an autopilot, from landing
// among the recordings of real ones, and from being resumed.
func (m *mission) simulatedSettings(origin *estimator.Geodetic) (settings []param.Setting) {
	set := func(key string, value param.Value) {
		settings = append(settings, param.Setting{Key: key, Value: value, Source: "the simulator"})
	}
	set("use_sim_time", true)
	set("reliable_sensors", false) // A resend could break the order that the lockstep relies on.
	set("seed", int64(m.Seed&math.MaxInt64))
	set("autopilot.output", "none")
	set("publish_tf", false)
	set("record", "")
	set("record_required", true)
	set("resume_within", 0.0)
	set("origin", []float64{origin.LatitudeDegrees, origin.LongitudeDegrees, origin.AltitudeMeters})
	if m.usesStockSensors() {
		set("altimeter.type", "gz_altimeter")
	}
	return settings
}

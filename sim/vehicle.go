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

// fitVehicle designs the simulated sensors, and returns the node's parameters for them.
func (m *mission) fitVehicle() ([]param.Setting, error) {
	vehicle := rig.Shipped()
	if m.ParametersFile != "" {
		var err error
		if vehicle, err = m.readVehicle(m.ParametersFile); err != nil {
			return nil, err
		}
	}
	alone, err := node.Configure(selectorName, vehicle.Stated)
	if err != nil {
		return nil, err
	}
	// The estimate is compared with the truth, so the node cannot be left to choose a zero of its own.
	origin := cmp.Or(alone.Scheduler.Origin, &site.Origin)
	vehicle.Stated = append(vehicle.Stated, m.simulatedSettings(origin)...)
	vehicle.Actual = append(vehicle.Actual, m.plan.Scenario.Actual...)

	design, err := vehicle.Design(rig.Surroundings{})
	if err != nil {
		return nil, err
	}
	if m.plan.Design = design; m.ParametersFile == "" {
		return rig.Equipped(vehicle.Stated, m.plan.Scenario.Equipment), nil
	}
	m.warnings = append(m.warnings, design.Stated.Warnings...)
	return vehicle.Stated, nil
}

func (m *mission) readVehicle(path string) (rig.Description, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return rig.Description{}, fmt.Errorf("parameter file: %w", err)
	}
	vehicle, warnings, err := rig.Describe(path, text)
	m.warnings = append(m.warnings, warnings...)
	return vehicle, err
}

// usesStockSensors reports whether Gazebo's own models stand in for the sensors that they were written for.
func (m *mission) usesStockSensors() bool {
	return m.Simulator != Builtin && m.ParametersFile == "" && len(m.plan.Scenario.Actual) == 0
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

package scheduler

import (
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
	"github.com/sensorselector/sensor-selector/scheduler/internal/sensors"
)

// Workload estimates the share of one processor core that a valid configuration needs to keep up with its readings,
// from the number and size of its filters. The core is that of a desktop; a companion computer's is some times slower.
func (c *Config) Workload() float64 {
	v := sensors.NewVehicle(c.design(), &journal.Journal{})
	states := float64(v.Layout.Size())

	// Each reading updates every covariance, at about a nanosecond for each entry.
	const readingsPerSecond, secondsPerEntry = 20, 1e-9
	return readingsPerSecond * secondsPerEntry * float64(min(c.Alpha, len(c.Sensors))*len(c.hypotheses(v))) * states * states
}

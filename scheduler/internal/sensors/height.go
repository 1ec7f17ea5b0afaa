package sensors

import (
	"time"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
)

// fitHeight does what is common to the sensors of height alone. Each measures from a level of its own.
func fitHeight(s *Sensor) {
	s.Model.Relative[belief.Vertical] = belief.State{Offset: s.VerticalOffset}.Unknown()
	rank, state := monitor.Global, &s.Model.Slow[belief.Up]
	if s.VerticalOffset.TimeConstantSeconds == 0 {
		state = &s.Model.Level[belief.Up]
	}
	if s.Model.Relative[belief.Vertical] {
		rank = monitor.Relative
	}
	if s.VerticalOffset != (estimator.Offset{}) {
		*state = s.vehicle.Layout.Reserve(belief.State{Plane: belief.Vertical, Offset: s.VerticalOffset, Terrain: true})
	}
	s.Model.Curved = true
	s.measures(rank, 0, s.Noise.SigmaMeters)
	s.vehicle.addToCause(s.Name, false, s.Index)
}

// height completes an observation of the sensor's height.
func (s *Sensor) height(o *Observation, raw, meters, variance float64) *Observation {
	o.Raw[0], o.Noise[belief.Up][belief.Up] = raw, variance
	o.Value[belief.Up] = meters - s.vehicle.leverArm(s.Mount, o.Taken).Z
	return o
}

// clearance is the last that a rangefinder said of the ground.
type clearance struct {
	time   time.Duration
	meters float64 // Straight down.
}

// clearanceAt returns that of the first rangefinder that a filter takes, and that has spoken lately.
func (v *Vehicle) clearanceAt(t time.Duration, takes func(source int) bool) (meters float64, known bool) {
	for i, c := range v.clearances {
		if (t-c.time).Abs() <= time.Second && takes(v.rangefinders[i]) {
			return c.meters, true
		}
	}
	return 0, false
}

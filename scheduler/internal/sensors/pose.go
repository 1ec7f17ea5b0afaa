package sensors

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
)

var _ = define(6, definition{
	defaults: Spec{Noise: Noise{SigmaMeters: 0.1, MinSigmaMeters: 0.02, Scale: 1}},
	fit: func(s *Sensor) any {
		s.measures(monitor.Surveyed, s.Noise.SigmaMeters, s.Noise.SigmaMeters)
		s.addSlowErrors()
		s.Seeks = true
		s.Habits = health.Habits{SmoothMeters: 1e-4} // Motion capture is that quiet.
		s.vehicle.addToCause(s.Name, false, s.Index)
		return MapPose{s}
	},
})

// Pose is where a sensor says it is. Package scheduler explains its fields.
type Pose struct {
	Position    r3.Vec
	Orientation r3.Rotation
	Covariance  [9]float64
	NewFrame    bool
}

func (p *Pose) problem() string {
	if !(r3.Norm(p.Position) <= maxLocalMeters) {
		return "its position is not finite, or out of range"
	}
	return ""
}

// MapPose reads positions in the local frame, as from motion capture or a localizer with a map.
type MapPose struct{ *Sensor }

// Read returns what a pose says.
func (m MapPose) Read(stamp time.Duration, pose *Pose) *Observation {
	o := m.begin(stamp)
	if problem := pose.problem(); problem != "" {
		return o.reject(problem)
	}
	o.Raw = belief.Components(pose.Position)
	o.Value = belief.Components(r3.Sub(pose.Position, m.vehicle.leverArm(m.Mount, o.Taken)))
	o.Noise = m.covariance(&pose.Covariance, m.Noise.SigmaMeters, m.Noise.MinSigmaMeters)
	return o
}

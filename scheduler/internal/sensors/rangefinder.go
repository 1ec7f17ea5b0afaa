package sensors

import (
	"math"
	"time"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

var _ = define(1, definition{
	defaults: Spec{
		Noise:          Noise{SigmaMeters: 0.1, SigmaPerMeter: 0.01, MinSigmaMeters: 0.05, Scale: 1},
		VerticalOffset: estimator.Offset{SigmaMeters: belief.UnknownLevelSigmaMeters, Drift: 0.01, Slope: 0.2},
		MaxStepMeters:  3,
		Hardware:       health.Hardware{MinOnTime: 500 * time.Millisecond},
	},
	fit: func(s *Sensor) any {
		fitHeight(s)
		v := s.vehicle
		v.rangefinders, v.clearances = append(v.rangefinders, s.Index), append(v.clearances, clearance{time: journal.Never})

		// Little counts as abrupt, because a false alarm only measures the terrain again.
		// The smooth jitter is the most that rounding to centimeters can leave.
		s.Habits = health.Habits{StepMeters: 0.1, StepSigmas: 4.5, SmoothMeters: 0.008}
		return Rangefinder{s, len(v.clearances) - 1}
	},
})

// Range is a distance. Package scheduler explains its fields.
type Range struct{ Meters, MinMeters, MaxMeters, Variance float64 }

// problem says why a range is none. Many sensors give their very limit when they get no echo, so the limits
// themselves are out.
func (r Range) problem() string {
	switch limited := r.MinMeters < r.MaxMeters; {
	case math.IsNaN(r.Meters):
		return "its range is not a number"
	case r.Meters <= 0 || limited && r.Meters <= r.MinMeters:
		return "it is out of range: too close"
	case r.Meters > maxHeightMeters || limited && r.Meters >= r.MaxMeters:
		return "it is out of range: too far"
	default:
		return ""
	}
}

func (s *Sensor) rangeVariance(r Range) float64 {
	return s.variance(r.Variance, s.Noise.SigmaMeters, s.Noise.MinSigmaMeters) +
		belief.Square(s.Noise.SigmaPerMeter*r.Meters)
}

// Rangefinder reads distances to the terrain along the body's −z.
type Rangefinder struct {
	*Sensor
	number int // Among the rangefinders.
}

// Read returns what a range says. Without an attitude the vehicle is taken to be level.
func (r Rangefinder) Read(stamp time.Duration, distance Range) *Observation {
	o := r.begin(stamp)
	if problem := distance.problem(); problem != "" {
		return o.reject(problem)
	}

	// Beyond 45° the beam meets terrain far from under the vehicle.
	const minTiltCosine = math.Sqrt2 / 2
	attitude, _ := r.vehicle.Attitude(o.Taken)
	tiltCosine := uprightness(attitude)
	if tiltCosine < minTiltCosine {
		return o.reject("the vehicle is tilted by more than 45°")
	}
	r.vehicle.clearances[r.number] = clearance{o.Taken, distance.Meters * tiltCosine}
	return r.height(o, distance.Meters, distance.Meters*tiltCosine, r.rangeVariance(distance))
}

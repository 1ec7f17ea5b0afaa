package belief

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/kalman"
)

// Stream is the readings that a source is expected to give. Their values do not matter to a covariance.
type Stream struct {
	Reading
	Period    time.Duration
	GainRates [3][2]float64 // [1/s] At which its gains grow.
	Idle      bool          // It has yet to find the level that it measures from.
}

// Forecast carries one filter's uncertainty in one plane into the future, in steps of any length.
type Forecast struct {
	Velocity r3.Vec // Which the vehicle is taken to keep.
	Elapsed  time.Duration
	Steps    int // Since it was last set to zero.

	motion *Motion
	state  Filter
	plane  Plane
	noise  float64 // [m/s²/√Hz]
	row    kalman.Combination
	white  kalman.Combination
}

// NewForecast returns one for the filters that share a motion.
func NewForecast(motion *Motion) *Forecast { return &Forecast{motion: motion} }

// Filter is where to put the filter to start from, before [Forecast.Begin].
func (f *Forecast) Filter() *Filter { return &f.state }

// Begin starts the forecast. Idle streams find their levels at once, and an unaligned filter has no heading for them.
func (f *Forecast) Begin(unaligned bool, p Plane, streams []*Stream) {
	for axis, speed := range Components(f.Velocity) {
		f.state.Mean[Velocity+axis] = speed
	}

	f.plane, f.Elapsed, f.noise = p, 0, f.motion.noise(&f.state, p)
	for _, s := range streams {
		if s.Idle && s.Relative[p] {
			f.findLevel(s, unaligned)
		}
	}
}

var velocityModel = Model{Base: Velocity}

// Change returns what two readings a span τ apart tell a filter, whatever level they measure from. That is the
// velocity, with a variance of (2σ² + wander·τ)/τ² + q·τ/3.
func (f *Forecast) Change(filter *Filter, r *Reading, span time.Duration) Reading {
	change, seconds := Reading{Model: &velocityModel, Has: r.Has}, span.Seconds()
	for axis, end := r.Axes(); axis < end; axis++ {
		wander := filter.offset(r.Model, PlaneOf(axis)).Rate
		change.Noise[axis][axis] = (2*r.Noise[axis][axis]+wander*seconds)/Square(seconds) +
			Square(f.motion.noise(filter, PlaneOf(axis)))*seconds/3
	}
	return change
}

func (f *Forecast) findLevel(s *Stream, unaligned bool) {
	first, end := f.plane.Axes()
	sigma := s.FactorSigma
	if unaligned {
		sigma = UnalignedSigma
	}
	for _, state := range s.Factors[first] {
		if state != 0 && s.NewFrame {
			f.state.Restart(state, 0, Square(sigma))
		}
	}
	for axis := first; axis < end && s.NewFrame; axis++ {
		f.state.Restart(s.Level[axis], 0, Square(UnknownLevelSigmaMeters))
	}
	f.take(s, 1)
}

// Sigma is that of the position at the end of the last step.
func (f *Forecast) Sigma() float64 { return f.state.Sigma(f.plane) }

// SigmaAfter is what that would be after a short while with no reading.
func (f *Forecast) SigmaAfter(span time.Duration) float64 {
	t, worst := span.Seconds(), 0.0
	for axis, end := f.plane.Axes(); axis < end; axis++ {
		row := f.state.Row(Velocity + axis)
		worst = max(worst, (2*row[Position+axis]+(row[Velocity+axis]+Square(f.noise)*t/3)*t)*t)
	}
	return math.Sqrt(Square(f.Sigma()) + worst)
}

// Step goes on by a span in which some streams deliver.
//
// Of a position only the last reading counts, since the vehicle may have gone anywhere since the others. Readings of
// a velocity all do: their mean is that of the velocity, which is what carries the position over the span.
func (f *Forecast) Step(span time.Duration, streams []*Stream) {
	f.Steps++
	f.Elapsed += span
	f.state.time += span
	seconds, filter := span.Seconds(), &f.state
	filter.age(seconds)

	var leg kalman.Leg
	leg.Extend(seconds, 0, f.noise)
	if period := f.velocityPeriod(streams); period > 0 {
		for axis, end := f.plane.Axes(); axis < end; axis++ {
			filter.AddNoise(Velocity+axis, Velocity+axis, leg.VelocityVariance)
		}
		leg = kalman.Leg{Seconds: seconds, PositionVariance: leg.VelocityVariance * Square(period.Seconds()) / 12}
		for _, s := range streams {
			if s.Base == Velocity {
				f.take(s, float64(span)/float64(s.Period))
			}
		}
	}
	leg.PositionVariance += Square(f.motion.PositionNoise) * seconds
	filter.Travel([...]*kalman.Leg{&leg, &leg, &leg})

	for _, s := range streams {
		if s.Base == Position {
			f.take(s, min(1, float64(span)/float64(s.Period)))
		}
	}
}

// velocityPeriod is that of the fastest stream of velocities, or zero if there is none.
func (f *Forecast) velocityPeriod(streams []*Stream) (period time.Duration) {
	for _, s := range streams {
		if s.Base == Velocity && s.Has[f.plane] && (period == 0 || s.Period < period) {
			period = s.Period
		}
	}
	return period
}

// take fuses so many readings that say just what the filter expects.
func (f *Forecast) take(s *Stream, readings float64) {
	first, end := f.plane.Axes()
	if s.Ranged {
		first, end = s.Axes()
	} else if !s.Has[f.plane] {
		return
	}

	filter := &f.state
	if s.Locates(f.plane) {
		filter.located[f.plane] = filter.time
	}
	for axis := first; axis < end; axis++ {
		s.Row(&f.row, axis, filter.Position())
		for i, state := range s.Factors[axis] {
			f.row.Add(state, s.GainRates[axis][i]*f.Elapsed.Seconds())
		}
		f.white.Reset()
		f.white.AddScaled(&f.row, math.Sqrt(readings/s.Noise[axis][axis]))
		filter.update(&f.white, f.white.Dot(filter.Mean))
	}
}

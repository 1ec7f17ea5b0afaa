package belief

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/kalman"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// Lately is the time within which a filter must have been aided or located to count as still being so.
// It spans a lost reading of a source at 1 Hz.
const Lately = 2500 * time.Millisecond

// Filter is one estimate at one time. The zero value can be copied into.
type Filter struct {
	kalman.Gaussian
	status
	layout  *Layout
	spreads []float64 // By state: how large a slow error is at this time.
}

// status is what a filter knows of itself beside its Gaussian.
type status struct {
	time    time.Duration
	relaxed time.Duration // When the slow errors were last pulled towards zero.

	// For each plane:
	steered       [2]bool          // It predicts with the acceleration.
	anchored      [2]bool          // Its position is in the local frame. Otherwise it counts from an unknown point.
	aided         [2]time.Duration // When it last fused a reading,
	located       [2]time.Duration // and one that told where the vehicle is.
	aidedVariance [2]float64       // [m²] Of its position, when it was last aided.
}

func newFilter(layout *Layout, at time.Duration) *Filter {
	never := [...]time.Duration{journal.Never, journal.Never}
	f := &Filter{
		Gaussian: kalman.New(layout.Size()), layout: layout, spreads: make([]float64, layout.Size()),
		status: status{time: at, relaxed: at, aided: never, located: never},
	}
	for i, state := range layout.states {
		f.spreads[estimator.OffsetState+i] = state.SigmaMeters
		f.Restart(estimator.OffsetState+i, 0, Square(state.SigmaMeters))
	}
	f.lose(Horizontal)
	f.lose(Vertical)
	return f
}

func (f *Filter) copyFrom(other *Filter) {
	if len(f.Mean) != len(other.Mean) {
		f.Gaussian, f.spreads = kalman.New(len(other.Mean)), make([]float64, len(other.Mean))
	}
	f.CopyFrom(&other.Gaussian)
	copy(f.spreads, other.spreads)
	f.status, f.layout = other.status, other.layout
}

// Position is east, north and up from the origin [m].
func (f *Filter) Position() r3.Vec { return Vector([3]float64(f.Mean[Position:])) }

// Velocity is in the same frame [m/s].
func (f *Filter) Velocity() r3.Vec { return Vector([3]float64(f.Mean[Velocity:])) }

// Sigma returns the position's standard deviation along its worst direction in a plane [m].
func (f *Filter) Sigma(p Plane) float64 {
	if p == Vertical {
		return math.Sqrt(f.Variance(Up))
	}
	return largestSigma(f.Variance(East), f.Row(East)[North], f.Variance(North))
}

// Lost reports whether the filter has no position in a plane.
func (f *Filter) Lost(p Plane) bool { return !f.anchored[p] }

func (f *Filter) variance(p Plane) float64 {
	first, end := p.Axes()
	return max(f.Variance(first), f.Variance(end-1))
}

func (f *Filter) speedSquared() float64 { return f.SurelySquared(Velocity+East, Velocity+North) }

// Solution is a filter's position at one time, with how it came by it.
type Solution struct {
	Position r3.Vec

	// For each plane:
	Sigma          [2]float64       // [m] Along its worst direction.
	Leftover       [2]float64       // [m] How far a lie that has ended may have left it off, beyond that σ.
	Anchored       [2]bool          // The position is in the local frame.
	Aided, Located [2]time.Duration // When it last fused a reading, and one that told where the vehicle is.
}

// Solution sums the filter up.
func (f *Filter) Solution() Solution {
	return Solution{
		Position: f.Position(), Sigma: [...]float64{f.Sigma(Horizontal), f.Sigma(Vertical)}, Leftover: f.leftover(),
		Anchored: f.anchored, Aided: f.aided, Located: f.located,
	}
}

// leftover is by how much the filter's largest slow error passes 2σ of its model, among those that no other source
// measures. A lie can push one that far, and it then takes its time constant to fade.
func (f *Filter) leftover() (meters [2]float64) {
	const usualSigmas, measuredShare = 2, 0.1
	for i := range f.layout.states {
		state, index := &f.layout.states[i], estimator.OffsetState+i
		if spread := f.spreads[index]; state.TimeConstantSeconds > 0 && f.Variance(index) > measuredShare*spread*spread {
			meters[state.Plane] = max(meters[state.Plane], math.Abs(f.Mean[index])-usualSigmas*spread)
		}
	}
	return meters
}

// Separation returns the way from another solution to this one in a plane. Heights are compared over the curved earth,
// which is what a filter follows that has only a barometer.
func (s *Solution) Separation(from *Solution, p Plane) r3.Vec {
	way := r3.Sub(s.Position, from.Position)
	way.Z += Curvature(s.Position) - Curvature(from.Position)
	return p.Part(way)
}

// Offset is what a filter makes of a source's slow error and its level together, in one plane.
type Offset struct {
	Mean     r3.Vec
	Variance float64 // [m²] On each axis.
	Rate     float64 // [m²/s] At which that grows.
}

func (f *Filter) offset(m *Model, p Plane) (o Offset) {
	var mean [3]float64
	first, end := p.Axes()
	slow, level := m.Slow[first], m.Level[first]
	for axis := first; axis < end && slow+level != 0; axis++ {
		mean[axis] = f.meanOrZero(m.Slow[axis]) + f.meanOrZero(m.Level[axis])
	}
	o.Mean = Vector(mean)

	if slow != 0 {
		o.Variance = f.Variance(slow)
		if tau := f.layout.state(slow).TimeConstantSeconds; tau > 0 {
			o.Rate = 2 * Square(f.spreads[slow]) / tau
		}
	}
	if level != 0 {
		o.Variance += f.Variance(level)
		o.Rate += f.walkRate(level)
	}
	if slow != 0 && level != 0 {
		o.Variance += 2 * f.Row(slow)[level]
	}
	return o
}

func (f *Filter) meanOrZero(state int) float64 {
	if state == 0 {
		return 0
	}
	return f.Mean[state]
}

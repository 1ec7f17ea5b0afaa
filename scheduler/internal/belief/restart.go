package belief

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
)

// This file has the ways in which a filter forgets. Forgetting never makes a σ dishonest.

// lose gives up the position and the velocity in a plane, and all that was learned with their help.
func (f *Filter) lose(p Plane) {
	for axis, end := p.Axes(); axis < end; axis++ {
		f.Restart(Position+axis, f.Mean[Position+axis], Square(unknownPositionSigmaMeters))
		f.Restart(Velocity+axis, 0, Square(unknownSpeedSigma))
	}
	f.forgetErrors(p)
	f.anchored[p], f.aidedVariance[p] = false, Square(unknownPositionSigmaMeters)
}

// forgetErrors returns the sensors' states to what was known of them at the start. A level that is known at the start
// and then wanders, as a datum or surveyed ground, stays: the start says nothing of it any more.
func (f *Filter) forgetErrors(p Plane) {
	for i, state := range f.layout.states {
		wanders := state.TimeConstantSeconds == 0 && (state.Drift > 0 || state.Slope > 0 || state.SigmaMeters == 0)
		if index := estimator.OffsetState + i; state.Plane == p && (state.Unknown() || !wanders) {
			f.Restart(index, 0, Square(f.spreads[index]))
		}
	}
}

// unlearn is for a filter whose sources contradict each other. Its slow errors may hold a past lie, by which its
// position is then off too. It forgets them, and doubts the position by as much.
func (f *Filter) unlearn(p Plane) {
	var variance float64
	for i, state := range f.layout.states {
		if index := estimator.OffsetState + i; state.Plane == p && state.TimeConstantSeconds > 0 {
			variance = max(variance, Square(f.Mean[index])+Square(f.spreads[index]))
		}
	}
	f.forgetErrors(p)
	for axis, end := p.Axes(); axis < end; axis++ {
		f.AddNoise(Position+axis, Position+axis, variance)
	}
}

// place puts the position in a plane somewhere else. The sensors' levels were relative to the old one.
func (f *Filter) place(p Plane, position r3.Vec, variance float64) {
	before := f.Position()
	for axis, end := p.Axes(); axis < end; axis++ {
		f.Restart(Position+axis, Components(position)[axis], variance)
	}
	for i, state := range f.layout.states {
		if state.Plane == p && state.Unknown() {
			f.Restart(estimator.OffsetState+i, 0, Square(UnknownLevelSigmaMeters))
		}
	}
	f.moved(p, before)
}

// moved ends a restart of the position in a plane. The height over the curved earth stays as it was.
func (f *Filter) moved(p Plane, before r3.Vec) {
	f.Mean[Up] -= Curvature(f.Position()) - Curvature(before)
	f.anchored[p], f.aidedVariance[p] = true, f.variance(p)
}

// copyPlane takes over one plane of a filter of the same time, as independent of the other. States that the
// other filter does not have start again.
func (f *Filter) copyPlane(p Plane, other *Filter) {
	before, shared := f.Position(), make([]bool, len(f.Mean))
	for index := range f.Mean {
		inPlane := PlaneOf(index%3) == p
		if index >= estimator.OffsetState {
			inPlane = f.layout.state(index).Plane == p
		}
		if shared[index] = inPlane && index < len(other.Mean); shared[index] {
			f.spreads[index] = other.spreads[index]
		} else if inPlane {
			f.Restart(index, 0, Square(f.spreads[index]))
		}
	}
	f.CopyPart(&other.Gaussian, shared)
	f.moved(p, before)
	f.anchored[p], f.aided[p], f.located[p] = other.anchored[p], other.aided[p], other.located[p]
	f.aidedVariance[p] = other.aidedVariance[p]
}

// respread applies what a reading says of the size of its source's slow error. The larger error is the smaller plus an
// independent part, so growth adds variance, and after shrinking by a ratio ρ all but ρ² of what was learned is void.
func (f *Filter) respread(r *Reading) {
	for axis, state := range r.Slow {
		from, to := f.spreads[state], r.Spread[PlaneOf(axis)]
		switch {
		case state == 0 || to == 0 || to == from:
			continue
		case to > from:
			f.AddNoise(state, state, to*to-from*from)
		default:
			kept := Square(to / from)
			f.Scale(state, kept)
			f.AddNoise(state, state, to*to*(1-kept))
		}
		f.spreads[state] = to
	}
}

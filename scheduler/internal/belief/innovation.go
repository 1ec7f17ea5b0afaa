package belief

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Innovation is how a reading differs from one filter's estimate of its own time, and what the filter does about it.
type Innovation struct {
	Residual r3.Vec // After the estimated offsets.

	// The miss still holds the errors that should stay small, as a GPS's: a slow drift would hide in them.
	Miss r3.Vec

	// For each plane:
	Foreseen  [2]bool    // The filter had some idea of what to expect. If not, the distance means nothing.
	Sigma     [2]float64 // Of the residual, on its worse axis.
	MissSigma [2]float64
	Distance  [2]float64 // The residual's squared Mahalanobis distance.
	Offset    [2]Offset  // The source's, before this reading.

	Gated  [2]bool // It came from nowhere.
	Jumped [2]bool // So did those before it, for too long to be a glitch.
	Action [2]Action
}

func (f *Filter) compare(in *Innovation, m *measurement) {
	*in = Innovation{}
	r := m.Reading
	if r.Ranged {
		f.compareRange(in, m)
		return
	}

	var residual, miss, expected [3]float64
	var spread [2]float64
	for axis, end := r.Axes(); axis < end; axis++ {
		h := &m.rows[axis]
		residual[axis], expected[axis] = m.values[axis]-h.Dot(f.Mean), f.Covary(h, h)
		miss[axis] = residual[axis]
		if state := r.Slow[axis]; state != 0 {
			miss[axis] += f.Mean[state]
			spread[PlaneOf(axis)] = f.spreads[state]
		}
	}
	in.Residual, in.Miss = Vector(residual), Vector(miss)

	if r.Has[Horizontal] {
		a, d := expected[East]+r.Noise[East][East], expected[North]+r.Noise[North][North]
		b := f.Covary(&m.rows[East], &m.rows[North]) + r.Noise[North][East]
		x, y := residual[East], residual[North]
		in.Distance[Horizontal] = (d*x*x - 2*b*x*y + a*y*y) / (a*d - b*b)
		in.setSigmas(Horizontal, max(a, d), spread[Horizontal])
		in.Foreseen[Horizontal] = f.foresees(r, Horizontal, max(expected[East], expected[North]))
		in.Offset[Horizontal] = f.offset(r.Model, Horizontal)
	}
	if r.Has[Vertical] {
		variance := expected[Up] + r.Noise[Up][Up]
		in.Distance[Vertical] = Square(residual[Up]) / variance
		in.setSigmas(Vertical, variance, spread[Vertical])
		in.Foreseen[Vertical] = f.foresees(r, Vertical, expected[Up])
		in.Offset[Vertical] = f.offset(r.Model, Vertical)
	}
}

func (in *Innovation) setSigmas(p Plane, variance, spread float64) {
	in.Sigma[p], in.MissSigma[p] = math.Sqrt(variance), math.Sqrt(variance+spread*spread)
}

// foresees reports whether the filter can weigh a reading, given the variance of what it expects to read.
func (f *Filter) foresees(r *Reading, p Plane, expectedVariance float64) bool {
	if r.Relative[p] {
		return expectedVariance < Square(UnknownLevelSigmaMeters/2)
	}
	return r.Base == Velocity || f.anchored[p]
}

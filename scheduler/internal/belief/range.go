package belief

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// Around a position that is vaguer than this, a sphere is nothing like its tangent plane.
	maxRangingSigmaMeters = 30.0

	// GuessSigmaMeters is the uncertainty of a position that starts from a reading's guess.
	GuessSigmaMeters = 3.0
)

func (f *Filter) canRange() bool {
	return max(f.Variance(East), f.Variance(North), f.Variance(Up)) < Square(maxRangingSigmaMeters)
}

func (f *Filter) isFarFrom(guess r3.Vec) bool {
	return r3.Norm(r3.Sub(guess, f.Position())) > GuessSigmaMeters/2
}

// linearize sets the first row to a range's slope at this filter's own position: at another's, a liar could bend it.
// It returns the residual and its noise. That includes the curvature's share, ½(σ²/d)² for a variance σ² across.
func (f *Filter) linearize(m *measurement) (residual, noise float64) {
	h := &m.rows[0]
	m.Row(h, East, f.Position())
	distance := r3.Norm(r3.Sub(f.Position(), m.Point))
	across := max(0, f.Variance(East)+f.Variance(North)+f.Variance(Up)-f.Covary(h, h))
	return m.Value[0] - distance, m.Noise[0][0] + min(Square(across/max(distance, 1e-3))/2, across)
}

func (f *Filter) compareRange(in *Innovation, m *measurement) {
	residual, noise := f.linearize(m)
	variance := f.Covary(&m.rows[0], &m.rows[0]) + noise
	in.Residual.X, in.Miss.X = residual, residual
	in.Foreseen[Horizontal], in.Distance[Horizontal] = f.canRange(), Square(residual)/variance
	in.setSigmas(Horizontal, variance, 0)
}

// takeRange fuses a range, which bears on both planes. A filter that could not range keeps a plane that it knows
// better than the guess.
func (f *Filter) takeRange(m *measurement, relocate bool) {
	couldRange := f.canRange()
	if !couldRange && !relocate {
		return
	}
	for _, p := range Planes {
		if relocate && (couldRange || f.Sigma(p) > GuessSigmaMeters) {
			f.lose(p)
			f.place(p, m.guess, Square(GuessSigmaMeters))
		}
	}

	residual, noise := f.linearize(m)
	weight := 1 / math.Sqrt(noise)
	m.white.Reset()
	m.white.AddScaled(&m.rows[0], weight)
	f.update(&m.white, m.white.Dot(f.Mean)+weight*residual)
	for _, p := range Planes {
		f.located[p] = f.time
		f.noteAid(p)
	}
}

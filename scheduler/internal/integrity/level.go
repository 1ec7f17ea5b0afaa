package integrity

import (
	"math"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
)

// Term is one hypothesis's bound on the error: |x − xₕ| + k·σₕ.
type Term struct {
	Hypothesis int
	Available  bool // Its subfilter has a position.

	SeparationMeters, SigmaMeters float64
	Sigmas                        float64 // The k.
}

// Meters is the level if this is its largest term.
func (t *Term) Meters() float64 { return t.SeparationMeters + t.Sigmas*t.SigmaMeters }

// Level is the protection level in one plane.
type Level struct {
	Meters    float64 // Zero unless it is available.
	Available bool
	Terms     []Term
	LimitedBy int // The hypothesis of the largest term, or of the narrowest cause whose term is not available.
}

// sigmasFor returns the k that a normal error passes with some probability: √(−2 ln r) in the plane, where σ is that of
// the worst direction, and √2·erfc⁻¹(r) in height.
func sigmasFor(risk float64) [2]float64 {
	risk = min(risk, 1)
	return [...]float64{math.Sqrt(math.Abs(2 * math.Log(risk))), math.Sqrt2 * math.Erfcinv(risk)}
}

// Protect works out the level of an estimate in a plane, as of the last [Bank.Advance].
//
// A cause needs no term if the user says that it lies with less than its share of the risk.
func (b *Bank) Protect(level *Level, p belief.Plane, estimate *belief.Solution) {
	*level = Level{Available: true, Terms: level.Terms[:0]}
	for h := range b.awake.All() {
		if b.causes[h].Probability*float64(len(b.causes)) < b.options.Risk {
			continue
		}
		s := &b.solutions[h]
		sigma := math.Sqrt(belief.Square(s.Sigma[p]) + belief.Square(s.Leftover[p]))
		term := Term{h, s.Anchored[p] && estimate.Anchored[p], p.Length(s.Separation(estimate, p)), sigma, b.sigmas[h][p]}
		term.Available = term.Available && term.Meters() < math.Inf(1) // A NaN would pass for the smallest term.
		level.Terms = append(level.Terms, term)

		switch {
		case !term.Available && (level.Available || b.causes[level.LimitedBy].Includes(b.causes[h])):
			level.Available, level.Meters, level.LimitedBy = false, 0, h
		case level.Available && term.Meters() > level.Meters:
			level.Meters, level.LimitedBy = term.Meters(), h
		}
	}
}

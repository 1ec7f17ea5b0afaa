package belief

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/portable"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// recoveryTime is how long a filter refuses a source before it takes itself to be the one that is wrong.
const recoveryTime = 2 * time.Second

// Gates are the largest squared distances that pass in each plane.
type Gates [2]float64

// NewGates returns those that refuse a reading as unlikely as one so many standard deviations out: the quantiles of the
// chi-square distribution for two degrees of freedom and for one.
func NewGates(sigmas float64) Gates {
	return Gates{-2 * math.Log(portable.Erfc(sigmas/math.Sqrt2)), Square(sigmas)}
}

// gate is how one stream has lately fared in one plane of one filter.
//
// A filter takes all its sources to be honest. So it refuses a glitch, but if the disagreement lasts, it is the filter
// that is wrong, perhaps from a lie that has ended. No gate can lock a source out for good.
type gate struct {
	refused   journal.Streak
	jumped    bool
	unlearned bool   // In this streak.
	passed    r3.Vec // The residual of the last reading that passed,
	gated     r3.Vec // and of the last that did not.
	steps     int    // How many of the last readings in a row were steps of its level.
}

// decide says what the filter does in one plane with the reading in hand.
func (t *Timeline) decide(p Plane) Action {
	r, in, g := &t.reading, &t.innovation, &t.streams[t.reading.Stream][p]
	switch {
	case r.Relative[p] && (r.NewFrame || !in.Foreseen[p]):
		*g = gate{steps: g.steps + 1}
		in.Jumped[p] = t.Gated && g.steps > maxSteps
		return Relevel
	case !in.Foreseen[p]:
		*g = gate{}
		return t.relocation()
	case !t.Gated:
		return Fuse
	case !g.refuses(r, in, p, t.Gates[p]):
		return t.pass(g, p)
	}

	hasLevel := r.Relative[p] || !r.Has[Horizontal] && r.Level[Up] != 0 // A fix's datum does not step.
	if g.steps++; hasLevel && p.Length(in.Residual) <= r.MaxStepMeters && g.steps <= maxSteps {
		return Relevel
	}
	g.jumped, g.gated = g.refused.Extend(r.Taken), in.Residual
	in.Gated[p], in.Jumped[p] = true, g.jumped
	if r.Taken-g.refused.Since < recoveryTime {
		return Skip
	}
	return t.recover(g, p, hasLevel)
}

// maxSteps is how often in a row a level may step. Terrain steps now and then, and so does the frame of an odometry.
const maxSteps = 3

// refuses reports whether a reading came from nowhere. When the vehicle turns harder than the model allows, the
// residual builds up instead, and refusing it would make that worse.
func (g *gate) refuses(r *Reading, in *Innovation, p Plane, threshold float64) bool {
	const minNewPart = 2.0 / 3
	outside := in.Distance[p] > threshold
	switch {
	case r.Abrupt && p == r.MainPlane():
		return true
	case g.refused.Count > 0:
		// The gate widens at once, so a jump would be let in before it could be told from a glitch.
		return outside || !g.jumped && p.Distance(in.Residual, g.gated) < p.Length(in.Residual)
	default:
		newPart := p.Distance(in.Residual, g.passed)
		return outside && newPart > max(minNewPart*p.Length(in.Residual), math.Sqrt(threshold)*in.Sigma[p])
	}
}

func (t *Timeline) pass(g *gate, p Plane) Action {
	r, in := &t.reading, &t.innovation
	stillJumped := g.jumped && p.Distance(in.Residual, g.gated) < p.Length(in.Residual)
	lockedOut := stillJumped && r.Locates(p) && !r.Ranged && t.fixed[p] < g.refused.Since
	t.temper(p, p.Distance(in.Residual, g.passed))
	*g = gate{passed: in.Residual}

	switch {
	case lockedOut:
		return Relocate // Fusing a jump would put part of it down to the velocity.
	case t.scratch.hasOversizedError(r, p, t.Gates[p]):
		return Unlearn
	default:
		return Fuse
	}
}

// temper weighs down a reading in the tail, since real noise has more of those than a normal one. Its innovation's
// variance grows until it lies on the tail's edge. Only the part that is new counts, so a hard turn is followed as before.
func (t *Timeline) temper(p Plane, newMeters float64) {
	const tailSigmas = 3
	r, in := &t.reading, &t.innovation
	excess := min(in.Distance[p], Square(newMeters/in.Sigma[p]))/Square(tailSigmas) - 1
	for axis, end := p.Axes(); axis < end && excess > 0; axis++ {
		r.Noise[axis][axis] += excess * Square(in.Sigma[p])
	}
}

// hasOversizedError reports whether the filter has given a source an error far larger than its model allows.
// That is a lie which the filter has been following.
func (f *Filter) hasOversizedError(r *Reading, p Plane, threshold float64) bool {
	var slow, factors float64
	first, end := p.Axes()
	for _, state := range r.Slow[first:end] {
		slow += Square(f.meanOrZero(state))
	}
	for _, state := range r.Factors[first] {
		factors += Square(f.meanOrZero(state))
	}
	return r.Locates(p) && slow > threshold*Square(f.spreads[r.Slow[first]]) ||
		r.FactorSigma > 0 && factors > threshold*Square(r.FactorSigma)
}

// recover ends a long refusal. With another source of position in hand, the filter stays with that one.
func (t *Timeline) recover(g *gate, p Plane, hasLevel bool) Action {
	r := &t.reading
	switch {
	case hasLevel:
		*g = gate{}
		return Relevel
	case !r.Locates(p):
		return Skip
	case r.Taken-t.fixed[p] >= recoveryTime:
		g.refused.Since = r.Taken
		if action := t.relocation(); !r.Ranged || action == Relocate && t.scratch.isFarFrom(r.guess) {
			*g = gate{}
			return action
		}
		return Skip
	case !g.unlearned:
		g.unlearned = true
		return Unlearn
	default:
		return Skip
	}
}

// relocation starts the position from the reading in hand, unless that is a range and its radio has no position.
func (t *Timeline) relocation() Action {
	found := true
	if r := &t.reading; r.Ranged {
		r.guess, found = r.Locate(r, t.describePrior())
	}
	if !found {
		return Skip
	}
	return Relocate
}

package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Readings show only differences: between two sensors' latencies, or between a landmark and the others. So the fit
// takes every given value as right, and frees the fewest that explain the readings, the best first.

// significance is the drop in χ² that frees a parameter of a size. Chance exceeds it twice in 10,000 times.
var significance = [...]float64{1: 13.8, 3: 19.7}

// rivalry is the drop in χ² within which two explanations are equally good.
const rivalry = 9

// posterior is the Gaussian of the parameters' departures, with the tracks and slow errors marginalized out.
type posterior struct {
	index      map[unknown]int
	mean       *mat.VecDense
	covariance *mat.SymDense
}

// marginal returns the fit's posterior of some parameters.
func (m *model) marginal(parameters []*parameter) posterior {
	return gather(parameters, func(u unknown) float64 { return m.values[u] },
		func(u, v unknown) float64 { return m.normal.Covariance(m.places[u], m.places[v]) })
}

func (b posterior) marginal(parameters ...*parameter) posterior {
	return gather(parameters, b.value, func(u, v unknown) float64 { return b.covariance.At(b.index[u], b.index[v]) })
}

func gather(parameters []*parameter, mean func(unknown) float64, covariance func(u, v unknown) float64) posterior {
	var unknowns []unknown
	for _, p := range parameters {
		unknowns = append(unknowns, p.unknowns[:p.kind.size]...)
	}
	b := posterior{map[unknown]int{}, mat.NewVecDense(len(unknowns), nil), mat.NewSymDense(len(unknowns), nil)}
	for i, u := range unknowns {
		b.index[u] = i
		b.mean.SetVec(i, mean(u))
		for j, v := range unknowns[:i+1] {
			b.covariance.SetSym(i, j, covariance(u, v))
		}
	}
	return b
}

func (b posterior) value(u unknown) float64 { return b.mean.AtVec(b.index[u]) }
func (b posterior) sigma(u unknown) float64 {
	return math.Sqrt(b.covariance.At(b.index[u], b.index[u]))
}

// reweigh changes a prior's precision by Δ, which is a Kalman update towards zero with a variance of 1/Δ, even where
// that is negative. It returns the drop in χ².
func (b posterior) reweigh(u unknown, fromSigma, toSigma float64) float64 {
	if fromSigma == toSigma {
		return 0
	}
	i, change := b.index[u], 1/(toSigma*toSigma)-1/(fromSigma*fromSigma)
	variance, mean := b.covariance.At(i, i), b.mean.AtVec(i)

	// The readings never hold less than no information, though rounding may say so.
	gain := change / max(1+change*variance, variance/(toSigma*toSigma))
	column := mat.NewVecDense(b.mean.Len(), mat.Col(nil, i, b.covariance))
	b.mean.AddScaledVec(b.mean, -gain*mean, column)
	b.covariance.SymRankOne(b.covariance, -gain, column)
	return -gain * mean * mean
}

// free frees a held parameter, and returns by how much the drop in χ² exceeds what chance gives.
func (b posterior) free(p *parameter) (excess float64) {
	for axis := range p.kind.size {
		excess += b.reweigh(p.unknowns[axis], p.kind.heldSigma, p.priorSigma(axis, true))
	}
	return excess - significance[p.kind.size]
}

func (b posterior) hold(p *parameter) {
	for axis := range p.kind.size {
		b.reweigh(p.unknowns[axis], p.priorSigma(axis, true), p.kind.heldSigma)
	}
}

// choose decides afresh which parameters are free.
func (m *model) choose() {
	b := m.marginal(m.parameters)
	for _, p := range m.parameters {
		if p.isFree {
			b.hold(p)
		}
		p.isFree, p.reference, p.rival = false, nil, nil
		m.excite(p)
	}

	for range m.parameters {
		best := b.next(m.parameters)
		if best == nil {
			break
		}
		best.isFree = true
		b.free(best)
	}

	// An early choice may have stood in for several later ones.
	for _, p := range m.parameters {
		if p.isFree {
			b.hold(p)
			if p.isFree = b.marginal(p).free(p) > 0; p.isFree {
				b.free(p)
			}
		}
	}
	m.freeWholeMap()
}

// freeWholeMap frees all landmarks once most are. The rest would otherwise hold the map wherever their guesses lie.
func (m *model) freeWholeMap() {
	var landmarks, free int
	for _, p := range m.parameters {
		if p.kind == positionKind {
			if landmarks++; p.isFree {
				free++
			}
		}
	}
	for _, p := range m.parameters {
		p.isSurveyed = p.kind == positionKind && free > 1 && 2*free > landmarks
		if p.isSurveyed {
			p.isFree, p.reference, p.rival = true, nil, nil
		}
	}
}

// next returns the held parameter that explains the most, if that is significant, and notes its rivals.
func (b posterior) next(parameters []*parameter) *parameter {
	excess, isPossible := map[*parameter]float64{}, map[*parameter]bool{}
	var best *parameter
	for _, p := range parameters {
		if p.isFree {
			continue
		}
		alone, u := b.marginal(p), p.unknowns[0]
		excess[p] = alone.free(p)
		isPossible[p] = p.kind != latencyKind || p.given.X+alone.value(u) > -2*alone.sigma(u)
		if excess[p] > 0 && (best == nil || excess[p] > excess[best]) {
			best = p
		}
	}
	if best == nil {
		return nil
	}

	// Two are rivals if either explains about as much, and leaves nothing for the other to explain.
	equals := []*parameter{best}
	for _, p := range parameters {
		if p == best || p.isFree || excess[p] < min(excess[best]-rivalry, 0.9*excess[best]) {
			continue
		}
		both := b.marginal(best, p)
		if both.free(p); both.free(best) < 0 {
			equals = append(equals, p)
		}
	}
	if slices.ContainsFunc(equals, func(p *parameter) bool { return isPossible[p] }) {
		var impossible *parameter // No reading comes before it is taken, which settles most pairs of latencies.
		equals = slices.DeleteFunc(equals, func(p *parameter) bool {
			if !isPossible[p] {
				impossible = p
			}
			return !isPossible[p]
		})
		best = slices.MinFunc(equals, func(p, q *parameter) int { return p.trust() - q.trust() })
		best.reference = impossible
	}
	for _, p := range equals {
		switch {
		case p == best:
		case (p.kind == best.kind || p.kind == headingKind && best.kind == rotationKind) && p.trust() > best.trust():
			best.reference = p
		default:
			best.rival = p
		}
	}
	return best
}

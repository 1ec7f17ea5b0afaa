package selection

import "math"

// An Objective is a monotone set function: adding an element never raises the cost.
//
// Its methods must neither change nor keep the sets that they are given. Consecutive calls tend to
// share the beginning of set, so an implementation can gain by keeping the work for that prefix.
type Objective interface {
	// Cost returns the cost of set.
	Cost(set []int) float64

	// CostsWith stores the cost of set ∪ {candidates[i]} in costs[i], for every candidate.
	// No candidate is in set, and the two slices have the same length.
	CostsWith(costs []float64, set, candidates []int)
}

// CostFunc is an Objective made of a function that never rises when an element is added.
type CostFunc func(set []int) float64

// Cost returns f(set).
func (f CostFunc) Cost(set []int) float64 { return f(set) }

// CostsWith calls f once for each candidate.
func (f CostFunc) CostsWith(costs []float64, set, candidates []int) {
	extended := make([]int, len(set)+1)
	copy(extended, set)
	for i, candidate := range candidates {
		extended[len(set)] = candidate
		costs[i] = f(extended)
	}
}

// ValueFunc is an Objective made of the paper's f, which never falls when an element is added.
// The cost of a set is −f(set).
type ValueFunc func(set []int) float64

// Cost returns −f(set).
func (f ValueFunc) Cost(set []int) float64 { return -f(set) }

// CostsWith calls f once for each candidate.
func (f ValueFunc) CostsWith(costs []float64, set, candidates []int) {
	CostFunc(f.Cost).CostsWith(costs, set, candidates)
}

// tieTolerance keeps rounding errors from deciding between elements that are equally good.
const tieTolerance = 1e-12

// tieMargin returns how far another cost may lie from this one and still be tied with it.
func tieMargin(cost float64) float64 {
	if cost < 0 {
		cost = -cost
	}
	if cost <= math.MaxFloat64 {
		return tieTolerance * cost
	}
	return 0
}

// orWorst turns NaN into +Inf, so that costs are totally ordered.
func orWorst(cost float64) float64 {
	if math.IsNaN(cost) {
		return math.Inf(1)
	}
	return cost
}

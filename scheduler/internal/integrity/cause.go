package integrity

import (
	"iter"
	"math/bits"
	"slices"
)

// Cause is what one failure takes.
type Cause struct {
	Name        string
	Sources     []int   // In ascending order.
	Probability float64 // That it lies.

	// The sources of a divisible cause can also fail one by one.
	Divisible bool
}

// Contains reports whether a source is part of the cause.
func (c Cause) Contains(source int) bool {
	_, found := slices.BinarySearch(c.Sources, source)
	return found
}

// Includes reports whether every source of another cause is.
func (c Cause) Includes(other Cause) bool {
	for _, source := range other.Sources {
		if !c.Contains(source) {
			return false
		}
	}
	return true
}

// Equals reports whether two causes take the same sources, in any order.
func (c Cause) Equals(other Cause) bool {
	return slices.Equal(sortedSet(c.Sources), sortedSet(other.Sources))
}

func sortedSet(sources []int) []int { return slices.Compact(slices.Sorted(slices.Values(sources))) }

// NoFault is the hypothesis that no cause lies. Its filter takes every source.
const NoFault = 0

// Hypotheses returns the causes that get a subfilter, after [NoFault]. Equal causes go by the first name. If there are
// too many for a state of this size, neighbors share: a subfilter that leaves out both is clean for either.
func Hypotheses(causes []Cause, states int) []Cause {
	const most, mostIfLarge, largeState = 24, 8, 48
	limit := most
	if states > largeState {
		limit = mostIfLarge
	}

	kept := []Cause{NoFault: {Probability: 1}}
	for _, cause := range causes {
		cause.Sources = sortedSet(cause.Sources)
		if at := slices.IndexFunc(kept, cause.Equals); at < 0 {
			kept = append(kept, cause)
		} else {
			kept[at].Probability = max(kept[at].Probability, cause.Probability)
		}
	}

	firsts, lasts := make([]string, len(kept)), make([]string, len(kept))
	for i, cause := range kept {
		firsts[i], lasts[i] = cause.Name, cause.Name
	}
	for len(kept) > limit {
		size := func(i int) int { return len(kept[i].Sources) + len(kept[i+1].Sources) }
		at := 1
		for i := 2; i+1 < len(kept); i++ {
			if size(i) < size(at) {
				at = i
			}
		}
		kept[at] = Cause{
			Name:        firsts[at] + " to " + lasts[at+1],
			Sources:     sortedSet(slices.Concat(kept[at].Sources, kept[at+1].Sources)),
			Probability: min(1, kept[at].Probability+kept[at+1].Probability), Divisible: true,
		}
		kept = slices.Delete(kept, at+1, at+2)
		firsts, lasts = slices.Delete(firsts, at+1, at+2), slices.Delete(lasts, at, at+1)
	}
	return kept
}

// Set is a set of hypotheses.
type Set uint32

// Only returns the set of one hypothesis.
func Only(h int) Set { return 1 << h }

// Has reports whether a hypothesis is in the set.
func (s Set) Has(h int) bool { return s&Only(h) != 0 }

// With returns the set with a hypothesis added, if a condition holds.
func (s Set) With(h int, holds bool) Set {
	if holds {
		return s | Only(h)
	}
	return s
}

// All returns the set's hypotheses in ascending order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0 && yield(bits.TrailingZeros32(uint32(rest))); {
			rest &= rest - 1
		}
	}
}

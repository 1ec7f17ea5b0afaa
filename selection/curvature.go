package selection

import (
	"fmt"
	"math"
	"slices"
)

// Curvature returns the paper's κ (Definition 4) of a submodular f over the distinct elements given:
// the largest share of its value alone that an element loses among all the others. It lies in [0, 1],
// and is 0 for a modular f. Theorem 1 gives Algorithm 1 at least (1−κ)⁴ of the optimal value.
//
// It takes 2n+2 evaluations. Values count from f(∅), and elements of no value are skipped.
func Curvature(f ValueFunc, elements []int) float64 {
	none, all := f(nil), f(elements)

	lowestRatio := 1.0
	for i := range elements {
		alone := f(elements[i:i+1]) - none
		last := all - f(slices.Delete(slices.Clone(elements), i, i+1))
		if alone > tieMargin(all) {
			lowestRatio = min(lowestRatio, last/alone)
		}
	}
	return 1 - max(lowestRatio, 0)
}

// maxEnumeratedElements is the size of the largest set whose subsets are all visited.
const maxEnumeratedElements = 20

// TotalCurvature returns the paper's c (Definition 5) of any monotone f over the distinct elements
// given: one minus the lowest ratio between two gains of the same element. It lies in [0, 1], and equals
// Curvature for a submodular f. Theorem 1 gives Algorithm 1 at least (1−c)⁵ of the optimal value.
//
// It takes 2ⁿ evaluations, and refuses more than 20 elements. Elements that never gain are skipped.
func TotalCurvature(f ValueFunc, elements []int) (float64, error) {
	if len(elements) > maxEnumeratedElements {
		return 0, fmt.Errorf("total curvature visits every subset: %d elements are more than the limit of %d",
			len(elements), maxEnumeratedElements)
	}

	values := make([]float64, 1<<len(elements))
	var set []int
	for mask := range values {
		set = appendSubset(set[:0], elements, mask)
		values[mask] = f(set)
	}

	lowestRatio := 1.0
	for i := range elements {
		least, most := math.Inf(1), 0.0
		for mask, without := range values {
			if with := mask | 1<<i; with != mask {
				least, most = min(least, values[with]-without), max(most, values[with]-without)
			}
		}
		if most > tieMargin(values[len(values)-1]) {
			lowestRatio = min(lowestRatio, least/most)
		}
	}
	return 1 - max(lowestRatio, 0), nil
}

// appendSubset appends the elements whose positions are set in mask.
func appendSubset(dst, elements []int, mask int) []int {
	for i, element := range elements {
		if mask&(1<<i) != 0 {
			dst = append(dst, element)
		}
	}
	return dst
}

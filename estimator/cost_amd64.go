//go:build !purego

package estimator

import "golang.org/x/sys/cpu"

// vectorLanes is how many candidates the vector kernel takes at once.
const vectorLanes = 4

func (f *positionForm) batch(costs []float64, base *symmetric3, information []symmetric3, candidates []int) bool {
	if cpu.X86.HasAVX && len(candidates) >= vectorLanes {
		return vectorBatch(f, costs[:len(candidates)], base, information, candidates, minPivot)
	}
	return f.portableBatch(costs, base, information, candidates)
}

// vectorBatch is portableBatch in AVX, for at least vectorLanes candidates. It also reports false
// for a candidate that is out of range.
//
//go:noescape
func vectorBatch(
	form *positionForm, costs []float64, base *symmetric3, information []symmetric3, candidates []int, pivot float64,
) bool

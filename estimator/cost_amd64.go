//go:build !purego

package estimator

import "golang.org/x/sys/cpu"

func (f *positionForm) batch(costs []float64, information []symmetric3, set, candidates []int) bool {
	if cpu.X86.HasAVX {
		return vectorBatch(f, costs[:len(candidates)], information, set, candidates, minPivot)
	}
	return f.portableBatch(costs, information, set, candidates)
}

// vectorBatch is portableBatch in AVX, with minPivot passed as pivot. It also reports false for a
// sensor that is out of range.
//
//go:noescape
func vectorBatch(f *positionForm, costs []float64, information []symmetric3, set, candidates []int, pivot float64) bool

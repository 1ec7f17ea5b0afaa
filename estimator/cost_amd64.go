//go:build !purego

package estimator

import "golang.org/x/sys/cpu"

func (f *positionForm) batch(costs []float64, information []symmetric3, set, candidates []int) bool {
	if cpu.X86.HasAVX {
		return vectorBatch(f, costs[:len(candidates)], information, set, candidates)
	}
	return f.portableBatch(costs, information, set, candidates)
}

// vectorBatch is portableBatch in AVX. It also reports false for a sensor that is out of range.
//
//go:noescape
func vectorBatch(form *positionForm, costs []float64, information []symmetric3, set, candidates []int) bool

// vectorConstants are read by vectorBatch.
var vectorConstants = [...]float64{1, minPivot}

//go:build !amd64 || purego

package estimator

func (f *positionForm) batch(costs []float64, information []symmetric3, set, candidates []int) bool {
	return f.portableBatch(costs, information, set, candidates)
}

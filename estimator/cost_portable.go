//go:build !amd64 || purego

package estimator

func (f *positionForm) batch(costs []float64, base *symmetric3, information []symmetric3, candidates []int) bool {
	return f.portableBatch(costs, base, information, candidates)
}

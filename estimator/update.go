package estimator

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// ErrBadMeasurement means that a value is not finite, or that the noise is not positive definite.
var ErrBadMeasurement = errors.New("measurement is not finite, or its noise is not positive definite")

// Update fuses a measurement. After an error the filter is unchanged.
func (f *Filter) Update(m *Measurement) error {
	whiten, ok := inverseCholesky(&m.Noise, 0, m.Rows)
	if sum := floats.Sum(m.Value[:m.Rows]); !ok || math.IsNaN(sum) || math.IsInf(sum, 0) {
		return ErrBadMeasurement
	}

	// Whitened rows have independent unit noise, so they go in one by one and nothing is inverted.
	for i := range m.Rows {
		var h sparseRow
		var value float64
		for j, weight := range whiten[i][:i+1] {
			if weight == 0 {
				continue
			}
			value += weight * m.Value[j]
			h.add(m.State[j], weight)
			if m.Offset[j] != 0 {
				h.add(m.Offset[j], weight)
			}
		}
		f.updateScalar(&h, value)
	}
	return nil
}

// updateScalar fuses y = hx + unit noise in Joseph's form, P ← (I − kh)P(I − kh)ᵀ + kkᵀ. The second
// factor cancels the rounding of the first, which keeps P positive when a precise sensor meets a vague prior.
func (f *Filter) updateScalar(h *sparseRow, value float64) {
	cross, gain, correction := f.cross, f.gain, f.correction
	clear(cross)
	for t, state := range h.state[:h.terms] {
		for i, p := range f.row(state) {
			cross[i] += h.weight[t] * p // Phᵀ
		}
	}
	precision := 1 / (h.dot(cross) + 1)
	residual := value - h.dot(f.mean)

	for i := range cross {
		gain[i] = cross[i] * precision
		f.mean[i] += gain[i] * residual
		correction[i] = -gain[i]
	}
	for t, state := range h.state[:h.terms] {
		for i, p := range f.row(state) {
			correction[i] += h.weight[t] * (p - gain[i]*cross[state]) // (I − kh)Phᵀ − k
		}
	}

	n := len(cross)
	for i := range n {
		row, k, c := f.row(i), gain[i], correction[i]
		for j := i; j < len(row); j++ {
			p := (row[j] - k*cross[j]) - c*gain[j]
			row[j], f.covariance[j*n+i] = p, p
		}
	}
}

// sparseRow is one whitened row of H: at most a state and an offset from each of three rows.
type sparseRow struct {
	terms  int
	state  [6]int
	weight [6]float64
}

func (h *sparseRow) add(state int, weight float64) {
	h.state[h.terms], h.weight[h.terms] = state, weight
	h.terms++
}

func (h *sparseRow) dot(vector []float64) float64 {
	var sum float64
	for t, state := range h.state[:h.terms] {
		sum += h.weight[t] * vector[state]
	}
	return sum
}

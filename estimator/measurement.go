package estimator

import "math"

// Measurement is a reading of up to three states: Value[i] = x[State[i]] + x[Offset[i]] + noise.
type Measurement struct {
	Rows   int // 1 to 3.
	State  [3]int
	Offset [3]int // Zero for a row that has no offset.
	Value  [3]float64
	Noise  [3][3]float64 // The covariance R. Only the lower triangle is read.
}

// Innovation is how a measurement differs from what the filter expected.
type Innovation struct {
	Residual   [3]float64    // y − Hx
	Covariance [3][3]float64 // S = HPHᵀ + R
}

// Innovation compares a measurement with the estimate, and changes nothing.
func (f *Filter) Innovation(m *Measurement) Innovation {
	var innovation Innovation
	for i := range m.Rows {
		innovation.Residual[i] = m.Value[i] - m.project(i, f.mean)
		for j := range i + 1 {
			s := m.Noise[i][j] + m.project(j, f.row(m.State[i]))
			if m.Offset[i] != 0 {
				s += m.project(j, f.row(m.Offset[i]))
			}
			innovation.Covariance[i][j], innovation.Covariance[j][i] = s, s
		}
	}
	return innovation
}

// project returns the product of row i of H and a vector.
func (m *Measurement) project(i int, vector []float64) float64 {
	if m.Offset[i] == 0 {
		return vector[m.State[i]]
	}
	return vector[m.State[i]] + vector[m.Offset[i]]
}

// SquaredDistance returns rᵀS⁻¹r over the rows from first up to but not including end. For a sensor
// that follows its model, it is chi-square with end − first degrees of freedom.
func (in *Innovation) SquaredDistance(first, end int) float64 {
	whiten, ok := inverseCholesky(&in.Covariance, first, end)
	if !ok {
		return math.Inf(1)
	}

	var sum float64
	for i := first; i < end; i++ {
		var z float64
		for j := first; j <= i; j++ {
			z += whiten[i][j] * in.Residual[j]
		}
		sum += z * z
	}
	return sum
}

// inverseCholesky returns the lower-triangular W with W·A·Wᵀ = I on a diagonal block of A, and whether
// that block is finite and positive definite. At this size gonum's checks cost more than the arithmetic.
func inverseCholesky(a *[3][3]float64, first, end int) (w [3][3]float64, ok bool) {
	for i := first; i < end; i++ {
		pivot := a[i][i]
		w[i][i] = 1
		for k := first; k < i; k++ {
			var l float64 // L[i][k]
			for j := first; j <= k; j++ {
				l += w[k][j] * a[i][j]
			}
			pivot -= l * l
			for j := first; j <= k; j++ {
				w[i][j] -= l * w[k][j]
			}
		}
		if !(pivot > 0 && pivot <= math.MaxFloat64) {
			return w, false
		}

		scale := 1 / math.Sqrt(pivot)
		for j := first; j <= i; j++ {
			w[i][j] *= scale
		}
	}
	return w, true
}

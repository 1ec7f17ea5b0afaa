package estimator

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Both limits are relative to the matrix's diagonal, so that units do not matter.
const (
	zeroPivot       = 1e-14 // A smaller pivot is a rounding error.
	indefinitePivot = 1e-5  // A pivot further below zero is not.
)

// factorLDL factors a positive semidefinite m as LDLᵀ, with L unit lower triangular, and returns the
// rank. Column j goes to dst[j·n+j : (j+1)·n], with Dⱼ in place of L's 1. It reports false if m is
// not finite or is clearly indefinite; a negative pivot is taken for zero all the same.
//
// gonum's Cholesky refuses singular matrices, and estimates a condition number that is not needed here.
func factorLDL(dst []float64, m *mat.SymDense) (rank int, ok bool) {
	raw := m.RawSymmetric()
	n := raw.N
	if raw.Stride == n {
		copy(dst, raw.Data[:n*n])
	} else {
		for j := range n {
			copy(dst[j*n:], raw.Data[j*raw.Stride:][:n])
		}
	}

	ok = true
	for j := range n {
		column := dst[j*n+j : (j+1)*n]
		pivot, scale := column[0], raw.Data[j*raw.Stride+j]
		if !(pivot > zeroPivot*scale && pivot >= minNormalFloat) {
			// The state is a function of those before it, so it can share nothing more with the rest.
			ok = ok && pivot >= -indefinitePivot*scale && scale <= math.MaxFloat64
			for i := 1; i < len(column); i++ {
				limit := indefinitePivot * max(scale, minNormalFloat) * raw.Data[(j+i)*raw.Stride+j+i]
				ok = ok && column[i]*column[i] <= limit
			}
			clear(column)
			continue
		}

		rank++
		inverse := 1 / pivot
		for i := 1; i < len(column); i++ {
			l := column[i] * inverse
			subtractScaled(dst[(j+i)*n+j+i:], l, column[i:])
			column[i] = l
		}
	}
	return rank, ok
}

// minNormalFloat is the smallest float64 with full precision. Its inverse is finite.
const minNormalFloat = 0x1p-1022

// subtractScaled subtracts scale·x from the beginning of y.
func subtractScaled(y []float64, scale float64, x []float64) {
	if scale == 0 {
		return
	}
	y = y[:len(x)]
	for i, v := range x {
		y[i] -= scale * v
	}
}

package kalman

import (
	"math"
	"slices"
)

// Combination is a weighted sum of a few states: one sparse row of a matrix.
type Combination struct {
	count int
	terms [maxTerms]Term
}

// maxTerms holds three whitened rows of four states each.
const maxTerms = 12

// Term is one state of a [Combination].
type Term struct {
	State  int
	Weight float64
}

// Reset removes every term.
func (h *Combination) Reset() { h.count = 0 }

// Add appends a term, unless its weight is zero.
func (h *Combination) Add(state int, weight float64) {
	if weight != 0 {
		h.terms[h.count] = Term{state, weight}
		h.count++
	}
}

// AddScaled appends the terms of another combination, times a factor.
func (h *Combination) AddScaled(other *Combination, factor float64) {
	for _, term := range other.Terms() {
		h.Add(term.State, factor*term.Weight)
	}
}

// Terms returns the terms, in the order in which they were added.
func (h *Combination) Terms() []Term { return h.terms[:h.count] }

// Dot returns h·vector.
func (h *Combination) Dot(vector []float64) (sum float64) {
	for _, term := range h.Terms() {
		sum += term.Weight * vector[term.State]
	}
	return sum
}

// Covary returns aPbᵀ, the covariance of the errors of two combinations.
func (g *Gaussian) Covary(a, b *Combination) (sum float64) {
	for _, term := range a.Terms() {
		sum += term.Weight * b.Dot(g.Row(term.State))
	}
	return sum
}

// Update fuses value = h·x + unit noise in Joseph's form, P ← (I − kh)P(I − kh)ᵀ + kkᵀ. The second
// factor cancels the rounding of the first, which keeps P positive when a precise sensor meets a vague prior.
//
// Only the states that are correlated with h·x change. Usually those are the few of one axis.
func (g *Gaussian) Update(h *Combination, value float64) { g.UpdateConsidering(h, value, nil) }

// UpdateConsidering is [Gaussian.Update] with no gain for some states, as in Schmidt's filter. They keep their mean and
// their covariance with each other. Joseph's form holds for any gain, so P is still that of the error.
func (g *Gaussian) UpdateConsidering(h *Combination, value float64, considered []int) {
	n, cross := len(g.Mean), g.cross
	clear(cross)
	for _, term := range h.Terms() {
		for i, p := range g.Row(term.State)[:len(cross)] {
			cross[i] += term.Weight * p // Phᵀ
		}
	}
	projected := h.Dot(cross)
	precision, residual := 1/(projected+1), value-h.Dot(g.Mean)

	count := 0
	for i, c := range cross {
		if c != 0 {
			k := c * precision
			if considered != nil && slices.Contains(considered, i) {
				k = 0
			}
			g.Mean[i] += k * residual
			g.touched[count], g.gain[count], g.correction[count] = i, k, (c-k*projected)-k // (I − kh)Phᵀ − k
			count++
		}
	}

	touched := g.touched[:count]
	for a, i := range touched {
		row, column, k, c := g.Row(i)[:len(cross)], g.Covariance[i:], g.gain[a], g.correction[a]
		gains := g.gain[a:count]
		for b, j := range touched[a:][:len(gains)] {
			p := (row[j] - k*cross[j]) - c*gains[b]
			row[j], column[j*n] = p, p
		}
	}
}

// Whitener returns the lower-triangular W with W·A·Wᵀ = I on the rows and columns of A from first up to but not
// including end, and whether that block is finite and positive definite. Only A's lower triangle is read.
// At this size gonum's checks cost more than the arithmetic.
func Whitener(a *[3][3]float64, first, end int) (w [3][3]float64, ok bool) {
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

// Package skyline solves sparse least-squares problems whose unknowns can be put in an order, such as that of time,
// in which each meets only its neighbours and a few at the very end.
//
// The normal matrix N = AᵀWA is stored by rows, each from its first nonzero column to the diagonal. Its factors
// N = LDLᵀ fit in the same profile, and so do the entries of N⁻¹ that a row of A needs.
package skyline

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Term is one nonzero entry in a row of A.
type Term struct {
	Unknown int
	Gain    float64
}

// Matrix is a symmetric matrix, or after [Matrix.Factor] its factors.
type Matrix struct {
	first   []int
	rows    [][]float64
	inverse [][]float64
}

// New returns a zero matrix whose row i holds the columns from first[i] to i.
func New(first []int) *Matrix {
	return &Matrix{first: first, rows: profile(first), inverse: profile(first)}
}

func profile(first []int) [][]float64 {
	size := 0
	for i, from := range first {
		size += i - from + 1
	}
	rows, all := make([][]float64, len(first)), make([]float64, size)
	for i, from := range first {
		rows[i], all = all[:i-from+1], all[i-from+1:]
	}
	return rows
}

// Clear sets the matrix to zero.
func (m *Matrix) Clear() {
	for _, row := range m.rows {
		clear(row)
	}
}

// Add adds weight·aaᵀ, which must lie within the profile. No unknown may come twice in a.
func (m *Matrix) Add(a []Term, weight float64) {
	for _, s := range a {
		row, from, gain := m.rows[s.Unknown], m.first[s.Unknown], weight*s.Gain
		for _, t := range a {
			if t.Unknown <= s.Unknown {
				row[t.Unknown-from] += gain * t.Gain
			}
		}
	}
}

// ErrSingular says that the matrix is not positive definite.
var ErrSingular = errors.New("the least-squares problem has no single solution")

// Factor replaces the matrix by L, with D on its diagonal.
func (m *Matrix) Factor() error {
	for i, row := range m.rows {
		from := m.first[i]
		for j := from; j < i; j++ { // This leaves LᵢⱼDⱼ in the row.
			shared := max(from, m.first[j])
			row[j-from] -= floats.Dot(row[shared-from:j-from], m.rows[j][shared-m.first[j]:j-m.first[j]])
		}
		pivot := row[i-from]
		for j := from; j < i; j++ {
			scaled := row[j-from]
			row[j-from] /= m.pivot(j)
			pivot -= scaled * row[j-from]
		}
		if !(pivot > 0) || math.IsInf(pivot, 0) {
			return ErrSingular
		}
		row[i-from] = pivot
	}
	return nil
}

func (m *Matrix) pivot(i int) float64 { return m.rows[i][i-m.first[i]] }

// Solve replaces b by N⁻¹b. The matrix must be factored.
func (m *Matrix) Solve(b []float64) {
	for i, row := range m.rows {
		b[i] -= floats.Dot(row[:len(row)-1], b[m.first[i]:i])
	}
	for i := range b {
		b[i] /= m.pivot(i)
	}
	for i, row := range slices.Backward(m.rows) {
		floats.AddScaled(b[m.first[i]:i], -b[i], row[:len(row)-1])
	}
}

// Invert finds the entries of Z = N⁻¹ within the profile, from the factors, by Takahashi's recurrence:
// Zᵢⱼ = δᵢⱼ/Dⱼ − Σ Zᵢₖ·Lₖⱼ over k > j.
func (m *Matrix) Invert() {
	var front []int // The later rows that reach the column in hand, from the last row down.
	var factors, column []float64
	for j := len(m.rows) - 1; j >= 0; j-- {
		front = slices.DeleteFunc(front, func(i int) bool { return m.first[i] > j })
		factors, column = factors[:0], column[:0]
		for _, i := range front {
			factors, column = append(factors, m.rows[i][j-m.first[i]]), append(column, 0)
		}
		for a, i := range front {
			row, from, factor := m.inverse[i], m.first[i], factors[a]
			sum := row[i-from] * factor
			for b := a + 1; b < len(front); b++ {
				z := row[front[b]-from]
				sum += z * factors[b]
				column[b] -= z * factor
			}
			column[a] -= sum
		}
		for a, i := range front {
			m.inverse[i][j-m.first[i]] = column[a]
		}
		m.inverse[j][j-m.first[j]] = 1/m.pivot(j) - floats.Dot(factors, column)
		front = append(front, j)
	}
}

// Covariance returns an entry of N⁻¹ within the profile, after [Matrix.Invert].
func (m *Matrix) Covariance(i, j int) float64 {
	i, j = max(i, j), min(i, j)
	return m.inverse[i][j-m.first[i]]
}

// Variance returns aᵀN⁻¹a for a row that was added, after [Matrix.Invert].
func (m *Matrix) Variance(a []Term) (sum float64) {
	for k, s := range a {
		cross := s.Gain * m.Covariance(s.Unknown, s.Unknown) / 2
		for _, t := range a[:k] {
			cross += t.Gain * m.Covariance(s.Unknown, t.Unknown)
		}
		sum += 2 * s.Gain * cross
	}
	return sum
}

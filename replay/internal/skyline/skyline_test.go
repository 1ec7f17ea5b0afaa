package skyline

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestItAgreesWithTheDenseInverse(t *testing.T) {
	const n, border = 40, 3
	random := rand.New(rand.NewPCG(1, 2))
	first := make([]int, n)
	for i := range n - border {
		first[i] = max(0, i-1-random.IntN(6))
	}
	m, dense := New(first), mat.NewSymDense(n, nil)
	var rows [][]Term
	for i := range 4 * n {
		at := i % (n - border)
		row, full := []Term{{at, random.NormFloat64()}, {n - 1 - i%border, random.NormFloat64()}}, mat.NewVecDense(n, nil)
		if first[at] < at {
			row = append(row, Term{first[at], random.NormFloat64()})
		}
		for _, term := range row {
			full.SetVec(term.Unknown, term.Gain)
		}
		m.Add(row, 2)
		dense.SymRankOne(dense, 2, full)
		rows = append(rows, row)
	}
	var want mat.Dense
	if err := errors.Join(m.Factor(), want.Inverse(dense)); err != nil {
		t.Fatal(err)
	}
	m.Invert()

	for _, row := range rows {
		b := make([]float64, n)
		for _, term := range row {
			b[term.Unknown] = term.Gain
		}
		var x mat.VecDense
		x.MulVec(&want, mat.NewVecDense(n, b))
		if got, want := m.Variance(row), mat.Dot(&x, mat.NewVecDense(n, b)); math.Abs(got-want) > 1e-9 {
			t.Fatalf("the variance of %v is %g, want %g", row, got, want)
		}
		if m.Solve(b); !mat.EqualApprox(&x, mat.NewVecDense(n, b), 1e-9) {
			t.Fatalf("the solution for %v is %v, want %v", row, b, x.RawVector().Data)
		}
	}
}

func TestAnUnknownThatNothingMeasuresIsAnError(t *testing.T) {
	m := New([]int{0, 0})
	m.Add([]Term{{0, 1}}, 1)
	if err := m.Factor(); !errors.Is(err, ErrSingular) {
		t.Errorf("got %v", err)
	}
}

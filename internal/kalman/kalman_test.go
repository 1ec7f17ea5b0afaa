package kalman_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sensorselector/sensor-selector/internal/kalman"
)

const states = 12

// correlated returns a Gaussian, and copies of its mean and covariance.
func correlated(random *rand.Rand) (kalman.Gaussian, *mat.VecDense, *mat.Dense) {
	g, root := kalman.New(states), mat.NewDense(states, states, nil)
	root.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, root)
	covariance := mat.NewDense(states, states, g.Covariance)
	covariance.Mul(root, root.T())
	copy(g.Mean, root.RawRowView(0))
	return g, mat.VecDenseCopyOf(root.RowView(0)), mat.DenseCopyOf(covariance)
}

func identity() *mat.Dense {
	m := mat.NewDense(states, states, nil)
	for i := range states {
		m.Set(i, i, 1)
	}
	return m
}

func want(t *testing.T, g *kalman.Gaussian, mean mat.Vector, covariance mat.Matrix) {
	t.Helper()
	got := mat.NewDense(states, states, g.Covariance)
	if !mat.EqualApprox(mat.NewVecDense(states, g.Mean), mean, 1e-9) || !mat.EqualApprox(got, covariance, 1e-9) {
		t.Errorf("got\n%.3f\nwant\n%.3f", mat.Formatted(got), mat.Formatted(covariance))
	}
}

func TestCouplingIsALinearTransition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	g, mean, covariance := correlated(random)
	var gains [6][4]float64
	transition := identity()
	for i := range gains {
		for j := range gains[i] {
			gains[i][j] = random.NormFloat64()
			transition.Set(i, states-4+j, gains[i][j])
		}
	}

	g.Couple(&gains)
	mean.MulVec(transition, mat.VecDenseCopyOf(mean))
	covariance.Product(transition, mat.DenseCopyOf(covariance), transition.T())
	want(t, &g, mean, covariance)
}

func TestAnUpdateIsJosephsWithNoGainForTheConsideredStates(t *testing.T) {
	for _, considered := range [][]int{nil, {7, 8}} {
		g, mean, covariance := correlated(rand.New(rand.NewPCG(2, 2)))
		var row kalman.Combination
		h, gain := mat.NewVecDense(states, nil), mat.NewVecDense(states, nil)
		for state, weight := range []float64{0: 1, 7: -3, 9: 0.5} {
			row.Add(state, weight)
			h.SetVec(state, weight)
		}
		gain.MulVec(covariance, h)
		gain.ScaleVec(1/(mat.Dot(h, gain)+1), gain)
		for _, state := range considered {
			gain.SetVec(state, 0)
		}

		g.UpdateConsidering(&row, 4, considered)
		mean.AddScaledVec(mean, 4-mat.Dot(h, mean), gain)
		kept := identity()
		kept.RankOne(kept, -1, gain, h)
		covariance.Product(kept, mat.DenseCopyOf(covariance), kept.T())
		covariance.RankOne(covariance, 1, gain, gain)
		want(t, &g, mean, covariance)
	}
}

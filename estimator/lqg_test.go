package estimator

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestFiniteHorizonThetaMatchesAnIndependentReference(t *testing.T) {
	a, b := mat.NewDense(2, 2, []float64{1, 1, 0, 1}), mat.NewDense(2, 1, []float64{0.5, 1})
	controllers, err := FiniteHorizonLQG(a, b, scaledIdentity(2, 10), scaledIdentity(1, 1), 20)
	if err != nil {
		t.Fatal(err)
	}

	want := mat.NewSymDense(2, []float64{10, 20.598769043, 0, 42.430928609})
	if !mat.EqualApprox(controllers[0].Theta, want, 1e-10) {
		t.Errorf("Θ₁ = %v", mat.Formatted(controllers[0].Theta))
	}
	// At the last step S = Q, so G = 10·(0.25 + 1) + 1 and BᵀSA = [5 15].
	if want := mat.NewDense(1, 2, []float64{-5 / 13.5, -15 / 13.5}); !mat.EqualApprox(controllers[19].Gain, want, 1e-14) {
		t.Errorf("K₂₀ = %v", mat.Formatted(controllers[19].Gain))
	}
}

func TestSteadyStateIsTheLimitOfLongHorizons(t *testing.T) {
	a, b := DoubleIntegrator(0.1)
	for _, weights := range [][]float64{
		{1e-3, 1e-3, 10, 1e-3, 1e-3, 10},
		{1, 0, 1e6, 0, 1, 0}, // The north position does not matter at all.
		{0, 0, 0, 0, 0, 0},
	} {
		q, r := mat.NewDiagDense(6, weights), mat.NewDiagDense(3, []float64{1, 2, 0.01})
		steady, err := SteadyStateLQG(a, b, q, r)
		if err != nil {
			t.Fatal(err)
		}
		long, err := FiniteHorizonLQG(a, b, q, r, 2000)
		if err != nil {
			t.Fatal(err)
		}
		if !mat.EqualApprox(steady.Theta, long[0].Theta, 1e-9) || !mat.EqualApprox(steady.Gain, long[0].Gain, 1e-9) {
			t.Errorf("Q = %v: Θ is\n%v\nwant\n%v", weights, mat.Formatted(steady.Theta), mat.Formatted(long[0].Theta))
		}
	}
}

// As the step shrinks, the gains tend to the continuous ones: −√(q/r), and −√(2√(q/r)) for no weight on velocity.
func TestSteadyStateConvergesForAShortStepAndWeightsFarApart(t *testing.T) {
	a, b := DoubleIntegrator(1e-4)
	controller, err := SteadyStateLQG(a, b, mat.NewDiagDense(6, []float64{1e-8, 1, 1e4, 0, 0, 0}), scaledIdentity(3, 1))
	if err != nil {
		t.Fatal(err)
	}
	for axis, root := range []float64{1e-4, 1, 100} {
		position, velocity := controller.Gain.At(axis, axis), controller.Gain.At(axis, axis+3)
		if math.Abs(position/-root-1) > 1e-3 || math.Abs(velocity/-math.Sqrt(2*root)-1) > 1e-3 {
			t.Errorf("axis %d: gains %v and %v", axis, position, velocity)
		}
	}
	if err := NewCost(6, 0).SetWeight(controller.Theta); err != nil {
		t.Errorf("Θ is not a valid weight: %v", err)
	}
}

func TestLQGNamesWhatIsWrong(t *testing.T) {
	a, b := DoubleIntegrator(1)
	notFinite, _ := DoubleIntegrator(math.NaN())
	q, r := scaledIdentity(6, 1), scaledIdentity(3, 1)

	for want, test := range map[string]struct {
		a, b mat.Matrix
		q, r mat.Symmetric
	}{
		"R 3×3":         {a, b, q, q},
		"A and B":       {notFinite, b, q, r},
		"state weight":  {a, b, scaledIdentity(6, -1), r},
		"input weight":  {a, b, q, scaledIdentity(3, 0)},
		"without bound": {a, mat.NewDense(6, 3, nil), q, r},
	} {
		if _, err := SteadyStateLQG(test.a, test.b, test.q, test.r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := FiniteHorizonLQG(a, b, q, r, 0); err == nil {
		t.Error("a horizon of 0 was accepted")
	}
}

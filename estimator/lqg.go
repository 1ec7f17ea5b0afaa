package estimator

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// LQG is one step of the controller that minimizes the expected sum of x′ᵀQx′ + uᵀRu, where
// x′ = Ax + Bu + w.
type LQG struct {
	// Gain is K = −G⁻¹BᵀSA, where G = BᵀSB + R. The optimal input is u = K·x̂: the sign is in K.
	Gain *mat.Dense

	// Theta is Θ = KᵀGK. An estimate with error covariance Σ adds trace(ΘΣ) to the step's cost.
	Theta *mat.SymDense

	// CostToGo is S, the weight of the next state: Q, and the cost of all the steps after this one.
	CostToGo *mat.SymDense
}

// DoubleIntegrator returns A and B for the state [position, velocity] in three dimensions, driven
// by an acceleration that is held for one step.
func DoubleIntegrator(stepSeconds float64) (a, b *mat.Dense) {
	a, b = mat.NewDense(6, 6, nil), mat.NewDense(6, 3, nil)
	for axis := range 3 {
		a.Set(axis, axis, 1)
		a.Set(axis, axis+3, stepSeconds)
		a.Set(axis+3, axis+3, 1)
		b.Set(axis, axis, stepSeconds*stepSeconds/2)
		b.Set(axis+3, axis, stepSeconds)
	}
	return a, b
}

// FiniteHorizonLQG returns the controller for each of so many steps, the first step first.
// Q must be positive semidefinite, and R positive definite.
func FiniteHorizonLQG(a, b mat.Matrix, q, r mat.Symmetric, steps int) ([]LQG, error) {
	if err := checkLQGProblem(a, b, q, r); err != nil {
		return nil, err
	}
	if steps < 1 {
		return nil, fmt.Errorf("the horizon must be at least 1 step, not %d", steps)
	}

	controllers := make([]LQG, steps)
	s := mat.DenseCopyOf(q)
	for t := steps - 1; t >= 0; t-- {
		controller, err := lqgStep(a, b, symmetricPart(s), r)
		if err != nil {
			return nil, fmt.Errorf("step %d: %w", t+1, err)
		}
		controllers[t] = controller

		// S ← Q + AᵀSA − Θ
		s.Product(a.T(), controller.CostToGo, a)
		s.Sub(s, controller.Theta)
		s.Add(s, q)
	}
	return controllers, nil
}

// SteadyStateLQG returns the controller for an endless horizon.
// Q must be positive semidefinite, and R positive definite.
func SteadyStateLQG(a, b mat.Matrix, q, r mat.Symmetric) (LQG, error) {
	if err := checkLQGProblem(a, b, q, r); err != nil {
		return LQG{}, err
	}
	s, err := solveRiccati(a, b, q, r)
	if err != nil {
		return LQG{}, err
	}
	return lqgStep(a, b, s, r)
}

var errUnboundedLQGCost = errors.New("the LQG cost grows without bound: the inputs cannot steer every weighted state")

func lqgStep(a, b mat.Matrix, s *mat.SymDense, r mat.Symmetric) (LQG, error) {
	var g, bsa, gain, theta mat.Dense
	g.Product(b.T(), s, b)
	g.Add(&g, r)
	bsa.Product(b.T(), s, a)
	bsa.Scale(-1, &bsa)

	var factor mat.Cholesky
	if !factor.Factorize(symmetricPart(&g)) || !isSolved(factor.SolveTo(&gain, &bsa)) {
		return LQG{}, errUnboundedLQGCost
	}
	theta.Mul(gain.T(), &bsa)
	if !hasFiniteEntries(&theta) {
		return LQG{}, errUnboundedLQGCost
	}
	return LQG{Gain: &gain, Theta: symmetricPart(&theta), CostToGo: s}, nil
}

// solveRiccati returns the limit of S by the doubling algorithm. Each round doubles the horizon, so
// that a short step with small weights, which needs millions of plain steps, takes a few more rounds.
func solveRiccati(a, b mat.Matrix, q, r mat.Symmetric) (*mat.SymDense, error) {
	const maxDoublings = 60
	n := q.SymmetricDim()

	var rb, reach mat.Dense
	if !isSolved(rb.Solve(r, b.T())) {
		return nil, errors.New("the input weight R is singular")
	}
	reach.Mul(b, &rb)
	transition, s := mat.DenseCopyOf(a), mat.DenseCopyOf(q)

	for range maxDoublings {
		// With F = transition, C = reach and W = I + CS:
		// S ← S + FᵀSW⁻¹F, C ← C + FW⁻¹CFᵀ, F ← FW⁻¹F.
		var w, wf, wc, moreCost, moreReach mat.Dense
		w.Mul(&reach, s)
		for i := range n {
			w.Set(i, i, w.At(i, i)+1)
		}
		if !hasFiniteEntries(&w) || !isSolved(wf.Solve(&w, transition)) || !isSolved(wc.Solve(&w, &reach)) {
			break
		}
		moreCost.Product(transition.T(), s, &wf)
		moreReach.Product(transition, &wc, transition.T())
		s.Add(s, &moreCost)
		reach.Add(&reach, &moreReach)
		transition.Mul(transition, &wf)

		if hasFiniteEntries(s) && isNegligible(&moreCost, s) {
			return symmetricPart(s), nil
		}
	}
	return nil, errUnboundedLQGCost
}

// isNegligible compares state by state, since the weights of two axes may be far apart.
func isNegligible(change, total *mat.Dense) bool {
	n, _ := total.Dims()
	for i := range n {
		if math.Abs(change.At(i, i)) > 1e-14*total.At(i, i) {
			return false
		}
	}
	return true
}

// isSolved accepts gonum's warning about conditioning, which a mere difference of units sets off.
func isSolved(err error) bool {
	var condition mat.Condition
	return err == nil || errors.As(err, &condition) && !math.IsInf(float64(condition), 0)
}

func checkLQGProblem(a, b mat.Matrix, q, r mat.Symmetric) error {
	states, inputs := b.Dims()
	rows, columns := a.Dims()
	if states == 0 || rows != states || columns != states || q.SymmetricDim() != states || r.SymmetricDim() != inputs {
		return fmt.Errorf("with a %d×%d B, A and Q must be %[1]d×%[1]d and R %[2]d×%[2]d", states, inputs)
	}
	if !hasFiniteEntries(a) || !hasFiniteEntries(b) {
		return errors.New("the matrices A and B must be finite")
	}
	if _, ok := factorLDL(make([]float64, states*states), symmetricPart(q)); !ok {
		return errors.New("the state weight Q must be finite and positive semidefinite")
	}
	if rank, ok := factorLDL(make([]float64, inputs*inputs), symmetricPart(r)); !ok || rank < inputs {
		return errors.New("the input weight R must be finite and positive definite")
	}
	return nil
}

func hasFiniteEntries(m mat.Matrix) bool {
	return mat.Norm(m, 1) <= math.MaxFloat64 && !math.IsNaN(mat.Sum(m))
}

// symmetricPart returns (M + Mᵀ)/2.
func symmetricPart(m mat.Matrix) *mat.SymDense {
	n, _ := m.Dims()
	part := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			part.SetSym(i, j, (m.At(i, j)+m.At(j, i))/2)
		}
	}
	return part
}

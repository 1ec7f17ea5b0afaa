package experiment

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/selection"
)

const (
	states      = 6
	stepSeconds = 1

	// The sensors are two GPS receivers, an altimeter and ten landmarks, in that order.
	firstGPS, secondGPS = 0, 1
	sensorCount         = 13
)

// The paper's matrices, and our initial covariance.
var (
	stateWeight       = diagonal(1e-3, 1e-3, 10, 1e-3, 1e-3, 10)
	inputWeight       = diagonal(1, 1, 1)
	processNoise      = diagonal(1, 1, 1, 1, 1, 1)
	initialCovariance = diagonal(1, 1, 1, 1, 1, 1)
)

// drawSensors gives each landmark the covariance GGᵀ + 0.1·I, with G standard normal.
func drawSensors(random *rand.Rand) []estimator.Sensor {
	position := mat.NewDense(3, states, nil)
	position.Copy(diagonal(1, 1, 1))
	gps := estimator.Sensor{H: position, R: diagonal(2, 2, 2)}
	altimeter := estimator.Sensor{H: mat.NewDense(1, states, []float64{0, 0, 1, 0, 0, 0}), R: diagonal(0.5 * 0.5)}

	sensors := []estimator.Sensor{gps, gps, altimeter}
	for len(sensors) < sensorCount {
		g := mat.NewDense(3, 3, nil)
		g.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, g)
		r := diagonal(0.1, 0.1, 0.1)
		r.SymRankK(r, 1, g)
		sensors = append(sensors, estimator.Sensor{H: position, R: r})
	}
	return sensors
}

// A landing works out expected costs from covariances alone, so no noise is ever sampled.
type landing struct {
	a, b        *mat.Dense
	controllers []estimator.LQG // By step.
	selector    *selection.Selector

	information []*mat.Dense    // By sensor: HᵀR⁻¹H.
	cost        *estimator.Cost // On the running covariance.
	blindCost   *estimator.Cost // On the covariance that no reading has reduced.
	blindBait   bool
}

func newLanding(settings Settings) (*landing, error) {
	options := selection.Options{Seed: settings.Seed, SearchBudget: math.MaxInt, BoundBudget: math.MaxInt}
	l := &landing{
		selector:  selection.NewSelector(options),
		cost:      estimator.NewCost(states, sensorCount),
		blindCost: estimator.NewCost(states, sensorCount),
		blindBait: settings.BaitWithoutHistory,
	}
	l.a, l.b = estimator.DoubleIntegrator(stepSeconds)

	var err error
	l.controllers, err = estimator.FiniteHorizonLQG(l.a, l.b, stateWeight, inputWeight, settings.Steps)
	return l, err
}

func (l *landing) equip(sensors []estimator.Sensor) error {
	l.information = l.information[:0]
	for i, sensor := range sensors {
		var weighted, information mat.Dense
		err := errors.Join(weighted.Solve(sensor.R, sensor.H),
			l.cost.SetSensor(i, sensor), l.blindCost.SetSensor(i, sensor))
		if err != nil {
			return fmt.Errorf("sensor %d: %w", i, err)
		}
		information.Mul(sensor.H.T(), &weighted)
		l.information = append(l.information, &information)
	}
	return nil
}

// fly returns the expected cost run up by the end of each step, and Σₜ trace(ΘₜΣₜ).
func (l *landing) fly(policy selection.Policy, beta int) (costByStep []float64, estimationCost float64, err error) {
	// The covariances of the true state, of the filter's error, and of the error with no readings.
	state, predicted, blind := initialCovariance, initialCovariance, initialCovariance
	total := 0.0

	for _, controller := range l.controllers {
		survivors, err := l.selectAndAttack(policy, beta, controller.Theta, predicted, blind)
		if err != nil {
			return nil, 0, err
		}
		fused, err := l.fuse(predicted, survivors)
		if err != nil {
			return nil, 0, err
		}
		predicted, blind = l.predict(fused), l.predict(blind)

		// The estimate is independent of its error, and the input u = Kx̂ moves the estimate alone.
		var estimate, closedLoop mat.Dense
		estimate.Sub(state, fused)
		closedLoop.Mul(l.b, controller.Gain)
		closedLoop.Add(&closedLoop, l.a)
		state = transform(&closedLoop, &estimate)
		state.AddSym(state, predicted)

		total += traceOfProduct(stateWeight, state) + traceOfProduct(inputWeight, transform(controller.Gain, &estimate))
		costByStep = append(costByStep, total)
		estimationCost += traceOfProduct(controller.Theta, fused)
	}
	return costByStep, estimationCost, nil
}

// selectAndAttack returns the sensors that are left after the worst removal.
func (l *landing) selectAndAttack(policy selection.Policy, beta int, theta, predicted, blind *mat.SymDense) ([]int, error) {
	if err := errors.Join(l.cost.SetWeight(theta), l.cost.SetCovariance(predicted)); err != nil {
		return nil, err
	}

	problem := selection.Problem{Alpha: Alpha, Beta: beta}
	for sensor := range sensorCount {
		problem.Candidates = append(problem.Candidates, sensor)
	}
	if policy == selection.Random {
		// The paper's random* takes one GPS receiver, and draws the rest from the other sensors.
		problem.Candidates = slices.Delete(problem.Candidates, secondGPS, secondGPS+1)
		problem.Required = []int{firstGPS}
	}
	if l.blindBait {
		if err := errors.Join(l.blindCost.SetWeight(theta), l.blindCost.SetCovariance(blind)); err != nil {
			return nil, err
		}
		problem.BaitObjective = l.blindCost
	}

	choice := l.selector.Select(policy, l.cost, problem)
	removed := l.selector.Bound(l.cost, problem, choice).WorstRemoval
	return slices.DeleteFunc(slices.Clone(choice.Selected), func(sensor int) bool {
		return slices.Contains(removed, sensor)
	}), nil
}

// fuse returns (Σ⁻¹ + Σᵢ HᵢᵀRᵢ⁻¹Hᵢ)⁻¹.
func (l *landing) fuse(covariance *mat.SymDense, sensors []int) (*mat.SymDense, error) {
	var information, fused mat.Dense
	if err := information.Inverse(covariance); err != nil {
		return nil, err
	}
	for _, sensor := range sensors {
		information.Add(&information, l.information[sensor])
	}
	if err := fused.Inverse(&information); err != nil {
		return nil, err
	}
	return mat.NewSymDense(states, fused.RawMatrix().Data), nil
}

func (l *landing) predict(covariance *mat.SymDense) *mat.SymDense {
	predicted := transform(l.a, covariance)
	predicted.AddSym(predicted, processNoise)
	return predicted
}

// transform returns FΣFᵀ, the covariance of Fx.
func transform(f, covariance mat.Matrix) *mat.SymDense {
	var product mat.Dense
	product.Product(f, covariance, f.T())
	return mat.NewSymDense(product.RawMatrix().Rows, product.RawMatrix().Data)
}

func traceOfProduct(a, b mat.Matrix) float64 {
	var product mat.Dense
	product.Mul(a, b)
	return product.Trace()
}

func diagonal(entries ...float64) *mat.SymDense {
	m := mat.NewSymDense(len(entries), nil)
	for i, entry := range entries {
		m.SetSym(i, i, entry)
	}
	return m
}

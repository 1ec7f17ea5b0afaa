package scheduler

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/selection"
)

// planner holds what the choice of an active set reuses from tick to tick.
type planner struct {
	selector *selection.Selector
	cost     *estimator.Cost
	weight   *mat.SymDense
	states   int
	model    estimator.Sensor

	problem  selection.Problem
	pinned   []bool // Runs whatever the policy says.
	free     int    // Slots that are not pinned.
	waiting  []*sensor
	nextLook time.Duration // When a landmark may next take a slot from the usable sensors.
}

func newPlanner(config *Config, states int) (*planner, error) {
	a, b := estimator.DoubleIntegrator(config.TickPeriod.Seconds())
	q, r := mat.NewDiagDense(6, config.StateWeights[:]), mat.NewDiagDense(3, config.InputWeights[:])
	lqg, err := estimator.SteadyStateLQG(a, b, q, r)
	if err != nil {
		return nil, fmt.Errorf("LQG weights: %w", err)
	}

	p := &planner{
		cost:   estimator.NewCost(states, len(config.Sensors)),
		weight: lqg.Theta,
		states: states,
		model:  estimator.Sensor{H: &mat.Dense{}, R: &mat.SymDense{}},
		pinned: make([]bool, len(config.Sensors)),
	}
	return p, p.cost.SetWeight(lqg.Theta)
}

func (p *planner) reset(config *Config) {
	p.nextLook = never
	p.selector = selection.NewSelector(selection.Options{
		Seed: config.Seed, SearchBudget: config.SearchBudget, BoundBudget: config.BoundBudget,
	})
}

// plan chooses the active set. What the hardware and the health checks need comes first, within α,
// and the policy fills the other slots from Vₜ, the sensors that could deliver now.
func (s *Scheduler) plan(filter *estimator.Filter, d *Decision) {
	p := s.planner
	d.ShortOfSensors = s.pinSlots()
	s.poseProblem(filter)

	chosen := p.selector.Select(s.config.Policy, p.cost, p.problem)
	if s.setAsideColdStarts(chosen.Selected) {
		chosen = p.selector.Select(s.config.Policy, p.cost, p.problem)
	}
	bound := p.selector.Bound(p.cost, p.problem, chosen)

	d.Bait = append(d.Bait[:0], chosen.Bait...)
	d.WorstRemoval = append(d.WorstRemoval[:0], bound.WorstRemoval...)
	slices.Sort(d.Bait)
	d.ExpectedCost, d.WorstCost, d.LowerBound = bound.Cost, bound.WorstCost, bound.LowerBound
	d.WorstCostIsEstimate = bound.Estimate

	d.Active, d.Probing = d.Active[:0], d.Probing[:0]
	for i := range s.sensors {
		sensor := &s.sensors[i]
		_, sensor.working = slices.BinarySearch(chosen.Selected, i)
		sensor.switchTo(sensor.working || p.pinned[i], s.now, s.config.LateWindow)
		if sensor.active {
			d.Active = append(d.Active, i)
		}
		if sensor.active && !sensor.working {
			d.Probing = append(d.Probing, i)
		}

		if !sensor.active {
			sensor.trial = trial{number: sensor.trial.number}
		}
		sensor.trial.running = sensor.active && sensor.state != Usable && !sensor.announced
	}
}

func (s *Scheduler) poseProblem(filter *estimator.Filter) {
	p := s.planner
	s.mustHold(p.cost.SetCovariance(filter.Covariance()))
	p.problem = selection.Problem{
		Candidates: p.problem.Candidates[:0],
		Required:   p.problem.Required[:0],
		Beta:       s.config.Beta,
		Groups:     s.config.Groups,
	}

	for i := range s.sensors {
		sensor := &s.sensors[i]
		warmingUp := sensor.active && sensor.readyAt() >= s.now+s.config.TickPeriod
		if !sensor.usable() || warmingUp {
			continue
		}
		s.mustHold(p.cost.SetSensor(i, s.expectedModel(sensor, filter)))
		p.problem.Candidates = append(p.problem.Candidates, i)
		if p.pinned[i] {
			p.problem.Required = append(p.problem.Required, i)
		}
	}
	p.problem.Alpha = p.free + len(p.problem.Required)
}

// mustHold reports a model that the cost refused, and flies on with the one before. The inputs' checks rule it out.
func (s *Scheduler) mustHold(err error) {
	if err != nil {
		s.announce(Warning, NoSensor, "internal error: "+err.Error())
	}
}

// setAsideColdStarts switches on the selected sensors that need a warm-up, and narrows the problem to the
// others: the bait and the bound must not count on a sensor that delivers nothing in this tick.
func (s *Scheduler) setAsideColdStarts(selected []int) (found bool) {
	p := s.planner
	cold := func(i int) bool { return !s.sensors[i].active && s.sensors[i].WarmUp >= s.config.TickPeriod }
	for _, i := range selected {
		if cold(i) {
			p.pinned[i], found = true, true
			p.problem.Alpha--
		}
	}
	p.problem.Candidates = slices.DeleteFunc(p.problem.Candidates, func(i int) bool { return found && cold(i) })
	return found
}

func (s *sensor) usable() bool { return s.state == Usable && !s.announced }

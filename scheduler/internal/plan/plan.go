// Package plan chooses the active set. What the hardware, the health checks and the protection level need comes
// first, within α, and the policy fills the other slots from Vₜ, the sensors that could deliver now.
package plan

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
	"github.com/sensorselector/sensor-selector/scheduler/internal/sensors"
	"github.com/sensorselector/sensor-selector/selection"
)

// Options are a planner's settings.
type Options struct {
	selection.Options
	TickPeriod, Window time.Duration
	Weight             *mat.SymDense
	States             int // The filters' first so many, which are all that sensors see.

	Causes  [][]int // What the selection survives.
	Heading int     // The source that aligns an odometry.
	Guarded bool    // It runs witnesses, and a camera with one slot takes its landmarks in turn.

	LookAheadBudget int // Steps of forecasts in a tick.
}

// SteadyWeight returns Θ, the steady-state LQG weight of the position and velocity errors.
func SteadyWeight(period time.Duration, stateWeights, inputWeights []float64) (*mat.SymDense, error) {
	a, b := estimator.DoubleIntegrator(period.Seconds())
	lqg, err := estimator.SteadyStateLQG(a, b, mat.NewDiagDense(6, stateWeights), mat.NewDiagDense(3, inputWeights))
	if err != nil {
		return nil, fmt.Errorf("LQG weights: %w", err)
	}
	return lqg.Theta, nil
}

// Sensor is one that can be switched.
type Sensor struct {
	*health.Sensor
	Instrument *sensors.Sensor

	// Leaving says that it will soon be out of view, if the vehicle flies on as it does.
	Leaving bool

	device  *device
	pinned  bool          // It runs whatever the policy says.
	witness bool          // It does so for the sake of a filter that leaves some cause out.
	lastRan time.Duration // When it was last given a slot.
}

// Situation is what one tick's choice depends on, beyond the sensors' health.
type Situation struct {
	Alpha, Beta      int
	Policy           selection.Policy
	BudgetWatts      float64    // Zero is none.
	LimitMeters      [2]float64 // Likewise.
	Levels           [2]*integrity.Level
	Main             *belief.Filter
	Valid, HasOrigin bool
}

// Choice is the result. Its slices are valid until the next.
type Choice struct {
	selection.Bound
	Bait  []int
	Short bool // Fewer than α sensors are usable.

	PowerWatts float64
	OutOfReach [2]bool // No set holds that plane's limit.
}

// Planner holds what the choice reuses from tick to tick.
type Planner struct {
	Options
	Situation
	log     *journal.Journal
	bank    *integrity.Bank
	monitor *monitor.Monitor
	sensors []Sensor
	devices []*device
	feeds   []feed

	longestWarmUp time.Duration

	selector *selection.Selector
	costs    costs
	problem  selection.Problem

	free        int // Slots that are not pinned.
	pinnedWatts float64

	waiting        []*Sensor
	selected, bait []int

	lookAhead
}

// lookAhead is what a protection limit adds to a planner.
type lookAhead struct {
	forecast *belief.Forecast
	terms    [2][]integrity.Term
	byBurst  []*device
	review   review
	allOut   [2]bool // Every device runs that bears on the plane.

	failures    int // How many devices are out.
	lastFailure time.Duration

	missedFor  [2]time.Duration
	outOfReach [2]bool

	readings []belief.Reading
	streams  []*belief.Stream
}

// New returns a planner for sensors that are all off.
func New(
	options Options, all []Sensor, feeds []*health.Feed, bank *integrity.Bank, monitor *monitor.Monitor,
	forecast *belief.Forecast, log *journal.Journal,
) *Planner {
	p := &Planner{
		Options: options, log: log, bank: bank, monitor: monitor, sensors: all, lookAhead: lookAhead{forecast: forecast, lastFailure: journal.Never},
		selector: selection.NewSelector(options.Options), costs: newCosts(options.States, len(all)),
	}
	for i := range all {
		all[i].lastRan, p.longestWarmUp = journal.Never, max(p.longestWarmUp, all[i].ColdStart())
	}
	p.addDevices()
	for _, f := range feeds {
		p.feeds = append(p.feeds, feed{Feed: f})
	}
	p.mustHold(p.costs.SetWeight(options.Weight))
	return p
}

// Plan makes the choice, and switches the sensors.
func (p *Planner) Plan(situation Situation) Choice {
	p.Situation = situation
	short := p.pinSlots()
	p.mustHold(p.costs.setCovariance(p.Main))

	// The bait and the bound must not count on what a sensor will deliver only later.
	p.poseProblem(true)
	chosen := p.selector.Select(p.Policy, p.costs.Cost, p.problem)
	if p.pinPromising(chosen.Selected) {
		p.poseProblem(false)
		chosen = p.selector.Select(p.Policy, p.costs.Cost, p.problem)
	}
	p.selected, p.bait = append(p.selected[:0], chosen.Selected...), append(p.bait[:0], chosen.Bait...)
	swapped := p.Guarded && p.takeTurns()
	slices.Sort(p.bait)

	chosen.Selected, chosen.Bait = p.selected, p.bait
	chosen.Optimal = chosen.Optimal && !swapped
	choice := Choice{Bound: p.selector.Bound(p.costs.Cost, p.problem, chosen), Bait: p.bait, Short: short}

	for i := range p.sensors {
		s := &p.sensors[i]
		_, working := slices.BinarySearch(p.selected, i)
		if s.Switch(working || s.pinned, working, p.Window); s.Active {
			s.lastRan = p.log.Now
		}
	}
	for _, d := range p.devices {
		d.Switched(p.log.Now)
	}
	for _, f := range p.feeds {
		f.Switched(p.log.Now)
	}
	p.judgeReach()
	choice.PowerWatts, choice.OutOfReach = p.drawnWatts(), p.outOfReach
	return choice
}

// poseProblem offers the policy what could deliver in the coming tick, or with ahead also soon after.
func (p *Planner) poseProblem(ahead bool) {
	p.problem = selection.Problem{
		Candidates: p.problem.Candidates[:0], Required: p.problem.Required[:0], Beta: p.Beta, Groups: p.Causes,
		Devices: p.problem.Devices,
	}

	for i := range p.sensors {
		s := &p.sensors[i]
		if tooLate := p.isCold(s) && (s.Active || s.pinned || !ahead); !s.Usable() || tooLate || !p.isOnOffer(s) {
			continue
		}
		p.mustHold(p.costs.expect(s.Index, p.expectedReadings(s, ahead), p.Main, p.readingsPerTick(s)))
		p.problem.Candidates = append(p.problem.Candidates, i)
		if s.pinned {
			p.problem.Required = append(p.problem.Required, i)
		}
	}
	p.problem.Alpha = p.free + len(p.problem.Required)
	p.priceProblem()
}

// isOnOffer reports whether the policy may choose a sensor. Under a protection limit it switches on no device.
func (p *Planner) isOnOffer(s *Sensor) bool { return !p.limited() || s.pinned || s.device.wanted }

// isCold reports whether a sensor would deliver nothing in the coming tick.
func (p *Planner) isCold(s *Sensor) bool { return s.ReadyIn() >= p.TickPeriod }

// mustHold reports a model that the cost refused, and flies on with the one before. The inputs' checks rule it out.
func (p *Planner) mustHold(err error) {
	if err != nil {
		p.log.Say(journal.Warning, journal.NoSensor, "internal error: %v", err)
	}
}

// pinPromising switches on the selected sensors whose worth lies beyond this tick, and reports whether there are any.
func (p *Planner) pinPromising(selected []int) (found bool) {
	for _, i := range selected {
		if s := &p.sensors[i]; p.isCold(s) || p.isFindingLevel(s) {
			found = true
			p.pin(s)
		}
	}
	return found
}

package flight

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/internal/scenario"
	"github.com/sensorselector/sensor-selector/sim/internal/zone"
)

// Phase is a [scenario.Phase] with its values worked out.
type Phase struct {
	Name         string
	Start        time.Duration
	WithinMeters float64
	Zone         zone.Zone

	Budget scheduler.Budget // What the node is told.

	// What the flight is measured against. Zero is no limit.
	HorizontalLimitMeters, VerticalLimitMeters float64
}

func (p *Phase) String() string {
	var terms []string
	add := func(format string, value float64) {
		if value > 0 {
			terms = append(terms, fmt.Sprintf(format, value))
		}
	}
	add("horizontal limit %g m", p.HorizontalLimitMeters)
	add("vertical limit %g m", p.VerticalLimitMeters)
	add("budget %g W", p.Budget.PowerWatts)
	if len(terms) == 0 {
		return p.Name + ": no limit and no budget"
	}
	return p.Name + ": " + strings.Join(terms, ", ")
}

// followPhases tells the node of the budget that holds from its next tick on. The clock stands still until it has
// answered, so that this is the same tick in every flight of a seed.
func (f *Flight) followPhases(ctx context.Context, due int) error {
	before := f.plan.Phases[f.link.phase].Budget
	f.link.phase = due
	phase := &f.plan.Phases[f.link.phase]
	if phase.Budget == before {
		return nil
	}

	number := func(name string, value float64) msgs.Parameter {
		return msgs.Parameter{Name: name, Value: msgs.ParameterValue{Type: msgs.ParameterDouble, DoubleValue: value}}
	}
	request := &msgs.SetParametersAtomicallyRequest{Parameters: []msgs.Parameter{
		number(scenario.PowerBudget, phase.Budget.PowerWatts),
		number(scenario.HorizontalLimit, phase.Budget.HorizontalMeters),
		number(scenario.VerticalLimit, phase.Budget.VerticalMeters),
	}}

	call, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var response msgs.SetParametersAtomicallyResponse
	switch err := f.link.parameters.Call(call, request, &response); {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case err != nil:
		return fmt.Errorf("beginning the phase %.100q: %w", phase.Name, err)
	case !response.Result.Successful:
		return fmt.Errorf("the node refuses the phase %.100q: %s", phase.Name, response.Result.Reason)
	default:
		return nil
	}
}

// PhaseResult is what one phase of a flight showed. What was not set or not measured is left out of the JSON.
type PhaseResult struct {
	Name         string  `json:"name"`
	StartSeconds float64 `json:"start_s"`

	BudgetWatts           float64 `json:"power_budget_w,omitempty"`
	HorizontalLimitMeters float64 `json:"limit_horizontal_m,omitempty"`
	VerticalLimitMeters   float64 `json:"limit_vertical_m,omitempty"`

	LimitHeld  *float64           `json:"limit_held,omitempty"`
	Horizontal *protection.Levels `json:"horizontal,omitempty"`
	Vertical   *protection.Levels `json:"vertical,omitempty"`
	Energy     *energy.Summary    `json:"energy,omitempty"`
}

// phaseLog adds up the ticks of one phase.
type phaseLog struct {
	*Phase
	index int // Into the plan's.
	began time.Duration
	tally protection.Tally
	meter energy.Meter
}

// followPhase returns the log of a tick's phase, and adds to the events if that is a new one.
func (l *Log) followPhase(t *tick, e *entry) *phaseLog {
	phase := &l.plan.Phases[t.phase]
	if len(l.phases) == 0 || l.phases[len(l.phases)-1].Phase != phase {
		next := &phaseLog{Phase: phase, index: t.phase, meter: energy.Meter{AllOnWatts: l.plan.AllOnWatts}}
		if t.phase > 0 || len(l.phases) > 0 {
			next.began = t.time
		}
		l.phases = append(l.phases, next)
		if len(l.plan.Scenario.Phases) > 0 {
			e.events = append(e.events, "phase "+phase.String())
		}
	}
	return l.phases[len(l.phases)-1]
}

func (l *Log) phaseResults() (results []PhaseResult) {
	if len(l.plan.Scenario.Phases) == 0 {
		return nil
	}
	for _, p := range l.phases {
		integrity := p.tally.Summary()
		results = append(results, PhaseResult{
			Name: p.Name, StartSeconds: p.began.Seconds(), BudgetWatts: p.Budget.PowerWatts,
			HorizontalLimitMeters: p.HorizontalLimitMeters, VerticalLimitMeters: p.VerticalLimitMeters,
			LimitHeld: integrity.LimitHeld, Horizontal: integrity.Horizontal.Levels, Vertical: integrity.Vertical.Levels,
			Energy: p.meter.Summary(),
		})
	}
	return results
}

package sim

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/internal/flight"
	"github.com/sensorselector/sensor-selector/sim/internal/scenario"
)

// phasesOf returns a scenario's phases. The first is always the one in which the flight starts.
func phasesOf(s *scenario.Scenario) []scenario.Phase {
	if len(s.Phases) > 0 && s.Phases[0].IsImmediate() {
		return s.Phases
	}
	return append([]scenario.Phase{{Name: "start"}}, s.Phases...)
}

// planPhases works out each phase's budget, and has the node's own rules check it now rather than in flight.
//
// An override holds in every phase. One that takes a limit away leaves it as the measure of the flight, so that a
// node that knows nothing of the limit can be set beside one that does.
func (m *mission) planPhases(site, overrides []param.Setting) error {
	lasting := m.plan.Scenario.Parameters
	for _, phase := range phasesOf(m.plan.Scenario) {
		written := slices.Concat(lasting, phase.Parameters)
		if phase.Zone == nil {
			lasting = written
		}
		if _, _, err := describe(slices.Concat(site, written, overrides)); err != nil {
			return fmt.Errorf("in the phase %.100q: %w", phase.Name, err)
		}

		asked, given := budgetOf(slices.Concat(site, written)), budgetOf(slices.Concat(site, written, overrides))
		m.plan.Phases = append(m.plan.Phases, flight.Phase{
			Name: phase.Name, Start: phase.Start, WithinMeters: phase.WithinMeters, Zone: phase.Zone, Budget: given,
			HorizontalLimitMeters: cmp.Or(given.HorizontalMeters, asked.HorizontalMeters),
			VerticalLimitMeters:   cmp.Or(given.VerticalMeters, asked.VerticalMeters),
		})
	}
	return nil
}

func budgetOf(settings []param.Setting) scheduler.Budget {
	numbers := map[string]float64{}
	for _, setting := range settings {
		switch value := setting.Value.(type) {
		case float64:
			numbers[setting.Key] = value
		case int64:
			numbers[setting.Key] = float64(value)
		}
	}
	return scheduler.Budget{
		PowerWatts:       numbers[scenario.PowerBudget],
		HorizontalMeters: numbers[scenario.HorizontalLimit], VerticalMeters: numbers[scenario.VerticalLimit],
	}
}

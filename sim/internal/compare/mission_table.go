package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/report"
)

// Each kind of rival is tried in many forms on this many of the seeds, and its best form is flown on all.
const trialSeeds = 3

var cycles = []time.Duration{4 * time.Second, 8 * time.Second, 16 * time.Second, 32 * time.Second, 64 * time.Second}

// printMission prints the tables of docs/mission.md.
func printMission(path string, seeds int) error {
	m, err := readMission(path)
	if err != nil {
		return err
	}
	rows, err := m.flyAll([]setup{{label: "The node under its limits"}, allSensors()}, seeds)
	if err != nil {
		return err
	}
	own, allOn := rows[0], rows[1]
	printPhases(own, allOn)

	rivals, err := m.chooseRivals(own, allOn, min(trialSeeds, seeds))
	if err != nil {
		return err
	}
	others, err := m.flyAll(rivals, seeds)
	if err != nil {
		return err
	}

	fmt.Println("| Set-up | Energy (Wh) | Of all on | Mean power (W) | Landings | Limit held | In the worst flight | " +
		"Ticks outside a level |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|")
	for _, o := range append(rows, others...) {
		fmt.Printf("| %s | %.3f | %s | %.2f | %d | %s | %s | %d |\n", o.label, o.wattHours,
			report.Percent(o.wattHours/allOn.wattHours), o.watts, o.landings,
			report.FinePercent(o.held), report.FinePercent(o.leastHeld), o.ticksOutside)
	}
	return nil
}

func (m *mission) flyAll(setups []setup, seeds int) (outcomes []*outcome, err error) {
	outcomes = make([]*outcome, len(setups))
	for i, s := range setups {
		if outcomes[i], err = m.fly(s, seeds); err != nil {
			return nil, fmt.Errorf("%s: %w", s.label, err)
		}
	}
	return outcomes, nil
}

// chooseRivals gives each kind of rival the node's mean power or more, and hindsight.
func (m *mission) chooseRivals(own, allOn *outcome, seeds int) (rivals []setup, err error) {
	enter := func(kind string, o *outcome) {
		if o != nil {
			rivals = append(rivals, setup{kind + ": " + o.label, o.parameters, o.rests})
		}
	}

	var forms []setup
	for set := range everything(m.devices) {
		forms = append(forms, fixedSet(m.devices, set+1))
	}
	fixed, err := m.flyAll(forms, seeds)
	if err != nil {
		return nil, err
	}
	budgets := m.budgets(own.watts, allOn.watts)
	var before *outcome
	for _, watts := range budgets {
		if found := best(fixed, func(o *outcome) bool { return o.watts <= watts }); found != before {
			enter(fmt.Sprintf("The best fixed set within %.3g W", watts), found)
			before = found
		}
	}
	enter("The cheapest fixed set that holds and lands", m.cheapest(fixed))

	timed, err := m.searchTimetable(allOn)
	if err != nil {
		return nil, err
	}
	rivals = append(rivals, timed)

	forms = nil
	for _, cycle := range cycles {
		forms = append(forms, roundRobin(m.devices, own.watts/allOn.watts, cycle, m.Criteria.FlightTime))
	}
	turns, err := m.flyAll(forms, seeds)
	if err != nil {
		return nil, err
	}
	enter("Round robin", best(turns, func(*outcome) bool { return true }))

	for _, watts := range budgets {
		rivals = append(rivals, budgeted("greedy", watts), budgeted("random", watts), budgeted("resilient", watts))
	}
	return rivals, nil
}

// best returns the eligible outcome that holds the limit longest, then lands most often, then is first. It may be nil.
func best(outcomes []*outcome, eligible func(*outcome) bool) (found *outcome) {
	for _, o := range outcomes {
		if eligible(o) && (found == nil || cmp.Or(cmp.Compare(o.held, found.held), o.landings-found.landings) > 0) {
			found = o
		}
	}
	return found
}

// passes reports whether every flight lands, and the flights meet limit_held on average.
func (m *mission) passes(o *outcome) bool {
	return o.landings == len(o.flights) && o.held >= *m.Criteria.Protection.MinLimitHeld
}

// cheapest returns the outcome of least power among those that pass. It may be nil.
func (m *mission) cheapest(outcomes []*outcome) (found *outcome) {
	for _, o := range outcomes {
		if m.passes(o) && (found == nil || o.watts < found.watts) {
			found = o
		}
	}
	return found
}

// budgets returns the node's mean power, and those above it that give a rival more of a chance: a budget holds in every
// tick, so the mean may never afford the dearest device. They are that device with the cheapest beside it, and the
// most that the criterion on energy allows.
func (m *mission) budgets(meanWatts, allOnWatts float64) []float64 {
	byPower := func(a, b device) int { return cmp.Compare(a.Watts, b.Watts) }
	pair := slices.MaxFunc(m.devices, byPower).Watts + slices.MinFunc(m.devices, byPower).Watts
	budgets := []float64{meanWatts}
	for _, watts := range []float64{pair, m.Criteria.EnergyShare * allOnWatts} {
		if watts > slices.Max(budgets) {
			budgets = append(budgets, watts)
		}
	}
	return budgets
}

// printPhases gives the largest levels of all sensors on, from which the limits come, and what the node makes of them.
func printPhases(own, allOn *outcome) {
	fmt.Println("| Phase | Limits (m) | Largest levels with all on (m) | The node's power (W) | It holds the limits |")
	fmt.Println("|---|--:|--:|--:|--:|")
	for _, phase := range allOn.flights[0].Phases {
		var horizontal, vertical, watts float64
		for _, p := range allOn.phases(phase.Name) {
			horizontal = max(horizontal, cmp.Or(p.Horizontal, &protection.Levels{}).MaxMeters)
			vertical = max(vertical, cmp.Or(p.Vertical, &protection.Levels{}).MaxMeters)
		}
		flown := own.phases(phase.Name)
		for _, p := range flown {
			watts += p.Energy.MeanWatts
		}
		fmt.Printf("| `%s` | %g / %g | %.1f / %.1f | %.2f | %s |\n", phase.Name,
			phase.HorizontalLimitMeters, phase.VerticalLimitMeters, horizontal, vertical,
			watts/float64(len(flown)), report.FinePercent(own.heldIn(phase.Name)))
	}
	fmt.Println()
}

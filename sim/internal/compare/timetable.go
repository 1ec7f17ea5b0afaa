package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

// timetableLead is how long before a phase a timetable starts its devices, so that they are warm.
const timetableLead = 3 * time.Second

// searchTimetable finds a set for each phase. It starts from all devices, and takes one out of one phase at a time,
// the greatest saving first, as long as the flights pass. Whole flights judge each step, because a level carries over:
// the cheapest set that holds one phase can make the next impossible.
func (m *mission) searchTimetable(allOn *outcome) (setup, error) {
	turns := phaseTurns(allOn, everything(m.devices))
	for _, c := range m.cuts(turns, allOn) {
		trial := slices.Clone(turns)
		trial[c.phase].set &^= 1 << c.device
		if passes, err := m.passesOn(timetable(m.devices, trial), len(allOn.flights)); err != nil {
			return setup{}, err
		} else if passes {
			turns = trial
		}
	}

	var sets []string
	for i, phase := range allOn.flights[0].Phases {
		sets = append(sets, fmt.Sprintf("%s in `%s`", turns[i].set.describe(m.devices), phase.Name))
	}
	found := timetable(m.devices, turns)
	found.label = "A timetable: " + strings.Join(sets, "; ")
	return found, nil
}

// phaseTurns gives each phase a turn that covers it in every flight.
func phaseTurns(flown *outcome, set deviceSet) (turns []turn) {
	for i, phase := range flown.flights[0].Phases {
		earliest, latest := forever, time.Duration(0)
		for _, p := range flown.phases(phase.Name) {
			start := time.Duration(p.StartSeconds * float64(time.Second))
			earliest, latest = min(earliest, start), max(latest, start)
		}
		if turns = append(turns, turn{set, earliest - timetableLead, forever}); i > 0 {
			turns[i-1].until = latest
		}
	}
	return turns
}

// cut is a device left out of a phase.
type cut struct {
	phase, device int
	joules        float64
}

// cuts returns them all, the greatest saving first.
func (m *mission) cuts(turns []turn, flown *outcome) (cuts []cut) {
	for phase, t := range turns {
		seconds := min(t.until.Seconds(), flown.flights[0].FlightSeconds) - max(t.from.Seconds(), 0)
		for i, d := range m.devices {
			cuts = append(cuts, cut{phase, i, d.Watts * seconds})
		}
	}
	slices.SortStableFunc(cuts, func(a, b cut) int { return cmp.Compare(b.joules, a.joules) })
	return cuts
}

// passesOn tries a few of the seeds first, since most setups that fail do so at once.
func (m *mission) passesOn(s setup, seeds int) (bool, error) {
	for _, count := range slices.Compact([]int{min(trialSeeds, seeds), seeds}) {
		if o, err := m.fly(s, count); err != nil || !m.passes(o) {
			return false, err
		}
	}
	return true, nil
}

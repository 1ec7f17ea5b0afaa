package plan

import (
	"slices"

	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
)

// pinWitnesses returns to a witness for each cause whose filter is coasting, since the protection level grows with it.
// A source that is in doubt runs on, or nothing could settle the doubt.
// Only the second is done unless it guards, and the policy keeps at least one slot.
func (p *Planner) pinWitnesses(guards bool) {
	p.requests = p.monitor.Requests(p.requests[:0])
	for _, need := range p.requests {
		if !need.IsRival && !guards {
			continue
		}

		// One that is slow to start has to start early, or stay on.
		if need.Within > p.longestWarmUp {
			continue
		}
		if best := p.bestWitness(need); best != nil && need.Within <= best.ColdStart() && !best.pinned && p.free > 1 {
			best.witness = p.pin(best)
		}
	}
}

// bestWitness prefers a usable one, then one that runs anyway, then the highest rank, then the one that was heard last.
func (p *Planner) bestWitness(need monitor.AidingRequest) (best *Sensor) {
	merit := func(s *Sensor) (merit int) {
		for _, counts := range [...]bool{s.Usable(), s.pinned, s.Active, s.Instrument.Source.Rank >= monitor.Global} {
			if merit *= 2; counts {
				merit++
			}
		}
		return merit
	}
	for i := range p.sensors {
		s := &p.sensors[i]
		if s.Hidden || !p.monitor.Serves(i, need) || !p.affords(p.pinnedWatts+s.extraWatts()) {
			continue
		}
		if best == nil || merit(s) > merit(best) || merit(s) == merit(best) && s.LastHeard > best.LastHeard {
			best = s
		}
	}
	return best
}

// feed is a camera's, with whose turn it is.
type feed struct {
	*health.Feed
	othersTurn bool
	turnedAt   uint64 // Its count of messages then.
}

// comesBefore orders a camera's landmarks: one that is running goes on, or else it is that which has waited longest.
func (s *Sensor) comesBefore(other *Sensor) bool {
	return other == nil || s.Active || !other.Active && s.lastRan < other.lastRan
}

// pinPartners gives a second landmark to a camera that is on trial for lying: one alone cannot show its pattern.
func (p *Planner) pinPartners() {
	for _, f := range p.feeds {
		var partner *Sensor
		running := 0
		for _, member := range f.Members {
			switch s := &p.sensors[member.Index]; {
			case s.Usable():
				running += 2
			case s.pinned && s.Lied():
				running++
			case s.Lied() && !s.Hidden && !s.Reported && s.comesBefore(partner):
				partner = s
			}
		}
		if running == 1 && partner != nil && p.free > 1 {
			p.pin(partner)
		}
	}
}

// takeTurns gives every other image of a camera that has only one slot to the landmark that has waited longest.
// One landmark cannot show a wrong heading, a wrong scale or a duplicate. It reports whether it changed the selection.
func (p *Planner) takeTurns() (swapped bool) {
	for i := range p.feeds {
		f := &p.feeds[i]
		if len(f.Members) < 2 {
			continue
		}
		if f.Messages != f.turnedAt {
			f.othersTurn, f.turnedAt = !f.othersTurn, f.Messages
		}

		var only, next *Sensor
		running := 0
		for _, member := range f.Members {
			s := &p.sensors[member.Index]
			_, selected := slices.BinarySearch(p.selected, s.Index)
			switch {
			case selected:
				only, running = s, running+1
			case s.Usable() && s.WarmUp == 0 && s.MinOnTime == 0 && s.comesBefore(next):
				next = s
			}
		}
		if !f.othersTurn || running != 1 || next == nil || only.pinned && !only.witness || only.WarmUp > 0 ||
			p.BudgetWatts > 0 && next.PowerWatts > only.PowerWatts {
			continue
		}

		only.pinned, swapped = false, true
		p.selected[slices.Index(p.selected, only.Index)] = next.Index
		if at := slices.Index(p.bait, only.Index); at >= 0 {
			p.bait[at] = next.Index
		}
		if at := slices.Index(p.problem.Required, only.Index); at >= 0 {
			p.problem.Required[at] = next.Index
		}
		slices.Sort(p.selected)
	}
	return swapped
}

// inDoubt reports whether some rival still believes a sensor.
func (p *Planner) inDoubt(s *Sensor) bool {
	return slices.ContainsFunc(p.requests, func(need monitor.AidingRequest) bool { return need.IsRival && p.monitor.Serves(s.Index, need) })
}

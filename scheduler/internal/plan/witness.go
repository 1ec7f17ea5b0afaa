package plan

import (
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

const (
	// How long a subfilter may coast before a witness has to run for it. After that its σ is about a meter.
	maxUnaided = 600 * time.Millisecond

	// How long it may go by relative witnesses alone, which keep it from growing vague but not from wandering.
	maxUnlocated = 5 * time.Second
)

// takes reports whether a subfilter takes a sensor's readings in a plane.
func (p *Planner) takes(h int, s *Sensor, plane belief.Plane) bool {
	return s.Instrument.Source.Bears[plane] && !p.bank.Excluders(s.Index).Has(h)
}

// pinWitnesses keeps an excluded sensor running while some explanation takes it for honest, or nothing could settle the
// doubt. If it guards, it also returns to a witness for each subfilter that is coasting, since the level grows with it.
func (p *Planner) pinWitnesses(guards bool) {
	const plane = belief.Horizontal
	rivals := p.monitor.Rivals(plane)
	for h := range p.bank.Awake().All() {
		if rivals.Has(h) {
			p.pinWitness(-1, func(s *Sensor) bool { return s.Lied() && p.takes(h, s, plane) })
		}
		if guards && h != integrity.NoFault {
			p.pinWitness(maxUnlocated, func(s *Sensor) bool { return s.locates() && p.takes(h, s, plane) })
			p.pinWitness(maxUnaided, func(s *Sensor) bool { return p.takes(h, s, plane) })
		}
	}
}

// pinWitness runs one of the sensors that serve, unless a usable one was heard so lately that there is time to start it.
// It prefers a usable one, one that runs anyway, one that locates, and the one heard last. The policy keeps a slot.
func (p *Planner) pinWitness(within time.Duration, serves func(*Sensor) bool) {
	merit := func(s *Sensor) (merit int) {
		for _, counts := range [...]bool{s.Usable(), s.pinned, s.Active, s.locates()} {
			if merit *= 2; counts {
				merit++
			}
		}
		return merit
	}
	var best *Sensor
	heard := journal.Never
	for i := range p.sensors {
		s := &p.sensors[i]
		if !serves(s) {
			continue
		}
		if !s.Lied() {
			heard = max(heard, s.LastHeard)
		}
		if heard+within-p.log.Now > p.longestWarmUp {
			return
		}
		eligible := s.Available() && !s.Hidden && p.affords(p.pinnedWatts+s.extraWatts())
		if eligible && (best == nil || merit(s) > merit(best) || merit(s) == merit(best) && s.LastHeard > best.LastHeard) {
			best = s
		}
	}
	if best != nil && heard+within-p.log.Now <= best.ColdStart() && !best.pinned && p.free > 1 {
		best.witness = p.pin(best)
	}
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

// inDoubt reports whether some explanation that stands takes an excluded sensor for honest.
func (p *Planner) inDoubt(s *Sensor) bool {
	return s.Instrument.Source.Bears[belief.Horizontal] && p.monitor.Rivals(belief.Horizontal)&^p.bank.Excluders(s.Index) != 0
}

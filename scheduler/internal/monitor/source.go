package monitor

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// Rank says who is kept when the readings cannot tell which of two sources is right.
type Rank int

// The ranks, from the first to be given up.
const (
	Aid         Rank = iota // It is of no use alone: a receiver's velocity, the acceleration or the heading.
	unchecked               // A newcomer whose own check has yet to pass.
	newcomer                // Any source that has yet to prove itself.
	Relative                // It tells of changes only.
	harmlessAid             // An aid that has not been seen to spoil the prediction of the other readings.
	heading                 // Without it, a subfilter fits almost any odometry.
	Global                  // It tells the place on Earth.
	Surveyed                // It tells the place in the map, which is where the vehicle has to land.
)

// Source is one stream of readings that can be excluded.
type Source struct {
	Name      string
	Rank      Rank
	Bears     [2]bool // The planes that it can lead astray.
	Checkable bool    // It has a check of its own, which proves it or shows it wrong.

	// WanderMeters is, for each plane, how far its offsets may move in some seconds beyond what their model says.
	// Zero is for those that can move any amount, as the ground under a rangefinder does.
	WanderMeters [2]float64
}

// source is a [Source] and its standing.
type source struct {
	Source
	available             bool // It could run and deliver.
	heard, locates        [2]bool
	lastHeard             time.Duration
	last                  belief.Reading
	agreeing, unreachable journal.Streak // Of its readings.
	hasAgreed, proven     bool           // For a few readings, and for long enough.

	exclusion
	probe probe
	datum datum
}

// exclusion is why the estimate leaves a source out.
type exclusion struct {
	excluded   [2]bool
	hypothesis int
	plane      belief.Plane // In which it is wrong.
	gap        r3.Vec       // [m] How far from the estimate it last surely was.
	witnessed  bool         // Another source contradicted it, and not just the vehicle's inertia.
	jumped     bool         // It left an estimate that it had long agreed with, which counts for more than its rank.

	convicted bool // A check of its own has failed.
	barred    bool // That check still does.
	stuck     bool // That is no lie: it may return as soon as it moves and agrees.
}

func (s *source) isExcluded() bool { return s.excluded != [2]bool{} }

// isAccused reports whether a source is held to be lying in a plane. One that failed its own check is, while it still fails.
func (s *source) isAccused(p belief.Plane) bool {
	return s.excluded[p] && !s.stuck && (s.barred || !s.convicted)
}

func (s *source) rank() Rank {
	switch {
	case s.proven:
		return s.Rank
	case s.Checkable:
		return unchecked
	default:
		return min(s.Rank, newcomer)
	}
}

// SetAvailable says whether a source could deliver, as far as anything but its truthfulness goes.
func (m *Monitor) SetAvailable(source int, available bool) { m.sources[source].available = available }

// Prove says that a source has passed a check of its own, and so is no newcomer.
func (m *Monitor) Prove(source int) { m.sources[source].proven = true }

// Excluded reports whether the estimate leaves a source out, in each plane.
func (m *Monitor) Excluded(source int) [2]bool { return m.sources[source].excluded }

// canAid reports whether a source could keep a filter going in a plane by itself. One that is benched for a lie is not
// benched again for silence, so it has to be heard.
func (m *Monitor) canAid(s *source, p belief.Plane) bool {
	return s.available && s.heard[p] && s.Rank > Aid && (!s.excluded[p] || m.log.Now-s.lastHeard <= memory)
}

// Covered reports whether some source could aid the estimate in a plane, apart from one. An estimate without a position
// needs one that locates, which may not have spoken yet.
func (m *Monitor) Covered(p belief.Plane, except int) bool {
	for i := range m.sources {
		s := &m.sources[i]
		helps := m.canAid(s, p)
		if !m.solution.Anchored[p] {
			helps = s.available && s.Bears[p] && s.Rank >= Global
		}
		if helps && i != except && !s.excluded[p] {
			return true
		}
	}
	return false
}

// anyMember reports whether some source by which a hypothesis stands or falls meets a condition.
func (m *Monitor) anyMember(h int, meets func(*source) bool) bool {
	return slices.ContainsFunc(m.hypotheses[h].members, func(i int) bool { return meets(&m.sources[i]) })
}

// anyInput reports whether some source that a hypothesis takes for honest meets a condition.
func (m *Monitor) anyInput(h int, meets func(*source) bool) bool {
	for i := range m.sources {
		if !m.bank.Excluders(i).Has(h) && meets(&m.sources[i]) {
			return true
		}
	}
	return false
}

// isWitnessed reports whether a hypothesis has a position in a plane, and some source could keep it.
func (m *Monitor) isWitnessed(p belief.Plane, h int) bool {
	return m.hypotheses[h].views[p].Anchored[p] && m.anyInput(h, func(s *source) bool { return m.canAid(s, p) })
}

// isFollowed reports whether the estimate leaves out some source for the sake of a hypothesis.
func (m *Monitor) isFollowed(p belief.Plane, h int) bool {
	return m.anyMember(h, func(s *source) bool { return s.excluded[p] && s.hypothesis == h })
}

// isExposed reports whether the estimate takes some source of a cause that has been heard in a plane.
func (m *Monitor) isExposed(p belief.Plane, h int) bool {
	return m.anyMember(h, func(s *source) bool { return s.heard[p] && !s.excluded[p] })
}

// isDisputed reports whether a source that a hypothesis takes for honest is accused, and still speaks.
func (m *Monitor) isDisputed(p belief.Plane, h int) bool {
	return m.anyInput(h, func(s *source) bool { return s.isAccused(p) && m.canAid(s, p) })
}

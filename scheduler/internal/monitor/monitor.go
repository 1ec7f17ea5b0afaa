// Package monitor is fault detection and exclusion. It keeps the estimate, and says which sources that leaves out and
// how much doubt remains. It only reads the subfilters, so it can be wrong without harm to the protection level.
//
//  1. Evidence: tests on each filter's innovations, and on the separation of the subfilters from the estimate.
//  2. Choice: with evidence against the estimate, it follows the subfilter that best explains the readings.
//  3. Doubt: the covariance spans every explanation that still stands. Time alone never ends one.
//  4. Readmission: an excluded source comes back when its gap to the estimate has closed.
package monitor

import (
	"time"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// Rank says who is kept when the readings cannot tell which of two sources is right.
type Rank int

// The ranks, from the first to be given up.
const (
	Input       Rank = iota // The acceleration, or the heading.
	Aid                     // What comes beside a sensor's main readings, and is of no use without them.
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
	Name  string
	Rank  Rank
	Bears [2]bool // The planes that it can lead astray.

	// Checkable sources have a check of their own, which proves them or shows them wrong.
	Checkable bool

	// WanderMeters is, for each plane, how far its offsets may move in some seconds beyond what their model says.
	// Zero is for those that can move any amount, as the ground under a rangefinder does.
	WanderMeters [2]float64
}

// source is a [Source] and its standing.
type source struct {
	Source
	available      bool // It could run and deliver.
	heard, locates [2]bool
	everFused      [2]bool
	lastHeard      time.Duration
	last           belief.Reading
	provenFrom     time.Duration // When it counts as no newcomer, if it goes on agreeing until then.

	exclusions [2]exclusion
	probe      probe
	datum      datum
}

// Ruling is a change in what the estimate takes of a source.
type Ruling struct {
	Source     int
	Excluded   [2]bool // From now on, in each plane.
	Readmitted bool    // It was seen to agree, and so is known to deliver too.
	Stuck      bool
	Reason     string
}

// Options are a monitor's settings.
type Options struct {
	Detect         bool // Without this it excludes nothing.
	Sources        []Source
	Input, Heading int // The sources that stand for the acceleration and the heading.
	Hypotheses     int
}

// Monitor keeps the estimate of one flight.
type Monitor struct {
	Options
	log      *journal.Journal
	bank     *integrity.Bank
	estimate *belief.Timeline
	solution belief.Solution // Of the estimate, in this tick.

	sources    []source
	streams    []stream
	hypotheses []hypothesis
	bears      [2]integrity.Set // The hypotheses whose cause can lead a plane astray.
	ofAids     integrity.Set    // Those whose cause is only aids.
	refuted    [2]integrity.Set // Those that could not explain it, for as long as something is excluded.
	suspects   [2]integrity.Set // Those that stand as the explanation of a disagreement.

	restarted [2]time.Duration // A late reading from before then meets an estimate that has been given up.
	reach     reach
	steering  bool
	rulings   []Ruling
}

// hypothesis is what the monitor holds of one cause.
type hypothesis struct {
	integrity.Cause
	members []int // The sources by which it stands or falls: not its aids, unless it has nothing else.

	standIn *belief.Timeline // See [view].

	// For each plane:
	misled [2]bool // Its view rests on a source that has been excluded since.
	views  [2]view
	doubts [2]doubt
}

// New returns a monitor that excludes nothing yet.
func New(options Options, bank *integrity.Bank, settings *belief.Settings, log *journal.Journal) *Monitor {
	m := &Monitor{
		Options: options, log: log, bank: bank, streams: make([]stream, settings.Streams),
		restarted: [...]time.Duration{journal.Never, journal.Never},
	}
	sources := options.Sources
	m.estimate = belief.NewTimeline(settings, log.Now-settings.Window,
		func(i int) bool { return m.sources[i].excluded() == [2]bool{} })
	for _, s := range sources {
		m.sources = append(m.sources, source{Source: s, available: true, lastHeard: journal.Never, provenFrom: journal.Forever})
	}

	for h := range options.Hypotheses {
		cause := hypothesis{Cause: bank.Cause(h)}
		for _, i := range cause.Sources {
			if sources[i].Rank > Aid {
				cause.members = append(cause.members, i)
			}
		}
		if len(cause.members) == 0 && h != integrity.NoFault {
			cause.members, m.ofAids = cause.Sources, m.ofAids|integrity.Only(h)
		}
		for _, p := range belief.Planes {
			for _, i := range cause.members {
				if sources[i].Bears[p] {
					m.bears[p] |= integrity.Only(h)
				}
			}
		}
		m.hypotheses = append(m.hypotheses, cause)
	}
	return m
}

// Estimate returns the filter that gives it.
func (m *Monitor) Estimate() *belief.Timeline { return m.estimate }

// Review draws the conclusions that are due in a tick. The bank must have been advanced.
func (m *Monitor) Review() {
	m.estimate.SettleBefore(m.log.Now - m.estimate.Window)
	if !m.Detect {
		m.solution = m.estimate.Solution(m.log.Now)
		return
	}
	m.look()
	for _, p := range belief.Planes {
		m.reviewDoubts(p)
		m.choose(p)
		m.renewStandIns(p)
	}
	m.reviewAids()
	m.reviewDatums()
}

// Steer tells the estimate of an acceleration that its motion has just been given.
func (m *Monitor) Steer(when time.Duration) {
	s := &m.sources[m.Input]
	s.heard, s.lastHeard, m.steering = [...]bool{true, true}, m.log.Now, true
	excluded := s.excluded()
	m.estimate.Steer([...]bool{!excluded[belief.Horizontal], !excluded[belief.Vertical]}, when)
	for h := range (m.bank.Awake() &^ m.bank.Excluders(m.Input)).All() {
		if standIn := m.hypotheses[h].standIn; standIn != nil {
			standIn.Steer([...]bool{true, true}, when)
		}
	}
}

// Align notes that the heading has a part in the coming reading.
func (m *Monitor) Align() {
	m.bank.Announce(m.Heading)
	m.sources[m.Heading].heard[belief.Horizontal] = true
}

// Withdraw takes out a sensor's readings with stamps in [from, until), and returns how many the estimate held.
func (m *Monitor) Withdraw(sensor int, from, until time.Duration) uint64 {
	m.bank.Withdraw(sensor, from, until)
	for h := range m.hypotheses {
		if standIn := m.hypotheses[h].standIn; standIn != nil {
			standIn.Withdraw(sensor, from, until)
		}
	}
	return m.estimate.Withdraw(sensor, from, until)
}

// SetAvailable says whether a source could deliver, as far as anything but its truthfulness goes.
func (m *Monitor) SetAvailable(source int, available bool) { m.sources[source].available = available }

// Prove says that a source has passed a check of its own, and so is no newcomer.
func (m *Monitor) Prove(source int) {
	s := &m.sources[source]
	s.provenFrom = min(s.provenFrom, m.log.Now)
}

// Excluded reports whether the estimate leaves a source out, in each plane.
func (m *Monitor) Excluded(source int) [2]bool { return m.sources[source].excluded() }

// Rulings returns those since the last call. They are valid until the next of any method.
func (m *Monitor) Rulings() []Ruling {
	rulings := m.rulings
	m.rulings = m.rulings[:0]
	return rulings
}

func (m *Monitor) rule(source int, reason string) *Ruling {
	m.rulings = append(m.rulings, Ruling{Source: source, Excluded: m.Excluded(source), Reason: reason})
	if source == m.Input && m.steering {
		m.Steer(m.log.Now)
	}
	return &m.rulings[len(m.rulings)-1]
}

func (s *source) excluded() [2]bool {
	return [...]bool{s.exclusions[belief.Horizontal].active, s.exclusions[belief.Vertical].active}
}

func (s *source) mainPlane() belief.Plane {
	if s.Bears[belief.Horizontal] {
		return belief.Horizontal
	}
	return belief.Vertical
}

// canAid reports whether a source could keep a filter going in a plane by itself. One that is benched for a lie is not
// benched again for silence, so it has to be heard.
func (m *Monitor) canAid(s *source, p belief.Plane) bool {
	return s.available && s.heard[p] && s.Rank > Aid && (!s.exclusions[p].active || m.log.Now-s.lastHeard <= memory)
}

// witnessed returns the hypotheses whose subfilter some source could aid in a plane.
func (m *Monitor) witnessed(p belief.Plane) (hypotheses integrity.Set) {
	for i := range m.sources {
		if s := &m.sources[i]; m.canAid(s, p) {
			hypotheses |= ^m.bank.Excluders(i)
		}
	}
	return hypotheses
}

// Covered reports whether some source could aid the estimate in a plane, apart from one. Without a position it needs one
// that locates, which may not have spoken yet.
func (m *Monitor) Covered(p belief.Plane, except int) bool {
	for i := range m.sources {
		s := &m.sources[i]
		canLocate := s.available && s.Bears[p] && s.Rank >= Global
		if i != except && !s.exclusions[p].active && (canLocate && !m.solution.Anchored[p] || m.canAid(s, p) && m.solution.Anchored[p]) {
			return true
		}
	}
	return false
}

func (m *Monitor) isRecent(t time.Duration) bool { return m.log.Now-t <= belief.Lately }

func (m *Monitor) rank(s *source) Rank {
	switch {
	case m.log.Now >= s.provenFrom:
		return s.Rank
	case s.Checkable:
		return unchecked
	default:
		return min(s.Rank, newcomer)
	}
}

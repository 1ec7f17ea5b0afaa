// Package monitor is fault detection and exclusion. It keeps the estimate, and says which sources that leaves out and
// how much doubt remains. It passes every reading on to the bank whatever it has ruled, so it can be wrong without harm
// to the protection level.
//
//  1. Evidence: tests on each filter's innovations, and on the separation of the subfilters from the estimate.
//  2. Choice: with evidence against the estimate, it follows the subfilter that best explains the readings.
//  3. Doubt: the covariance spans every explanation that still stands. Time alone never ends one.
//  4. Readmission: an excluded source comes back when its gap to the estimate has closed.
package monitor

import (
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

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
	ofHeading  int              // The one for a wrong heading.
	suspects   [2]integrity.Set // Those that stand as the explanation of a disagreement.

	restarted [2]time.Duration // A late reading from before then meets an estimate that has been given up.
	reach     reach
	rulings   []Ruling
}

// hypothesis is what the monitor holds of one cause.
type hypothesis struct {
	integrity.Cause
	members []int // The sources by which it stands or falls: not its aids, unless it has nothing else.

	standIn *belief.Timeline // See [view].

	// For each plane:
	views  [2]view
	doubts [2]doubt
}

// New returns a monitor that excludes nothing yet.
func New(options Options, bank *integrity.Bank, settings *belief.Settings, log *journal.Journal) *Monitor {
	m := &Monitor{
		Options: options, log: log, bank: bank, streams: make([]stream, settings.Streams),
		restarted: [...]time.Duration{journal.Never, journal.Never},
	}
	m.estimate = belief.NewTimeline(settings, log.Now-settings.Window, m.takes)
	for _, s := range options.Sources {
		m.sources = append(m.sources, source{Source: s, available: true, lastHeard: journal.Never})
	}

	for h := range options.Hypotheses {
		cause := hypothesis{Cause: bank.Cause(h)}
		cause.members = slices.DeleteFunc(slices.Clone(cause.Sources), func(i int) bool { return options.Sources[i].Rank == Aid })
		if len(cause.members) == 0 && h != integrity.NoFault {
			cause.members, m.ofAids = cause.Sources, m.ofAids|integrity.Only(h)
		}
		isTurned := cause.Contains(m.Input) && len(cause.Sources) > 1
		if isTurned && (m.ofHeading == integrity.NoFault || cause.Name == options.Sources[m.Heading].Name) {
			m.ofHeading = h
		}
		m.hypotheses = append(m.hypotheses, cause)
		for _, p := range belief.Planes {
			if m.anyMember(h, func(s *source) bool { return s.Bears[p] }) {
				m.bears[p] |= integrity.Only(h)
			}
		}
	}
	return m
}

// takes reports whether the estimate takes anything from a source. The heading has no readings of its own to be probed
// by, so it is left out for as long as its cause is followed.
func (m *Monitor) takes(source int) bool {
	return !m.sources[source].isExcluded() && (source != m.Heading || !m.isFollowed(belief.Horizontal, m.ofHeading))
}

// Estimate returns the filter that gives it.
func (m *Monitor) Estimate() *belief.Timeline { return m.estimate }

// Review draws the conclusions that are due in a tick. The bank must have been advanced.
func (m *Monitor) Review() {
	m.estimate.SettleBefore(m.log.Now - m.estimate.Window)
	if m.look(); !m.Detect {
		return
	}
	for _, p := range belief.Planes {
		m.reviewDoubts(p)
		m.choose(p)
		m.reviewAids(p)
		m.renewStandIns(p)
	}
	m.reviewDatums()
}

// Steer tells the estimate of an acceleration that its motion has just been given.
func (m *Monitor) Steer(when time.Duration) {
	s := &m.sources[m.Input]
	s.heard, s.lastHeard = [...]bool{true, true}, m.log.Now
	m.estimate.Steer([...]bool{!s.excluded[belief.Horizontal], !s.excluded[belief.Vertical]}, when)
	for h := range (m.bank.Awake() &^ m.bank.Excluders(m.Input)).All() {
		if standIn := m.hypotheses[h].standIn; standIn != nil {
			standIn.Steer([...]bool{true, true}, when)
		}
	}
}

// Align notes that the heading has a part in the coming reading.
func (m *Monitor) Align() {
	m.bank.Announce(m.Heading)
	m.sources[m.Heading].heard[belief.Horizontal], m.sources[m.Heading].lastHeard = true, m.log.Now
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

// Rulings returns those since the last call. They are valid until the next of any method.
func (m *Monitor) Rulings() []Ruling {
	rulings := m.rulings
	m.rulings = m.rulings[:0]
	return rulings
}

func (m *Monitor) rule(source int, reason string) *Ruling {
	m.rulings = append(m.rulings, Ruling{Source: source, Excluded: m.Excluded(source), Reason: reason})
	return &m.rulings[len(m.rulings)-1]
}

func (m *Monitor) isRecent(t time.Duration) bool { return m.log.Now-t <= belief.Lately }

package monitor

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// A probe must agree for so many readings. After a fault they must span some time, and more if the source measures from
// a new level, which any reading fits at first.
const (
	minPasses       = 3
	minDwell        = time.Second
	minDwellAtLevel = 5 * time.Second
)

// Probe is how a benched source stands after a reading.
type Probe int

// The states of a probe.
const (
	Pending   Probe = iota
	Disagrees       // The reading does not fit.
	Failed          // Nor did those before it, so the probe can end.
)

// probe compares a benched source's readings with the estimate, which does not take them.
type probe struct {
	last        time.Duration
	passes      journal.Streak
	meanMiss    r3.Vec // Over the last few of those.
	fails       journal.Streak
	relevelled  bool // Its level was set afresh at the start of the passes.
	unreachable journal.Streak
}

// probe keeps the estimate from taking a benched or excluded source, until that has been seen to agree.
func (m *Monitor) probe(z *Measurement, in *belief.Innovation, outcome *Outcome) {
	index := z.Sources[0]
	s, offered := &m.sources[index], in.Action
	test := &s.probe
	if z.Taken-test.last > belief.Lately {
		*test = probe{unreachable: test.unreachable}
	}
	test.last = z.Taken
	test.meanMiss = r3.Add(test.meanMiss, r3.Scale(max(biasWeight, 1/float64(test.passes.Count+1)), r3.Sub(in.Miss, test.meanMiss)))

	var tested, failed [2]bool
	for _, p := range belief.Planes {
		if tested[p] = z.Has[p] && (z.Held || s.exclusions[p].active); tested[p] {
			s.exclusions[p].barred = z.Barred
			failed[p] = z.Barred || !m.agrees(z, in, p)
			if outcome.Fused[p] = false; offered[p] != belief.Relevel || !z.Relative[p] {
				in.Action[p] = belief.Skip // A new level tells the estimate nothing, and is needed for the comparison.
			}
		}
	}
	if s.Rank <= Aid || tested == [2]bool{} {
		return
	}

	// A bad height does not cost the only source of position. It can be settled once that is back.
	needed := !m.Covered(z.MainPlane(), index)
	if tested[belief.Horizontal] && !failed[belief.Horizontal] && (needed || !s.exclusions[belief.Horizontal].active) {
		tested[belief.Vertical] = tested[belief.Vertical] && !failed[belief.Vertical]
		failed[belief.Vertical] = false
	}

	switch {
	case failed == [2]bool{}:
		test.passes.Extend(z.Taken)
		test.fails = journal.Streak{}
		if m.hasPassed(z, needed || !in.Foreseen[z.MainPlane()]) {
			m.readmit(z, tested)
			for _, p := range belief.Planes {
				if tested[p] {
					in.Action[p], outcome.Fused[p] = offered[p], offered[p].Uses()
				}
			}
		}
	case m.mayTryLevel(z, failed):
		m.tryLevel(z, in, failed)
	default:
		test.passes, test.meanMiss, outcome.Probe = journal.Streak{}, r3.Vec{}, Disagrees
		if test.fails.Extend(z.Taken) && !needed {
			*test, outcome.Probe = probe{unreachable: test.unreachable}, Failed
		}
	}
}

// agrees reports whether a probe's reading fits the estimate in a plane, and notes the gap of an excluded source.
func (m *Monitor) agrees(z *Measurement, in *belief.Innovation, p belief.Plane) bool {
	s := &m.sources[z.Sources[0]]
	e, miss, sigma := &s.exclusions[p], p.Part(s.probe.meanMiss), in.MissSigma[p]
	lied := e.active && !e.stuck
	consistent := in.Distance[p] <= m.estimate.Gates[p] &&
		(s.probe.passes.Count+1 < minPasses || p.Length(miss) <= fits*thresholds[p]*sigma)

	aided := m.solution.Anchored[p] && m.isRecent(m.solution.Aided[p])
	switch {
	case s.probe.unreachable.Count > 0:
		return false
	case !lied:
		return consistent || !in.Foreseen[p] || in.Action[p] == belief.Relevel
	case !z.Locates(p) || s.probe.relevelled:
		return consistent && aided && in.Foreseen[p] && in.Action[p] != belief.Relevel
	case aided && m.Covered(p, z.Sources[0]) && sigma > p.Length(e.gap):
		return consistent // The witnesses have become too coarse to see the gap, so it passes into the doubt.
	}

	// An estimate that has coasted would let in anything. So the gap stands until the source has come back by half.
	closed := p.Length(miss) < max(p.Distance(miss, e.gap), min(sigma, closeMeters)) || p.Length(e.gap) < closeMeters
	if widens := p.Length(in.Miss) > p.Length(e.gap); (!closed && widens || !consistent) && aided && m.log.Now-m.solution.Aided[p] < minDwell {
		e.gap = p.Part(in.Miss)
	}
	return closed && (consistent || !in.Foreseen[p]) && (aided || sigma < p.Length(e.gap)/2)
}

func (m *Monitor) hasPassed(z *Measurement, needed bool) bool {
	s := &m.sources[z.Sources[0]]
	e := &s.exclusions[belief.Vertical]
	if s.exclusions[belief.Horizontal].active {
		e = &s.exclusions[belief.Horizontal]
	}
	enough, dwell := s.probe.passes.Count >= minPasses, z.Taken-s.probe.passes.Since
	switch {
	case !e.active:
		return enough || needed
	case s.probe.relevelled:
		return enough && dwell >= minDwellAtLevel
	default:
		return enough && (dwell >= minDwell || e.stuck || needed)
	}
}

// mayTryLevel reports whether a source's level may really have changed, as over a cliff. It gets one try in a probe.
func (m *Monitor) mayTryLevel(z *Measurement, failed [2]bool) bool {
	s := &m.sources[z.Sources[0]]
	for _, p := range belief.Planes {
		first, _ := p.Axes()
		if failed[p] && (z.Level[first] == 0 || !s.exclusions[p].active || !m.Covered(p, z.Sources[0])) {
			return false
		}
	}
	return !z.Barred && !(z.Held && (s.probe.relevelled || s.probe.fails.Count > 0))
}

// tryLevel sets the level by this reading, which tells the estimate nothing else. It then has to hold.
func (m *Monitor) tryLevel(z *Measurement, in *belief.Innovation, failed [2]bool) {
	s := &m.sources[z.Sources[0]]
	s.probe = probe{last: z.Taken, relevelled: true}
	s.probe.passes.Extend(z.Taken)
	for _, p := range belief.Planes {
		if failed[p] {
			in.Action[p] = belief.Relevel
		}
	}
	if z.Relative[belief.Vertical] || !failed[belief.Vertical] {
		return
	}

	// A height that has come back needs no datum.
	datum := m.estimate.Level(z.Level[belief.Up])
	if s.datum.held = belief.Square(in.Miss.Z+datum) > belief.Square(fits*thresholds[belief.Vertical]*in.MissSigma[belief.Vertical]/2); !s.datum.held {
		in.Action[belief.Vertical], s.probe.relevelled = belief.DropDatum, false
	}
}

func (m *Monitor) readmit(z *Measurement, planes [2]bool) {
	index := z.Sources[0]
	s, reason := &m.sources[index], "it agrees with the estimate again"
	if s.probe.relevelled {
		if reason = "it is steady, at a new offset"; s.datum.held {
			m.log.Say(journal.Notice, z.Sensor, "its height has been a steady %+.1f m from the other sensors; "+
				"taking that as its offset", m.estimate.Level(z.Level[belief.Up]))
		}
	}
	for _, p := range belief.Planes {
		if e := &s.exclusions[p]; planes[p] || !z.Has[p] && z.Held {
			if miss := p.Part(s.probe.meanMiss); e.active && z.Locates(p) && p.Length(miss) > max(p.Length(e.gap)/2, closeMeters) {
				m.suspect(p, e.hypothesis).open(r3.Scale(-1, miss))
			}
			*e, m.streams[z.Stream].inEstimate[p] = exclusion{}, evidence{}
		}
	}
	s.probe = probe{}
	m.rule(index, reason).Readmitted = true
}

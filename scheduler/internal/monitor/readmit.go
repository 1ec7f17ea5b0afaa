package monitor

import (
	"math"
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
	last       time.Duration
	passes     journal.Streak
	meanMiss   r3.Vec // Over the last few of those.
	fails      journal.Streak
	relevelled bool // Its level was set afresh at the start of the passes.
}

// probe keeps the estimate from taking a benched or excluded source, until that has been seen to agree.
func (m *Monitor) probe(z *Measurement, in *belief.Innovation, outcome *Outcome) {
	s, offered := &m.sources[z.Sources[0]], in.Action
	test := &s.probe
	if z.Taken-test.last > belief.Lately {
		*test = probe{}
	}
	test.last, s.barred = z.Taken, z.Barred
	test.meanMiss = r3.Add(test.meanMiss, r3.Scale(max(biasWeight, 1/float64(test.passes.Count+1)), r3.Sub(in.Miss, test.meanMiss)))

	failed := m.withhold(z, in, outcome)

	// A bad height does not cost a position that is needed or was never wrong. It can be settled once that is back.
	needed := !m.Covered(z.MainPlane(), z.Sources[0]) || !in.Foreseen[z.MainPlane()]
	keepsHeightOut := z.Held && z.Has[belief.Horizontal] && failed == [...]bool{false, true} && (needed || !s.excluded[belief.Horizontal])
	switch {
	case s.Rank == Aid:
	case failed == [2]bool{} || keepsHeightOut:
		test.fails = journal.Streak{}
		if test.passes.Extend(z.Taken); s.hasPassed(min(z.Taken, m.solution.Aided[s.plane]), needed) {
			m.readmit(z, keepsHeightOut)
			for _, p := range belief.Planes {
				if !failed[p] {
					in.Action[p], outcome.Fused[p] = offered[p], offered[p].Uses()
				}
			}
		}
	case m.mayTryLevel(z, failed):
		m.tryLevel(z, in, failed)
	default:
		test.passes, test.meanMiss, outcome.Probe = journal.Streak{}, r3.Vec{}, Disagrees
		if test.fails.Extend(z.Taken) && !needed {
			*test, outcome.Probe = probe{}, Failed
		}
	}
}

// withhold takes a reading from the estimate in each plane that is on probe, and returns those in which it disagrees.
func (m *Monitor) withhold(z *Measurement, in *belief.Innovation, outcome *Outcome) (failed [2]bool) {
	s := &m.sources[z.Sources[0]]
	for _, p := range belief.Planes {
		if z.Has[p] && (z.Held || s.excluded[p]) {
			failed[p], outcome.Fused[p] = z.Barred || s.unreachable.Count > 0 || !m.agrees(z, in, p), false
			if in.Action[p] != belief.Relevel || !z.Relative[p] { // A new level is needed for the comparison, and tells nothing.
				in.Action[p] = belief.Skip
			}
			if z.Locates(p) && in.Distance[p] > m.estimate.Gates[p] && p.Length(in.Miss) < fits*thresholds[p]*in.MissSigma[p] {
				in.Action[p] = belief.Unlearn // It is right again, and the estimate still holds its lie as a slow error.
			}
		}
	}
	return failed
}

// agrees reports whether a probe's reading fits the estimate in a plane, and notes the gap of an excluded source.
func (m *Monitor) agrees(z *Measurement, in *belief.Innovation, p belief.Plane) bool {
	s := &m.sources[z.Sources[0]]
	miss, sigma, gap := p.Part(s.probe.meanMiss), in.MissSigma[p], p.Part(s.gap)
	biased := s.probe.passes.Count+1 >= minPasses && p.Length(miss) > fits*thresholds[p]*sigma
	consistent := in.Distance[p] <= m.estimate.Gates[p] && !biased
	isNew := !in.Foreseen[p] || in.Action[p] == belief.Relevel
	aided := m.solution.Anchored[p] && m.log.Now-m.solution.Aided[p] < minDwell && m.Covered(p, z.Sources[0])
	switch {
	case !s.excluded[p] || s.stuck:
		return consistent || isNew
	case !z.Locates(p) || s.probe.relevelled:
		return consistent && aided && !isNew
	case p != s.plane:
		return consistent || isNew
	case aided && sigma > p.Length(gap):
		return consistent // The witnesses have become too coarse to see the gap, so it passes into the doubt.
	}

	// An estimate that has coasted would let in anything. So the gap stands until the source has come back by half,
	// and what a witness has seen, only a witness can see close.
	closed := p.Length(miss) < max(p.Distance(miss, gap), min(sigma, closeMeters)) || p.Length(gap) < closeMeters
	visible := aided || !s.witnessed && sigma < p.Length(gap)/2
	widens := !closed && p.Length(in.Miss) > p.Length(gap)
	if (widens || !consistent) && aided {
		s.gap = p.Part(in.Miss)
	}
	return closed && visible && (consistent || isNew)
}

// hasPassed reports whether a probe has agreed for long enough, up to the time at which a witness last spoke.
func (s *source) hasPassed(witnessed time.Duration, needed bool) bool {
	enough, dwell := s.probe.passes.Count >= minPasses, witnessed-s.probe.passes.Since
	switch {
	case !s.isExcluded():
		return enough || needed
	case s.probe.relevelled:
		return enough && dwell >= minDwellAtLevel
	default:
		return enough && (dwell >= minDwell || s.stuck || needed)
	}
}

// mayTryLevel reports whether a source's level may really have changed, as over a cliff. It gets one try in a probe.
func (m *Monitor) mayTryLevel(z *Measurement, failed [2]bool) bool {
	s := &m.sources[z.Sources[0]]
	for _, p := range belief.Planes {
		if first, _ := p.Axes(); failed[p] && (z.Level[first] == 0 || !s.excluded[p] || !m.Covered(p, z.Sources[0])) {
			return false
		}
	}
	hasTried := z.Held && (s.probe.relevelled || s.probe.fails.Count > 0)
	return !z.Barred && !hasTried
}

// tryLevel sets the level by this reading, which tells the estimate nothing else. It then has to hold.
func (m *Monitor) tryLevel(z *Measurement, in *belief.Innovation, failed [2]bool) {
	const height = belief.Vertical
	s := &m.sources[z.Sources[0]]
	s.probe = probe{last: z.Taken, passes: journal.Streak{Count: 1, Since: z.Taken}, relevelled: true}
	for _, p := range belief.Planes {
		if failed[p] {
			in.Action[p] = belief.Relevel
		}
	}
	if failed[height] && !z.Relative[height] {
		withoutDatum := math.Abs(in.Miss.Z + m.estimate.Level(z.Level[belief.Up]))
		if s.datum.held = withoutDatum > fits*thresholds[height]*in.MissSigma[height]/2; !s.datum.held {
			in.Action[height], s.probe.relevelled = belief.DropDatum, false
		}
	}
}

func (m *Monitor) readmit(z *Measurement, keepsHeightOut bool) {
	s, reason := &m.sources[z.Sources[0]], "it agrees with the estimate again"
	if s.probe.relevelled {
		if reason = "it is steady, at a new offset"; s.datum.held {
			m.log.Say(journal.Notice, z.Sensor, "its height has been a steady %+.1f m from the other sensors; "+
				"taking that as its offset", m.estimate.Level(z.Level[belief.Up]))
		}
	}
	miss := s.plane.Part(s.probe.meanMiss)
	if s.isExcluded() && z.Locates(s.plane) && r3.Norm(miss) > max(r3.Norm(s.gap)/2, closeMeters) {
		m.suspect(s.plane, s.hypothesis).open(r3.Scale(-1, miss))
	}

	left := exclusion{}
	if keepsHeightOut && s.excluded[belief.Vertical] {
		left = exclusion{excluded: [...]bool{false, true}, hypothesis: s.hypothesis, plane: belief.Vertical, witnessed: true}
	}
	s.exclusion, s.probe, m.streams[z.Stream].inEstimate = left, probe{}, [2]evidence{}
	m.rule(z.Sources[0], reason).Readmitted = true
}

package monitor

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// choose changes what the estimate follows in a plane, if there is a reason to.
func (m *Monitor) choose(p belief.Plane) {
	if !m.isAnyExcluded(p) {
		m.refuted[p] = 0
	} else if !m.isAlarmed(p) {
		m.refuted[p] |= m.refutedNow(p)
	}

	worst := m.worstStream(p)
	separated, isSeparated := m.separated(p)
	switch {
	case worst != nil && worst.inEstimate[p].ratio() >= alarm:
		m.explain(p, worst, m.bank.Awake())
	case isSeparated:
		m.explain(p, nil, m.explainers(p, separated))
	case m.suspects[p] != 0:
		m.reconsider(p)
	}
}

func (m *Monitor) refutedNow(p belief.Plane) (hypotheses integrity.Set) {
	for h := range m.bank.Awake().All() {
		if _, ratio := m.ratio(p, h); ratio >= alarm {
			hypotheses |= integrity.Only(h)
		}
	}
	return hypotheses
}

// candidate is a hypothesis that the estimate could follow.
type candidate struct {
	hypothesis int
	ratio      float64 // Among the sources that the estimate takes.
	witnessed  bool    // It has a position, and something to keep it.
	alone      bool    // It also explains the sources that are excluded already, so one liar is enough.
	clean      bool    // Its subfilter fits all that it takes now, so the estimate may go on from it.
	rank       Rank    // The highest among the sources that it gives up.
	size       int     // How many those are.
	offends    bool    // They include the one whose readings the estimate could not explain.
	sigma      float64
}

func (m *Monitor) describe(p belief.Plane, h int, offender *stream) candidate {
	cause := &m.hypotheses[h]
	ofTaken, ofAll := m.ratio(p, h)
	c := candidate{
		hypothesis: h, ratio: ofTaken, clean: ofAll < fits, alone: ofAll < alarm && !m.refuted[p].Has(h),
		witnessed: m.witnessed(p).Has(h) && cause.views[p].Anchored[p], sigma: cause.views[p].Sigma[p],
		offends: offender != nil && cause.Contains(offender.source),
	}
	for _, i := range cause.members {
		if s := &m.sources[i]; s.heard[p] {
			c.rank, c.size = max(c.rank, m.rank(s)), c.size+1
		}
	}

	harm, _ := m.harm(p, h)
	seenWrong := harm >= maxHarm/4 || c.offends && offender.inEstimate[p].jumped
	switch {
	case !m.ofAids.Has(h):
	case cause.Contains(m.Heading):
		c.rank = heading
	case !seenWrong:
		c.rank = harmlessAid
	}
	return c
}

func trueFirst(a, b bool) int {
	if a == b {
		return 0
	} else if a {
		return -1
	}
	return 1
}

// precedes orders candidates: one that leaves a position, one liar before two, the lesser source, the smaller cause.
// An aid that has done no harm is given up early only if that fits clearly better.
func (c *candidate) precedes(other *candidate) bool {
	const ratioMargin, sigmaFactor = 0.2, 2
	byRank := cmp.Compare(c.rank, other.rank)
	byFit := trueFirst(c.ratio < other.ratio-ratioMargin, other.ratio < c.ratio-ratioMargin)
	if c.rank == harmlessAid || other.rank == harmlessAid {
		byRank = cmp.Or(byFit, byRank)
	}
	return cmp.Or(
		trueFirst(c.witnessed, other.witnessed),
		trueFirst(c.alone, other.alone),
		byRank,
		cmp.Compare(c.size, other.size),
		byFit,
		trueFirst(sigmaFactor*c.sigma < other.sigma, sigmaFactor*other.sigma < c.sigma),
		trueFirst(c.offends && c.rank == newcomer, other.offends && other.rank == newcomer),
		cmp.Compare(other.hypothesis, c.hypothesis), // The one listed first is kept.
	) < 0
}

// explain follows the best of some hypotheses, and makes suspects of the others that stand. The offender is the stream
// that the estimate could not explain, if it was one.
func (m *Monitor) explain(p belief.Plane, offender *stream, hypotheses integrity.Set) {
	jumped := offender != nil && offender.inEstimate[p].jumped
	if _, ratio := m.ratio(p, integrity.NoFault); offender != nil && !jumped && ratio < fits/2 && m.suspects[p] == 0 {
		m.restart(p, integrity.NoFault) // The readings fit each other, so it is the estimate that is off.
		return
	}

	// Earlier lies can leave some evidence against every hypothesis. What counts then is how much less there is.
	excess := 1.0
	if offender != nil && !jumped {
		excess = max(1, offender.inEstimate[p].ratio()/2)
	}
	var best candidate
	var standing, alone integrity.Set
	for h := range (hypotheses & m.bank.Awake() & m.bears[p]).All() {
		c := m.describe(p, h, offender)
		v := &m.hypotheses[h].views[p]
		if c.ratio >= alarm*excess || !m.takesAny(p, h) || v.Anchored[p] && !m.reach.covers(v.Position, m.log.Now, 0) {
			continue
		}
		if c.witnessed || v.Anchored[p] && m.log.Now-v.Aided[p] <= memory {
			standing |= integrity.Only(h)
		}
		if c.alone {
			alone |= integrity.Only(h)
		}

		// After a jump the estimate can coast. A bias is as likely the motion model's fault, unless a witness says not.
		explains := c.ratio < fits*excess && (c.witnessed || jumped && c.offends)
		if explains && (best.hypothesis == integrity.NoFault || c.precedes(&best)) {
			best = c
		}
	}
	if best.hypothesis == integrity.NoFault {
		if !jumped {
			return
		}
		best = m.describe(p, m.smallestCause(offender.source), offender)
	}
	if best.alone {
		standing &= alone
		m.refuted[p] |= m.bank.Awake() &^ alone
	}

	refused := jumped && best.offends && m.hypotheses[best.hypothesis].views[p].ratio(p) < fits
	m.follow(&choice{
		plane: p, hypothesis: best.hypothesis, rivals: standing, offender: offender, replaces: best.alone,
		restart: best.witnessed && (best.clean || excess > 1 && !m.takesExcluded(p, best.hypothesis)) && !refused,
	})
}

// smallestCause returns the narrowest hypothesis that leaves out some sources.
func (m *Monitor) smallestCause(sources ...int) (smallest int) {
	excluders := m.bank.Awake()
	for _, i := range sources {
		excluders &= m.bank.Excluders(i)
	}
	for h := range excluders.All() {
		if smallest == integrity.NoFault || m.hypotheses[smallest].Includes(m.hypotheses[h].Cause) {
			smallest = h
		}
	}
	return smallest
}

// reconsider turns to another suspect when the sources that the estimate keeps have gone silent, or now count for less.
// If there is none, the vehicle flies on with what it has.
func (m *Monitor) reconsider(p belief.Plane) {
	out := m.standby(p)
	if out == nil {
		return
	}
	followed, covered := m.describe(p, out.hypothesis, nil), m.Covered(p, journal.NoSensor)

	// Coasting is kept up for as long as it is expected to do better than a source that is off by the gap.
	first, end := p.Axes()
	coastingMeters := math.Sqrt(float64(end-first)) * m.solution.Sigma[p]
	for h := range m.rivals(p).All() {
		c, cause := m.describe(p, h, nil), &m.hypotheses[h]
		if !c.witnessed || !c.alone || c.ratio >= fits || cause.Includes(m.hypotheses[out.hypothesis].Cause) ||
			!m.reach.covers(cause.views[p].Position, m.log.Now, 0) {
			continue
		}
		outranked := covered && c.rank < followed.rank && followed.rank >= Global && m.sinceProven(h, out) && cause.views[p].fresh
		takesOver := !covered && m.isRecent(cause.views[p].Aided[p]) &&
			(m.isReckoning(p, h) || coastingMeters > p.Length(cause.doubts[p].gap))
		if outranked || takesOver {
			reason := fmt.Sprintf("its %v is not that of sensors that count for more", p)
			m.follow(&choice{plane: p, hypothesis: h, restart: true, replaces: true, forced: takesOver, reason: reason})
			return
		}
	}

	all, cause := m.bank.Solution(integrity.NoFault), &m.hypotheses[out.hypothesis]
	hasTakenIt := all.Anchored[p] && m.log.Now-all.Aided[p] < minDwell &&
		(!m.solution.Anchored[p] || all.Aided[p] > m.solution.Aided[p]+belief.Lately)
	isBetter := !out.witnessed || coastingMeters > max(p.Length(out.gap), p.Length(all.Separation(&m.solution, p)))
	if !covered && hasTakenIt && isBetter && m.reach.covers(all.Position, m.log.Now, 0) {
		m.abandon(p, cause, *out)
	}
}

// standby returns the exclusion of a source that still delivers, and that the estimate could go back to.
func (m *Monitor) standby(p belief.Plane) *exclusion {
	for i := range m.sources {
		s := &m.sources[i]
		e := &s.exclusions[p]
		cameWithPosition := p == belief.Vertical && s.exclusions[belief.Horizontal].active
		if e.active && !e.barred && !cameWithPosition && m.canAid(s, p) && m.isRecent(s.lastHeard) {
			return e
		}
	}
	return nil
}

// sinceProven reports whether an excluded source has proved itself only since it lost to a hypothesis's sources.
func (m *Monitor) sinceProven(rival int, e *exclusion) bool {
	for _, i := range m.hypotheses[e.hypothesis].members {
		if s := &m.sources[i]; s.provenFrom > e.since && s.provenFrom <= m.log.Now && !m.hypotheses[rival].Contains(i) {
			return true
		}
	}
	return false
}

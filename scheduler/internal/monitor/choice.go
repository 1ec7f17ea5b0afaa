package monitor

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// choose changes what the estimate follows in a plane, if there is a reason to.
func (m *Monitor) choose(p belief.Plane) {
	offender, ratio := m.worstStream(p)
	_, ofAll := m.ratio(p, integrity.NoFault)
	separated, isSeparated := m.separated(p)
	switch {
	case ratio >= alarm && !offender.inEstimate[p].jumped && ofAll < fits/2 && m.suspects[p] == 0:
		m.restart(p, integrity.NoFault) // The readings fit each other, so it is the estimate that is off.
	case ratio >= alarm:
		m.explain(p, offender, m.bank.Awake())
	case isSeparated:
		m.explain(p, nil, m.explainers(p, separated))
	case m.suspects[p] != 0:
		m.reconsider(p)
	}
}

// candidate is a hypothesis that the estimate could follow.
type candidate struct {
	hypothesis int
	ratio      float64 // Among the sources that the estimate takes.
	witnessed  bool
	alone      bool // It also explains the sources that are excluded already, so one liar is enough.
	rank       Rank // The highest among the sources that it gives up.
	size       int  // How many those are.
	offends    bool // They include the one whose readings the estimate could not explain.
	sigma      float64
}

func (m *Monitor) describe(p belief.Plane, h int, offender *stream) candidate {
	cause := &m.hypotheses[h]
	ofTaken, ofAll := m.ratio(p, h)
	c := candidate{
		hypothesis: h, ratio: ofTaken, witnessed: m.isWitnessed(p, h), sigma: cause.views[p].Sigma[p],
		alone:   ofAll < alarm && (m.suspects[p].Has(h) || !m.isDisputed(p, h)),
		offends: offender != nil && cause.Contains(offender.source),
	}
	for _, i := range cause.members {
		if s := &m.sources[i]; s.heard[p] {
			c.rank, c.size = max(c.rank, s.rank()), c.size+1
		}
	}

	// A vague subfilter lets a jump in. That is no good fit, if it has had to move the vehicle against its inertia.
	if offender != nil && offender.inEstimate[p].jumped && offender.weighedBy.Has(h) {
		c.ratio = max(c.ratio, min(offender.inSubfilters[h][p].surprise, fits))
	}

	if m.ofAids.Has(h) {
		harm, _ := m.harm(p, h)
		if seenWrong := harm >= maxHarm/4 || c.offends && offender.inEstimate[p].jumped; cause.Contains(m.Heading) {
			c.rank = heading
		} else if !seenWrong {
			c.rank = harmlessAid
		}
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

// precedes orders candidates: one that leaves a position, one liar before two, a good fit, the lesser source, the smaller cause.
// An aid that has done no harm is given up early only if that fits clearly better.
func (c *candidate) precedes(other *candidate) bool {
	const ratioMargin, sigmaFactor = 0.2, 2
	byRank := cmp.Compare(c.rank, other.rank)
	byFit := trueFirst(c.ratio < other.ratio-ratioMargin, other.ratio < c.ratio-ratioMargin)
	if c.rank == harmlessAid || other.rank == harmlessAid {
		byRank = cmp.Or(byFit, byRank)
	}
	return other.hypothesis == integrity.NoFault || cmp.Or(
		trueFirst(c.witnessed, other.witnessed),
		trueFirst(c.alone, other.alone),
		trueFirst(c.ratio < fits, other.ratio < fits),
		byRank,
		cmp.Compare(c.size, other.size),
		byFit,
		trueFirst(sigmaFactor*c.sigma < other.sigma, sigmaFactor*other.sigma < c.sigma),
		trueFirst(c.offends && c.rank == newcomer, other.offends && other.rank == newcomer),
		cmp.Compare(other.hypothesis, c.hypothesis), // The one listed first is kept.
	) < 0
}

// isPossible reports whether a hypothesis bears on the estimate, and has the vehicle where it could have got to.
func (m *Monitor) isPossible(p belief.Plane, h int) bool {
	v := &m.hypotheses[h].views[p]
	return (m.isExposed(p, h) || m.isFollowed(p, h)) && (!v.Anchored[p] || m.reach.covers(v.Position, m.log.Now, 0))
}

// explain follows the best of some hypotheses, and makes suspects of the others that stand. The offender is the stream
// that the estimate could not explain, if it was one.
func (m *Monitor) explain(p belief.Plane, offender *stream, hypotheses integrity.Set) {
	// An earlier lie can leave evidence against every hypothesis. What counts then is how much less there is.
	jumped, excess := offender != nil && offender.inEstimate[p].jumped, 1.0
	if offender != nil && !jumped {
		excess = max(1, offender.inEstimate[p].ratio()/2)
	}

	var best candidate
	var standing, alone integrity.Set
	for h := range (hypotheses & m.bank.Awake() & m.bears[p]).All() {
		c := m.describe(p, h, offender)
		if c.ratio >= alarm*excess || !m.isPossible(p, h) {
			continue
		}
		standing = standing.With(h, c.witnessed || m.log.Now-m.hypotheses[h].views[p].Aided[p] <= memory)
		alone = alone.With(h, c.alone)

		// After a jump the estimate can coast. A bias is as likely the motion model's fault, unless a witness says not.
		if credible := c.witnessed && (jumped || c.ratio < fits*excess) || jumped && c.offends; credible && c.precedes(&best) {
			best = c
		}
	}
	if best.hypothesis == integrity.NoFault && jumped {
		best = m.describe(p, m.smallestCause(offender.source), offender)
	}
	if best.alone {
		standing &= alone
	}

	if h := best.hypothesis; h != integrity.NoFault {
		// The estimate has refused a jump. Only an absolute witness shows that the source had not led it off before,
		// and a newcomer has never been seen to be right.
		untouched := jumped && best.offends && best.rank > newcomer && m.hypotheses[h].views[p].ratio(p) < fits && !m.isReckoning(p, h)
		usable := best.ratio < alarm*excess && (best.alone || !m.isDisputed(p, h))
		m.follow(&choice{
			plane: p, hypothesis: h, rivals: standing, offender: offender, replaces: best.alone,
			restart: best.witnessed && usable && !untouched,
		})
	}
}

// smallestCause returns the narrowest hypothesis that leaves out a source.
func (m *Monitor) smallestCause(source int) (smallest int) {
	for h := range (m.bank.Awake() & m.bank.Excluders(source)).All() {
		if smallest == integrity.NoFault || m.hypotheses[smallest].Includes(m.hypotheses[h].Cause) {
			smallest = h
		}
	}
	return smallest
}

// reconsider turns to another suspect when the sources that the estimate keeps have gone silent, or now count for less.
// If there is none, the vehicle flies on with what it has.
func (m *Monitor) reconsider(p belief.Plane) {
	standby := slices.IndexFunc(m.sources, func(s source) bool {
		return s.isExcluded() && s.plane == p && !s.barred && m.canAid(&s, p) && m.isRecent(s.lastHeard)
	})
	if standby < 0 {
		return
	}
	out := m.sources[standby].exclusion
	followed, covered := m.describe(p, out.hypothesis, nil), m.Covered(p, journal.NoSensor)

	// Coasting is kept up for as long as it is expected to do better than a source that is off by the gap.
	first, end := p.Axes()
	coastingMeters, hasRival := math.Sqrt(float64(end-first))*m.solution.Sigma[p], false
	for h := range (m.Rivals(p) &^ m.bank.Excluders(standby)).All() {
		c, cause := m.describe(p, h, nil), &m.hypotheses[h]
		outranked := covered && !out.jumped && followed.rank >= Global && c.rank < followed.rank && c.rank != harmlessAid && c.rank != heading
		takesOver := !covered && (m.isReckoning(p, h) || coastingMeters > p.Length(cause.doubts[p].gap))
		isReady := c.witnessed && m.isRecent(cause.views[p].Aided[p]) && m.isClean(p, h) && m.isPossible(p, h)
		if hasRival = hasRival || isReady; isReady && (outranked || takesOver) {
			reason := fmt.Sprintf("its %v is not that of sensors that count for more", p)
			m.follow(&choice{plane: p, hypothesis: h, restart: true, replaces: true, forced: takesOver, reason: reason})
			return
		}
	}

	all := m.bank.Solution(integrity.NoFault)
	isAhead := !m.solution.Anchored[p] || all.Aided[p] > m.solution.Aided[p]+belief.Lately
	isUsable := all.Anchored[p] && m.log.Now-all.Aided[p] < minDwell && m.reach.covers(all.Position, m.log.Now, 0)
	isBetter := !out.witnessed || coastingMeters > max(p.Length(out.gap), p.Length(all.Separation(&m.solution, p)))
	if !covered && !hasRival && isAhead && isUsable && isBetter {
		m.abandon(standby, out)
	}
}

package monitor

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// choice is a change of the hypothesis that the estimate follows.
type choice struct {
	plane      belief.Plane
	hypothesis int
	rivals     integrity.Set // The others that explain the readings too.
	offender   *stream
	restart    bool // The estimate goes on from where the hypothesis has it.
	replaces   bool // It explains what was excluded before, so that comes back.
	forced     bool // Its sources have gone silent, so there is nothing to exclude.
	reason     string
}

func (m *Monitor) follow(c *choice) {
	p, h, cause := c.plane, c.hypothesis, &m.hypotheses[c.hypothesis]
	accused := m.implicate(p, h)
	reason := cmp.Or(c.reason, fmt.Sprintf("its %v drifted from the other sensors", p))
	out := exclusion{hypothesis: h, plane: p, witnessed: m.isWitnessed(p, h)}
	if c.offender != nil && c.offender.inEstimate[p].jumped && slices.Contains(accused, c.offender.source) {
		out.gap, out.jumped = c.offender.inEstimate[p].jump, m.sources[c.offender.source].proven
		reason = m.sources[c.offender.source].describeJump(p, p.Length(out.gap))
	}
	if c.restart {
		out.gap = r3.Sub(out.gap, cause.views[p].separation)
	}

	m.turnTo(c, p, c.restart)

	// A relative witness misses a small, slow lie. A small jump may then be the end of one, and not the start.
	if meters := p.Length(out.gap); out.witnessed && m.isReckoning(p, h) && meters > 0 && meters < thresholds[p]*vagueMeters {
		m.estimate.Place(m.log.Now, p, m.solution.Position, belief.Square(m.solution.Sigma[p])+belief.Square(meters/doubtSigmas))
	}

	// A fix from another place has another height.
	if height := belief.Vertical; p != height && m.bears[height].Has(h) {
		m.turnTo(c, height, c.restart && m.isWitnessed(height, h) && m.isClean(height, h))
	}
	if c.replaces {
		m.replace(c)
	}
	rivals := m.nameRivals(nil, p, h)
	if len(rivals) > 0 {
		reason += fmt.Sprintf(", or else %s is wrong: the readings cannot tell", strings.Join(rivals, " or "))
	}

	// Whoever surely lies about the height is not asked for the position either, if others can give it.
	dispensable := len(rivals) == 0 && !m.ofAids.Has(h) && !m.isReckoning(belief.Horizontal, h)
	if position := belief.Horizontal; p != position && dispensable && m.suspects[position].Has(h) {
		m.turnTo(c, position, c.restart && m.isWitnessed(position, h) && m.isClean(position, h))
	}
	if out.excluded = [...]bool{p == belief.Horizontal || dispensable, true}; !c.forced {
		m.exclude(accused, out, reason)
	}
}

func (s *source) describeJump(p belief.Plane, meters float64) string {
	switch {
	case s.unreachable.Count > 0:
		return fmt.Sprintf("its position jumped by %.0f m, where no aircraft could have got to", meters)
	case !s.hasAgreed:
		return fmt.Sprintf("its %v is %.1f m from that of the sensors that came first", p, meters)
	default:
		return fmt.Sprintf("its %v jumped by %.1f m", p, meters)
	}
}

// implicate returns the sources to give up for a hypothesis. If just one of a divisible cause misfits its subfilter,
// the others are spared. A camera's own check tells its landmarks apart.
func (m *Monitor) implicate(p belief.Plane, h int) []int {
	accused := slices.DeleteFunc(slices.Clone(m.hypotheses[h].members),
		func(i int) bool { return m.sources[i].excluded[p] || !m.sources[i].Bears[p] })
	if !m.hypotheses[h].Divisible || m.anyMember(h, func(s *source) bool { return s.Checkable }) {
		return accused
	}
	misfits := slices.DeleteFunc(slices.Clone(accused), func(i int) bool {
		s := &m.sources[i]
		if s.last.Model == nil || !m.isRecent(s.lastHeard) {
			return true
		}
		in := m.bank.Compare(h, &s.last)
		return in.Foreseen[p] && p.Length(in.Miss) < fits*thresholds[p]*in.MissSigma[p]
	})
	if len(misfits) == 1 {
		return misfits
	}
	return accused
}

// turnTo makes suspects of a choice's hypotheses in one plane, and may restart the estimate from the chosen one.
func (m *Monitor) turnTo(c *choice, p belief.Plane, restart bool) {
	h, cause := c.hypothesis, &m.hypotheses[c.hypothesis]
	for rival := range (c.rivals & m.bears[p] &^ m.suspects[p]).All() {
		// What explains it with more sources than are needed is no other explanation.
		if other := &m.hypotheses[rival]; other.views[p].Anchored[p] && !other.Includes(cause.Cause) {
			m.suspect(p, rival).open(other.views[p].separation)
		}
	}
	gap, rate := cause.views[p].separation, r3.Vec{}
	if m.suspects[p].Has(h) {
		gap, rate = cause.doubts[p].gap, cause.doubts[p].rate
	}
	if restart && m.restart(p, h) {
		m.clear(p, h)
		m.shiftDoubts(p, gap, rate)
	}
	m.suspect(p, h)
}

// replace readmits what a choice takes for honest, and puts down to its cause what was excluded for a part of that.
func (m *Monitor) replace(c *choice) {
	cause := &m.hypotheses[c.hypothesis]
	reason := "it was " + cause.Name + " that was wrong"
	if c.forced {
		reason = "no other is left; the covariance keeps the doubt"
	}
	for i := range m.sources {
		switch s := &m.sources[i]; {
		case !s.excluded[c.plane] || s.convicted || s.hypothesis == c.hypothesis:
		case !cause.Contains(i):
			m.lift(i, reason)
		case slices.Contains(cause.members, i):
			m.clear(belief.Horizontal, s.hypothesis)
			m.clear(belief.Vertical, s.hypothesis)
			s.hypothesis = c.hypothesis
		}
	}
}

func (m *Monitor) exclude(sources []int, out exclusion, reason string) {
	for _, i := range sources {
		s := &m.sources[i]
		s.exclusion, s.probe = out, probe{}
		s.excluded = [...]bool{out.excluded[0] && s.Bears[0], out.excluded[1] && s.Bears[1]}
		m.rule(i, reason).Stuck = out.stuck
	}
	for i := range m.streams {
		if s := &m.streams[i]; slices.Contains(sources, s.source) {
			s.inEstimate = [2]evidence{}
		} else if s.weighedBy.Has(out.hypothesis) {
			m.chargeAids(s, out.hypothesis)
		}
	}
}

// lift ends an exclusion without a probe.
func (m *Monitor) lift(source int, reason string) {
	m.sources[source].exclusion, m.sources[source].probe = exclusion{}, probe{}
	m.rule(source, reason)
}

// restart has the estimate go on from where a hypothesis has it in a plane, unless that would spoil a datum.
func (m *Monitor) restart(p belief.Plane, h int) (restarted bool) {
	if p == belief.Vertical && m.spoilsDatum(h) {
		return false
	}
	if meters, isReset := m.copyFrom(p, h); isReset {
		m.log.Say(journal.FilterReset, journal.NoSensor, "the %v is reset by %.1f m; now navigating without %s",
			p, meters, cmp.Or(m.hypotheses[h].Name, "what a past fault left behind"))
	}
	return true
}

// copyFrom does the work of a restart. It returns how far the estimate moves, and whether that is beyond its σ.
func (m *Monitor) copyFrom(p belief.Plane, h int) (meters float64, isReset bool) {
	before, from := m.solution, new(belief.Filter)
	if cause := &m.hypotheses[h]; cause.views[p].standsIn {
		cause.standIn.CopyTo(from, m.log.Now)
	} else {
		m.bank.CopyTo(from, h, m.log.Now)
	}
	m.estimate.Restart(p, from)
	m.solution, m.restarted[p] = m.estimate.Solution(m.log.Now), m.log.Now
	moved := m.solution.Separation(&before, p)

	for i := range m.streams {
		m.streams[i].inEstimate[p] = evidence{}
	}
	for i := range m.hypotheses {
		v := &m.hypotheses[i].views[p]
		v.separation, v.slow, v.fast = r3.Sub(v.separation, moved), r3.Sub(v.slow, moved), r3.Sub(v.fast, moved)
		v.misled = v.misled || v.standsIn && i != h // It started from what is now given up.
	}
	for i := range m.sources {
		if d := &m.sources[i].datum; p == belief.Vertical && d.held {
			*d = datum{tried: !d.fromFirst}
		}
	}
	meters = p.Length(moved)
	return meters, before.Anchored[p] && meters > max(doubtSigmas*before.Sigma[p], closeMeters/2)
}

// abandon goes back to an excluded source for want of any other, and keeps its hypothesis as a doubt.
func (m *Monitor) abandon(source int, out exclusion) {
	p, before, kind := out.plane, m.solution, journal.Warning
	meters, _ := m.copyFrom(p, integrity.NoFault)
	if before.Anchored[p] && (out.witnessed || meters > 2*before.Sigma[p]) {
		kind = journal.FilterReset
	}
	m.log.Say(kind, source, "the %v is reset by %.1f m to this sensor, since no other is left; the covariance keeps the doubt",
		p, meters)

	d := m.suspect(p, out.hypothesis)
	if m.shiftDoubts(p, out.gap, r3.Vec{}); out.witnessed {
		d.variance = belief.Square(min(before.Sigma[p], belief.LostSigmaMeters))
	}
	for _, i := range m.hypotheses[out.hypothesis].members {
		if m.sources[i].excluded[p] && !m.sources[i].barred {
			m.lift(i, "the estimate is reset to it")
		}
	}
}

// Charge is what a check of their own has shown of some sources of one device.
type Charge struct {
	Sources []int
	Reason  string
	Misled  bool // The estimate has taken their wrong readings.
	Stuck   bool
}

// Convict excludes the sources of a charge. If they have misled the estimate, it goes on from the smallest hypothesis
// that left them out. If that was one of several suspects, the others are refuted.
func (m *Monitor) Convict(charge Charge) {
	first := charge.Sources[0]
	if !slices.ContainsFunc(charge.Sources, func(i int) bool { return !m.sources[i].convicted }) {
		return
	}
	m.bank.Announce(first)
	m.bank.Advance(m.log.Now)
	m.look()

	h, clean := m.smallestCause(first), m.smallestCause(first)
	if m.hypotheses[m.ofHeading].Contains(first) && len(charge.Sources) > 1 {
		clean = m.ofHeading // What is wrong with a whole camera may be wrong with all that the heading turns.
	}
	for _, p := range belief.Planes {
		if charge.Misled && m.suspects[p].Has(h) && len(charge.Sources) == len(m.hypotheses[h].members) {
			m.replace(&choice{plane: p, hypothesis: h})
			for rival := range (m.suspects[p] &^ m.bank.Excluders(first)).All() {
				m.clear(p, rival)
			}
		}
		if charge.Misled && m.bears[p].Has(h) && m.isWitnessed(p, clean) && !m.isFollowed(p, h) && m.restart(p, clean) {
			m.clear(p, h)
		}
	}

	out := exclusion{excluded: [...]bool{true, true}, hypothesis: h, convicted: true, barred: true, stuck: charge.Stuck}
	if !m.sources[first].Bears[belief.Horizontal] {
		out.plane = belief.Vertical
	}
	for _, i := range charge.Sources {
		m.sources[i].proven = false
	}
	m.exclude(charge.Sources, out, charge.Reason)
}

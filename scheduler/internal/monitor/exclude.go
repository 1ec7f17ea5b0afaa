package monitor

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// exclusion is why the estimate leaves a source out of a plane.
type exclusion struct {
	active     bool
	hypothesis int
	since      time.Duration
	gap        r3.Vec // [m] How far from the estimate it last surely was.
	witnessed  bool   // Another source contradicted it, and not just the vehicle's inertia.

	convicted bool // A check of its own has failed.
	barred    bool // That check still does.
	stuck     bool // That is no lie: it may return as soon as it moves and agrees.
}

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
	reason := cmp.Or(c.reason, m.describeFault(c, accused))
	out := exclusion{hypothesis: h, witnessed: cause.views[p].Anchored[p] && m.witnessed(p).Has(h)}
	if c.offender != nil && c.offender.inEstimate[p].jumped && cause.Contains(c.offender.source) {
		out.gap = c.offender.inEstimate[p].jump
	}
	if c.restart {
		out.gap = r3.Sub(out.gap, cause.views[p].separation)
	}

	// A fix from another place has another height.
	m.turnTo(c, p, c.restart)
	if height := belief.Vertical; p != height && m.bears[height].Has(h) {
		_, ratio := m.ratio(height, h)
		m.turnTo(c, height, c.restart && cause.views[height].Anchored[height] && m.witnessed(height).Has(h) && ratio < fits)
	}
	if c.replaces {
		m.replace(c)
	}
	if c.forced {
		return
	}

	rivals := m.nameRivals(p, nil, h)
	if len(rivals) > 0 {
		reason += fmt.Sprintf(", or else %s is wrong: the readings cannot tell", strings.Join(rivals, " or "))
	}

	// Whoever surely lies about the height is not asked for the position either, if others can give it.
	wholly := p == belief.Horizontal || len(rivals) == 0 && !m.ofAids.Has(h) && !m.isReckoning(belief.Horizontal, h)
	m.exclude(p, wholly, accused, out, reason)
}

// turnTo makes suspects of a choice's hypotheses in one plane, and may restart the estimate from the chosen one.
func (m *Monitor) turnTo(c *choice, p belief.Plane, restart bool) {
	h, cause := c.hypothesis, &m.hypotheses[c.hypothesis]
	for rival := range (c.rivals & m.bears[p] &^ m.suspects[p] &^ integrity.Only(h)).All() {
		// What explains it with more sources than are needed is no other explanation.
		if other := &m.hypotheses[rival]; other.views[p].Anchored[p] && !other.Includes(cause.Cause) {
			m.suspect(p, rival).open(other.views[p].separation)
		}
	}
	isNew := !m.suspects[p].Has(h)
	d := m.suspect(p, h)
	if !restart {
		return
	}
	if isNew {
		d.gap = cause.views[p].separation
	}
	if gap, rate := d.gap, d.rate; m.restart(p, h) {
		m.shiftDoubts(p, gap, rate)
		*d = doubt{time: d.time, seen: d.seen}
	}
}

// replace readmits what a choice takes for honest, and puts down to its cause what was excluded for a part of that.
func (m *Monitor) replace(c *choice) {
	cause := &m.hypotheses[c.hypothesis]
	reason := "it was " + cause.Name + " that was wrong"
	if c.forced {
		reason = "no other is left; the covariance keeps the doubt"
	}
	for i := range m.sources {
		s := &m.sources[i]
		switch e := &s.exclusions[c.plane]; {
		case !e.active || e.convicted || e.hypothesis == c.hypothesis:
		case !cause.Contains(i):
			m.lift(i, c.plane, reason)
		case slices.Contains(cause.members, i):
			for p := c.plane; p <= belief.Vertical; p++ {
				m.clear(p, s.exclusions[p].hypothesis)
				s.exclusions[p].hypothesis = c.hypothesis
			}
		}
	}
}

// exclude leaves some sources out of the plane in which they are wrong, or wholly.
func (m *Monitor) exclude(wrong belief.Plane, wholly bool, sources []int, out exclusion, reason string) {
	out.active, out.since = true, m.log.Now
	for _, i := range sources {
		s := &m.sources[i]
		for _, p := range belief.Planes {
			if e := &s.exclusions[p]; p == wrong {
				*e = out
			} else if wholly && s.Bears[p] && (!e.active || out.convicted) {
				*e = out
				e.gap = r3.Vec{}
			}
		}
		s.probe = probe{unreachable: s.probe.unreachable}
		m.rule(i, reason).Stuck = out.stuck
	}

	for i := range m.streams {
		if s := &m.streams[i]; slices.Contains(sources, s.source) {
			s.inEstimate = [2]evidence{}
		} else if m.ofAids.Has(out.hypothesis) && s.harms != nil {
			s.harms[out.hypothesis][wrong] = max(s.harms[out.hypothesis][wrong], maxHarm)
		}
	}
}

// lift ends an exclusion that a change of mind has made needless, in every plane that came with it.
func (m *Monitor) lift(index int, p belief.Plane, reason string) {
	s := &m.sources[index]
	if lifted := s.exclusions[p]; lifted.active {
		for plane := range s.exclusions {
			if e := &s.exclusions[plane]; e.hypothesis == lifted.hypothesis {
				*e = exclusion{}
			}
		}
		s.probe = probe{}
		m.rule(index, reason)
	}
}

// implicate returns the sources to give up for a hypothesis. If just one of a divisible cause misfits its subfilter,
// the others are spared. A camera's own check tells its landmarks apart.
func (m *Monitor) implicate(p belief.Plane, h int) (accused []int) {
	var misfits []int
	divisible := m.hypotheses[h].Divisible
	for _, i := range m.hypotheses[h].members {
		s := &m.sources[i]
		if s.exclusions[p].active || !s.Bears[p] {
			continue
		}
		accused, divisible = append(accused, i), divisible && !s.Checkable
		if divisible && m.isRecent(s.lastHeard) && s.last.Model != nil {
			if in := m.bank.Compare(h, &s.last); !in.Foreseen[p] || p.Length(in.Miss) > fits*thresholds[p]*in.MissSigma[p] {
				misfits = append(misfits, i)
			}
		}
	}
	if divisible && len(misfits) == 1 {
		return misfits
	}
	return accused
}

func (m *Monitor) describeFault(c *choice, accused []int) string {
	p := c.plane
	if c.offender == nil || !c.offender.inEstimate[p].jumped || !slices.Contains(accused, c.offender.source) {
		return fmt.Sprintf("its %v drifted from the other sensors", p)
	}
	switch s, meters := &m.sources[c.offender.source], p.Length(c.offender.inEstimate[p].jump); {
	case s.probe.unreachable.Count > 0:
		return fmt.Sprintf("its position jumped by %.0f m, where no aircraft could have got to", meters)
	case !s.everFused[p]:
		return fmt.Sprintf("its %v is %.1f m from that of the sensors that came first", p, meters)
	default:
		return fmt.Sprintf("its %v jumped by %.1f m", p, meters)
	}
}

// restart has the estimate go on from where a hypothesis has it in a plane, unless that would spoil a datum.
func (m *Monitor) restart(p belief.Plane, h int) (restarted bool) {
	if p == belief.Vertical && m.spoilsDatum(h) {
		return false
	}
	how := "without " + m.hypotheses[h].Name
	if h == integrity.NoFault {
		how = "by all sensors"
	}
	if meters, isReset := m.copyFrom(p, h); isReset {
		m.log.Say(journal.FilterReset, journal.NoSensor, "the %v is reset by %.1f m; now navigating %s", p, meters, how)
	}
	return true
}

// copyFrom does the work of a restart, and returns how far the estimate moves and whether that is more than its σ allows.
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
		other := &m.hypotheses[i]
		v := &other.views[p]
		v.separation, v.slow, v.fast = r3.Sub(v.separation, moved), r3.Sub(v.slow, moved), r3.Sub(v.fast, moved)
		other.misled[p] = other.misled[p] || v.standsIn && i != h // It started from what is now given up.
	}
	for i := range m.sources {
		if d := &m.sources[i].datum; p == belief.Vertical && d.held {
			*d = datum{tried: !d.fromFirst}
		}
	}
	meters = p.Length(moved)
	return meters, before.Anchored[p] && meters > max(doubtSigmas*before.Sigma[p], closeMeters/2)
}

// abandon goes back to the sources of a hypothesis for want of any other, and keeps that hypothesis as a doubt.
func (m *Monitor) abandon(p belief.Plane, cause *hypothesis, out exclusion) {
	variance := belief.Square(min(m.solution.Sigma[p], belief.LostSigmaMeters))
	kind, hadPosition := journal.Warning, m.solution.Anchored[p]
	meters, isReset := m.copyFrom(p, integrity.NoFault)
	if isReset || out.witnessed && hadPosition {
		kind = journal.FilterReset
	}
	m.log.Say(kind, cause.members[0],
		"the %v is reset by %.1f m to this sensor, since no other is left; the covariance keeps the doubt", p, meters)
	d := m.suspect(p, out.hypothesis)
	if m.shiftDoubts(p, out.gap, r3.Vec{}); out.witnessed {
		d.variance = variance
	}
	for _, i := range cause.members {
		m.lift(i, p, "the estimate is reset to it")
	}
}

// Charge is what a check of their own has shown of some sources.
type Charge struct {
	Sources []int
	Reason  string
	Misled  bool // The estimate has taken their wrong readings.
	Stuck   bool
}

// Convict excludes the sources of a charge. If they have misled the estimate, it goes on from the smallest hypothesis
// that left them all out. If that was one of several suspects, the others are refuted.
func (m *Monitor) Convict(charge Charge) {
	if !slices.ContainsFunc(charge.Sources, func(i int) bool { return !m.sources[i].exclusions[m.sources[i].mainPlane()].convicted }) {
		return
	}
	m.bank.Announce(charge.Sources[0])
	m.bank.Advance(m.log.Now)
	m.look()

	h := m.smallestCause(charge.Sources...)
	cause := &m.hypotheses[h]
	for _, p := range belief.Planes {
		if !charge.Misled || !m.bears[p].Has(h) {
			continue
		}
		if m.suspects[p].Has(h) && len(charge.Sources) == len(cause.members) {
			m.replace(&choice{plane: p, hypothesis: h})
			for rival := range (m.suspects[p] &^ m.bank.Excluders(charge.Sources[0])).All() {
				m.clear(p, rival)
			}
		}
		if cause.views[p].Anchored[p] && m.witnessed(p).Has(h) && !m.isExcluding(p, h) && m.restart(p, h) {
			m.clear(p, h)
		}
	}
	for _, i := range charge.Sources {
		m.sources[i].provenFrom = journal.Forever
	}
	out := exclusion{hypothesis: h, convicted: true, barred: true, stuck: charge.Stuck}
	m.exclude(m.sources[charge.Sources[0]].mainPlane(), true, charge.Sources, out, charge.Reason)
}

package monitor

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

const (
	// closeMeters is a gap that is not worth a doubt: a map, a datum or a receiver is that far off without any fault.
	closeMeters = 2.0

	// The covariance holds each explanation within so many standard deviations.
	doubtSigmas = 3
)

// doubt is where the vehicle is if one suspect is the liar, as seen from the estimate.
type doubt struct {
	gap, rate r3.Vec // [m, m/s] Without a witness, the gap goes on growing as it last did.
	time      time.Duration
	peak      float64 // [m] The largest that the gap has been.
	seen      float64 // [m] Under this, its witness cannot tell the gap from noise.

	// The variance is above zero once the estimate has had to go back to a source that no standing explanation takes for
	// honest. It is then as uncertain as the subfilter without that source.
	variance float64 // [m²]

	// Nothing has been excluded at some time since it arose, so new evidence may well be of another lie.
	settled bool
}

func (d *doubt) open(gap r3.Vec) { d.gap, d.peak = gap, max(d.peak, r3.Norm(gap)) }

// isExcluding reports whether the estimate leaves out some source for the sake of a hypothesis.
func (m *Monitor) isExcluding(p belief.Plane, h int) bool {
	return slices.ContainsFunc(m.hypotheses[h].members, func(i int) bool {
		e := &m.sources[i].exclusions[p]
		return e.active && e.hypothesis == h
	})
}

// isAnyExcluded reports whether some source other than an aid is left out of a plane for a lie.
func (m *Monitor) isAnyExcluded(p belief.Plane) bool {
	for i := range m.sources {
		if s := &m.sources[i]; s.exclusions[p].active && !s.exclusions[p].stuck && m.canAid(s, p) {
			return true
		}
	}
	return false
}

// takesAny reports whether the estimate takes some source of a cause that has been heard in a plane.
func (m *Monitor) takesAny(p belief.Plane, h int) bool {
	return slices.ContainsFunc(m.hypotheses[h].members, func(i int) bool {
		s := &m.sources[i]
		return s.heard[p] && !s.exclusions[p].active
	})
}

// reviewDoubts follows each suspect's gap, and drops those that the readings have cleared or refuted.
func (m *Monitor) reviewDoubts(p belief.Plane) {
	if m.suspects[p] == 0 {
		return
	}
	disputed, open := m.isAnyExcluded(p), false
	for h := range m.suspects[p].All() {
		open = open || m.hypotheses[h].doubts[p].peak > 2*closeMeters
	}
	for h := range m.suspects[p].All() {
		d := &m.hypotheses[h].doubts[p]
		if m.isExcluding(p, h) && !m.takesAny(p, h) {
			d.time = m.log.Now
			continue // The estimate is this explanation.
		}
		d.settled = d.settled || !disputed
		m.followGap(p, h, disputed)

		_, ratio := m.ratio(p, h)
		gap := p.Length(d.gap)
		wasOpen := d.peak > 2*closeMeters
		switch {
		case m.isExcluding(p, h):
		case d.variance == 0 && gap < max(closeMeters, min(d.peak/2, d.seen)) && !disputed && (wasOpen || !open):
			m.clear(p, h)
		case ratio >= alarm && disputed && (!d.settled || m.isRecent(m.solution.Located[p])) && !m.isAlarmed(p):
			if !m.hypotheses[h].doubts[belief.Vertical].settled && !m.isExcluding(belief.Vertical, h) {
				m.clear(belief.Vertical, h)
			}
			if m.clear(p, h); gap > closeMeters {
				m.log.Say(journal.Notice, journal.NoSensor, "the readings rule out that it is %s that is wrong", m.hypotheses[h].Name)
			}
		}
	}
}

func (m *Monitor) followGap(p belief.Plane, h int, disputed bool) {
	d, v := &m.hypotheses[h].doubts[p], &m.hypotheses[h].views[p]
	seconds := (m.log.Now - d.time).Seconds()
	if d.time = m.log.Now; !v.fresh {
		d.open(r3.Add(d.gap, r3.Scale(seconds, d.rate)))
		if d.variance > 0 {
			d.variance = max(d.variance, belief.Square(min(v.Sigma[p], belief.LostSigmaMeters)))
		}
		return
	}

	// A witness that is vaguer than the gap can neither close it nor, by its own drift, widen it.
	grows := p.Length(v.separation) > p.Length(d.gap)
	if d.rate = (r3.Vec{}); grows && (disputed || v.ratio(p) >= fits) || !grows && v.sigma < max(d.peak, closeMeters) {
		d.open(v.separation)
		d.seen, d.variance = fits*thresholds[p]*v.sigma+closeMeters, 0
	}
	if rate := v.rate(p); r3.Dot(rate, d.gap) > 0 && (disputed || v.ratio(p) >= fits) {
		d.rate = rate
	}
}

// suspect adds a hypothesis to the suspects, unless it is one, and returns its doubt.
func (m *Monitor) suspect(p belief.Plane, h int) *doubt {
	d := &m.hypotheses[h].doubts[p]
	if !m.suspects[p].Has(h) {
		m.suspects[p] |= integrity.Only(h)
		*d = doubt{time: m.log.Now, seen: belief.LostSigmaMeters * doubtSigmas}
	}
	return d
}

// shiftDoubts is for an estimate that moves, while the explanations stay where they are.
func (m *Monitor) shiftDoubts(p belief.Plane, by, rate r3.Vec) {
	for h := range m.suspects[p].All() {
		d := &m.hypotheses[h].doubts[p]
		d.open(r3.Sub(d.gap, by))
		d.rate = r3.Sub(d.rate, rate)
	}
}

func (m *Monitor) clear(p belief.Plane, h int) {
	m.suspects[p] &^= integrity.Only(h)
	m.hypotheses[h].doubts[p] = doubt{}
}

// Vouch ends all doubt, on a person's word that the estimate is right. What is excluded stays so until it agrees.
func (m *Monitor) Vouch() {
	word := m.estimate.Solution(m.log.Now)
	m.bank.Vouch(m.log.Now, &word)
	for h := range m.hypotheses {
		m.hypotheses[h].standIn, m.hypotheses[h].views = nil, [2]view{}
	}
	for _, p := range belief.Planes {
		for h := range m.suspects[p].All() {
			if m.clear(p, h); m.isExcluding(p, h) {
				m.suspect(p, h)
			}
		}
	}
}

// Widen makes the covariance of the estimate's position span every explanation that stands.
//
// Adding α·ggᵀ to C changes the squared distance d = gᵀC⁻¹g of a gap g to d/(1 + αd), so α = 1/9 − 1/d puts it at 3σ.
func (m *Monitor) Widen(c *[6][6]float64) {
	for _, p := range belief.Planes {
		first, end := p.Axes()
		for h := range m.suspects[p].All() {
			d := &m.hypotheses[h].doubts[p]
			for axis := first; axis < end; axis++ {
				c[axis][axis] = max(c[axis][axis], d.variance)
			}

			g := belief.Components(d.gap)
			distance := g[belief.Up] * g[belief.Up] / c[belief.Up][belief.Up]
			if p == belief.Horizontal {
				distance = (c[1][1]*g[0]*g[0] - 2*c[0][1]*g[0]*g[1] + c[0][0]*g[1]*g[1]) / (c[0][0]*c[1][1] - c[0][1]*c[0][1])
			}
			for i := first; i < end && distance > doubtSigmas*doubtSigmas; i++ {
				for j := first; j < end; j++ {
					c[i][j] += (1.0/(doubtSigmas*doubtSigmas) - 1/distance) * (g[i] * g[j])
				}
			}
		}
	}
}

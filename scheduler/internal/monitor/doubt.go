package monitor

import (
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

	settled bool // Nothing has been disputed at some time since it arose.
}

func (d *doubt) open(gap r3.Vec) { d.gap, d.peak = gap, max(d.peak, r3.Norm(gap)) }

// isOpen reports whether the gap has been large enough that a witness has to see it close.
func (d *doubt) isOpen() bool { return d.peak > 2*closeMeters }

func (d *doubt) hasClosed() bool {
	return d.variance == 0 && r3.Norm(d.gap) < max(closeMeters, min(d.peak/2, d.seen))
}

// reviewDoubts follows each suspect's gap, and drops those that the readings have cleared or refuted. One whose gap never
// opened stays as long as another's is: the estimate sides with it, and may yet have to change sides.
func (m *Monitor) reviewDoubts(p belief.Plane) {
	disputed, anyOpen, bestFit := m.isDisputed(p, integrity.NoFault), false, alarm
	for h := range m.suspects[p].All() {
		anyOpen = anyOpen || m.hypotheses[h].doubts[p].isOpen()
		if m.isFollowed(p, h) {
			_, ratio := m.ratio(p, h)
			bestFit = min(bestFit, ratio)
		}
	}
	for h := range m.suspects[p].All() {
		cause, followed := &m.hypotheses[h], m.isFollowed(p, h)
		d := &cause.doubts[p]
		d.follow(p, &cause.views[p], m.log.Now, disputed)

		// A suspect gives way only to one that explains everything, and far better. Once a dispute has paused, new
		// evidence may be of another lie. Only an absolute witness can then refute.
		d.settled = d.settled || !disputed && !followed
		refutable := disputed && bestFit < fits && (!d.settled || m.isRecent(m.solution.Located[p]))
		switch _, ratio := m.ratio(p, h); {
		case followed:
		case !disputed && d.hasClosed() && cause.views[p].ratio(p) < fits && (d.isOpen() || !anyOpen):
			m.clear(p, h)
		case refutable && ratio >= max(alarm, 3*bestFit):
			if d.isOpen() {
				m.log.Say(journal.Notice, journal.NoSensor, "the readings rule out that it is %s that is wrong", cause.Name)
			}
			if m.clear(p, h); !cause.doubts[belief.Vertical].settled && !m.isFollowed(belief.Vertical, h) {
				m.clear(belief.Vertical, h)
			}
		}
	}
}

// follow takes the gap from a fresh view, or else carries it on.
func (d *doubt) follow(p belief.Plane, v *view, now time.Duration, disputed bool) {
	seconds := (now - d.time).Seconds()
	if d.time = now; !v.fresh {
		if d.open(r3.Add(d.gap, r3.Scale(seconds, d.rate))); d.variance > 0 {
			d.variance = max(d.variance, belief.Square(min(v.Sigma[p], belief.LostSigmaMeters)))
		}
		return
	}

	// A witness that is vaguer than the gap can neither close it nor, by its own drift, widen it.
	grows, significant := p.Length(v.separation) > p.Length(d.gap), disputed || v.ratio(p) >= fits
	if grows && significant || !grows && (v.sigma < d.peak || !d.isOpen()) {
		d.open(v.separation)
		d.seen, d.variance = fits*thresholds[p]*v.sigma+closeMeters, 0
	}
	if d.rate = v.rate(p); !significant || r3.Dot(d.rate, d.gap) <= 0 {
		d.rate = r3.Vec{}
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
			if m.clear(p, h); m.isFollowed(p, h) {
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

package monitor

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// vagueMeters is the σ at which a hypothesis gets a new stand-in.
const vagueMeters = 2 * closeMeters

// view is where one hypothesis puts the vehicle in one plane, as seen from the estimate.
//
// A subfilter with only relative witnesses may have no position, or a vague one. The monitor then looks at a stand-in:
// a filter of its own, which starts from the estimate and leaves out the same cause. That bounds nothing, since the cause
// may have been lying already, but it shows a lie that begins later.
type view struct {
	belief.Solution
	standsIn bool
	misled   bool // It rests on a source that has been excluded since.

	separation r3.Vec
	sigma      float64 // [m] Of the separation.

	// It is fresh if it and the estimate have both been aided since it last was, and its cause has spoken.
	fresh bool
	aided [3]time.Duration
	time  time.Duration

	slow, fast r3.Vec // The separation, low-passed over the memory and over a fifth of that.
}

// ratio is that of the separation test, |x − xₕ| > K·σ.
func (v *view) ratio(p belief.Plane) float64 {
	return p.Length(v.separation) / (thresholds[p]*v.sigma + closeMeters/2)
}

// rate returns how fast the separation grows [m/s]. A steady drift shows alike in both of its means, and a step or
// a wandering error does not.
func (v *view) rate(p belief.Plane) r3.Vec {
	slow := r3.Scale(1/memory.Seconds(), r3.Sub(v.separation, v.slow))
	if fast := r3.Scale(5/memory.Seconds(), r3.Sub(v.separation, v.fast)); p.Length(fast) < p.Length(slow) {
		return r3.Scale(p.Length(fast)/p.Length(slow), fast) // It is dying down.
	}
	return slow
}

func (m *Monitor) isReckoning(p belief.Plane, h int) bool {
	return !m.isRecent(m.bank.Solution(h).Located[p])
}

// look brings the views up to date.
func (m *Monitor) look() {
	m.solution = m.estimate.Solution(m.log.Now)
	for h := range m.bank.Awake().All() {
		cause := &m.hypotheses[h]
		spoke := journal.Never
		for _, i := range cause.members {
			spoke = max(spoke, m.sources[i].lastHeard)
		}
		var standIn belief.Solution
		if cause.standIn != nil {
			cause.standIn.SettleBefore(m.log.Now - cause.standIn.Window)
			standIn = cause.standIn.Solution(m.log.Now)
		}
		for _, p := range belief.Planes {
			v := &cause.views[p]
			v.standsIn = v.standsIn && m.isReckoning(p, h) && standIn.Anchored[p]
			if v.Solution = m.bank.Solution(h); v.standsIn {
				v.Solution = standIn
			}
			v.note(p, &m.solution, m.log.Now, spoke)
		}
		if !cause.views[belief.Horizontal].standsIn && !cause.views[belief.Vertical].standsIn {
			cause.standIn = nil
		}
	}
}

func (v *view) note(p belief.Plane, estimate *belief.Solution, now, spoke time.Duration) {
	v.separation, v.sigma = v.Separation(estimate, p), math.Sqrt(belief.Square(v.Sigma[p])+belief.Square(estimate.Sigma[p]))
	aided := [...]time.Duration{v.Aided[p], estimate.Aided[p], spoke}
	v.fresh = v.Anchored[p] && estimate.Anchored[p]
	for i, time := range aided {
		v.fresh = v.fresh && time != v.aided[i] && now-time < minDwell
	}
	if !v.fresh {
		return
	}
	if now-v.time > memory {
		v.slow, v.fast = v.separation, v.separation
	}
	seconds := (now - v.time).Seconds()
	v.slow = r3.Add(v.slow, r3.Scale(seconds/(seconds+memory.Seconds()), r3.Sub(v.separation, v.slow)))
	v.fast = r3.Add(v.fast, r3.Scale(seconds/(seconds+memory.Seconds()/5), r3.Sub(v.separation, v.fast)))
	v.aided, v.time = aided, now
}

// renewStandIns starts one for each hypothesis that needs it, while nothing speaks against the estimate.
func (m *Monitor) renewStandIns(p belief.Plane) {
	isSound := m.solution.Anchored[p] && m.isRecent(m.solution.Located[p]) && !m.isUneasy(p)
	for h := range (m.bank.Awake() & m.bears[p] &^ m.suspects[p]).All() {
		cause := &m.hypotheses[h]
		v := &cause.views[p]
		if !m.isReckoning(p, h) {
			v.misled = false
			continue
		}
		disputed := m.isDisputed(p, h)
		vague := v.Sigma[p] > max(2*m.solution.Sigma[p], vagueMeters) && v.ratio(p) < fits/2
		needed := !v.Anchored[p] || vague || v.misled
		if v.misled = v.misled || disputed; !needed || !isSound || disputed || !m.isRecent(v.Aided[p]) {
			continue
		}

		if cause.standIn == nil {
			cause.standIn = m.estimate.Fork(func(source int) bool { return !cause.Contains(source) })
			cause.standIn.Steer([2]bool{}, m.log.Now)
		}
		from := new(belief.Filter)
		m.estimate.CopyTo(from, m.log.Now)
		cause.standIn.Restart(p, from)
		*v = view{Solution: m.solution, standsIn: true, sigma: m.solution.Sigma[p]}
	}
}

// separated returns a hypothesis whose relative witnesses have parted from the sources that locate the estimate.
// Their offsets can take up a slow lie without a large innovation.
func (m *Monitor) separated(p belief.Plane) (h int, found bool) {
	for h := range (m.bank.Awake() & m.bears[p] &^ m.suspects[p]).All() {
		v := &m.hypotheses[h].views[p]
		canCompare := v.fresh && !v.misled && m.isReckoning(p, h) && m.isRecent(m.solution.Located[p])
		if canCompare && v.ratio(p) >= alarm && m.isClean(p, h) {
			return h, true
		}
	}
	return integrity.NoFault, false
}

// explainers returns the hypotheses that could explain the separation of one: those whose subfilter sides with it,
// and those that take its witnesses for the liars.
func (m *Monitor) explainers(p belief.Plane, separated int) (hypotheses integrity.Set) {
	apart := m.hypotheses[separated].views[p].separation
	for h := range m.bank.Awake().All() {
		if v := &m.hypotheses[h].views[p]; v.Anchored[p] && p.Distance(v.separation, apart) < p.Length(apart)/2 {
			hypotheses |= integrity.Only(h)
		}
	}
	for i := range m.sources {
		if s := &m.sources[i]; m.canAid(s, p) && m.isRecent(s.lastHeard) && !m.hypotheses[separated].Contains(i) {
			hypotheses |= m.bank.Excluders(i)
		}
	}
	return hypotheses
}

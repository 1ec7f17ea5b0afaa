package monitor

import (
	"slices"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
)

// Suspicion is one suspect in one plane, by names. Package scheduler explains its fields.
type Suspicion struct {
	Cause    string
	Vertical bool

	Excluded    []string
	ExcludedGap [3]float64
	Stuck       bool
	Witnessed   bool

	Gap, GapRate [3]float64
	Variance     float64
}

// Suspicions returns all that stand.
func (m *Monitor) Suspicions() (suspicions []Suspicion) {
	for _, p := range belief.Planes {
		for h := range m.bank.Awake().All() {
			if !m.suspects[p].Has(h) && !m.isFollowed(p, h) {
				continue
			}
			d := &m.hypotheses[h].doubts[p]
			s := Suspicion{
				Cause: m.hypotheses[h].Name, Vertical: p == belief.Vertical,
				Gap: belief.Components(d.gap), GapRate: belief.Components(d.rate), Variance: d.variance,
			}
			for _, i := range m.hypotheses[h].members {
				if e := &m.sources[i].exclusion; e.excluded[p] && e.hypothesis == h && e.plane == p {
					s.Excluded, s.ExcludedGap = append(s.Excluded, m.sources[i].Name), belief.Components(e.gap)
					s.Stuck, s.Witnessed = e.stuck, e.witnessed || e.convicted
				}
			}
			suspicions = append(suspicions, s)
		}
	}
	return suspicions
}

// Datums returns the sources whose height is measured from a level of its own.
func (m *Monitor) Datums() (names []string) {
	for i := range m.sources {
		if s := &m.sources[i]; s.datum.held || s.datum.expected {
			names = append(names, s.Name)
		}
	}
	return names
}

// ExpectDatums takes up those of an earlier monitor.
func (m *Monitor) ExpectDatums(names []string) {
	for i := range m.sources {
		m.sources[i].datum.expected = slices.Contains(names, m.sources[i].Name)
	}
}

// Resume takes up a suspicion of an earlier monitor.
func (m *Monitor) Resume(s *Suspicion) {
	h := slices.IndexFunc(m.hypotheses, func(h hypothesis) bool { return h.Name == s.Cause })
	if h <= 0 || !m.Detect {
		return
	}
	p := belief.Horizontal
	if s.Vertical {
		p = belief.Vertical
	}

	m.bank.Announce(m.hypotheses[h].members[0])
	d := m.suspect(p, h)
	d.open(p.Part(belief.Vector(s.Gap)))
	d.rate, d.variance, d.settled = p.Part(belief.Vector(s.GapRate)), s.Variance, true

	excluded := slices.DeleteFunc(slices.Clone(m.hypotheses[h].members),
		func(i int) bool { return !slices.Contains(s.Excluded, m.sources[i].Name) })
	out := exclusion{excluded: [...]bool{!s.Vertical, true}, hypothesis: h, plane: p, gap: p.Part(belief.Vector(s.ExcludedGap)), witnessed: s.Witnessed, stuck: s.Stuck}
	m.exclude(excluded, out, "it disagreed with the other sensors before the restart")
}

package monitor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
)

func appendNew(names []string, name string) []string {
	if slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}

// Suspects appends the names of what is excluded, and of the other explanations that stand.
// An excluded source goes by the name of its cause if most of that is excluded.
func (m *Monitor) Suspects(names []string) []string {
	for i := range m.sources {
		s := &m.sources[i]
		e := &s.exclusions[belief.Vertical]
		if s.exclusions[belief.Horizontal].active {
			e = &s.exclusions[belief.Horizontal]
		}
		if !e.active {
			continue
		}
		cause, excluded, name := &m.hypotheses[e.hypothesis], 0, s.Name
		for _, member := range cause.members {
			if m.Excluded(member) != [2]bool{} {
				excluded++
			}
		}
		if 2*excluded > len(cause.members) && (excluded > 1 || !cause.Divisible) {
			name = cause.Name
		}
		names = appendNew(names, name)
	}
	return m.nameRivals(belief.Vertical, m.nameRivals(belief.Horizontal, names, integrity.NoFault), integrity.NoFault)
}

// rivals returns the suspects that the estimate does not follow.
func (m *Monitor) rivals(p belief.Plane) (rivals integrity.Set) {
	for h := range m.suspects[p].All() {
		if !m.isExcluding(p, h) && m.takesAny(p, h) {
			rivals |= integrity.Only(h)
		}
	}
	return rivals
}

// nameRivals leaves out those whose cause only adds to another's, and those that are all but refuted if there are others.
func (m *Monitor) nameRivals(p belief.Plane, names []string, except int) []string {
	rivals := m.rivals(p)
	for h := range rivals.All() {
		if m.hypotheses[except].Includes(m.hypotheses[h].Cause) {
			rivals &^= integrity.Only(h)
		}
	}
	var likely integrity.Set
	for h := range rivals.All() {
		if _, ratio := m.ratio(p, h); ratio < fits {
			likely |= integrity.Only(h)
		}
	}
	if likely != 0 || except != integrity.NoFault {
		rivals = likely
	}

	for h := range rivals.All() {
		least := true
		for other := range (rivals &^ integrity.Only(h)).All() {
			least = least && !m.hypotheses[h].Includes(m.hypotheses[other].Cause)
		}
		if least {
			names = appendNew(names, m.hypotheses[h].Name)
		}
	}
	return names
}

// Disagreement returns how far from the estimate the farthest other explanation puts the vehicle in a plane [m].
func (m *Monitor) Disagreement(p belief.Plane) (meters float64) {
	for h := range m.rivals(p).All() {
		meters = max(meters, p.Length(m.hypotheses[h].doubts[p].gap))
	}
	return meters
}

// Unchecked appends the names of the causes that have no witness in a plane.
func (m *Monitor) Unchecked(names []string, p belief.Plane) []string {
	witnessed := m.witnessed(p)
	for h := range (m.bank.Awake() & m.bears[p] &^ m.ofAids).All() {
		if m.solution.Anchored[p] && m.takesAny(p, h) && !(witnessed.Has(h) && m.bank.Solution(h).Anchored[p]) {
			names = append(names, m.hypotheses[h].Name)
		}
	}
	return names
}

// Without returns where the vehicle is by all but a source, and the σ of that [m].
func (m *Monitor) Without(source int) (r3.Vec, float64) {
	v := &m.hypotheses[m.smallestCause(source)].views[belief.Horizontal]
	if !v.Anchored[belief.Horizontal] {
		return r3.Vec{}, math.Inf(1)
	}
	return v.Position, v.Sigma[belief.Horizontal]
}

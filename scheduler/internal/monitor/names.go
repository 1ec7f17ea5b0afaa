package monitor

import (
	"cmp"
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
		if s := &m.sources[i]; s.isExcluded() {
			cause, excluded, name := &m.hypotheses[s.hypothesis], 0, s.Name
			for _, member := range cause.members {
				if m.sources[member].isExcluded() {
					excluded++
				}
			}
			if 2*excluded > len(cause.members) && (excluded > 1 || !cause.Divisible) {
				name = cause.Name
			}
			names = appendNew(names, name)
		}
	}
	return m.nameRivals(m.nameRivals(names, belief.Horizontal, integrity.NoFault), belief.Vertical, integrity.NoFault)
}

// Rivals returns the suspects that the estimate does not follow.
func (m *Monitor) Rivals(p belief.Plane) (rivals integrity.Set) {
	for h := range m.suspects[p].All() {
		rivals = rivals.With(h, !m.isFollowed(p, h) && m.isExposed(p, h))
	}
	return rivals
}

// nameRivals appends those of a hypothesis, or of the estimate. It leaves out one whose cause only adds to another's,
// and one that fits badly, unless the estimate has no other.
func (m *Monitor) nameRivals(names []string, p belief.Plane, of int) []string {
	var rivals integrity.Set
	for h := range m.Rivals(p).All() {
		rivals = rivals.With(h, m.isClean(p, h) && !m.hypotheses[of].Includes(m.hypotheses[h].Cause))
	}
	if rivals == 0 && of == integrity.NoFault {
		rivals = m.Rivals(p)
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
	for h := range m.Rivals(p).All() {
		meters = max(meters, p.Length(m.hypotheses[h].doubts[p].gap))
	}
	return meters
}

// InDoubt reports whether more readings could settle which of several explanations is right.
func (m *Monitor) InDoubt(p belief.Plane) bool {
	return m.Rivals(p)&^m.ofAids != 0 && m.isDisputed(p, integrity.NoFault)
}

// Unchecked appends the names of the causes that have no witness in a plane.
func (m *Monitor) Unchecked(names []string, p belief.Plane) []string {
	for h := range (m.bank.Awake() & m.bears[p] &^ m.ofAids).All() {
		if checked := m.bank.Solution(h).Anchored[p] && m.isWitnessed(p, h); !checked && m.solution.Anchored[p] && m.isExposed(p, h) {
			names = append(names, m.hypotheses[h].Name)
		}
	}
	return names
}

// Without returns where the vehicle is by all but a source, and the σ of that [m].
func (m *Monitor) Without(source int) (r3.Vec, float64) {
	v := &m.hypotheses[m.smallestCause(source)].views[belief.Horizontal]
	return v.Position, cmp.Or(v.Sigma[belief.Horizontal], belief.LostSigmaMeters)
}

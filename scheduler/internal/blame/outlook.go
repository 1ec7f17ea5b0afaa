package blame

import (
	"slices"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
)

// Term is one hypothesis's share in a protection level: |x − xₕ| + k·σₕ.
type Term struct {
	Filter                   int
	ApartMeters, SigmaMeters float64
	Sigmas                   float64 // The k.
}

// Meters is the level if this is its largest term.
func (t *Term) Meters() float64 { return t.ApartMeters + t.Sigmas*t.SigmaMeters }

// Terms appends those that can decide the level in a plane, now or soon. One that is no larger than that of a wider
// cause cannot: its filter takes all that the other does.
func (j *Jury) Terms(terms []Term, p belief.Plane) []Term {
	bank, start := j.timeline.Glance(j.log.Now), len(terms)
	main := bank.Filter(belief.Main)
	for filter := range (j.bounding(p) | belief.Only(belief.Main)).All() {
		f := bank.Filter(filter)
		term := Term{filter, p.Distance(f.Position(), main.Position()), f.Sigma(p), j.sigmas[p]}
		if !slices.ContainsFunc(terms[start:], func(other Term) bool { return j.covers(&other, &term) }) {
			kept := slices.DeleteFunc(terms[start:], func(other Term) bool { return j.covers(&term, &other) })
			terms = append(terms[:start+len(kept)], term)
		}
	}
	return terms
}

func (j *Jury) covers(wide, narrow *Term) bool {
	return wide.Meters() >= narrow.Meters() && j.causes[wide.Filter].includes(&j.causes[narrow.Filter])
}

// Takes reports whether a filter takes a source's readings in a plane.
func (j *Jury) Takes(filter, source int, p belief.Plane) bool {
	believers := j.sources[source].believers[p]
	return j.sources[source].Bears[p] && believers.Has(filter) && believers.Has(belief.Main)
}

// InDoubt reports whether the readings of a plane fit more than one hypothesis, or some keep coming from nowhere.
func (j *Jury) InDoubt(p belief.Plane) bool {
	for filter := range (j.rivals(p) & j.bears[p]).All() {
		if j.misleads(p, filter) {
			return true
		}
	}
	return slices.ContainsFunc(j.streams, func(s *stream) bool {
		source := &j.sources[s.source]
		return s.evidence[p][belief.Main].strikes.Count > 1 && j.log.Now-s.lastHeard <= lately &&
			source.Rank > Aid && source.believers[p].Has(belief.Main)
	})
}

// Name returns that of a filter's cause.
func (j *Jury) Name(filter int) string { return j.causes[filter].Name }

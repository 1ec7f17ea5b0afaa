package monitor

import (
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

const (
	// How long a subfilter may coast before a witness has to run for it. After that its σ is about a meter.
	maxUnaided = 600 * time.Millisecond

	// How long it may go by relative witnesses alone, which keep it from growing vague but not from wandering.
	maxUnlocated = 5 * time.Second
)

// AidingRequest asks for a measurement before a subfilter has coasted too long.
type AidingRequest struct {
	Within time.Duration // How soon it has to come. This is negative when it is overdue.

	hypothesis int
	locating   bool // Only a source that tells where the vehicle is will do.

	// A rival explanation needs the excluded source that it takes for honest, or nothing could settle the doubt.
	IsRival bool
}

// Requests appends those of the horizontal subfilters.
func (m *Monitor) Requests(requests []AidingRequest) []AidingRequest {
	const p = belief.Horizontal
	rivals, now := m.rivals(p), m.log.Now
	for h := range (m.bank.Awake() & m.bears[p]).All() {
		if rivals.Has(h) {
			requests = append(requests, AidingRequest{Within: -1, hypothesis: h, IsRival: true})
		}
		requests = append(requests,
			AidingRequest{Within: m.sinceHeard(h, true) + maxUnlocated - now, hypothesis: h, locating: true},
			AidingRequest{Within: m.sinceHeard(h, false) + maxUnaided - now, hypothesis: h})
	}
	return requests
}

// sinceHeard returns when a source last spoke that a hypothesis takes.
func (m *Monitor) sinceHeard(h int, locating bool) time.Duration {
	const p = belief.Horizontal
	last := journal.Never
	for i := range m.sources {
		if s := &m.sources[i]; s.heard[p] && s.Rank > Aid && !s.exclusions[p].active && (s.locates[p] || !locating) && !m.bank.Excluders(i).Has(h) {
			last = max(last, s.lastHeard)
		}
	}
	return last
}

// Serves reports whether running a source would meet a request.
func (m *Monitor) Serves(source int, request AidingRequest) bool {
	const p = belief.Horizontal
	s := &m.sources[source]
	return s.available && s.Bears[p] && (!request.locating || s.Rank > Relative) &&
		!m.bank.Excluders(source).Has(request.hypothesis) && (!request.IsRival || s.exclusions[p].active)
}

// Takes reports whether a subfilter takes a source's readings in a plane.
func (m *Monitor) Takes(h, source int, p belief.Plane) bool {
	return m.sources[source].Bears[p] && !m.bank.Excluders(source).Has(h)
}

// InDoubt reports whether the readings of a plane fit more than one explanation, or some keep coming from nowhere.
func (m *Monitor) InDoubt(p belief.Plane) bool {
	return m.rivals(p)&^m.ofAids != 0 && m.isAnyExcluded(p) || slices.ContainsFunc(m.streams, func(s stream) bool {
		return s.inEstimate[p].jumped && m.isRecent(s.lastHeard)
	})
}

// Decisive appends the terms of a level that can decide it, now or soon. One that is no larger than that of a wider
// cause cannot: its subfilter takes all that the other does.
func (m *Monitor) Decisive(terms []integrity.Term, level *integrity.Level) []integrity.Term {
	covers := func(wide, narrow *integrity.Term) bool {
		return wide.Meters() >= narrow.Meters() && m.hypotheses[wide.Hypothesis].Includes(m.hypotheses[narrow.Hypothesis].Cause)
	}
	for _, term := range level.Terms {
		if !slices.ContainsFunc(terms, func(other integrity.Term) bool { return covers(&other, &term) }) {
			terms = append(slices.DeleteFunc(terms, func(other integrity.Term) bool { return covers(&term, &other) }), term)
		}
	}
	return terms
}

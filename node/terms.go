package node

import (
	"math"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func (c *Core) termsMessage(d *scheduler.Decision) *msgs.IntegrityTerms {
	m := &c.outgoing.terms
	m.Header = c.header(d)
	setTerms(&m.Horizontal, &d.Integrity.Horizontal)
	setTerms(&m.Vertical, &d.Integrity.Vertical)
	return m
}

func setTerms(m *msgs.ProtectionTerms, p *scheduler.Protection) {
	m.Terms, m.LimitedBy, m.Remedy = m.Terms[:0], p.LimitedBy, p.Remedy
	for _, t := range p.Terms {
		term := msgs.ProtectionTerm{Cause: t.Cause, Level: math.Inf(1)}
		if t.Available {
			term.Available, term.Level, term.Separation, term.Sigma = true, t.Meters, t.SeparationMeters, t.SigmaMeters
		}
		m.Terms = append(m.Terms, term)
	}
}

// A level is missing at every start, and whenever a witness is switched on anew. That needs no remedy.
const remedyWait = 5 * time.Second

// remedyWatch decides when the log tells what would give one plane a level: once for each cause that stands in its way.
type remedyWatch struct {
	missing bool
	since   time.Duration
	told    []string
}

func (w *remedyWatch) isDue(p *scheduler.Protection, now time.Duration) bool {
	if !w.missing {
		w.since = now
	}
	w.missing = p.Remedy != ""
	if !w.missing || (now-w.since).Abs() < remedyWait || slices.Contains(w.told, p.LimitedBy) {
		return false
	}
	w.told = append(w.told, p.LimitedBy)
	return true
}

// logRemedies does not warn, because many a vehicle flies without a level by design.
func (c *Core) logRemedies(d *scheduler.Decision) {
	for plane, p := range planesOf(&d.Integrity) {
		if c.remedies[plane].isDue(p, d.Time) {
			c.log.Info(describeRemedy(plane, p))
		}
	}
}

var planeNames = [...]string{"horizontal", "vertical"}

func planesOf(i *scheduler.Integrity) [2]*scheduler.Protection {
	return [...]*scheduler.Protection{&i.Horizontal, &i.Vertical}
}

func describeRemedy(plane int, p *scheduler.Protection) string {
	return "there is no " + planeNames[plane] + " protection level: " + p.Remedy
}

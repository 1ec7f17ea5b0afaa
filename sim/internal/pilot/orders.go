package pilot

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/route"
)

// Response is what a pilot does in doubt.
type Response string

// The responses.
const (
	Land     Response = "land"      // It lands on the estimate regardless.
	Hold     Response = "hold"      // It stays where it is.
	GoAround Response = "go_around" // It climbs, and waits over the pad.
)

// calmTime keeps a disagreement at the edge of the limit from walking the vehicle down in steps.
const calmTime = 2 * time.Second

// Orders say where a pilot flies, and how it listens to the node's integrity. The zero value lands at the origin, and
// does not listen.
type Orders struct {
	Route route.Route // Nil for a flight that starts in the air.
	Pad   r3.Vec

	InDoubt              Response
	DisagreementMeters   float64 // It is in doubt while suspects put the vehicle further apart than this.
	GoAroundHeightMeters float64
}

// Listens reports whether doubt changes what the pilot does.
func (o Orders) Listens() bool { return o.InDoubt == Hold || o.InDoubt == GoAround }

// Caution follows the node's integrity, and says when the orders forbid the landing.
type Caution struct {
	Orders
	waiting   bool
	doubtedAt time.Duration
}

// Observe takes in the integrity of a tick.
func (c *Caution) Observe(m *msgs.Integrity) {
	now, apartMeters := m.Header.Stamp.Duration(), max(m.Horizontal.Disagreement, m.Vertical.Disagreement)
	if c.Listens() && len(m.Suspects) > 1 && apartMeters > c.DisagreementMeters {
		c.waiting, c.doubtedAt = true, now
	} else if (now - c.doubtedAt).Abs() >= calmTime {
		c.waiting = false
	}
}

// Waiting reports whether the pilot holds or goes around.
func (c *Caution) Waiting() bool { return c.waiting }

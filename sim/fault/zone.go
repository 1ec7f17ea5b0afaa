package fault

import (
	"time"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/zone"
)

// Follow gives the engine the vehicle's true east and north, which are NaN while unknown. Without that it refuses
// faults that have a zone.
func (e *Engine) Follow(position func() (east, north float64)) *Engine {
	e.position = position
	return e
}

func (e *Engine) isInZone(f *scheduled) bool {
	return f.Zone == nil || zone.Zone(f.Zone).Contains(e.position())
}

// leaveZone ends a fault until the vehicle is back, when it begins afresh.
func (e *Engine) leaveZone(f *scheduled, now time.Duration) {
	if f.announcedAtStart() && len(f.targets) > 0 {
		e.announce(now, msgs.Failures{Sensors: f.targets, Clear: true, Reason: "left the zone of an injected fault"})
	}
	f.running, f.victims = false, nil
	clear(f.first)
	clear(f.images)
	clear(f.echoes)
}

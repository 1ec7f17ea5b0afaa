package flight

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/pilot"
	"github.com/sensorselector/sensor-selector/sim/internal/route"
)

// itinerary is the mission computer. It goes by what the pilot steers by, and not by the truth.
type itinerary struct {
	phases   []Phase
	pad      r3.Vec
	progress route.Progress

	reached int     // The last phase without a zone that has begun.
	at      *r3.Vec // The last position. Nil before the first.
}

func newItinerary(phases []Phase, orders pilot.Orders) *itinerary {
	return &itinerary{phases: phases, pad: orders.Pad, progress: route.Progress{Route: orders.Route}}
}

func positionOf(estimate *msgs.Odometry) *r3.Vec {
	if estimate == nil {
		return nil
	}
	return new(r3.Vec(estimate.Pose.Pose.Position))
}

// due takes in a position, which may be nil, and returns the last phase whose time and place have come.
func (it *itinerary) due(now time.Duration, at *r3.Vec) int {
	if at != nil {
		it.at = at
		it.progress.Observe(*at)
	}

	due := it.reached
	for i := it.reached + 1; i < len(it.phases); i++ {
		p := &it.phases[i]
		switch {
		case now < p.Start || p.WithinMeters > 0 && (it.at == nil || it.metersLeft() > p.WithinMeters):
		case p.Zone == nil:
			due, it.reached = i, i
		case it.at != nil && p.Zone.Contains(it.at.X, it.at.Y):
			due = i
		}
	}
	return due
}

func (it *itinerary) metersLeft() float64 {
	if it.progress.Route != nil {
		return it.progress.MetersLeft(*it.at)
	}
	return r3.Norm(r3.Sub(*it.at, it.pad))
}

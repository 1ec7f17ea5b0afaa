package flight

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/sim/internal/pilot"
	"github.com/sensorselector/sensor-selector/sim/internal/route"
	"github.com/sensorselector/sensor-selector/sim/internal/zone"
)

func TestTheLastPhaseWhoseTimeAndPlaceHaveComeIsDue(t *testing.T) {
	phases := []Phase{
		{}, {Start: time.Minute}, {Zone: zone.Zone{{20, -5}, {30, -5}, {25, 5}}}, {Start: time.Second, WithinMeters: 5},
	}
	for name, c := range map[string]struct {
		now  time.Duration
		way  []*r3.Vec
		want int
	}{
		"without an estimate, only time counts":   {time.Minute, []*r3.Vec{nil}, 1},
		"the height counts":                       {time.Second, []*r3.Vec{{X: 3, Z: 4.1}}, 0},
		"one may be skipped":                      {time.Second, []*r3.Vec{{X: 3, Z: 4}}, 3},
		"near, but too early":                     {0, []*r3.Vec{{Z: 1}}, 0},
		"there is no way back":                    {time.Minute, []*r3.Vec{{Z: 1}, {X: 25}}, 3},
		"a zone lasts while the estimate is lost": {time.Minute, []*r3.Vec{{X: 25}, nil}, 2},
		"a zone gives way to what it interrupted": {time.Minute, []*r3.Vec{{X: 25}, {X: 50}}, 1},
	} {
		it, got := newItinerary(phases, pilot.Orders{}), 0
		for _, at := range c.way {
			got = it.due(c.now, at)
		}
		if got != c.want {
			t.Errorf("%s: got %d", name, got)
		}
	}
}

func TestOnARouteTheDistanceToThePadIsWhatIsLeftToFly(t *testing.T) {
	var outAndBack route.Route
	for _, at := range []r3.Vec{{}, {Z: 4}, {X: 30, Z: 4}, {Z: 4}, {}} {
		outAndBack = append(outAndBack, route.Waypoint{Position: at})
	}
	it := newItinerary([]Phase{{}, {WithinMeters: 10}}, pilot.Orders{Route: outAndBack})
	for i, east := range []float64{0, 5, 30, 7, 5} {
		if got := it.due(0, &r3.Vec{X: east, Z: 4}); (got == 1) != (i == 4) {
			t.Errorf("at step %d the phase is %d", i, got)
		}
	}
}

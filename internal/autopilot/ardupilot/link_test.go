package ardupilot

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// A hundredth of a degree is 1,113.19 m to ArduPilot. At the equator the ellipsoid makes it 1,105.74 m to the north.
func TestThePositionIsSentInArduPilotsOwnMeters(t *testing.T) {
	for origin, want := range map[estimator.Geodetic]r3.Vec{
		{LongitudeDegrees: 8}:                            {X: 1113.19, Y: -1113.19, Z: 20},
		{LatitudeDegrees: 60, LongitudeDegrees: 179.995}: {X: 1113.19, Y: -556.51, Z: 20},
	} {
		frame, place := estimator.NewFrame(origin), estimator.Geodetic{
			LatitudeDegrees: origin.LatitudeDegrees + 0.01, LongitudeDegrees: origin.LongitudeDegrees + 0.01, AltitudeMeters: 20,
		}

		var got r3.Vec
		l := NewLink()
		l.Hear(new(msgs.NewTime(time.Minute)), 0)
		l.Tick(&scheduler.Decision{Estimate: scheduler.Estimate{Frame: &frame, Position: frame.ToLocal(place)}}, true,
			func(_ int, m msgs.Message) { got = r3.Vec(m.(*msgs.TFMessage).Transforms[0].Transform.Translation) })
		if r3.Norm(r3.Sub(got, want)) > 0.02 {
			t.Errorf("from %v it sent %v, want %v", origin, got, want)
		}
	}
}

package estimator_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
)

func TestFrameHasNoSeams(t *testing.T) {
	// On the equator 0.001° is a·π/180000 = 111.3195 m east, and (1 − e²) of that, 110.5743 m, north.
	tests := map[string]struct {
		origin, place estimator.Geodetic
		want          r3.Vec
	}{
		"across the equator": {
			estimator.Geodetic{LatitudeDegrees: -0.0005, LongitudeDegrees: 30},
			estimator.Geodetic{LatitudeDegrees: 0.0005, LongitudeDegrees: 30},
			r3.Vec{Y: 110.5743, Z: -0.001},
		},
		"across the date line": {
			estimator.Geodetic{LongitudeDegrees: 179.9995},
			estimator.Geodetic{LongitudeDegrees: -179.9995, AltitudeMeters: 5},
			r3.Vec{X: 111.3196, Z: 4.999},
		},
		"over the pole, where the radius of curvature is a²/b": {
			estimator.Geodetic{LatitudeDegrees: 89.9995},
			estimator.Geodetic{LatitudeDegrees: 89.9995, LongitudeDegrees: 180},
			r3.Vec{Y: 111.6940, Z: -0.001},
		},
	}
	for name, test := range tests {
		frame := estimator.NewFrame(test.origin)
		if got := frame.ToLocal(test.place); r3.Norm(r3.Sub(got, test.want)) > 1e-3 {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
	}
}

func TestFrameRoundTripsAnywhereOnEarth(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	within := func(limit float64) float64 { return limit * (2*random.Float64() - 1) }

	for range 2000 {
		frame := estimator.NewFrame(estimator.Geodetic{
			LatitudeDegrees:  max(-90, min(90, within(91))), // The poles themselves too.
			LongitudeDegrees: within(180),
			AltitudeMeters:   within(9000),
		})
		local := r3.Vec{X: within(2e4), Y: within(2e4), Z: within(2e4)}

		back := frame.ToLocal(frame.ToGeodetic(local))
		if miss := r3.Norm(r3.Sub(back, local)); miss > 1e-6 || math.IsNaN(miss) {
			t.Fatalf("at %v, %v came back as %v", frame.Origin(), local, back)
		}
	}
}

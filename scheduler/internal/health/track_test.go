package health

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
)

func TestJitterIsThatOfOneAxisForEveryShapeOfReading(t *testing.T) {
	const sigmaMeters, readings = 0.5, 4000
	for name, shape := range map[string]belief.Reading{
		"a position": {Model: &belief.Model{}, Has: [2]bool{true, true}},
		"a height":   {Model: &belief.Model{}, Has: [2]bool{false, true}},
		"a range":    {Model: &belief.Model{Ranged: true}, Has: [2]bool{true, true}},
	} {
		var sensor Sensor
		random, mean := rand.New(rand.NewPCG(1, 2)), 0.0
		for i := range readings {
			r := shape
			r.Taken = time.Duration(i) * 100 * time.Millisecond
			for axis, end := r.Axes(); axis < end; axis++ {
				r.Value[axis], r.Noise[axis][axis] = sigmaMeters*random.NormFloat64(), 0.01
			}
			sensor.Continue(&r)
			mean += sensor.track.jitter / readings
		}
		if got := math.Sqrt(mean); math.Abs(got/sigmaMeters-1) > 0.1 {
			t.Errorf("%s scatters by %v m, and %.2f m was measured", name, sigmaMeters, got)
		}
	}
}

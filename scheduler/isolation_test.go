package scheduler_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"github.com/sensorselector/sensor-selector/internal/testsize"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// The causes whose isolation is tested, with the start of their sensors' names.
var isolated = map[string]string{
	"gps0": "gps0", "all GPS": "gps", "GPS velocity": "gps", "camera": "tag", "range": "range", "baro": "baro",
	"odometry": "odometry", "flow": "flow", "pose": "pose", "beacon1": "beacon1", "radio": "beacon", "the acceleration": "",
}

// corrupt returns something that a cause may do to its readings, from some time on. It draws no random number of the
// rig's, so all other readings stay as they are.
func corrupt(t *rapid.T, cause string) func(*rig) {
	from := time.Duration(rapid.IntRange(0, 60).Draw(t, "start")) * 100 * ms
	until := from + time.Duration(rapid.IntRange(1, 12).Draw(t, "length"))*second
	by := r3.Vec{X: rapid.Float64Range(-40, 40).Draw(t, "east"), Z: rapid.Float64Range(-8, 40).Draw(t, "up")}
	way := rapid.SampledFrom([]string{"jump", "drift", "freeze", "silence", "lateness", "nonsense"}).Draw(t, "way")

	return func(r *rig) {
		switch cause {
		case "the acceleration":
			r.accelerationError = jumpBy(r3.Scale(map[bool]float64{false: 0.1, true: 10}[way == "nonsense"], by), from, until)
			return
		case "GPS velocity":
			r.each("gps", func(s *source) {
				s.alsoTamper(during(from, until, func(m *message) { m.velocity = r3.Add(m.velocity, r3.Scale(0.1, by)) }))
			})
			return
		}
		r.each(isolated[cause], func(s *source) {
			switch way {
			case "jump":
				s.bias = jumpBy(by, from, until)
			case "drift":
				s.bias = driftAt(r3.Scale(0.1, by), from)
			case "freeze":
				s.alsoTamper(during(from, until, freeze()))
			case "silence":
				s.alsoTamper(during(from, until, lose))
			case "lateness":
				s.alsoTamper(during(from, until, func(m *message) { m.stamp.Taken -= 137 * ms }))
			default:
				s.alsoTamper(during(from, until, func(m *message) {
					*m = message{time: m.time, stamp: m.stamp, detection: scheduler.Detection{Sensor: m.detection.Sensor}}
				}))
			}
		})
	}
}

// Two flights differ only in the readings of one cause. All sensors run in both, so the selections are the same.
func TestASubfilterIsTheSameToTheBitWhateverItsCauseSays(t *testing.T) {
	t.Parallel()
	causes := slices.Sorted(func(yield func(string) bool) {
		for cause := range isolated {
			yield(cause)
		}
	})
	flights := 0
	rapid.Check(t, func(draw *rapid.T) {
		if flights++; flights > testsize.Pick(24, 100) {
			return
		}
		cause, seed := causes[flights%len(causes)], rapid.Uint64().Draw(draw, "seed")
		others := rapid.SampledFrom([][]string{{"odometry", "flow"}, {"flow"}, {"pose"}, beacons}).Draw(draw, "others")
		for _, name := range slices.Concat([]string{"odometry", "flow", "pose"}, beacons) {
			if prefix := isolated[cause]; prefix == name || prefix == "beacon1" && name[0] == 'b' || prefix == "beacon" && name[0] == 'b' {
				others = append(slices.Clone(others), name)
			}
		}
		config := padVehicle(allSensors, slices.Compact(slices.Sorted(slices.Values(others)))...)
		for i := range config.Sensors {
			config.Sensors[i].AlwaysOn = true
		}

		fly := func(change func(*rig)) (subfilter []float64, estimate r3.Vec) {
			r := newRig(t, config, seed)
			r.givesAcceleration = true
			r.each("gps", func(s *source) { s.givesVelocity = true })
			r.each("flow", func(s *source) { s.tamper = func(m *message) { m.flow.DistanceMeters = math.NaN() } })
			change(r)
			r.fly(15 * second)
			return r.Subfilter(cause), r.decision.Estimate.Position
		}
		honest, honestEstimate := fly(func(*rig) {})
		lied, liedEstimate := fly(corrupt(draw, cause))
		if len(honest) == 0 || !slices.Equal(honest, lied) {
			t.Errorf("flight %d: the subfilter without %s differs, and the estimate by %v", flights, cause, r3.Sub(honestEstimate, liedEstimate))
		}
	})
}

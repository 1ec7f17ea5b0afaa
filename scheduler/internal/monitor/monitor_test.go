package monitor_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
)

const gps, pose = 0, 1

// hover is a vehicle at the origin, with two noiseless sources of position.
type hover struct {
	*monitor.Monitor
	bank   *integrity.Bank
	log    journal.Journal
	models [2]belief.Model
}

func newHover() *hover {
	h, layout := &hover{}, belief.Layout{}
	for axis := range 3 {
		h.models[gps].Slow[axis] = layout.Add(belief.PlaneOf(axis), estimator.Offset{SigmaMeters: 1, TimeConstantSeconds: 120})
	}
	both := [...]bool{true, true}
	sources := []monitor.Source{{Name: "gps", Rank: monitor.Global, Bears: both}, {Name: "pose", Rank: monitor.Surveyed, Bears: both}, {}, {}}
	causes := integrity.Hypotheses([]integrity.Cause{
		{Name: "gps", Sources: []int{gps}, Probability: 1}, {Name: "pose", Sources: []int{pose}, Probability: 1},
	}, layout.Size())
	settings := &belief.Settings{
		Layout: layout, Motion: &belief.Motion{Dynamics: belief.Dynamics{AccelerationNoise: 2}},
		Streams: len(sources), Window: time.Second, Gates: belief.NewGates(5), Gated: true,
	}
	h.bank = integrity.NewBank(integrity.Options{Risk: 1e-5, Input: 2}, causes, len(sources), settings, 0)
	h.Monitor = monitor.New(monitor.Options{Detect: true, Sources: sources, Input: 2, Heading: 3, Hypotheses: len(causes)},
		h.bank, settings, &h.log)
	return h
}

// fly lets each source say how far east the vehicle is, for some seconds. NaN is silence.
func (h *hover) fly(seconds float64, east func(elapsed float64) [2]float64) {
	for elapsed := 0.0; elapsed < seconds; elapsed += 0.1 {
		h.log.Now += 100 * time.Millisecond
		for source, meters := range east(elapsed) {
			if h.SetAvailable(source, !math.IsNaN(meters)); math.IsNaN(meters) {
				continue
			}
			r := &belief.Reading{
				Model: &h.models[source], Stream: source, Taken: h.log.Now, Has: [...]bool{true, true}, Value: [3]float64{meters},
				Noise: [3][3]float64{{0: 0.04}, {1: 0.04}, {2: 0.04}},
			}
			h.Witness(r, nil, []int{source})
			h.Update(&monitor.Measurement{Reading: r, Sources: []int{source}})
		}
		h.bank.Advance(h.log.Now)
		h.Review()
	}
}

func (h *hover) hold(seconds, gpsEast, poseEast float64) {
	h.fly(seconds, func(float64) [2]float64 { return [...]float64{gpsEast, poseEast} })
}

func (h *hover) want(t *testing.T, east, sigma float64, suspects ...string) {
	t.Helper()
	c := [6][6]float64{{0: 1}, {1: 1}, {2: 1}}
	h.Widen(&c)
	got, names := h.Estimate().Solution(h.log.Now).Position.X, h.Suspects(nil)
	if math.Abs(got-east) > 0.5 || math.Abs(math.Sqrt(c[0][0])-sigma) > 0.3 || !slices.Equal(names, suspects) {
		t.Fatalf("at %v: %.1f m with a sigma of %.1f and suspects %q, want %v, %v and %q",
			h.log.Now, got, math.Sqrt(c[0][0]), names, east, sigma, suspects)
	}
}

func TestAJumpRefutesEveryOtherExplanation(t *testing.T) {
	h := newHover()
	h.hold(5, 0, 0)
	h.hold(20, 0, 12)
	h.want(t, 0, 1, "pose")
	h.hold(5, 0, 0)
	h.want(t, 0, 1)
}

func TestADriftIsATieThatTheCovarianceSpansAndTimeDoesNotEnd(t *testing.T) {
	h := newHover()
	h.hold(5, 0, 0)
	h.fly(30, func(elapsed float64) [2]float64 { return [...]float64{0.7 * elapsed, 0} })
	h.hold(30, 21, 0)
	h.want(t, 0, 7, "gps", "pose")

	h.hold(1000, 21, math.NaN())
	h.want(t, 21, 7, "gps", "pose")

	h.fly(30, func(elapsed float64) [2]float64 { return [...]float64{21 - 0.7*elapsed, 0} })
	h.hold(10, 0, 0)
	h.want(t, 0, 1)
}

func TestSuspicionsCarryOverToANewMonitor(t *testing.T) {
	h, next := newHover(), newHover()
	h.hold(5, 0, 0)
	h.hold(5, 30, 0)
	for _, suspicion := range h.Suspicions() {
		next.Resume(&suspicion)
	}
	next.hold(10, 30, 0)
	next.want(t, 0, 1, "gps")
}

package calibration

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

// half writes the first or the second half of a recording to a temporary file.
func half(t *testing.T, recorded *playback.Flight, isSecond bool) string {
	first, last, _ := playback.Span(recorded.Topics)
	streams := recorded.Streams()
	return bagtest.Write(t, func(bag *bagtest.Bag) {
		err := recorded.Play(t.Context(), streams, func(i int, logTime time.Duration, data []byte) error {
			message := cdr.NewLike(streams[i].Prototype)
			err := cdr.Unmarshal(data, message)
			if err == nil && isSecond == (logTime > (first+last)/2) {
				bag.Add(streams[i].Name, logTime, message)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	})
}

func TestTheFirstHalfOfARealRecordingCalibratesTheSecond(t *testing.T) {
	names := []string{"uwb-hanyang"}
	if isFull() {
		names = append(names, "uwb-lias", "gnss-berlin", "gnss-mountain-view", "tags-starry-lie")
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			folder := bagtest.Shared(t, "../truth/"+name)
			recorded := open(t, filepath.Join(folder, "flight.db3.zstd"))[0]
			_, file := calibrate(t, Options{ParametersPath: filepath.Join(folder, "params.yaml"), TruthTopic: "/truth"}, half(t, recorded, false))

			replayed, err := study.Run(t.Context(), open(t, half(t, recorded, true))[0], study.Options{
				ParametersPath: bagtest.File(t, "tuned.yaml", file), TruthTopic: "/truth", Policies: []string{study.AllSensors},
			})
			if err != nil {
				t.Fatal(err)
			}
			run := &replayed.Runs[0]
			t.Logf("%v m RMS, %.3f within 3σ, %d ticks outside a level", run.Error.RMS, run.WithinThreeSigma, outside(run))
			startsOnALie := name == "tags-starry-lie" // Its pose is meters off by then, which the level covers and σ does not.
			if outside(run) > 0 || !(run.WithinThreeSigma >= 0.95) && !startsOnALie {
				t.Error("want no tick outside a level, and 95 % within 3σ")
			}
		})
	}
}

func TestAnAutopilotsLogNeedsNoParametersAndGetsNoWorse(t *testing.T) {
	names := []string{"px4_poor_gps.ulg"}
	if isFull() {
		names = append(names, "px4_fixed_wing_1hz.ulg", "ardupilot_plane.bin", "ardupilot_copter_old.bin")
	}
	for _, name := range names {
		r, _ := calibrate(t, Options{}, bagtest.Shared(t, "../flights/"+name))
		latency := find(t, r, "gps0.latency")
		t.Logf("%s: the autopilot's GPS latency is %v s, and ours %v ± %v s: %s",
			name, latency.Old, latency.Estimate, latency.Sigma, latency.Evidence)
		if setbacks := r.Replays[0].setbacks(); setbacks != nil || latency.Evidence == "" {
			t.Errorf("%s has the setbacks %v, and the latency %+v", name, setbacks, latency)
		}

		// The poor receiver is tens of meters off in height, which must not be put down to the barometer.
		if f := find(t, r, "baro0.offset_drift"); f.Verdict == Changed {
			t.Errorf("%s: got %+v", name, f)
		}
	}
}

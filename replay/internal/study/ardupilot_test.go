package study_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/dataflashtest"
	"github.com/sensorselector/sensor-selector/internal/ulogtest"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
)

func TestAnArduPilotLogReplaysWithNoConfiguration(t *testing.T) {
	path := bagtest.File(t, "00000001.BIN", string(dataflashtest.Flight(30*time.Second).Bytes))
	result := run(t, path, allSensors())

	// On this circle, ignoring the receiver's delay would cost a meter.
	if miss := result.Runs[0].Error.RMS; !(miss < 0.4) || !(result.Autopilot.HorizontalRMS < 0.4) {
		t.Errorf("it is %v m from the truth, and %v m from the autopilot", miss, result.Autopilot.HorizontalRMS)
	}
	wantText(t, result.Reference, "truth")
	wantText(t, words(result), "The accelerometer is used")
}

func TestRealArduPilotLogsAreReadWholeAndFollowTheirFixes(t *testing.T) {
	folder := filepath.Join(bagtest.Shared(t, ""), "..", "flights")
	var logs map[string]struct {
		Expected struct {
			Counts map[string]int
			GPS    struct {
				Fixes int `json:"fixes_3d"`
			}
		}
	}
	if err := json.Unmarshal(must(os.ReadFile(filepath.Join(folder, "expected.json"))), &logs); err != nil {
		t.Fatal(err)
	}

	for _, name := range []string{"ardupilot_plane.bin", "ardupilot_copter_old.bin"} {
		t.Run(name, func(t *testing.T) {
			path, want := filepath.Join(folder, name), logs[name].Expected
			flight := must(playback.Open(t.Context(), path, nil))
			defer flight.Close()

			var got []int
			for _, sensor := range flight.Sensors {
				got = append(got, sensor.Readings.Count)
			}
			counts := []int{want.Counts["gps0_fix"], want.Counts["baro0_pressure"], want.Counts["baro1_pressure"]}
			if !slices.Equal(got, counts) || flight.Sensors[0].Readings.Usable != want.GPS.Fixes || !flight.Agreement.Agrees {
				t.Fatalf("got %v readings, want %+v; the accelerometer: %s", got, want, flight.Agreement.Words)
			}

			// The median leaves out the seconds after the plane's crash, which has no fixes to follow.
			options := allSensors()
			options.TruthTopic, options.OutFolder = "GPS/0", t.TempDir()
			run(t, path, options)
			var misses []float64
			for _, tick := range readTicks(options.OutFolder) {
				if tick["error"] != "" {
					misses = append(misses, tick.number("error"))
				}
			}
			if slices.Sort(misses); len(misses) < 200 || misses[len(misses)/2] > 1.5 {
				t.Fatalf("the estimate is this far from the fixes: %.1f", misses)
			}
			t.Logf("the median distance from the fixes is %.2f m", misses[len(misses)/2])
		})
	}
}

// Each sensor's sign or axis, if wrong, would set it against the others.
func TestAnArduPilotLogWithoutGPSReplaysOnAllItsSensors(t *testing.T) {
	path := func(elapsed time.Duration) r3.Vec {
		at, _, _ := ulogtest.Motion(elapsed / 2)
		return at
	}
	options := allSensors()
	options.OutFolder = t.TempDir()
	result := run(t, bagtest.File(t, "1.BIN", string(dataflashtest.Indoors(30*time.Second, path, true).Bytes)), options)

	wantText(t, words(result), "not read, on ARSP")
	refuseText(t, words(result), " out ", "disagreed")
	if sensors := result.Runs[0].Sensors; len(sensors) != 7 {
		t.Errorf("the sensors are %+v", sensors)
	}
	ticks := readTicks(options.OutFolder)
	last := ticks[len(ticks)-1]
	got := r3.Vec{X: last.number("east"), Y: last.number("north"), Z: last.number("up")}
	if want := path(time.Duration(last.number("elapsed") * float64(time.Second))); r3.Norm(r3.Sub(got, want)) > 0.5 {
		t.Errorf("it ends at %v, want %v", got, want)
	}
}

func TestNothingIsLostBetweenTwoFlights(t *testing.T) {
	for _, isDisarmed := range []bool{true, false} {
		log := &dataflashtest.Log{}
		log.Define("EV", "QB", "TimeUS,Id")
		log.Define("GPS", "QBBLLe", "TimeUS,I,Status,Lat,Lng,Alt")
		log.Define("BARO", "QBfB", "TimeUS,I,Press,Health")
		for _, start := range []time.Duration{time.Minute, 11 * time.Minute} {
			for i := range 150 {
				now := (start + time.Duration(i)*200*time.Millisecond).Microseconds()
				if event := map[int]int{0: 10, 140: 11}[i]; event != 0 && isDisarmed {
					log.Add("EV", now, event)
				}
				log.Add("GPS", now, 0, 3, 470000000+i%7*10, 80000000+i%5*10, 40000+i%3*10)
				log.Add("BARO", now, 0, 96500+i%4, 1)
			}
		}

		text := words(run(t, bagtest.File(t, "1.BIN", string(log.Bytes)), allSensors()))
		if isDisarmed {
			refuseText(t, text, "lost", "reset", " out ")
		} else {
			wantText(t, text, "position was lost", "logger lost messages")
		}
	}
}

func TestSimulatedArduPilotLogsReplayOnAllTheirSensors(t *testing.T) {
	for name, faulty := range map[string]string{"gps1-jam.bin": "gps0", "gps2-glitch.bin": "gps1"} {
		result := run(t, filepath.Join(bagtest.Shared(t, ""), "..", "autopilots", "ardupilot", name), allSensors())
		main := result.Runs[0]
		if len(main.Sensors) != 11 || !(main.Error.Max < 3) {
			t.Errorf("%s: %d sensors keep it within %v m", name, len(main.Sensors), main.Error.Max)
		}

		// The rangefinder, and the flow that needs it, are out for the moments on the ground.
		for _, sensor := range main.Sensors {
			if (sensor.FailedShare > 0.05) != (sensor.Name == faulty) {
				t.Errorf("%s: %+v", name, sensor)
			}
		}
	}
}

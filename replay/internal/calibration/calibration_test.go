package calibration

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
)

func isFull() bool { return os.Getenv("SENSOR_SELECTOR_FULL") != "" }

func seeds() uint64 {
	if isFull() {
		return 10
	}
	return 1
}

func find(t *testing.T, r *Result, key string) Finding {
	t.Helper()
	i := slices.IndexFunc(r.Findings, func(f Finding) bool { return f.Key == key })
	if i < 0 {
		t.Fatalf("there is no finding for %s", key)
	}
	return r.Findings[i]
}

func wantChanges(t *testing.T, r *Result, keys ...string) {
	t.Helper()
	for _, f := range r.Findings {
		if (f.Verdict == Changed) != slices.Contains(keys, f.Key) {
			t.Errorf("only %v should change, but got %+v", keys, f)
		}
	}
}

// wantValue checks the axes that were shown, of which there must be some, and returns the largest error and error/σ.
func wantValue(t *testing.T, r *Result, key string, tolerance float64, want ...float64) (worst [2]float64) {
	t.Helper()
	f := find(t, r, key)
	if f.Estimate == nil {
		t.Errorf("%s is not estimated: %+v", key, f)
	}
	for axis, sigma := range f.Sigma {
		if miss := math.Abs(f.Estimate[axis] - want[axis]); !math.IsNaN(float64(sigma)) {
			worst = [2]float64{max(worst[0], miss), max(worst[1], miss/float64(sigma))}
		}
	}
	if worst[0] > tolerance || worst[1] > 3.5 {
		t.Errorf("%s is %v ± %s, want %v", key, f.Estimate, numbers(f.Sigma), want)
	}
	return worst
}

func TestItFindsALatencyALeverArmAndAMisplacedTagWithoutTruth(t *testing.T) {
	worst := map[string][2]float64{}
	for seed := range seeds() {
		v := newVehicle(seed)
		v.seconds, v.gpsLatency, v.gpsMount, v.tagShift = 120, 0.2, r3.Vec{X: 0.4, Y: -0.25}, r3.Vec{X: 0.8, Y: -0.5}
		r := v.calibrate(t, "")
		wantChanges(t, r, "gps0.latency", "gps0.mount", "tag1.position")
		for key, found := range map[string][2]float64{
			"latency": wantValue(t, r, "gps0.latency", 0.03, 0.2),
			"mount":   wantValue(t, r, "gps0.mount", 0.1, 0.4, -0.25, 0),
			"tag":     wantValue(t, r, "tag1.position", 0.2, 0.8, 3.5, 0),
		} {
			worst[key] = [2]float64{max(worst[key][0], found[0]), max(worst[key][1], found[1])}
		}
	}
	for key, found := range worst {
		t.Logf("the largest error of the %s is %.3f, and in σ %.1f", key, found[0], found[1])
	}
}

func TestAHoverChangesNothingAndSaysHowToFly(t *testing.T) {
	for seed := range seeds() {
		v := newVehicle(seed)
		v.hovers, v.hasAccel, v.gpsLatency, v.gpsMount = true, seed%2 == 0, 0.2, r3.Vec{X: 0.4}
		r := v.calibrate(t, "")
		wantChanges(t, r)
		for _, key := range []string{"gps0.latency", "gps0.mount", "camera.rpy"} {
			if f := find(t, r, key); f.Verdict != NotShown || f.Advice == "" {
				t.Errorf("got %+v", f)
			}
		}
	}
}

func TestRightParametersStay(t *testing.T) {
	for seed := range seeds() {
		v := newVehicle(seed)
		v.hasAccel = seed%2 == 0
		wantChanges(t, v.calibrate(t, ""))
	}
}

func TestALoneReceiverIsTimedOnlyByAnAccelerometer(t *testing.T) {
	v := newVehicle(1)
	v.sensors, v.gpsLatency = []string{"gps0"}, 0.25
	wantChanges(t, v.calibrate(t, ""))

	v.hasAccel = true
	r := v.calibrate(t, "")
	wantChanges(t, r, "gps0.latency")
	wantValue(t, r, "gps0.latency", 0.03, 0.25)
}

func TestTwoReceiversCannotSayWhoseMountIsWrong(t *testing.T) {
	v := newVehicle(1)
	v.sensors, v.gpsMount = []string{"gps0", "gps1"}, r3.Vec{X: 0.8}
	r := v.calibrate(t, "")
	wantChanges(t, r)
	if words := find(t, r, "gps0.mount").Evidence + find(t, r, "gps1.mount").Evidence; !strings.Contains(words, "cannot tell which") {
		t.Errorf("got %q", words)
	}
}

func TestItFindsATurnedAndLateCamera(t *testing.T) {
	v := newVehicle(1)
	v.cameraYaw, v.cameraLatency = 0.3, 0.12
	r := v.calibrate(t, "")
	wantChanges(t, r, "camera.rpy", "camera.latency")
	wantValue(t, r, "camera.latency", 0.03, 0.12)

	got := level
	for axis, angle := range find(t, r, "camera.rpy").Estimate {
		got = compose(r3.NewRotation(angle, axes[axis]), got)
	}
	if miss := 2 * math.Acos(min(1, math.Abs(compose(inverse(got), v.camera()).Real))); miss > 0.02 {
		t.Errorf("the camera is %.3f rad off", miss)
	}
}

func TestItSurveysATagThatIsFarFromItsGivenPlace(t *testing.T) {
	v := newVehicle(1)
	v.tagShift = r3.Vec{X: 3, Y: -6, Z: 1}
	r := v.calibrate(t, "")
	wantChanges(t, r, "tag1.position")
	wantValue(t, r, "tag1.position", 0.2, 3, -2, 1)
}

func TestItFindsAMisplacedAnchor(t *testing.T) {
	v := newVehicle(1)
	v.sensors, v.anchorShift = strings.Fields("uwb0 uwb1 uwb2 uwb3 uwb4 uwb5"), r3.Vec{X: 1, Y: 0.7}
	wantValue(t, v.calibrate(t, ""), "uwb1.position", 0.2, -8, 7.7, 8)
}

func TestNoiseIsRaisedToBoundTheErrors(t *testing.T) {
	v := newVehicle(1)
	v.odometrySigma = 0.2
	r := v.calibrate(t, "")
	wantChanges(t, r, "odom0.sigma")
	if got := find(t, r, "odom0.sigma").Estimate; len(got) != 1 || got[0] < 0.19 || got[0] > 0.26 {
		t.Errorf("got %v, want 0.2 or a little more", got)
	}
}

func TestAFaultIsNotLearnedAsNoise(t *testing.T) {
	for name, meters := range map[string]func(float64) float64{
		"jump": func(float64) float64 { return 15 },
		"ramp": func(seconds float64) float64 { return seconds - 30 },
	} {
		for _, truth := range []string{"", "/truth"} {
			t.Run(name+truth, func(t *testing.T) {
				v := newVehicle(1)
				v.gpsLatency = 0.2
				v.gpsFault = func(seconds float64) (fault r3.Vec) {
					if seconds >= 30 && seconds < 50 {
						fault.X = meters(seconds)
					}
					return fault
				}
				r := v.calibrate(t, truth)
				wantValue(t, r, "gps0.latency", 0.03, 0.2)
				for _, f := range r.Findings {
					if f.Verdict == Changed && f.Key != "gps0.latency" && f.Estimate[0] > f.Old[0] {
						t.Errorf("got %+v", f)
					}
				}
				if len(r.Faults) != 1 || r.Faults[0].Sensor != "gps0" || math.Abs(r.Faults[0].FromSeconds-30) > 5 {
					t.Errorf("the faults are %+v", r.Faults)
				}
			})
		}
	}
}

func TestASpooferTooSlowToBeFoundIsNotLearnedAsNoise(t *testing.T) {
	v := newVehicle(1)
	v.seconds, v.sensors = 90, []string{"gps0", "gps1"}
	v.gpsFault = func(seconds float64) r3.Vec { return r3.Vec{Y: 0.4 * max(0, seconds-25)} }
	wantChanges(t, v.calibrate(t, ""))
}

func TestAFrozenCameraIsNotALateOne(t *testing.T) {
	v := newVehicle(1)
	v.seconds, v.frozenFrom = 40, 20
	wantChanges(t, v.calibrate(t, ""))
}

func TestAWrongCompassDoesNotTurnTheMap(t *testing.T) {
	v := newVehicle(1)
	v.seconds, v.hovers, v.compassError = 30, true, 0.4
	r := v.calibrate(t, "")
	wantChanges(t, r)
	if notes := strings.Join(r.Notes, " "); !strings.Contains(notes, "23° off") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestItSurveysAWholeMapAndSaysHowWell(t *testing.T) {
	v := newVehicle(1)
	parameters := regexp.MustCompile(`position: .*`).ReplaceAllString(v.parameters(), "position: [0, 0, 0]")
	path, recording := bagtest.File(t, "uav.yaml", parameters), v.record(t)
	r, _ := calibrate(t, Options{ParametersPath: path, TruthTopic: "/truth"}, recording)
	for i, tag := range tags {
		wantValue(t, r, fmt.Sprintf("tag%d.position", i), 0.05, tag.X, tag.Y, tag.Z)
	}

	// By GPS alone the map is only as well placed as the receivers are.
	r, _ = calibrate(t, Options{ParametersPath: path}, recording)
	for i, tag := range tags {
		wantValue(t, r, fmt.Sprintf("tag%d.position", i), 3, tag.X, tag.Y, tag.Z)
	}
	if f := find(t, r, "tag0.covariance"); f.Estimate[0] < 0.1 {
		t.Errorf("got %+v", f)
	}
}

func TestSeveralRecordingsAddUp(t *testing.T) {
	first, second := newVehicle(1), newVehicle(2)
	first.hovers, first.gpsLatency, second.gpsLatency = true, 0.2, 0.2
	options := Options{ParametersPath: bagtest.File(t, "uav.yaml", first.parameters())}
	r, file := calibrate(t, options, first.record(t), second.record(t))
	wantValue(t, r, "gps0.latency", 0.03, 0.2)
	if len(r.Replays) != 2 || !strings.Contains(file, "# Calibrated: was 0, now ± ") {
		t.Errorf("got %d replays, and the file\n%s", len(r.Replays), file)
	}
}

func TestItOverwritesNothing(t *testing.T) {
	v := newVehicle(1)
	v.seconds = 5
	path := bagtest.File(t, "uav.yaml", "# Mine.\n")
	_, err := Run(t.Context(), open(t, v.record(t)), Options{ParametersPath: path, OutPath: path})
	if kept, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), "exists") || string(kept) != "# Mine.\n" {
		t.Errorf("got %v, and the file %q", err, kept)
	}
}

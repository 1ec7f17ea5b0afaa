package study_test

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

func TestTheMetricsAgreeWithTheTicks(t *testing.T) {
	path, options := fly(t, 40*time.Second, "gps0.power: 0.5", "gps0.always_on: true", "altimeter.power: 2.0")
	options.OutFolder = t.TempDir()
	result := run(t, path, options)
	main, ticks := result.Runs[0], readTicks(options.OutFolder)

	var squares, worst, scored float64
	var altimeterTicks, altimeterSwitches int
	for i, tick := range ticks {
		if active := strings.Split(tick["active"], ";"); len(active) != 4 {
			t.Fatalf("tick %d runs %v", i, active)
		}
		on := strings.Contains(tick["active"], "altimeter")
		if on {
			altimeterTicks++
		}
		if i > 0 && on != strings.Contains(ticks[i-1]["active"], "altimeter") {
			altimeterSwitches++
		}

		if tick["error"] != "" {
			truth := bagtest.Position(time.Duration(tick.number("elapsed") * 1e9))
			miss := r3.Norm(r3.Sub(r3.Vec{X: tick.number("east"), Y: tick.number("north"), Z: tick.number("up")}, truth))
			squares, worst, scored = squares+miss*miss, max(worst, miss), scored+1
		}
	}

	altimeter := main.Sensors[2]
	for name, pair := range map[string][2]float64{
		"RMS error": {float64(main.Error.RMS), math.Sqrt(squares / scored)},
		"max error": {float64(main.Error.Max), worst},
		"duty":      {float64(altimeter.Duty), float64(altimeterTicks) / float64(len(ticks))},
		"switches":  {float64(altimeter.Switches), float64(altimeterSwitches)},
		"energy":    {float64(main.EnergyJoules), 0.5*40 + 2*40*float64(altimeter.Duty)},
	} {
		if !(math.Abs(pair[0]-pair[1]) <= 0.01*pair[1]) {
			t.Errorf("%s is %v, and the ticks give %v", name, pair[0], pair[1])
		}
	}
	if !(main.Error.RMS < 0.6 && main.NEES > 0.3 && main.NEES < 5 && main.WithinThreeSigma > 0.97) {
		t.Errorf("the run is not accurate and consistent: %+v", main)
	}
	if all := find(t, result, "all", 13); !(all.LQGCost < main.LQGCost && all.RealizedLQGCost > 0) {
		t.Errorf("all sensors cost %v, and four %v", all.LQGCost, main.LQGCost)
	}

	var summary struct{ Reference string }
	if err := json.Unmarshal([]byte(readFile(options.OutFolder, results.SummaryFile)), &summary); err != nil ||
		summary.Reference != "ground_truth" {
		t.Errorf("the summary says %+v (%v)", summary, err)
	}
}

func TestWhatIsNotSelectedIsHiddenFromTheFilter(t *testing.T) {
	path, options := fly(t, 10*time.Second, "gps0.always_on: true")
	options.Alphas = []int{1}
	for _, sensor := range run(t, path, options).Runs[0].Sensors {
		if fused := sensor.Fused > 0; fused != (sensor.Name == "gps0") {
			t.Errorf("%s had %d readings fused", sensor.Name, sensor.Fused)
		}
	}
}

func TestTheAttackerHurtsAndExactSuffersLeast(t *testing.T) {
	path, options := fly(t, 10*time.Second)
	options.Policies, options.Betas, options.Attacker = []string{"resilient", "greedy", "random", "exact"}, []int{1, 2}, true
	options.OutFolder = t.TempDir()
	options.ParametersPath = bagtest.File(t, "paper.yaml", bagtest.Parameters("independent_failures: true"))
	result := run(t, path, options)

	costs := map[string]study.Figure{}
	for _, run := range result.Runs {
		costs[run.Policy+strconv.Itoa(run.Beta)+string(run.Failures)] = run.LQGCost
	}
	for _, pair := range [][2]string{
		{"all0recorded", "all1attacker"}, {"all1attacker", "resilient1attacker"},
		{"resilient1attacker", "resilient2attacker"}, {"exact2attacker", "random2attacker"},
	} {
		if !(costs[pair[0]] > 0 && costs[pair[0]] < costs[pair[1]]) {
			t.Errorf("want %s to cost less than %s: %v", pair[0], pair[1], costs)
		}
	}
	if tick := readTicks(options.OutFolder)[50]; tick["removed"] == "" {
		t.Errorf("the attacker removed nothing in %v", tick)
	}
}

func TestEachInjectedFaultGetsItsTimeToDetect(t *testing.T) {
	path, options := fly(t, 40*time.Second)
	options.Alphas = []int{13}
	options.FaultsPath = bagtest.File(t, "faults.yaml", `faults:
  - {kind: jump, sensors: [gps0], start: 5, duration: 5, offset: [20, 0, 0]}
  - {kind: dropout, sensors: [altimeter], start: 12, duration: 5}
  - {kind: dropout, sensors: [gps1], start: 20, duration: 3, announce: true}
  - {kind: jump, sensors: [landmark3], start: 25, duration: 2, offset: [0.01, 0, 0]}
  - {kind: nan, sensors: [gps1], start: 500}
`)
	options.Limits.MaxDetectSeconds = new(1.0)
	result := run(t, path, options)

	want := []study.Outcome{study.Detected, study.Detected, study.Announced, study.Undetected, study.NotReached}
	for i, got := range result.Runs[0].Detections {
		timely := got.DetectSeconds > 0 && got.DetectSeconds <= 1 && got.RecoverSeconds >= 0 && got.RecoverSeconds <= 10
		if got.Outcome != want[i] || got.Outcome == study.Detected && !timely {
			t.Errorf("fault %d: want %s, got %+v", i, want[i], got)
		}
	}
	if len(result.Runs[0].Detections) != len(want) || result.Passed || find(t, result, "all", 13).Sensors[0].Failures > 0 {
		t.Errorf("the undetected fault must miss the limit, and no fault may reach the reference: %s", result.Verdict)
	}
}

func TestWithNoConfigurationItSweepsAlphaAndSaysHowFewAreEnough(t *testing.T) {
	path, _ := fly(t, 20*time.Second)
	result := run(t, path, study.Options{ToleranceMeters: 5})

	if main := result.Runs[0]; main.Policy != "all" || main.Alpha != 3 || result.Reference != "all_sensors" {
		t.Errorf("the main run is %+v, against %s", main.Variant, result.Reference)
	}
	for _, policy := range []string{"resilient", "greedy", "random", "exact"} {
		if one, two := find(t, result, policy, 1), find(t, result, policy, 2); !(one.Error.RMS > two.Error.RMS) {
			t.Errorf("%s has an error of %v with one sensor and %v with two", policy, one.Error.RMS, two.Error.RMS)
		}
	}
	if result.FewestSensors != 1 || result.FewestSensorsAttacked < 2 {
		t.Errorf("enough are %d, and %d under attack", result.FewestSensors, result.FewestSensorsAttacked)
	}
	wantText(t, words(result), "could have been off", "α = 1", "the all-sensors estimate", "it takes")
}

func TestTheSweepAdvisesOnlyWhatKeepsTheProtectionLevel(t *testing.T) {
	path, options := fly(t, 10*time.Second)
	options.Alphas, options.ToleranceMeters = []int{1, 2, 4, 8, 12, 13}, 50
	result := run(t, path, options)

	advised, all := find(t, result, "resilient", result.FewestSensors), find(t, result, "all", 13)
	for _, planes := range [][2]protection.Plane{
		{advised.Integrity.Horizontal, all.Integrity.Horizontal}, {advised.Integrity.Vertical, all.Integrity.Vertical},
	} {
		if own, best := planes[0], planes[1]; !(own.TypicalMeters() <= 2*best.TypicalMeters()) {
			t.Errorf("α = %d is advised, with a level of %v m against %v m", advised.Alpha, own.TypicalMeters(), best.TypicalMeters())
		}
	}
	wantText(t, words(result), "could have", "with a median horizontal protection level of")
}

func TestTruthInAnotherFrameIsBroughtIntoTheEstimates(t *testing.T) {
	path := bagtest.Write(t, func(bag *bagtest.Bag) {
		for elapsed := time.Duration(0); elapsed < 60*time.Second; elapsed += 200 * time.Millisecond {
			now, at := bagtest.Start+elapsed, bagtest.Position(elapsed)
			odometry := &msgs.Odometry{Header: msgs.Header{Stamp: msgs.NewTime(now)}}
			odometry.Pose.Pose.Position = msgs.Point(r3.Add(at, r3.Vec{X: 500}))
			bag.Add("/odom", now, odometry)
			bag.Add("/truth/fix", now, bagtest.Fix(now, at))
			bag.Add("/fix", now, bagtest.Fix(now, r3.Add(at, r3.Vec{Y: 3})))
		}
	})

	// The receiver is 3 m off. A geodetic truth shows that, and one that has to be aligned cannot.
	for topic, want := range map[string]float64{"/truth/fix": 3, "odom": 0} {
		if got := run(t, path, study.Options{TruthTopic: topic}).Runs[0].Error.RMS; !(math.Abs(float64(got)-want) < 0.7) {
			t.Errorf("against %s the error is %v, want about %v", topic, got, want)
		}
	}
}

func TestLimitsJudgeTheMainRun(t *testing.T) {
	path, options := fly(t, 5*time.Second)
	for _, c := range []struct {
		limits study.Limits
		passes bool
	}{
		{
			study.Limits{MaxErrorMeters: new(10.0), MaxRMSErrorMeters: new(2.0), MinAvailability: new(0.8), MaxFailures: new(0.0)},
			true,
		},
		{study.Limits{MaxErrorMeters: new(0.01)}, false},
		{study.Limits{MaxRMSErrorMeters: new(0.01)}, false},
		{study.Limits{MinAvailability: new(1.0)}, false},
		{study.Limits{RequireMatch: true}, false},
	} {
		options.Limits = c.limits
		// With no ground truth and all sensors, a limit must not be met by comparing a run with itself.
		for _, result := range []*study.Result{
			run(t, path, options), run(t, path, study.Options{Policies: []string{"all"}, Limits: c.limits}),
		} {
			if result.Passed != c.passes || strings.HasPrefix(result.Verdict, "A limit is missed") == c.passes {
				t.Errorf("%+v: %s", result.Checks, result.Verdict)
			}
		}
	}
}

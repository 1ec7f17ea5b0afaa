package replay_test

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/replay"
	"github.com/sensorselector/sensor-selector/internal/replay/flight"
	"github.com/sensorselector/sensor-selector/internal/replay/flighttest"
	"github.com/sensorselector/sensor-selector/msgs"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func try(ctx context.Context, path string, options replay.Options) (*replay.Result, error) {
	recorded, err := flight.Open(ctx, path, nil)
	if err != nil {
		return nil, err
	}
	defer recorded.Close()
	return replay.Run(ctx, recorded, options)
}

func run(tb testing.TB, path string, options replay.Options) *replay.Result {
	tb.Helper()
	result, err := try(tb.Context(), path, options)
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

// fly returns a flight of 13 sensors, and the options for one run of it against its ground truth.
func fly(t *testing.T, length time.Duration, parameters ...string) (string, replay.Options) {
	return flighttest.Write(t, func(bag *flighttest.Bag) { bag.Fly(length) }), replay.Options{
		ParametersPath: flighttest.File(t, "uav.yaml", flighttest.Parameters(parameters...)),
		Policies:       []string{"resilient"}, Alphas: []int{4}, TruthTopic: "/truth",
	}
}

// drive logs one GPS at 5 Hz that goes east at 2 m/s.
func drive(bag *flighttest.Bag, topic string, start, length time.Duration) {
	for elapsed := time.Duration(0); elapsed < length; elapsed += 200 * time.Millisecond {
		bag.Add(topic, start+elapsed, flighttest.Fix(start+elapsed, r3.Vec{X: 2 * elapsed.Seconds()}))
	}
}

type row map[string]string

func (r row) number(column string) float64 { return must(strconv.ParseFloat(r[column], 64)) }

func readTicks(folder string) (rows []row) {
	records := must(csv.NewReader(strings.NewReader(readFile(folder, replay.TicksFile))).ReadAll())
	for _, record := range records[1:] {
		values := row{}
		for i, name := range records[0] {
			values[name] = record[i]
		}
		rows = append(rows, values)
	}
	return rows
}

func readFile(folder, name string) string {
	return string(must(os.ReadFile(filepath.Join(folder, name))))
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("want %q in %.600q", part, text)
		}
	}
}

func find(t *testing.T, result *replay.Result, policy string, alpha int, failures replay.Failures) *replay.RunResult {
	t.Helper()
	for i, run := range result.Runs {
		if run.Policy == policy && run.Alpha == alpha && run.Failures == failures {
			return &result.Runs[i]
		}
	}
	t.Fatalf("no run of %s at α = %d with %s failures", policy, alpha, failures)
	return nil
}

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
			truth := flighttest.Position(time.Duration(tick.number("elapsed") * 1e9))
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
	if all := find(t, result, "all", 13, replay.Recorded); !(all.LQGCost < main.LQGCost && all.RealizedLQGCost > 0) {
		t.Errorf("all sensors cost %v, and four %v", all.LQGCost, main.LQGCost)
	}

	var summary struct{ Reference string }
	if err := json.Unmarshal([]byte(readFile(options.OutFolder, replay.SummaryFile)), &summary); err != nil || summary.Reference != "ground_truth" {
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
	result := run(t, path, options)

	costs := map[string]replay.Figure{}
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
	options.FaultsPath = flighttest.File(t, "faults.yaml", `faults:
  - {kind: jump, sensors: [gps0], start: 5, duration: 5, offset: [20, 0, 0]}
  - {kind: dropout, sensors: [altimeter], start: 12, duration: 5}
  - {kind: dropout, sensors: [gps1], start: 20, duration: 3, announce: true}
  - {kind: jump, sensors: [landmark3], start: 25, duration: 2, offset: [0.01, 0, 0]}
  - {kind: nan, sensors: [gps1], start: 500}
`)
	options.Limits.MaxDetectSeconds = new(1.0)
	result := run(t, path, options)

	want := []replay.Outcome{replay.Detected, replay.Detected, replay.Announced, replay.Undetected, replay.NotReached}
	for i, got := range result.Runs[0].Detections {
		timely := got.DetectSeconds > 0 && got.DetectSeconds <= 1 && got.RecoverSeconds >= 0 && got.RecoverSeconds <= 10
		if got.Outcome != want[i] || got.Outcome == replay.Detected && !timely {
			t.Errorf("fault %d: want %s, got %+v", i, want[i], got)
		}
	}
	if len(result.Runs[0].Detections) != len(want) || result.Passed || find(t, result, "all", 13, replay.Recorded).Sensors[0].Failures > 0 {
		t.Errorf("the undetected fault must miss the limit, and no fault may reach the reference: %s", result.Verdict)
	}
}

func TestWithNoConfigurationItSweepsAlphaAndSaysHowFewAreEnough(t *testing.T) {
	path, _ := fly(t, 20*time.Second)
	result := run(t, path, replay.Options{ToleranceMeters: 5})

	if main := result.Runs[0]; main.Policy != "all" || main.Alpha != 3 || result.Reference != "all_sensors" {
		t.Errorf("the main run is %+v, against %s", main.Variant, result.Reference)
	}
	for _, policy := range []string{"resilient", "greedy", "random", "exact"} {
		if one, two := find(t, result, policy, 1, replay.Recorded), find(t, result, policy, 2, replay.Recorded); !(one.Error.RMS > two.Error.RMS) {
			t.Errorf("%s has an error of %v with one sensor and %v with two", policy, one.Error.RMS, two.Error.RMS)
		}
	}
	if result.FewestSensors != 1 || result.FewestSensorsAttacked < 2 {
		t.Errorf("enough are %d, and %d under attack", result.FewestSensors, result.FewestSensorsAttacked)
	}
	wantText(t, result.Verdict, "running 1 of the 3 sensors", "the all-sensors estimate", "it takes")
}

func TestTruthInAnotherFrameIsBroughtIntoTheEstimates(t *testing.T) {
	path := flighttest.Write(t, func(bag *flighttest.Bag) {
		for elapsed := time.Duration(0); elapsed < 60*time.Second; elapsed += 200 * time.Millisecond {
			now, at := flighttest.Start+elapsed, flighttest.Position(elapsed)
			odometry := &msgs.Odometry{Header: msgs.Header{Stamp: msgs.NewTime(now)}}
			odometry.Pose.Pose.Position = msgs.Point(r3.Add(at, r3.Vec{X: 500}))
			bag.Add("/odom", now, odometry)
			bag.Add("/truth/fix", now, flighttest.Fix(now, at))
			bag.Add("/fix", now, flighttest.Fix(now, r3.Add(at, r3.Vec{Y: 3})))
		}
	})

	// The receiver is 3 m off. A geodetic truth shows that, and one that has to be aligned cannot.
	for topic, want := range map[string]float64{"/truth/fix": 3, "odom": 0} {
		if got := run(t, path, replay.Options{TruthTopic: topic}).Runs[0].Error.RMS; !(math.Abs(float64(got)-want) < 0.7) {
			t.Errorf("against %s the error is %v, want about %v", topic, got, want)
		}
	}
}

func TestLimitsJudgeTheMainRun(t *testing.T) {
	path, options := fly(t, 5*time.Second)
	for _, c := range []struct {
		limits replay.Limits
		passes bool
	}{
		{replay.Limits{MaxErrorMeters: new(10.0), MaxRMSErrorMeters: new(2.0), MinAvailability: new(0.8), MaxFailures: new(0.0)}, true},
		{replay.Limits{MaxErrorMeters: new(0.01)}, false},
		{replay.Limits{MaxRMSErrorMeters: new(0.01)}, false},
		{replay.Limits{MinAvailability: new(1.0)}, false},
		{replay.Limits{RequireMatch: true}, false},
	} {
		options.Limits = c.limits
		// With no ground truth and all sensors, a limit must not be met by comparing a run with itself.
		for _, result := range []*replay.Result{run(t, path, options), run(t, path, replay.Options{Policies: []string{"all"}, Limits: c.limits})} {
			if result.Passed != c.passes || strings.HasPrefix(result.Verdict, "A limit is missed") == c.passes {
				t.Errorf("%+v: %s", result.Checks, result.Verdict)
			}
		}
	}
}

func TestYearsOfSilenceTakeAMinuteOfTicks(t *testing.T) {
	const year = 365 * 24 * time.Hour
	path := flighttest.Write(t, func(bag *flighttest.Bag) {
		drive(bag, "/fix", flighttest.Start, 10*time.Second)
		drive(bag, "/fix", flighttest.Start+9*year, 20*time.Second)
	})
	out := t.TempDir()
	result := run(t, path, replay.Options{OutFolder: out})

	ticks := readTicks(out)
	last := ticks[len(ticks)-1]
	if len(ticks) > 910 || result.Seconds > 91 || last.number("time") < (flighttest.Start+9*year).Seconds() {
		t.Errorf("%d ticks in %v s, ending with %v", len(ticks), result.Seconds, last)
	}
	if east := last.number("east"); math.Abs(east-40) > 2 {
		t.Errorf("the estimate ends %v m east, want 40", east)
	}
	wantText(t, strings.Join(result.Warnings, "\n"), "no sensor speaks")
}

func TestALogClockThatRunsBackResetsTheNode(t *testing.T) {
	path := flighttest.Write(t, func(bag *flighttest.Bag) {
		drive(bag, "/fix", flighttest.Start, 30*time.Second)
		drive(bag, "/fix", flighttest.Start, 30*time.Second)
	})
	result := run(t, path, replay.Options{})
	if main := result.Runs[0]; main.Resets != 1 || !(main.FromFixes.Max < 2) || main.Sensors[0].Fused < 290 || math.Abs(result.Seconds-60) > 1 {
		t.Errorf("got %+v and %+v over %v s", main, main.FromFixes, result.Seconds)
	}
}

func TestNamesFromARecordingStayText(t *testing.T) {
	const name = "=cmd|<script>alert(1)</script>\x1b[2J\u202e\",\n"
	path := flighttest.Write(t, func(bag *flighttest.Bag) { drive(bag, name, flighttest.Start, 5*time.Second) })
	out := t.TempDir()
	result := run(t, path, replay.Options{OutFolder: out, TruthTopic: name, ParametersPath: flighttest.File(t, "p.yaml", "/**: {ros__parameters: {rate: 5}}")})

	var terminal strings.Builder
	result.Print(&terminal)
	page := readFile(out, replay.ReportFile)
	wantText(t, terminal.String(), `</script>\x1b[2J\u202e`)
	wantText(t, page, `&lt;script&gt;alert(1)&lt;/script&gt;\x1b[2J`)
	if strings.ContainsAny(terminal.String()+page, "\x1b\u202e") || strings.Contains(page, "<script") || strings.Contains(readFile(out, replay.TicksFile), "=") {
		t.Error("a name got out as it was")
	}
}

func TestAnInterruptedRunLeavesTheEarlierResultsAndNothingElse(t *testing.T) {
	path, options := fly(t, 3*time.Minute)
	options.OutFolder = filepath.Dir(flighttest.File(t, replay.TicksFile, "earlier"))

	ctx, interrupt := context.WithCancel(t.Context())
	options.Progress = func(int, int) { interrupt() }
	_, err := try(ctx, path, options)

	left := must(os.ReadDir(options.OutFolder))
	if !errors.Is(err, context.Canceled) || len(left) != 1 || readFile(options.OutFolder, replay.TicksFile) != "earlier" {
		t.Errorf("got %v, and the folder holds %v", err, left)
	}
}

func TestTheSameReplayGivesTheSameFiles(t *testing.T) {
	path, options := fly(t, 30*time.Second)
	options.Policies, options.Attacker = []string{"random", "greedy"}, true
	folders := []string{t.TempDir(), t.TempDir()}
	for _, options.OutFolder = range folders {
		run(t, path, options)
	}
	for _, name := range []string{replay.TicksFile, replay.ResultsFile, replay.SummaryFile, replay.ReportFile} {
		if readFile(folders[0], name) != readFile(folders[1], name) {
			t.Errorf("%s differs", name)
		}
	}
}

func TestWrongOptionsAreRefusedWithTheCause(t *testing.T) {
	path, _ := fly(t, time.Second)
	parameters := func(text string) string {
		return flighttest.File(t, "uav.yaml", "sensor_selector: {ros__parameters: {"+text+"}}")
	}

	for cause, options := range map[string]replay.Options{
		"those that it has are: /gps0/fix": {TruthTopic: "/mocap"},
		"best":                             {Policies: []string{"best"}},
		"beta is 3":                        {Alphas: []int{2}, Betas: []int{3}},
		"uav.yaml:1":                       {ParametersPath: parameters("alhpa: 2")},
		"NavSatFix on /gps7/fix":           {ParametersPath: parameters("sensors: [gps7]")},
		`no sensor is called "gps9"`:       {FaultsPath: flighttest.File(t, "f.yaml", "faults: [{kind: dropout, sensors: [gps9]}]")},
	} {
		options.OutFolder = filepath.Join(t.TempDir(), "out")
		_, err := try(t.Context(), path, options)
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
		if _, err := os.Stat(options.OutFolder); err == nil {
			t.Errorf("%s: the output folder was made", cause)
		}
	}
}

func TestAParameterFileAddsToTheSensorsThatWereFound(t *testing.T) {
	path := flighttest.Write(t, func(bag *flighttest.Bag) { drive(bag, "/ublox/fix", flighttest.Start, 10*time.Second) })
	added := flighttest.File(t, "power.yaml", "\ufeffsensor_selector:\r\n  ros__parameters:\r\n    gps0.power: 2\r\n")
	result := run(t, path, replay.Options{ParametersPath: added})

	if !slices.Equal(result.Sensors, []replay.SensorSource{{Name: "gps0", Type: "gps", Topic: "/ublox/fix"}}) ||
		math.Abs(float64(result.Runs[0].EnergyJoules)-20) > 0.5 {
		t.Errorf("got %+v with %v J", result.Sensors, result.Runs[0].EnergyJoules)
	}
}

package study_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

func TestYearsOfSilenceTakeAMinuteOfTicks(t *testing.T) {
	const year = 365 * 24 * time.Hour
	path := bagtest.Write(t, func(bag *bagtest.Bag) {
		drive(bag, "/fix", bagtest.Start, 10*time.Second)
		drive(bag, "/fix", bagtest.Start+9*year, 20*time.Second)
	})
	out := t.TempDir()
	result := run(t, path, study.Options{OutFolder: out})

	ticks := readTicks(out)
	last := ticks[len(ticks)-1]
	if len(ticks) > 910 || result.Seconds > 91 || last.number("time") < (bagtest.Start+9*year).Seconds() {
		t.Errorf("%d ticks in %v s, ending with %v", len(ticks), result.Seconds, last)
	}
	if east := last.number("east"); math.Abs(east-40) > 2 {
		t.Errorf("the estimate ends %v m east, want 40", east)
	}
	wantText(t, strings.Join(result.Warnings, "\n"), "no sensor speaks")
}

func TestALogClockThatRunsBackResetsTheNode(t *testing.T) {
	path := bagtest.Write(t, func(bag *bagtest.Bag) {
		drive(bag, "/fix", bagtest.Start, 30*time.Second)
		drive(bag, "/fix", bagtest.Start, 30*time.Second)
	})
	result := run(t, path, study.Options{})
	if main := result.Runs[0]; main.Resets != 1 || !(main.FromFixes.Max < 2) || main.Sensors[0].Fused < 290 ||
		math.Abs(result.Seconds-60) > 1 {
		t.Errorf("got %+v and %+v over %v s", main, main.FromFixes, result.Seconds)
	}
}

func TestNamesFromARecordingStayText(t *testing.T) {
	const name = "=cmd|<script>alert(1)</script>\x1b[2J\u202e\",\n"
	path := bagtest.Write(t, func(bag *bagtest.Bag) { drive(bag, name, bagtest.Start, 5*time.Second) })
	out := t.TempDir()
	result := run(
		t,
		path,
		study.Options{
			OutFolder:      out,
			TruthTopic:     name,
			ParametersPath: bagtest.File(t, "p.yaml", "/**: {ros__parameters: {rate: 5}}"),
		},
	)

	var terminal strings.Builder
	result.Print(&terminal)
	page := readFile(out, results.ReportFile)
	wantText(t, terminal.String(), `</script>\x1b[2J\u202e`)
	wantText(t, page, `&lt;script&gt;alert(1)&lt;/script&gt;\x1b[2J`)
	if strings.ContainsAny(terminal.String()+page, "\x1b\u202e") || strings.Contains(page, "<script>") ||
		strings.Contains(readFile(out, results.TicksFile), "=") {
		t.Error("a name got out as it was")
	}
}

func TestAnInterruptedRunLeavesTheEarlierResultsAndNothingElse(t *testing.T) {
	path, options := fly(t, 3*time.Minute)
	options.OutFolder = filepath.Dir(bagtest.File(t, results.TicksFile, "earlier"))

	ctx, interrupt := context.WithCancel(t.Context())
	options.Progress = func(int, int) { interrupt() }
	_, err := try(ctx, path, options)

	left := must(os.ReadDir(options.OutFolder))
	if !errors.Is(err, context.Canceled) || len(left) != 1 || readFile(options.OutFolder, results.TicksFile) != "earlier" {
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
	for _, name := range []string{results.TicksFile, results.BagFile, results.SummaryFile, results.ReportFile} {
		if readFile(folders[0], name) != readFile(folders[1], name) {
			t.Errorf("%s differs", name)
		}
	}
}

func TestWrongOptionsAreRefusedWithTheCause(t *testing.T) {
	path, _ := fly(t, time.Second)
	parameters := func(text string) string {
		return bagtest.File(t, "uav.yaml", "sensor_selector: {ros__parameters: {"+text+"}}")
	}

	for cause, options := range map[string]study.Options{
		"those that it has are: /gps0/fix": {TruthTopic: "/mocap"},
		"best":                             {Policies: []string{"best"}},
		"beta is 3":                        {Alphas: []int{2}, Betas: []int{3}},
		"uav.yaml:1":                       {ParametersPath: parameters("alhpa: 2")},
		"NavSatFix on /gps7/fix":           {ParametersPath: parameters("sensors: [gps7]")},
		`no sensor is called "gps9"`: {FaultsPath: bagtest.File(t, "f.yaml",
			"faults: [{kind: dropout, sensors: [gps9]}]")},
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
	path := bagtest.Write(t, func(bag *bagtest.Bag) { drive(bag, "/ublox/fix", bagtest.Start, 10*time.Second) })
	added := bagtest.File(t, "power.yaml", "\ufeffsensor_selector:\r\n  ros__parameters:\r\n    gps0.power: 2\r\n")
	result := run(t, path, study.Options{ParametersPath: added})

	if !slices.Equal(result.Sensors, []study.SensorSource{{Name: "gps0", Type: "gps", Topic: "/ublox/fix"}}) ||
		math.Abs(float64(result.Runs[0].EnergyJoules)-20) > 0.5 {
		t.Errorf("got %+v with %v J", result.Sensors, result.Runs[0].EnergyJoules)
	}
}

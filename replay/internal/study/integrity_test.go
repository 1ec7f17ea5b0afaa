package study_test

import (
	"math"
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

func TestEveryOutputShowsTheLevelAndTheLiar(t *testing.T) {
	path, options := fly(t, 20*time.Second)
	options.Alphas, options.OutFolder = []int{13}, t.TempDir()
	options.FaultsPath = bagtest.File(t, "faults.yaml",
		"- {kind: jump, sensors: landmark*, start: 10, offset: [12, 0, 0]}")
	result := run(t, path, options)
	plane, ticks := result.Runs[0].Integrity.Horizontal, readTicks(options.OutFolder)

	var levels, largest float64
	for _, tick := range ticks {
		if tick["protection_horizontal"] != "" {
			levels, largest = levels+1, max(largest, tick.number("protection_horizontal"))
		}
	}
	if levels == 0 || math.Abs(plane.Availability-levels/float64(len(ticks))) > 1e-9 ||
		math.Abs(plane.MaxMeters-largest) > 0.001 || plane.TicksOutside > 0 {
		t.Fatalf("the summary has %+v, and the ticks %v levels up to %v m", plane, levels, largest)
	}

	late := ticks[len(ticks)-10]
	miss := math.Hypot(late.number("error_horizontal"), late.number("error_vertical"))
	if late["suspects"] != "camera" || math.Abs(miss-late.number("error")) > 0.002 {
		t.Errorf("a late tick is %v", late)
	}

	var terminal strings.Builder
	result.Print(&terminal)
	for _, text := range []string{terminal.String(), readFile(options.OutFolder, results.ReportFile)} {
		wantText(t, text, "horizontal protection level", "the error never leaves it", "camera", "blamed")
	}
}

func TestLimitsOnTheLevelJudgeTheMainRun(t *testing.T) {
	path, options := fly(t, 15*time.Second)
	options.Alphas = []int{13}
	for _, c := range []struct {
		limits protection.Limits
		passes bool
	}{
		{protection.Limits{MaxHorizontalMeters: new(50.0), MinAvailability: new(0.8), RequireInside: true}, true},
		{protection.Limits{MaxHorizontalMeters: new(0.5)}, false},
		{protection.Limits{MaxVerticalMeters: new(0.1)}, false},
		{protection.Limits{MinAvailability: new(1.0)}, false},
	} {
		options.Limits.Protection = c.limits
		if result := run(t, path, options); result.Passed != c.passes {
			t.Errorf("%+v", result.Checks)
		}
	}

	options.TruthTopic, options.Limits.Protection = "", protection.Limits{RequireInside: true}
	for _, alpha := range []int{13, 4} {
		if options.Alphas = []int{alpha}; run(t, path, options).Passed {
			t.Errorf("α = %d was held to be inside its level, by a reference that has the same readings", alpha)
		}
	}
}

func TestTheTruthIsNeverAlsoAWitness(t *testing.T) {
	path := bagtest.Write(t, func(bag *bagtest.Bag) {
		for elapsed := time.Duration(0); elapsed < 5*time.Second; elapsed += 100 * time.Millisecond {
			now := bagtest.Start + elapsed
			at := msgs.Point(r3.Vec{X: elapsed.Seconds()})
			bag.Add("/fix", now, bagtest.Fix(now, r3.Vec(at)))
			bag.Add("/slam/pose", now,
				&msgs.PoseStamped{Header: msgs.Header{Stamp: msgs.NewTime(now)}, Pose: msgs.Pose{Position: at}})
		}
	})
	for truth, want := range map[string]int{"": 2, "/slam/pose": 1} {
		sensors := run(t, path, study.Options{Policies: []string{"all"}, TruthTopic: truth}).Sensors
		if len(sensors) != want {
			t.Errorf("with the truth %q, the sensors are %v", truth, sensors)
		}
	}
}

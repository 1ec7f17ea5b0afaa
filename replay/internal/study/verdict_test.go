package study_test

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

func refuseText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q is in %.600q", part, text)
		}
	}
}

func TestAFaultThatStartsAfterTheFlightIsNamedAndMeetsNoLimit(t *testing.T) {
	path, options := fly(t, 3*time.Second)
	options.Limits.MaxDetectSeconds = new(1.0)
	for faults, want := range map[string]string{
		"{kind: dropout, sensors: gps0, start: 500}":                    "ends before a fault, which is not tried: dropout on gps0 (silent) at 500 s",
		"{kind: attack, start: 500}":                                    "not tried: worst-case attack",
		"{kind: attack, start: 9}, {kind: nan, sensors: '*', start: 7}": "2 faults, which are not tried; the first is nan on * (silent) at 7 s",
		"{kind: attack, start: 1}, {kind: clear, start: 500}":           "",
	} {
		options.FaultsPath = bagtest.File(t, "faults.yaml", "faults: ["+faults+"]")
		result := run(t, path, options)
		warnings := strings.Join(result.Warnings, "\n")
		if result.Passed || !strings.Contains(warnings, want) || want == "" && warnings != "" {
			t.Errorf("%s: want a missed limit and the warning %q, got %q and %q", faults, want, result.Verdict, warnings)
		}
	}
}

func TestAllSensorsAloneAreMeasuredAgainstTheLimitThatWasGiven(t *testing.T) {
	path, options := fly(t, 10*time.Second, powers...)
	options.Policies, options.HorizontalLimits = []string{study.AllSensors}, []float64{0.01, 50}
	options.Limits.Protection.MinLimitHeld = new(0.8)
	result := run(t, path, options)
	if !result.Passed {
		t.Error(result.Verdict)
	}
	refuseText(t, words(result), "cheapest")
}

func TestAReferenceThatCoversLittleOfTheFlightIsSaidTo(t *testing.T) {
	for _, c := range []struct {
		every, until time.Duration
		want         string
	}{
		{time.Second, 20 * time.Second, "Errors are against the ground truth on /truth."},
		{time.Second, 5 * time.Second, "/truth. That covers only 2"},
		{3 * time.Second, 20 * time.Second, "No error can be measured: /truth"},
	} {
		path := bagtest.Write(t, func(bag *bagtest.Bag) {
			drive(bag, "/gps0/fix", bagtest.Start, 20*time.Second)
			for elapsed := time.Duration(0); elapsed <= 20*time.Second; elapsed += 100 * time.Millisecond {
				now := bagtest.Start + elapsed
				bag.Add("/range", now, &msgs.Range{Header: msgs.Header{Stamp: msgs.NewTime(now)}, Range: 5, MaxRange: 9})
				if elapsed%c.every == 0 && elapsed <= c.until {
					bag.Add("/truth", now, bagtest.Fix(now, r3.Vec{X: 2 * elapsed.Seconds()}))
				}
			}
		})
		text := words(run(t, path, study.Options{TruthTopic: "/truth"}))
		wantText(t, text, c.want)
		refuseText(t, text, "faults", "keeps a position", "a position to score")
	}
}

func TestReceiversThatShareATopicAreToldOfApart(t *testing.T) {
	path := bagtest.Write(t, func(bag *bagtest.Bag) {
		for elapsed := time.Duration(0); elapsed < 10*time.Second; elapsed += 200 * time.Millisecond {
			now := bagtest.Start + elapsed
			good, poor := bagtest.Fix(now, r3.Vec{}), bagtest.Fix(now+100*time.Millisecond, r3.Vec{X: 10})
			good.Header.FrameID, poor.Header.FrameID = "a", "b"
			poor.PositionCovariance = [9]float64{0: 400, 4: 400, 8: 900}
			bag.Add("/navsat", now, good)
			bag.Add("/navsat", now+100*time.Millisecond, poor)
		}
	})
	result := run(t, path, study.Options{Policies: []string{study.AllSensors}})
	wantText(t, result.Verdict, "On this flight gps1 reported poor accuracy in 100 % of its fixes")
	if meters := result.Runs[0].FromFixes.RMS; !(meters < 1) {
		t.Errorf("the estimate is %v m from the fixes of gps0", meters)
	}
}

func TestOnlyASensorThatNeverWorkedIsOutFromTheStart(t *testing.T) {
	path, options := fly(t, 8*time.Second)
	options.Policies = []string{study.AllSensors}
	for start, want := range map[string]string{"0": "gps1 was out all the time", "2": "gps1 was out from 2."} {
		options.FaultsPath = bagtest.File(t, "faults.yaml", "faults: [{kind: dropout, sensors: gps1, start: "+start+"}]")
		wantText(t, words(run(t, path, options)), want)
	}
}

func TestSensorsThatStopLongBeforeTheRecordingDidNotHoldToTheEnd(t *testing.T) {
	for length, want := range map[time.Duration]string{
		12 * time.Second: "no sensor was found at fault",
		60 * time.Second: "On this flight every sensor fell silent for good at 9.9 s",
	} {
		path := bagtest.Write(t, func(bag *bagtest.Bag) {
			drive(bag, "/fix", bagtest.Start, 10*time.Second)
			for elapsed := time.Duration(0); elapsed < length; elapsed += time.Second {
				bag.Add("/battery", bagtest.Start+elapsed, &msgs.String{})
			}
			bag.Add("/battery", bagtest.Start+time.Hour, &msgs.String{}) // A stray time proves nothing.
		})
		wantText(t, run(t, path, study.Options{}).Verdict, want)
	}
}

func TestAFarSpoofSetsNoScaleOfTheReport(t *testing.T) {
	path := bagtest.Write(t, func(bag *bagtest.Bag) {
		for elapsed := time.Duration(0); elapsed < 12*time.Second; elapsed += 200 * time.Millisecond {
			now, at := bagtest.Start+elapsed, r3.Vec{X: elapsed.Seconds()}
			if elapsed >= 6*time.Second && elapsed < 8*time.Second {
				at.X += 300e3
			}
			bag.Add("/fix", now, bagtest.Fix(now, at))
		}
	})
	out := t.TempDir()
	result := run(t, path, study.Options{Policies: []string{study.AllSensors}, OutFolder: out, Command: "the command", Version: "v9"})

	page := readFile(out, results.ReportFile)
	if far := regexp.MustCompile(`<text class="[xy]"[^>]*>-?\d{4,}`).FindString(page); far != "" || !(result.Runs[0].FromFixes.Max > 200e3) {
		t.Errorf("an axis has %q, and the fixes are up to %v m away", far, result.Runs[0].FromFixes.Max)
	}
	wantText(t, page, "flight.mcap", "the command", "v9", "gps0.topic")
	refuseText(t, page, filepath.Dir(path), out)
}

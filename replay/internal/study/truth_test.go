package study_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/results"
)

func TestTruthFromAFileScoresAsTheSameTruthFromATopic(t *testing.T) {
	path, options := fly(t, 10*time.Second)
	want := run(t, path, options).Runs[0].Error

	tum, places := "", "time,latitude,longitude,altitude\n"
	for elapsed := time.Duration(0); elapsed < 10*time.Second; elapsed += 50 * time.Millisecond {
		now, at := (bagtest.Start + elapsed).Seconds(), bagtest.Position(elapsed)
		place := bagtest.Site.ToGeodetic(at)
		tum += fmt.Sprintf("%.6f %v %v %v 0 0 0 1\n", now, at.X, at.Y, at.Z)
		places += fmt.Sprintf("%.6f,%v,%v,%v\n", now, place.LatitudeDegrees, place.LongitudeDegrees, place.AltitudeMeters)
	}
	for name, text := range map[string]string{"truth.tum": tum, "truth.csv": places} {
		options.TruthTopic = bagtest.File(t, name, text)
		result := run(t, path, options)
		if got := result.Runs[0].Error; !(math.Abs(float64(got.RMS-want.RMS)) < 0.01) || result.TruthFile != name {
			t.Errorf("against %q the error is %+v, want %+v", result.TruthFile, got, want)
		}
	}
}

func TestTheTrajectoryHasEachPositionAndServesAsTruth(t *testing.T) {
	path, options := fly(t, 10*time.Second)
	options.OutFolder = t.TempDir()
	run(t, path, options)

	var want []string
	for _, tick := range readTicks(options.OutFolder) {
		if tick["east"] != "" {
			want = append(want, tick["time"])
		}
	}
	lines := strings.Split(strings.TrimSpace(readFile(options.OutFolder, results.TrajectoryFile)), "\n")
	if len(lines) != len(want) || !strings.HasPrefix(lines[7], want[7]+" ") || len(strings.Split(lines[7], " ")) != 8 {
		t.Fatalf("%d lines for %d positions, such as %q", len(lines), len(want), lines[7])
	}

	options.TruthTopic = filepath.Join(options.OutFolder, results.TrajectoryFile)
	if _, err := try(t.Context(), path, options); err == nil || !strings.Contains(err.Error(), "would replace") {
		t.Errorf("writing over the truth gave %v", err)
	}
	options.OutFolder = ""
	if worst := run(t, path, options).Runs[0].Error.Max; !(worst < 0.001) {
		t.Errorf("a run is %v m from its own trajectory", worst)
	}
}

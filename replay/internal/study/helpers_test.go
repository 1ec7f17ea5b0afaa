package study_test

import (
	"context"
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func try(ctx context.Context, path string, options study.Options) (*study.Result, error) {
	recorded, err := playback.Open(ctx, path, nil)
	if err != nil {
		return nil, err
	}
	defer recorded.Close()
	return study.Run(ctx, recorded, options)
}

func run(tb testing.TB, path string, options study.Options) *study.Result {
	tb.Helper()
	result, err := try(tb.Context(), path, options)
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

// fly returns a flight of 13 sensors, and the options for one run of it against its ground truth.
func fly(t *testing.T, length time.Duration, parameters ...string) (string, study.Options) {
	return bagtest.Write(t, func(bag *bagtest.Bag) { bag.Fly(length) }), study.Options{
		ParametersPath: bagtest.File(t, "uav.yaml", bagtest.Parameters(parameters...)),
		Policies:       []string{"resilient"}, Alphas: []int{4}, TruthTopic: "/truth",
	}
}

// drive logs one GPS at 5 Hz that goes east at 2 m/s.
func drive(bag *bagtest.Bag, topic string, start, length time.Duration) {
	for elapsed := time.Duration(0); elapsed < length; elapsed += 200 * time.Millisecond {
		bag.Add(topic, start+elapsed, bagtest.Fix(start+elapsed, r3.Vec{X: 2 * elapsed.Seconds()}))
	}
}

type row map[string]string

func (r row) number(column string) float64 { return must(strconv.ParseFloat(r[column], 64)) }

func readTicks(folder string) (rows []row) {
	records := must(csv.NewReader(strings.NewReader(readFile(folder, results.TicksFile))).ReadAll())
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

// find returns a run that has only the recording's own failures.
func find(t *testing.T, result *study.Result, policy string, alpha int) *study.RunResult {
	t.Helper()
	for i, run := range result.Runs {
		if run.Policy == policy && run.Alpha == alpha && run.Failures == study.Recorded {
			return &result.Runs[i]
		}
	}
	t.Fatalf("no run of %s at α = %d", policy, alpha)
	return nil
}

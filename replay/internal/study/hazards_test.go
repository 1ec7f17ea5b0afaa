package study_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

// hazard is the expected.json of a flight in which one device lies.
type hazard struct {
	Alphas        []int              `json:"alphas"`
	MayBeBenched  []string           `json:"may_be_benched"`
	SettleSeconds float64            `json:"errors_and_gap_count_after_s"`
	Limits        map[string]float64 `json:"limits"`
}

func replayShared(t *testing.T, folder, policy string, alphas ...int) []row {
	out := t.TempDir()
	recorded := must(playback.Open(t.Context(), filepath.Join(folder, "flight.db3.zstd"), nil))
	defer recorded.Close()
	must(study.Run(t.Context(), recorded, study.Options{
		ParametersPath: filepath.Join(folder, "params.yaml"), TruthTopic: "/truth", OutFolder: out,
		Policies: []string{policy}, Alphas: alphas,
	}))
	return readTicks(out)
}

func TestFlightsWithALiarMeetTheirLimits(t *testing.T) {
	for _, name := range []string{
		"blink-spoof", "limit-meacon", "hill-spoof", "camera-then-spoof", "vio-then-spoof", "radio-height",
		"outlast-jump", "walk-off", "bridge", "vio-runaway", "range-folds",
	} {
		folder := filepath.Join(bagtest.Shared(t, "../hazards"), name)
		var want hazard
		if err := json.Unmarshal(must(os.ReadFile(filepath.Join(folder, "expected.json"))), &want); err != nil {
			t.Fatal(err)
		}
		for _, alpha := range want.Alphas {
			t.Run(fmt.Sprint(name, "/", alpha), func(t *testing.T) {
				t.Parallel()
				got := want.measure(replayShared(t, folder, "resilient", alpha))
				t.Log(got)
				for figure, limit := range want.Limits {
					value, known := got[figure]
					if isShare := strings.HasSuffix(figure, "_share"); !known || isShare && value < limit || !isShare && value > limit {
						t.Errorf("%s is %.2f, against a limit of %v", figure, value, limit)
					}
				}
			})
		}
	}
}

func TestRealTagsHoldTheLevelWhileAPoseDrifts(t *testing.T) {
	ticks := replayShared(t, filepath.Join(bagtest.Shared(t, "../truth"), "tags-starry-lie"), "all")
	got := (&hazard{SettleSeconds: 2}).measure(ticks)
	if got["outside_level_s"] > 0 || got["level_share"] < 0.9 || got["gap_s"] > 0.05*ticks[len(ticks)-1].number("elapsed") {
		t.Errorf("got %v", got)
	}
}

// measure returns the figures by their names in expected.json.
func (want *hazard) measure(ticks []row) map[string]float64 {
	got, length := map[string]float64{}, ticks[len(ticks)-1].number("elapsed")
	for i, tick := range ticks[1:] {
		step, settled := tick.number("elapsed")-ticks[i].number("elapsed"), tick.number("elapsed") >= want.SettleSeconds
		count := func(figure string, holds bool, amount float64) {
			if got[figure] += 0; holds {
				got[figure] += amount
			}
		}
		value := func(column string, otherwise float64) float64 {
			if tick[column] == "" {
				return otherwise
			}
			return math.Abs(tick.number(column))
		}

		miss, height := value("error_horizontal", 0), value("error_vertical", 0)
		sigma, heightSigma := max(value("sigma_east", math.Inf(1)), value("sigma_north", 0)), value("sigma_up", math.Inf(1))
		isOutput := sigma <= 5 && heightSigma <= 8
		count("outside_level_s", miss > value("protection_horizontal", miss) || height > value("protection_vertical", height), step)
		count("confidently_wrong_s", isOutput && (miss > max(15, 4*sigma) || height > max(15, 4*heightSigma)), step)
		count("overconfident_s", miss > 4*sigma || height > 4*heightSigma, step)
		count("within_default_max_sigma_share", isOutput, step/length)
		count("level_share", tick["protection_horizontal"] != "", step/length)
		count("gap_s", settled && tick["east"] == "", step)
		count("benched_s", slices.ContainsFunc(strings.Split(tick["failed"], ";"),
			func(name string) bool { return name != "" && !slices.Contains(want.MayBeBenched, name) }), step)
		if settled {
			got["horizontal_m"], got["vertical_m"] = max(got["horizontal_m"], miss), max(got["vertical_m"], height)
		}
	}
	return got
}

package main

import (
	"encoding/json"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/msgs"
)

func writeShortFlight(t *testing.T) string {
	return bagtest.Write(t, func(bag *bagtest.Bag) { bag.Fly(5 * time.Second) })
}

func TestInspectWritesParametersThatReplayAsNoneDo(t *testing.T) {
	recording, parameters := writeShortFlight(t), filepath.Join(t.TempDir(), "start.yaml")
	listing, err := runWithInput(t, "", "inspect", recording, "--json", "--write-params", parameters)

	type topic struct {
		Name, Type string
		Count      int
	}
	var inspection struct{ Topics []topic }
	if err != nil || json.Unmarshal([]byte(listing), &inspection) != nil ||
		!slices.Contains(inspection.Topics, topic{"/gps0/fix", "sensor_msgs/msg/NavSatFix", 50}) {
		t.Fatalf("got %s, %v", listing, err)
	}

	without, _ := runWithInput(t, "", "replay", recording)
	without = regexp.MustCompile(`(?m)^.*that were not read.*\n`).ReplaceAllString(without, "") // A file is its user's choice.
	with, err := runWithInput(t, "", "replay", recording, "--params", parameters)
	if err != nil || with != without || !strings.Contains(with, "That run (resilient") {
		t.Errorf("with the file: %s%v\nwithout: %s", with, err, without)
	}

	if _, err := runWithInput(t, "", "inspect", recording, "--write-params", parameters); err == nil {
		t.Error("an existing parameter file was replaced")
	}
}

func TestReplayTellsAMissedLimitFromAnError(t *testing.T) {
	recording := writeShortFlight(t)
	for arguments, want := range map[string]int{
		"--max-error 50":          0,
		"--max-error 0.001":       2,
		"--max-error nan":         1,
		"--alpha 3-1":             1,
		"--min-availability 95":   1,
		"--max-detection-time 1":  1,
		"--tolerance=-1":          1,
		"--truth /no/such/topic":  1,
		"--faults /no/such.yaml":  1,
		"--alpha 1-2 --beta 0,1 ": 0,

		"--power-budget 0":                 0,
		"--power-budget 2":                 1, // No power is given.
		"--protection-limit-horizontal 8":  1,
		"--protection-limit-vertical 0,-1": 1,
		"--max-energy-share 0.5":           2,
		"--max-energy-share 50":            1,
		"--min-limit-held 0.9":             2,
	} {
		out := t.TempDir()
		args := append(
			[]string{"replay", recording, "--policy=greedy", "--alpha=2", "--truth=/gps1/fix", "--json", "--out", out},
			strings.Fields(arguments)...)
		output, err := runWithInput(t, "", args...)

		status := 0
		if err != nil {
			status = exitStatus(err)
		}
		files, _ := os.ReadDir(out)
		if hasResult := want != 1; status != want || json.Valid([]byte(output)) != hasResult ||
			(len(files) > 0) != hasResult {
			t.Errorf("%s: exit status %d (%v) with %d files, want %d", arguments, status, err, len(files), want)
		}
	}
}

func TestReplayNeverReplacesItsInput(t *testing.T) {
	out := t.TempDir()
	input := filepath.Join(out, "results.mcap")
	if err := os.Rename(writeShortFlight(t), input); err != nil {
		t.Fatal(err)
	}
	if _, err := runWithInput(t, "", "replay", input, "--out", out); err == nil ||
		!strings.Contains(err.Error(), "would replace") {
		t.Errorf("got %v", err)
	}
}

func TestATopicNameCannotSteerTheTerminal(t *testing.T) {
	recording := bagtest.Write(t, func(bag *bagtest.Bag) {
		bag.Add("/fix\x1b]0;title\x07", time.Second, &msgs.NavSatFix{})
	})
	listing, _ := runWithInput(t, "", "inspect", recording)
	_, err := runWithInput(t, "", "replay", recording)

	for _, text := range []string{listing, err.Error()} {
		if strings.ContainsAny(text, "\x1b\x07") || !strings.Contains(text, `/fix\x1b]0;title\a`) {
			t.Errorf("got %q", text)
		}
	}
}

func TestTheReportNamesItsCommandWithoutPaths(t *testing.T) {
	out, parameters := t.TempDir(), bagtest.File(t, "my uav.yaml", bagtest.Parameters())
	_, err := runWithInput(t, "", "replay", writeShortFlight(t), "--params", parameters, "--alpha", "2-3", "--policy", "greedy",
		"--attacker", "--truth", "/truth", "--max-error", "50", "--out", out)
	page, _ := os.ReadFile(filepath.Join(out, "report.html"))

	const want = "sensor-selector replay flight.mcap --params='my uav.yaml' --policy=greedy --alpha=2,3 --attacker --truth=/truth --max-error=50"
	_, got, _ := strings.Cut(html.UnescapeString(string(page)), "<code>")
	if got, _, _ = strings.Cut(got, "</code>"); err != nil || !slices.Equal(slices.Sorted(strings.FieldsSeq(got)), slices.Sorted(strings.FieldsSeq(want))) {
		t.Errorf("got %q (%v)", got, err)
	}
}

package replay_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"html"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/replay"
	"github.com/sensorselector/sensor-selector/internal/replay/flighttest"
	"github.com/sensorselector/sensor-selector/msgs"
)

const scripts = "../../test/js"

// runTool runs a program that `make test` provides, and returns its output, or its complaint as the error.
func runTool(t *testing.T, name string, args ...string) ([]byte, error) {
	t.Helper()
	path := filepath.Join("../../bin/tools", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("this needs %s, which `make setup-replay-tools` provides", name)
	}

	output, err := exec.CommandContext(t.Context(), path, args...).Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = errors.New(string(exit.Stderr))
	}
	return output, err
}

type foxgloveReading struct {
	Messages, Checksums, Unchecked int
	Metadata                       map[string]map[string]string
	Topics                         map[string]struct {
		Count, Stated int
		Last          struct {
			Data     string
			Active   []string
			Latitude float64
		}
	}
}

func readWithFoxglove(t *testing.T, path string) (reading foxgloveReading) {
	t.Helper()
	output, err := runTool(t, "node", filepath.Join(scripts, "read-mcap.js"), path)
	if err == nil {
		err = json.Unmarshal(output, &reading)
	}
	if err != nil {
		t.Fatal(err)
	}

	indexed := 0
	for name, topic := range reading.Topics {
		if indexed += topic.Count; topic.Count != topic.Stated {
			t.Errorf("%s has %d messages, and its statistics say %d", name, topic.Count, topic.Stated)
		}
	}
	if indexed != reading.Messages || reading.Checksums < 3 || reading.Unchecked > 0 {
		t.Errorf("%d messages are indexed, and in sequence there are %+v", indexed, reading)
	}
	return reading
}

func TestFoxgloveReadsTheResults(t *testing.T) {
	path, options := fly(t, 90*time.Second)
	options.OutFolder = t.TempDir()
	result := run(t, path, options)

	topics := readWithFoxglove(t, filepath.Join(options.OutFolder, replay.ResultsFile)).Topics
	selection, fix, last := topics["/sensor_selector/selection"], topics["/sensor_selector/estimated_fix"], readTicks(options.OutFolder)[result.Ticks-1]
	if selection.Count != result.Ticks || strings.Join(selection.Last.Active, ";") != last["active"] ||
		math.Abs(fix.Last.Latitude-last.number("latitude")) > 1e-8 || topics["/sensor_selector/odometry"].Count != fix.Count {
		t.Errorf("got %+v, and the last tick is %v", topics, last)
	}
}

func TestFoxgloveReadsAFlightRecorderFile(t *testing.T) {
	path, ticks := recordFlight(t, func(*msgs.Selection) {})
	reading := readWithFoxglove(t, path)
	if reading.Topics["/uav7/selector/selection"].Count != ticks || reading.Metadata["sensor_selector"]["node"] != "/uav7/selector" {
		t.Errorf("got %+v for %d ticks", reading.Topics, ticks)
	}
}

func TestFoxgloveReadsAnIndexTooLargeForMemoryAndChecksOurChecksums(t *testing.T) {
	const chunks = 2000
	path := flighttest.Write(t, func(bag *flighttest.Bag) {
		for i := range chunks {
			bag.Add("/text", time.Duration(i), &msgs.String{Data: "one chunk each"})
			_ = bag.Flush() // Write reports the error.
		}
	})
	if got := readWithFoxglove(t, path).Topics["/text"]; got.Count != chunks || got.Last.Data != "one chunk each" {
		t.Errorf("got %+v", got)
	}

	damaged := flighttest.File(t, "damaged.mcap", string(bytes.Replace(must(os.ReadFile(path)), []byte("each"), []byte("EACH"), 1)))
	if _, err := runTool(t, "node", filepath.Join(scripts, "read-mcap.js"), damaged); err == nil || !strings.Contains(err.Error(), "CRC") {
		t.Errorf("a damaged file gave %v", err)
	}
}

// layout is what measure-report.html finds at one width.
type layout struct {
	FirstText                                     string
	Headings                                      []string
	Overflow, LabelsOutside, Resources            int
	SmallestLabel                                 float64
	TrackLines, SensorRows, Envelopes, SweepLines int
	ViewsByTab                                    [][]int
}

func loadInChromium(t *testing.T, folder string) (layouts []layout) {
	harness := filepath.Join(folder, "measure.html")
	if err := os.WriteFile(harness, []byte(readFile(scripts, "measure-report.html")), 0o600); err != nil {
		t.Fatal(err)
	}

	// Chromium's helper processes outlive it for a moment, so a removal of its profile may fail.
	profile := must(os.MkdirTemp("", "chromium-")) //nolint:usetesting // t.TempDir would fail the test for that.
	defer func() { _ = os.RemoveAll(profile) }()

	// Its sandbox works neither for root nor in the tests' user namespace. It loads our own files, and resolves no name.
	page, err := runTool(t, "chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
		"--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--user-data-dir="+profile, "--allow-file-access-from-files", "--dump-dom", "file://"+harness)
	if err != nil {
		t.Fatal(err)
	}

	measured := regexp.MustCompile(`<pre id="measured">(.*)</pre>`).FindSubmatch(page)
	if measured == nil || json.Unmarshal([]byte(html.UnescapeString(string(measured[1]))), &layouts) != nil || len(layouts) != 2 {
		t.Fatalf("nothing was measured: %s", page)
	}
	return layouts
}

func TestTheReportLoadsInChromiumWideAndNarrow(t *testing.T) {
	for name, recording := range map[string]func(*testing.T) string{
		"real":    func(t *testing.T) string { return flighttest.Shared(t, "ulog_quad_rangefinder") },
		"made up": func(t *testing.T) string { path, _ := fly(t, 20*time.Second); return path },
	} {
		t.Run(name, func(t *testing.T) {
			out := t.TempDir()
			result := run(t, recording(t), replay.Options{OutFolder: out, ToleranceMeters: 2})
			for _, got := range loadInChromium(t, out) {
				checkLayout(t, got, result)
			}
		})
	}
}

func checkLayout(t *testing.T, got layout, result *replay.Result) {
	if !slices.Equal(strings.Fields(got.FirstText), strings.Fields(result.Verdict)) ||
		!slices.Equal(got.Headings, []string{"Track", "Sensors", "Error and its 3σ envelope", "Error against α"}) {
		t.Errorf("the page opens with %q and goes on with %q", got.FirstText, got.Headings)
	}
	if got.Overflow > 0 || got.LabelsOutside > 0 || got.SmallestLabel < 10 || got.Resources > 0 {
		t.Errorf("the page is too wide, too small or not self-contained: %+v", got)
	}
	if got.TrackLines != 2 || got.SensorRows != 3 || got.Envelopes != 3 || got.SweepLines < 4 || len(got.ViewsByTab) < 2 {
		t.Errorf("a picture is missing: %+v", got)
	}
	for tab, views := range got.ViewsByTab {
		if !slices.Equal(views, []int{tab}) {
			t.Errorf("tab %d shows the views %v", tab, views)
		}
	}
}

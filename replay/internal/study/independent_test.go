package study_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/internal/testsize"
	"github.com/sensorselector/sensor-selector/msgs"
)

// tool returns the path of a program that `make test-full` provides.
func tool(t *testing.T, name string) string {
	t.Helper()
	path := must(filepath.Abs(filepath.Join("../../../bin/tools", name)))
	if _, err := os.Stat(path); err != nil {
		testsize.Lacks(t, name)
	}
	return path
}

// runScript runs a script of test/js, and decodes what it prints.
func runScript(t *testing.T, result any, script string, args ...string) error {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()

	var complaints bytes.Buffer
	command := exec.CommandContext(ctx, tool(t, "node"), append([]string{"../../../test/js/" + script}, args...)...)
	command.Stderr, command.WaitDelay = &complaints, 10*time.Second
	output, err := command.Output()
	if err != nil {
		return fmt.Errorf("%s: %w: %s", script, err, &complaints)
	}
	return json.Unmarshal(output, result)
}

type foxgloveReading struct {
	Messages, Checksums, Unchecked int
	Metadata                       map[string]map[string]string
	Topics                         map[string]struct {
		Count, Stated int
		Last          map[string]any
	}
}

func readWithFoxglove(t *testing.T, path string) (reading foxgloveReading) {
	t.Helper()
	if err := runScript(t, &reading, "read-mcap.js", path); err != nil {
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

	topics := readWithFoxglove(t, filepath.Join(options.OutFolder, results.BagFile)).Topics
	last := readTicks(options.OutFolder)[result.Ticks-1]
	field := func(path string) any { // As a panel of Foxglove names it.
		names := strings.Split(path, ".")
		var value any = topics[names[0]].Last
		for _, name := range names[1:] {
			fields, _ := value.(map[string]any)
			value = fields[name]
		}
		return value
	}
	if active := fmt.Sprint(field("/sensor_selector/selection.active")); active != fmt.Sprint(strings.Split(last["active"], ";")) ||
		math.Abs(field("/sensor_selector/estimated_fix.latitude").(float64)-last.number("latitude")) > 1e-8 {
		t.Errorf("got %+v, and the last tick is %v", topics, last)
	}

	positions := topics["/sensor_selector/odometry"].Count
	for topic, want := range map[string]int{
		"/sensor_selector/selection": result.Ticks, "/sensor_selector/estimated_fix": positions, "/gps0/fix": 900,
	} {
		if topics[topic].Count != want {
			t.Errorf("%s has %d messages, want %d", topic, topics[topic].Count, want)
		}
	}
	east := field("/sensor_selector/truth.pose.position.x").(float64)
	if math.Abs(east-bagtest.Position(90*time.Second).X) > 0.5 || topics["/tf"].Count < positions ||
		!strings.Contains(fmt.Sprint(field("/tf.transforms")), "child_frame_id:base_link") {
		t.Errorf("the truth ends %v m east, and the transforms are %+v", east, topics["/tf"])
	}

	paths := regexp.MustCompile(`"(/[^"]+)"`).FindAllStringSubmatch(readFile(options.OutFolder, results.LayoutFile), -1)
	for _, path := range paths {
		if topic, _, _ := strings.Cut(path[1], "."); topics[topic].Count == 0 || field(path[1]) == nil {
			t.Errorf("the layout shows %s, which the file lacks", path[1])
		}
	}
	if len(paths) < 10 {
		t.Errorf("the layout shows only %q", paths)
	}
}

func TestFoxgloveReadsAFlightRecorderFile(t *testing.T) {
	path, ticks := recordFlight(t, func(*msgs.Selection) {})
	reading := readWithFoxglove(t, path)
	if reading.Topics["/uav7/selector/selection"].Count != ticks ||
		reading.Metadata["sensor_selector"]["node"] != "/uav7/selector" {
		t.Errorf("got %+v for %d ticks", reading.Topics, ticks)
	}
}

func TestFoxgloveReadsAnIndexTooLargeForMemoryAndChecksOurChecksums(t *testing.T) {
	const chunks = 2000
	path := bagtest.Write(t, func(bag *bagtest.Bag) {
		for i := range chunks {
			bag.Add("/text", time.Duration(i), &msgs.String{Data: "one chunk each"})
			_ = bag.Flush() // Write reports the error.
		}
	})
	if got := readWithFoxglove(t, path).Topics["/text"]; got.Count != chunks || got.Last["data"] != "one chunk each" {
		t.Errorf("got %+v", got)
	}

	damaged := bagtest.File(t, "damaged.mcap",
		string(bytes.Replace(must(os.ReadFile(path)), []byte("each"), []byte("EACH"), 1)))
	if err := runScript(t, new(any), "read-mcap.js", damaged); err == nil || !strings.Contains(err.Error(), "CRC") {
		t.Errorf("a damaged file gave %v", err)
	}
}

package msgs_test

import (
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sensorselector/sensor-selector/internal/ros/rosidl"
	"github.com/sensorselector/sensor-selector/msgs"
)

// own has each of this project's messages, with its constants as its .msg file should spell them.
var own = map[msgs.Message][]string{
	&msgs.Selection{}:          nil,
	&msgs.Integrity{}:          nil,
	&msgs.Protection{}:         nil,
	&msgs.IntegrityTerms{}:     nil,
	&msgs.ProtectionTerms{}:    nil,
	&msgs.ProtectionTerm{}:     nil,
	&msgs.Failures{}:           nil,
	&msgs.LandmarkDetection{}:  nil,
	&msgs.LandmarkDetections{}: nil,
	&msgs.RecorderEvent{}: {
		constant("TICK", msgs.RecorderEventTick), constant("RESET", msgs.RecorderEventReset),
		constant("TUNE", msgs.RecorderEventTune), constant("GAP", msgs.RecorderEventGap),
	},
}

func constant(name string, value any) string { return fmt.Sprintf("%T %s=%v", value, name, value) }

// declarations returns the lines of a .msg file without comments, spacing, or this package's name.
func declarations(text string) (lines []string) {
	for line := range strings.Lines(text) {
		line, _, _ = strings.Cut(strings.TrimPrefix(line, "sensor_selector/"), "#")
		if words := strings.Fields(line); len(words) > 0 {
			lines = append(lines, strings.Join(words, " "))
		}
	}
	return lines
}

func TestGoTypesMatchTheirMsgFiles(t *testing.T) {
	if files, _ := filepath.Glob("msg/*.msg"); len(files) != len(own) {
		t.Errorf("there are %d Go types for %q", len(own), files)
	}

	for m, constants := range own {
		source, _ := msgs.Source(m)
		fromGo := slices.Concat(constants, declarations(rosidl.Definition(reflect.TypeOf(m).Elem())))
		if diff := cmp.Diff(declarations(source), fromGo); diff != "" {
			t.Errorf("%s (-file +Go):\n%s", m.TypeName(), diff)
		}
	}
}

func TestTimeKeepsItsNanosecondsPositive(t *testing.T) {
	for since, want := range map[time.Duration]msgs.Time{
		0:                         {},
		1_700_000_000_123_456_789: {Sec: 1_700_000_000, Nanosec: 123_456_789},
		-1500 * time.Millisecond:  {Sec: -2, Nanosec: 500_000_000},
	} {
		if got := msgs.NewTime(since); got != want || got.Duration() != since {
			t.Errorf("%v became %+v and then %v, want %+v", since, got, got.Duration(), want)
		}
	}
}

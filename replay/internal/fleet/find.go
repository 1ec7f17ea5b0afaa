package fleet

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/recording"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/internal/results"
)

// A file with such a name gets a row even if it cannot be read. Any other gets one only if it starts like a recording.
var recordingName = regexp.MustCompile(`(?i)\.(db3|mcap|bag|ulg[ce]?|bin)(\.zstd|\.active)?$`)

// Find returns the flights in a folder and in those below it. It returns nil if the path is to be opened as one
// recording: a file, a rosbag2 folder, the parts of one flight, or a folder with no flight at all.
func Find(ctx context.Context, path string) ([]string, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return nil, nil //nolint:nilerr // Opening it says what is wrong.
	}
	flights := flightsIn(ctx, path)
	if len(flights) == 1 && (flights[0] == path || filepath.Dir(flights[0]) == filepath.Clean(path) && !isFolder(flights[0])) {
		flights = nil
	}
	return flights, ctx.Err()
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func exists(folder, name string) bool {
	_, err := os.Stat(filepath.Join(folder, name))
	return err == nil
}

// flightsIn follows a link only to a bag, so that it cannot go round in circles.
func flightsIn(ctx context.Context, folder string) (flights []string) {
	entries, err := os.ReadDir(folder)
	if err != nil || exists(folder, "metadata.yaml") {
		return []string{folder}
	}

	var files []string
	for _, entry := range entries {
		name, path := entry.Name(), filepath.Join(folder, entry.Name())
		switch {
		case strings.HasPrefix(name, "."), name == results.BagFile && exists(folder, results.TicksFile), ctx.Err() != nil:
		case entry.IsDir() || exists(path, "metadata.yaml"):
			flights = append(flights, flightsIn(ctx, path)...)
		default:
			files = append(files, path)
		}
	}

	own := recordingsAmong(files)
	if len(own) > 1 && isOneFlight(ctx, folder) {
		own = []string{folder}
	}
	return append(own, flights...)
}

// recordingsAmong names a flight of several parts, or one that lies there both packed and unpacked, only once.
func recordingsAmong(files []string) (recordings []string) {
	taken := map[string]bool{}
	for _, path := range files {
		if taken[strings.TrimSuffix(path, ".zstd")] {
			continue
		}
		opened, err := recording.Open(path)
		if err == nil {
			for _, part := range opened.Files() {
				taken[strings.TrimSuffix(part, ".zstd")] = true
			}
		}
		if err == nil || recordingName.MatchString(path) {
			recordings = append(recordings, path)
		}
	}
	return recordings
}

// isOneFlight reports whether the files of a folder without metadata are the parts of one recording. Opening and
// reading the folder refuses files that lie apart in time. Parts also never hold a topic for the same time twice, as
// the flights of a simulator do, whose clock starts anew for each.
func isOneFlight(ctx context.Context, folder string) bool {
	whole, err := recording.Open(folder)
	if err != nil {
		return false
	}
	defer whole.Close() //nolint:errcheck // It was only read.

	var before spans
	for _, path := range whole.Files() {
		part, err := spansOf(ctx, path)
		if err != nil || part.repeats(before) {
			return false
		}
		if len(part) > 0 {
			before = part
		}
	}
	return whole.Scan(ctx, spans{}) == nil
}

// spans is a visitor that keeps the first and the last log time of each topic.
type spans map[string][2]time.Duration

func spansOf(ctx context.Context, path string) (spans, error) {
	part, err := recording.Open(path)
	if err != nil {
		return nil, err
	}
	found := spans{}
	return found, errors.Join(part.Scan(ctx, found), part.Close())
}

func (spans) Metadata(string, map[string]string) {}
func (spans) Warn(string)                        {}

func (s spans) Subscribe(topic scan.Topic) (scan.Subscription, error) {
	return scan.Subscription{TimesOnly: true, Handle: func(logTime time.Duration, _ []byte) error {
		if span, known := s[topic.Name]; known {
			s[topic.Name] = [2]time.Duration{min(span[0], logTime), max(span[1], logTime)}
		} else {
			s[topic.Name] = [2]time.Duration{logTime, logTime}
		}
		return nil
	}}, nil
}

// repeats reports whether both hold some topic for most of the shorter one's time. A recorder that splits may write
// a few messages out of order.
func (s spans) repeats(other spans) bool {
	return slices.ContainsFunc(slices.Collect(maps.Keys(s)), func(topic string) bool {
		a, b := s[topic], other[topic]
		shared := min(a[1], b[1]) - max(a[0], b[0])
		return shared > time.Second && 2*shared > min(a[1]-a[0], b[1]-b[0])
	})
}

package study

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/replay/internal/truthfile"
)

// referenceKind says what the runs are scored against, as summary.json spells it.
type referenceKind string

const (
	allSensors        referenceKind = "all_sensors"
	groundTruth       referenceKind = "ground_truth"
	autopilotEstimate referenceKind = "autopilot_estimate"
	otherEstimate     referenceKind = "other_estimate"
)

// truthSource is the topic or the file that positions are compared with.
type truthSource struct {
	kind referenceKind

	// Where all sensors are the reference, the stream is a GPS, and only their own run is drawn against it.
	stream   *playback.Stream // Nil if there is none.
	file     *truthfile.Track // In the place of a stream.
	label    string           // The name of the topic or of the file.
	gpsName  string
	gpsIndex int
	gpsFrame string // Set if it shares its topic.
	latency  time.Duration

	needsAlignment bool
}

// topic returns the topic that is the reference, or nil.
func (t *truthSource) topic() *playback.Topic {
	if t.kind == allSensors || t.file != nil {
		return nil
	}
	return t.stream.Topic
}

func (t *truthSource) name() string {
	switch t.kind {
	case groundTruth:
		return "ground truth"
	case autopilotEstimate:
		return "the autopilot's estimate"
	case otherEstimate:
		return "the estimate on " + t.label
	default:
		return "the all-sensors estimate"
	}
}

func (t *truthSource) acceptedFixes() string { return t.gpsName + "'s accepted fixes" }

func (t *truthSource) sentence() string {
	switch t.kind {
	case groundTruth:
		if t.file != nil {
			return "Errors are against the ground truth in " + t.label + "."
		}
		return "Errors are against the ground truth on " + t.label + "."
	case allSensors:
		return "Errors are against the estimate with all sensors: " +
			"they show what selection and failures add, not the true error."
	default:
		return "Errors are against the estimate on " + t.label +
			", which has errors of its own and may share ours."
	}
}

// isScored reports whether the reference is known in any tick in which all sensors have a position.
func (s *study) isScored() bool { return s.reference.score.wanted > 0 }

func (s *study) unscoredSentence() string {
	return fmt.Sprintf("No error can be measured: %s never has two positions within %g s of each other while the node has one.",
		s.truth.label, maxTruthGap.Seconds())
}

func (s *study) coverageSentence() string {
	if share := per(s.reference.score.wanted, s.reference.score.valid); share < minCoverage {
		return "That covers only " + share.percent() + " of the ticks with a position, so the error in the rest is unknown."
	}
	return ""
}

// fixesOf returns the stream that has usable fixes of a sensor, or nil.
func (s *study) fixesOf(sensor *node.Sensor) *playback.Stream {
	stream := s.flight.Stream(sensor.Topic, (*msgs.NavSatFix).TypeName(nil))
	if stream != nil && stream.Reports(sensor.Frame).Usable > 0 {
		return stream
	}
	return nil
}

func (s *study) isTruthTopic(stream *playback.Stream) bool {
	withoutInstance := strings.TrimSuffix(stream.Topic.Name, "/0")
	return s.TruthTopic != "" &&
		slices.Contains([]string{stream.Topic.Name, withoutInstance, stream.Name, stream.Name[1:]}, s.TruthTopic)
}

func (s *study) findTruth() error {
	stream := s.flight.SimulatedTruth()
	if s.TruthTopic != "" {
		stream = s.flight.BestTrack(s.isTruthTopic)
	}

	switch {
	case stream != nil:
		s.useReference(stream)
	case s.TruthTopic == "":
		s.useAllSensors()
	case namesFile(s.TruthTopic):
		return s.useTruthFile()
	default:
		var choices []string
		for _, topic := range s.flight.Topics {
			if slices.ContainsFunc(topic.Streams, (*playback.Stream).HasPositions) {
				choices = append(choices, topic.Name)
			}
		}
		return fmt.Errorf("%s has no NavSatFix, Odometry or PoseStamped on %q; those that it has are: %s",
			s.flight.Recording.Path, s.TruthTopic, strings.Join(choices[:min(len(choices), 10)], ", "))
	}
	return nil
}

// namesFile tells a file from a topic, whose name has no dot.
func namesFile(name string) bool {
	info, err := os.Stat(name)
	return err == nil && !info.IsDir() || filepath.Ext(name) != ""
}

func (s *study) useTruthFile() error {
	first, last := s.span()
	track, err := truthfile.Read(s.TruthTopic, first, last)
	if err != nil {
		return fmt.Errorf("--truth: %w", err)
	}
	s.truth = truthSource{kind: groundTruth, file: track, label: filepath.Base(s.TruthTopic)}
	if track.Frame == nil && s.findsOwnOrigin() {
		s.alignTruth()
	}
	return nil
}

func (s *study) findsOwnOrigin() bool {
	hasGPS := slices.ContainsFunc(s.config.Sensors, func(sensor node.Sensor) bool { return sensor.Type == "gps" })
	return s.config.Scheduler.Origin == nil && hasGPS
}

func (s *study) alignTruth() {
	s.truth.needsAlignment = true
	s.warnings = append(s.warnings, fmt.Sprintf("the origin of %s is not known, so it is taken as east, north and up, "+
		"and shifted to fit the first %v of the all-sensors estimate", s.truth.label, alignmentTime))
}

func (s *study) useAllSensors() {
	s.truth = truthSource{kind: allSensors}
	for i, sensor := range s.config.Sensors {
		if stream := s.fixesOf(&sensor); stream != nil {
			s.truth.stream, s.truth.gpsName, s.truth.latency = stream, sensor.Name, s.config.Scheduler.Sensors[i].Latency
			s.truth.gpsIndex, s.truth.gpsFrame, s.truth.label = i, sensor.Frame, stream.Topic.Name
			s.addSource(stream, asTruth)
			return
		}
	}
}

func (s *study) useReference(stream *playback.Stream) {
	s.truth = truthSource{kind: groundTruth, stream: stream, label: stream.Topic.Name}
	if stream.IsAutopilots() {
		s.truth.kind = autopilotEstimate
	} else if stream.IsEstimate() {
		s.truth.kind = otherEstimate
	}
	s.addSource(stream, asTruth)

	// An autopilot's local frame is its own, wherever our origin is.
	if (s.findsOwnOrigin() || stream.IsAutopilots()) && !stream.Is(&msgs.NavSatFix{}) {
		s.alignTruth()
	}
	if stream.HeightOnly > 0 {
		s.warnings = append(s.warnings, fmt.Sprintf("%d of the %d messages on %s have only a height; "+
			"there, horizontal errors are against the all-sensors estimate",
			stream.HeightOnly, stream.Usable, stream.Topic.Name))
	}
}

// Package playback turns a recording into what the node needs: it surveys the topics, finds the
// sensors among them, and plays their messages as CDR in the order of the log's clock.
package playback

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/autopilot/ardupilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/px4"
	"github.com/sensorselector/sensor-selector/internal/blackbox"
	"github.com/sensorselector/sensor-selector/internal/recording"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/internal/recording/ulog"
)

const (
	maxWarnings = 50
	maxDropouts = 1 << 16

	// maxExamined bounds the topics that are decoded in a survey, and so its memory. The rest are only counted.
	maxExamined = 1024
)

// Flight is a surveyed recording.
type Flight struct {
	Recording *recording.Recording
	Topics    []*Topic // By name.
	Sensors   []Sensor
	Attitude  *Stream // Nil if no topic has one that can be used.
	Warnings  []string

	Accelerometer *Stream // The one that goes with Attitude, or nil.
	Agreement     Agreement

	// Recorder is set for a file of the node's own flight recorder.
	Recorder *Recorder

	// began is when a PX4 log was opened. It starts with the last message of each topic, however old.
	began    time.Duration
	dropouts intervals           // As the log itself records them.
	disarmed intervals           // Likewise.
	origin   *estimator.Geodetic // That of the beacons that were found, if it is known.
}

// Recorder is what a flight recorder file says of the node that wrote it.
type Recorder struct {
	Node       string // Its fully qualified name.
	Parameters string // As a parameter file.
}

// Topic is one topic of a recording, under the name and type that the recording gives it.
type Topic struct {
	Name, Type, Encoding string
	Count                int
	First, Last          time.Duration // The least and the greatest log time.

	// Streams is what it carries for replay. That is nothing for most topics, and both fixes and
	// velocities for the GPS of an autopilot's log.
	Streams []*Stream

	// Native is set where those are made of an autopilot's own messages, which the node then gets as it does live.
	Native *Stream

	lateness  time.Duration // The most that one of its messages is logged behind one of any topic with streams.
	backwards time.Duration // The same within the topic.
	rhythm    rhythm
}

// Open reads a recording once from start to end, and finds its sensors. Close it after use.
// Progress, unless nil, hears now and then how many messages have been read.
func Open(ctx context.Context, path string, progress func(messages int)) (*Flight, error) {
	source, err := recording.Open(path)
	if err != nil {
		return nil, err
	}

	f := &Flight{Recording: source}
	survey := &survey{
		flight: f, progress: progress, topics: map[topicKey]*Topic{}, names: map[string]bool{}, parameters: px4.Parameters{},
	}
	if err = source.Scan(ctx, survey); err == nil {
		err = survey.finish(ctx)
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	for _, topic := range f.Topics {
		topic.describeNative()
	}
	return f, nil
}

// finish draws the conclusions that need the whole recording.
func (s *survey) finish(ctx context.Context) error {
	if s.err != nil {
		return s.err
	}

	f := s.flight
	slices.SortStableFunc(f.Topics, func(a, b *Topic) int { return cmp.Compare(a.Name, b.Name) })
	for _, topic := range f.Topics {
		topic.rhythm.settle()
	}
	f.dropouts = overlap(f.dropouts, 1)
	f.disarmed = overlap(f.disarmed, 1)
	s.applyParameters()
	s.readings.finish()
	f.discover()
	s.discoverBeacons()
	s.takeOutDatum()
	s.warnOfUpset()
	return f.checkAccelerometer(ctx)
}

// Close removes the recording's temporary files, as far as it can.
func (f *Flight) Close() { _ = f.Recording.Close() }

// Streams returns the streams of all topics.
func (f *Flight) Streams() (streams []*Stream) {
	for _, topic := range f.Topics {
		streams = append(streams, topic.Streams...)
	}
	return streams
}

// Span returns the first and last log time of some topics, and their number of messages.
func Span(topics []*Topic) (first, last time.Duration, messages int) {
	for _, topic := range topics {
		if topic.Count > 0 && (messages == 0 || topic.First < first) {
			first = topic.First
		}
		last = max(last, topic.Last)
		messages += topic.Count
	}
	return first, last, messages
}

type topicKey struct{ name, typeName, encoding string }

func keyOf(topic scan.Topic) topicKey { return topicKey{topic.Name, topic.Type, topic.Encoding} }

func (t *Topic) key() topicKey { return topicKey{t.Name, t.Type, t.Encoding} }

// survey is the visitor of the first pass.
type survey struct {
	flight     *Flight
	topics     map[topicKey]*Topic
	names      map[string]bool // Of streams.
	examined   int
	messages   int
	progress   func(messages int)
	latest     time.Duration
	readings   recentReadings
	parameters px4.Parameters
	anchors    ardupilot.Anchors
	err        error
}

func (s *survey) Warn(text string) {
	switch warnings := &s.flight.Warnings; {
	case len(*warnings) < maxWarnings:
		*warnings = append(*warnings, text)
	case len(*warnings) == maxWarnings:
		*warnings = append(*warnings, "further warnings are left out")
	}
}

func (s *survey) Metadata(name string, values map[string]string) {
	start, _ := time.ParseDuration(values["start_us"] + "us") // Zero will do if it is absurd.
	switch name {
	case ulog.HeaderMetadata:
		s.flight.began = start
	case scan.DropoutMetadata:
		s.flight.dropouts = withStretch(s.flight.dropouts, start, values)
	case scan.DisarmedMetadata:
		s.flight.disarmed = withStretch(s.flight.disarmed, start, values)
	case scan.ParameterMetadata:
		s.readParameter(values["name"], values["value"])
	case blackbox.MetadataName:
		s.readRecorder(values)
	}
}

func withStretch(list intervals, start time.Duration, values map[string]string) intervals {
	if length, _ := time.ParseDuration(values["length_ms"] + "ms"); len(list) < maxDropouts {
		return append(list, Interval{start, start + length})
	}
	return list
}

func (s *survey) readRecorder(values map[string]string) {
	if version := values[blackbox.VersionKey]; version != blackbox.FormatVersion {
		s.err = fmt.Errorf("%s: a flight recorder file of format %.20q, and this version reads format %s",
			s.flight.Recording.Path, version, blackbox.FormatVersion)
	}
	s.flight.Recorder = &Recorder{Node: values[blackbox.NodeKey], Parameters: values[blackbox.ParametersKey]}
}

func (s *survey) Subscribe(described scan.Topic) (scan.Subscription, error) {
	topic := s.topics[keyOf(described)]
	decoders := decodersOf(described)
	if topic == nil {
		topic = s.addTopic(described, decoders)
	}

	var readAnchors func(data []byte)
	if described.Encoding == scan.DataFlash {
		readAnchors = s.anchors.Reader(described.Name, described.Definition)
	}
	isExamined := len(topic.Streams) > 0 && len(topic.decoded()) == len(decoders)

	return scan.Subscription{TimesOnly: !isExamined && readAnchors == nil, Handle: func(logTime time.Duration, data []byte) error {
		s.count(topic, logTime)
		if readAnchors != nil {
			readAnchors(data)
		}
		if !isExamined {
			return nil
		}

		s.latest = max(s.latest, logTime)
		topic.lateness = max(topic.lateness, s.latest-logTime)
		topic.backwards = max(topic.backwards, topic.Last-logTime)

		for i, stream := range topic.Streams {
			stream.examine(&decoders[i], logTime, data, &s.readings)
		}
		return nil
	}}, nil
}

func (s *survey) addTopic(described scan.Topic, decoders []decoder) *Topic {
	topic := &Topic{Name: described.Name, Type: described.Type, Encoding: described.Encoding}
	topic.rhythm.followed = len(s.topics) < maxExamined
	s.topics[keyOf(described)] = topic
	s.flight.Topics = append(s.flight.Topics, topic)
	if len(decoders) == 0 {
		return topic
	}

	if s.examined++; s.examined > maxExamined {
		s.Warn(
			fmt.Sprintf("%q is not examined: the limit is %d topics of the types that replay reads", topic.Name, maxExamined))
		return topic
	}
	if last := len(decoders) - 1; formatOf(described) != nil {
		topic.Native, decoders = &Stream{Topic: topic, Prototype: decoders[last].message}, decoders[:last]
	}
	for _, decoder := range decoders {
		name := rosName(topic.Name) + decoder.suffix
		for number := 2; s.names[name]; number++ {
			name = fmt.Sprintf("%s%s_%d", rosName(topic.Name), decoder.suffix, number)
		}
		s.names[name] = true
		topic.Streams = append(topic.Streams, &Stream{Name: name, Topic: topic, Prototype: decoder.message})
	}
	return topic
}

func (s *survey) count(t *Topic, logTime time.Duration) {
	if s.messages++; s.messages%1024 == 0 && s.progress != nil {
		s.progress(s.messages)
	}

	if t.Count == 0 {
		t.First = logTime
	} else if t.rhythm.followed {
		t.rhythm.add(Interval{t.Last, logTime})
	}
	t.Count++
	t.First, t.Last = min(t.First, logTime), max(t.Last, logTime)
}

package playback

import (
	"regexp"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/msgs"
)

const (
	minGap = 500 * time.Millisecond // No sensor is benched for less.

	// A busy logger skips some topics and keeps others, but not for longer than this. Devices that are
	// silent together for longer more likely share a cable.
	maxSkipping = 3 * time.Second

	// The most of a silence that may be left without an explanation, and never more than half.
	maxUnexplained = 1500 * time.Millisecond
)

// Gaps are the stretches in which the log lost messages, in order.
type Gaps intervals

// At returns the gap that a time is in.
func (g Gaps) At(now time.Duration) (Interval, bool) {
	if later := intervals(g).from(now); len(later) > 0 && later[0].Start <= now {
		return later[0], true
	}
	return Interval{}, false
}

// GapsOf returns those silences of some streams that are the log's doing, and not the sensor's. That is so when the
// log records a dropout, when everything else is silent too, or when a logger that samples its topics skips those
// of two other sources as well.
//
// A flight recorder file has none: it holds what the node in flight heard.
func (f *Flight) GapsOf(streams []*Stream) Gaps {
	if f.Recorder != nil {
		return nil
	}
	sources := map[string][]*Topic{}
	for _, topic := range f.Topics {
		if source := topic.source(); source != "" && topic.rhythm.period > 0 {
			sources[source] = append(sources[source], topic)
		}
	}

	var gaps []Interval
	for _, stream := range streams {
		topic := stream.Topic
		for _, silence := range topic.rhythm.silences {
			if silence.Length() < minGap || topic.rhythm.period == 0 {
				continue
			}
			owed := Interval{silence.Start + topic.rhythm.period, silence.End}
			others := overdueSources(sources, topic.source(), owed)
			skipped := topic.Encoding != scan.CDR && topic.Encoding != scan.ROS1 && silence.Length() <= maxSkipping

			if explains(f.dropouts.within(silence), owed) || skipped && explains(overlap(others, 2), owed) ||
				explains(overlap(others, 1), owed) && !f.carriesOn(owed) {
				gaps = append(gaps, silence)
			}
		}
	}
	return Gaps(overlap(gaps, 1))
}

// IsBetweenFlights reports whether a silence is that of a logger which pauses while the vehicle is disarmed.
func (f *Flight) IsBetweenFlights(silence Interval) bool {
	return silence.Length() > maxSkipping && explains(f.disarmed.within(silence), silence)
}

func explains(causes intervals, owed Interval) bool {
	return owed.Length()-causes.length() <= min(owed.Length()/2, maxUnexplained)
}

// overdueSources returns when each source but one owed a message, on any of its topics.
func overdueSources(sources map[string][]*Topic, except string, during Interval) (all []Interval) {
	for source, topics := range sources {
		var parts []Interval
		for _, topic := range topics {
			parts = append(parts, topic.rhythm.overdue(during)...)
		}
		if source != except {
			all = append(all, overlap(parts, 1)...)
		}
	}
	return all
}

// carriesOn reports whether any topic that is fast enough to tell was logged through an interval.
func (f *Flight) carriesOn(during Interval) bool {
	return slices.ContainsFunc(f.Topics, func(t *Topic) bool {
		canTell := t.rhythm.period > 0 && 2*t.rhythm.period <= during.Length()
		return canTell && t.First <= during.Start && t.Last >= during.End &&
			!explains(t.rhythm.silences.within(during), during)
	})
}

// GoesOnAfter reports whether some steady topic is still logged well after a time.
func (f *Flight) GoesOnAfter(now time.Duration) bool {
	const long = 10 * time.Second // Longer than it takes to shut a vehicle's programs down.
	return f.carriesOn(Interval{now, now + long})
}

// px4Timers matches the topics that PX4 publishes at a steady rate whichever of our sensors fails, and in every
// flight mode. The group names their source.
var px4Timers = regexp.MustCompile(`^(?:(sensor_combined|vehicle_attitude|vehicle_local_position|estimator_status|` +
	`wind|battery_status|cpuload|input_rc|actuator_outputs|vehicle_status)(?:_estimate)?|(?:sensor|vehicle)_(mag).*)$`)

// source names what a topic's messages depend on. Topics that one failure can silence together, such as those of
// all receivers, have the same. It is empty where that is not known, and such a topic's silence proves nothing.
func (t *Topic) source() string {
	if match := px4Timers.FindStringSubmatch(t.Type); match != nil && t.Encoding == scan.ULog {
		return match[1] + match[2]
	}
	if len(t.Streams) == 0 || t.Streams[0].IsEstimate() {
		return ""
	}
	switch message := t.Streams[0].Prototype; message.(type) {
	case *msgs.NavSatFix, *msgs.Range, *msgs.FluidPressure, *msgs.Altimeter, *msgs.Imu:
		return message.TypeName()
	default:
		return ""
	}
}

package playback

import (
	"path"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/ardupilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/catalog"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
)

// formatOf returns the format of a ROS topic that has an autopilot's or a driver's own type, or nil.
func formatOf(topic scan.Topic) *autopilot.Format {
	format := catalog.OfType(ros2Type(topic.Type))
	if format == nil || catalog.IsStandard(format.TypeName()) {
		return nil
	}
	_, onlyROS2 := format.New().(cdr.Coder)
	if topic.Encoding == scan.CDR || topic.Encoding == scan.ROS1 && !onlyROS2 {
		return format
	}
	return nil
}

// formatDecoders gives the standard messages that the survey looks at, and last the autopilot's own.
func formatDecoders(format *autopilot.Format, unmarshal func([]byte, any) error) (decoders []decoder) {
	native := format.New()
	for _, view := range format.Views() {
		decoders = append(decoders, decoder{view.Suffix, view.Message, func(_ time.Duration, data []byte) error {
			if err := unmarshal(data, native); err != nil || view.Fill(native) {
				return err
			}
			return errNoReading
		}})
	}
	return append(decoders, decoder{message: native, decode: func(_ time.Duration, data []byte) error {
		return unmarshal(data, native)
	}})
}

// decoded returns a stream for each of the topic's decoders.
func (t *Topic) decoded() []*Stream {
	if t.Native == nil {
		return t.Streams
	}
	return append(slices.Clip(t.Streams), t.Native)
}

// describeNative says of an autopilot's messages what the survey saw in the standard ones that are made of them.
func (t *Topic) describeNative() {
	if t.Native != nil {
		prototype := t.Native.Prototype
		*t.Native = *t.Streams[0]
		t.Native.Prototype = prototype
	}
}

// Stream returns the messages of a type on a topic, or nil.
func (f *Flight) Stream(name, typeName string) *Stream {
	for _, topic := range f.Topics {
		for _, stream := range topic.decoded() {
			if stream.Name == name && stream.Prototype.TypeName() == typeName && stream.Count > 0 {
				return stream
			}
		}
	}
	return nil
}

// px4Name returns what PX4 itself calls a topic of its log or of its DDS client, and else nothing.
func (t *Topic) px4Name() string {
	switch {
	case t.Encoding == scan.ULog:
		return t.Type
	case strings.HasPrefix(t.Type, "px4_msgs/"):
		return path.Base(t.Name)
	default:
		return ""
	}
}

// standardize brings a message of ArduPilot's IMU into the conventions of ROS, as the node does.
func standardize(m *msgs.Imu) {
	if standard, converted := ardupilot.StandardIMU(m); converted {
		*m = standard
	}
}

// receivers returns the frames of the receivers that take turns on a stream of fixes, as ArduPilot's do. That is
// none if one has merely replaced another, or if they are what PX4 chose from moment to moment.
func (s *Stream) receivers() []string {
	if s.frameChanges < 2*len(s.Frames) || s.Topic.px4Name() != "" || slices.Contains(s.Frames, "") {
		return nil
	}
	return slices.Sorted(slices.Values(s.Frames))
}

// isFirstReceivers tells the fixes that make one track, on a topic that may be shared.
func (s *Stream) isFirstReceivers(fix *msgs.NavSatFix) bool {
	return len(s.Frames) < 2 || fix.Header.FrameID == s.Frames[0] || s.receivers() == nil
}

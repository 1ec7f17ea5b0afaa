package playback

import (
	"errors"
	"regexp"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/ardupilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/catalog"
	"github.com/sensorselector/sensor-selector/internal/autopilot/px4"
	"github.com/sensorselector/sensor-selector/internal/blackbox"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
)

// recorded are the types that replay reads beside the node's inputs: those of the flight recorder.
var recorded = []msgs.Message{
	&msgs.RecorderEvent{}, &blackbox.StartUp{}, &blackbox.Budget{}, &blackbox.Vouch{}, &msgs.Selection{},
}

// newMessage returns a message of a type that needs no translation, or nil.
func newMessage(typeName string) msgs.Message {
	if catalog.IsStandard(typeName) {
		return catalog.New(typeName)
	}
	for _, prototype := range recorded {
		if prototype.TypeName() == typeName {
			return cdr.NewLike(prototype)
		}
	}
	return nil
}

// errNoReading marks an autopilot's message that holds nothing for one of its streams.
var errNoReading = errors.New("no reading")

// decoder gets one stream's messages out of a topic's data.
type decoder struct {
	suffix  string
	message msgs.Message // Filled by decode, and reused.
	decode  func(logTime time.Duration, data []byte) error
}

// translated returns the decoders of a topic in an autopilot's log.
func translated(translations []autopilot.Translation) (decoders []decoder) {
	for _, translation := range translations {
		decode := func(logTime time.Duration, data []byte) error {
			if !translation.Fill(logTime, data) {
				return errNoReading
			}
			return nil
		}
		decoders = append(decoders, decoder{translation.Suffix, translation.Message, decode})
	}
	return decoders
}

func decodersOf(topic scan.Topic) []decoder {
	switch topic.Encoding {
	case scan.ULog:
		return translated(px4.Translations(topic.Type, topic.Definition))
	case scan.DataFlash:
		return translated(ardupilot.Translations(topic.Name, topic.Definition))
	}

	detections := new(msgs.Detection3DArray)
	if topic.Encoding == scan.ROS1 && ros2Type(topic.Type) == detections.TypeName() {
		var old ros1Detections
		return []decoder{{message: detections, decode: func(_ time.Duration, data []byte) error {
			return old.unmarshalInto(data, detections)
		}}}
	}

	unmarshal := map[string]func([]byte, any) error{scan.CDR: cdr.Unmarshal, scan.ROS1: cdr.UnmarshalROS1}[topic.Encoding]
	if format := formatOf(topic); format != nil {
		return formatDecoders(format, unmarshal)
	}
	if message := newMessage(ros2Type(topic.Type)); message != nil && unmarshal != nil {
		return []decoder{{message: message, decode: func(_ time.Duration, data []byte) error {
			return unmarshal(data, message)
		}}}
	}
	return nil
}

// ros2Type adds the "msg" that ROS 1 and early ROS 2 leave out of a type's name.
func ros2Type(name string) string {
	if name == "tf/tfMessage" {
		return (*msgs.TFMessage).TypeName(nil)
	}
	if strings.Count(name, "/") == 1 {
		return strings.Replace(name, "/", "/msg/", 1)
	}
	return name
}

var (
	beforeDigit = regexp.MustCompile(`/([0-9])`)
	notInName   = regexp.MustCompile(`[^A-Za-z0-9_/]`)
)

// rosName makes an absolute ROS 2 name that a parameter can hold. A valid one stays as it is, and
// PX4's sensor_gps/0 becomes /sensor_gps_0.
func rosName(name string) string {
	const maxLength = 230
	name = notInName.ReplaceAllString(name[:min(len(name), maxLength)], "_")
	name = strings.Join(strings.FieldsFunc(name, func(char rune) bool { return char == '/' }), "/")
	name = beforeDigit.ReplaceAllString(name, "_$1")
	if name == "" || name[0] >= '0' && name[0] <= '9' {
		name = "_" + name
	}
	return "/" + name
}

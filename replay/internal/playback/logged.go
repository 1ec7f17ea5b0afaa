package playback

import (
	"strconv"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot/ardupilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/px4"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
)

// readParameter keeps a parameter's first value, since PX4 heeds a change of these only at its next boot.
func (s *survey) readParameter(name, text string) {
	value, err := strconv.ParseFloat(text, 64)
	if _, known := s.parameters[name]; !known && err == nil {
		s.parameters[name] = value
	}
}

// applyParameters dates and places each sensor of an autopilot's log as the autopilot did.
func (s *survey) applyParameters() {
	for _, stream := range s.flight.Streams() {
		switch topic := stream.Topic; topic.Encoding {
		case scan.DataFlash:
			stream.Latency, stream.Mount = ardupilot.Latency(topic.Name, s.parameters), ardupilot.Mount(topic.Name, s.parameters)
		case scan.ULog:
			source := px4.Source{Topic: topic.Type, Frame: strings.Join(devicesOf(stream), ""), Age: stream.lag()}
			source.Instance, _ = strconv.Atoi(strings.TrimPrefix(topic.Name, topic.Type+"/"))
			stream.Latency = s.parameters.Latency(source).Round(time.Millisecond)
			stream.Mount = s.parameters.Mount(topic.Type)
		}
	}
}

package study

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/internal/ros/rosargs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
)

// configureWithLogged adds what the log knows of its own topics, beneath the settings: the latencies and mounts that
// the autopilot recorded, and where the accelerometer is. A file that names those topics then need not repeat that.
func (s *study) configureWithLogged(name string, settings []param.Setting) (*node.Config, error) {
	config, err := s.configureAndNote(name, settings)
	if err != nil || s.flight.Recorder != nil {
		return config, err
	}

	var logged []param.Setting
	add := func(key string, value param.Value) {
		logged = append(logged, param.Setting{Key: key, Value: value, Source: s.flight.Recording.Path})
	}
	for _, stream := range s.flight.Streams() {
		for _, sensor := range config.Sensors {
			if sensor.Topic == stream.Name && stream.Latency > 0 {
				add(sensor.Name+".latency", stream.Latency.Seconds())
			}
			if at := stream.Mount; sensor.Topic == stream.Name && at != (r3.Vec{}) {
				add(sensor.Name+".mount", []float64{at.X, at.Y, at.Z})
			}
		}
		if stream.Name == "/"+strings.TrimPrefix(lastText(settings, "imu.topic"), "/") {
			if raw := s.flight.AccelerometerOf(stream); raw != nil && raw != stream {
				add("imu.accelerometer_topic", raw.Name)
			}
		}
	}
	return s.configureAndNote(name, append(logged, settings...))
}

func (s *study) asksForAccelerometer() bool {
	settings, _, _ := rosargs.ParseYAML([]byte(s.config.YAML()), "", s.config.Name) // It reads what it writes.
	return lastText(settings, "acceleration.source") == "imu"
}

// lastText returns the value that counts for a parameter, or nothing if it is not set to text.
func lastText(settings []param.Setting, key string) (text string) {
	for _, setting := range settings {
		if setting.Key == key {
			text, _ = setting.Value.(string)
		}
	}
	return text
}

// changes reports whether given settings put other text in the place of a found one's.
func changes(given, found []param.Setting, key string) bool {
	isGiven := slices.ContainsFunc(given, func(setting param.Setting) bool { return setting.Key == key })
	return isGiven && lastText(given, key) != lastText(found, key)
}

// reads reports whether any stream in use passes a test.
func (s *study) reads(test func(*playback.Stream) bool) bool {
	return slices.ContainsFunc(s.sources, func(in source) bool { return test(in.stream) })
}

// accelerometerSentence says whether the accelerometer steered the prediction, and why.
func (s *study) accelerometerSentence() string {
	f := s.flight
	isAttitude := func(stream *playback.Stream) bool { return stream.Topic == f.Attitude.Topic }
	if f.Accelerometer == nil || !s.reads(isAttitude) {
		return ""
	}
	switch used := s.asksForAccelerometer(); {
	case used && f.Agreement.Agrees:
		return fmt.Sprintf("The accelerometer is used: %s.", f.Agreement.Words)
	case used:
		return fmt.Sprintf("The accelerometer is used as the parameters ask, though %s.", f.Agreement.Words)
	case f.Agreement.Agrees:
		return fmt.Sprintf("The parameters leave the accelerometer unused, though %s.", f.Agreement.Words)
	default:
		return fmt.Sprintf("The accelerometer is not used: %s.", f.Agreement.Words)
	}
}

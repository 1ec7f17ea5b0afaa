package playback

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
)

// Inspection is what is known of a recording before it is replayed.
type Inspection struct {
	Recording    string   `json:"recording"`
	Format       string   `json:"format"`
	Files        []string `json:"files"`
	Messages     int      `json:"message_count"`
	StartNanos   int64    `json:"start_log_time_ns"`
	EndNanos     int64    `json:"end_log_time_ns"`
	Seconds      float64  `json:"duration_s"`
	RecorderNode string   `json:"flight_recorder_of,omitempty"`

	Topics   []InspectedTopic `json:"topics"`
	Sensors  []string         `json:"sensors"`
	Warnings []string         `json:"warnings"`
}

// InspectedTopic is one topic. The fields after Count are for the types that replay reads.
type InspectedTopic struct {
	Name  string `json:"name"`
	Type  string `json:"type"`
	Count int    `json:"count"`

	Role          string         `json:"role,omitempty"`
	Sensor        string         `json:"sensor,omitempty"`
	RateHz        float64        `json:"rate_hz,omitempty"`
	Usable        int            `json:"usable,omitempty"`
	CoveredMeters float64        `json:"distance_m,omitempty"`
	Oddities      map[string]int `json:"oddities,omitempty"`
	Notes         []string       `json:"notes,omitempty"`
}

// Inspect describes the recording and every topic in it.
func (f *Flight) Inspect() Inspection {
	first, last, messages := Span(f.Topics)
	if f.began > 0 && f.began <= last {
		first = f.began
	}
	result := Inspection{
		Recording: f.Recording.Path, Format: string(f.Recording.Format), Files: f.Recording.Files(),
		Messages: messages, StartNanos: int64(first), EndNanos: int64(last), Seconds: (last - first).Seconds(),
		Topics: []InspectedTopic{}, Sensors: []string{}, Warnings: append([]string{}, f.Warnings...),
	}
	if f.Recorder != nil {
		result.RecorderNode = f.Recorder.Node
	}

	for _, sensor := range f.Sensors {
		result.Sensors = append(result.Sensors, sensor.Name)
	}
	for _, topic := range f.Topics {
		result.Topics = append(result.Topics, topic.inspect())
	}
	return result
}

func (t *Topic) inspect() InspectedTopic {
	result := InspectedTopic{Name: t.Name, Type: t.Type, Count: t.Count, Role: t.Role()}
	if len(t.Streams) == 0 {
		return result
	}

	stream := t.Streams[0]
	result.Sensor, result.RateHz, result.Usable = stream.Sensor, stream.RateHz(), stream.Usable
	result.CoveredMeters, result.Notes = stream.Covered, stream.Notes()
	result.Oddities = map[string]int{}
	for oddity, count := range stream.Odd {
		if count > 0 {
			result.Oddities[Oddity(oddity).Key()] = count
		}
	}
	return result
}

// Parameters returns a parameter file that runs all the sensors that were found. Replay uses it when
// it is given none, and it is a start for one's own. For a flight recorder file, it is the node's own.
func (f *Flight) Parameters() string {
	if f.Recorder != nil {
		return f.Recorder.Parameters
	}

	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, "    "+format+"\n", args...) }
	var names []string
	for _, sensor := range f.Sensors {
		names = append(names, sensor.Name)
	}

	text.WriteString("# The sensors of one recording. docs/reference.md lists every parameter.\n/**:\n  ros__parameters:\n")
	line("alpha: %d  # The most sensors that may run.", max(len(names), 1))
	line("beta: 1  # The number of failures to survive.")
	line("sensors: [%s]", strings.Join(names, ", "))
	if at := f.origin; at != nil {
		line("origin: [%.7f, %.7f, %.2f]  # That of the beacons.", at.LatitudeDegrees, at.LongitudeDegrees, at.AltitudeMeters)
	}

	for _, sensor := range f.Sensors {
		text.WriteString("\n")
		line("%s:", sensor.Name)
		line("  type: %s", sensor.Type)
		line("  topic: %s", sensor.Readings.Name)
		sensor.Readings.nameMessage(line, "  message")
		if sensor.Readings.isPose() && sensor.Readings.Topic.Native == nil {
			line("  message: %s", sensor.Readings.Prototype.TypeName())
		}
		if sensor.Type == "odometry" {
			line("  # rpy: [0.0, 0.0, 0.0]  # [rad] Set this unless the frame that it tracks is the vehicle's.")
		}
		if sensor.Frame != "" {
			line("  frame: %+q", sensor.Frame)
		}
		if sensor.Velocity != nil && sensor.Velocity.Topic.Native == nil { // Else it comes with the fixes.
			line("  velocity_topic: %s", sensor.Velocity.Name)
			line("  velocity_has_covariance: %t", sensor.Velocity.Is(&msgs.TwistWithCovarianceStamped{}))
		}
		if at := sensor.Position; at != nil {
			line("  position: [%.2f, %.2f, %.2f]  # [m] As the log shows it.", at.X, at.Y, at.Z)
		}
		if at := sensor.Readings.Mount; at != (r3.Vec{}) {
			line("  mount: [%.3f, %.3f, %.3f]  # [m] As the autopilot's parameters say.", at.X, at.Y, at.Z)
		}
		if latency := sensor.Readings.Latency; latency > 0 {
			line("  latency: %.3f  # [s] As the autopilot's parameters say.", latency.Seconds())
		}
		line("  # power: 0.5  # [W] With this, replay reports energy.")
		for _, note := range sensor.Readings.Notes() {
			line("  # In the recording: %s.", note)
		}
	}

	text.WriteString("\n")
	if f.Attitude != nil {
		line("imu.topic: %s", f.Attitude.Name)
		f.Attitude.nameMessage(line, "imu.message")
	} else {
		line(`imu.topic: ""  # No topic has a usable attitude, so the vehicle is taken to be level.`)
	}
	if f.Accelerometer != nil && f.Accelerometer != f.Attitude {
		line("imu.accelerometer_topic: %s", f.Accelerometer.Name)
		f.Accelerometer.nameMessage(line, "imu.accelerometer_message")
	}
	if f.Agreement.Agrees {
		line("acceleration.source: imu  # In the recording, %s.", f.Agreement.Words)
	} else if f.Accelerometer != nil {
		line("# acceleration.source: imu  # In the recording, %s.", f.Agreement.Words)
	}
	f.suggestLandmarks(line)
	f.suggestBeacons(line)
	return text.String()
}

// nameMessage writes the parameter for the stream's type, if that is an autopilot's own.
func (s *Stream) nameMessage(line func(format string, args ...any), key string) {
	if native := s.Topic.Native; native != nil {
		line("%s: %s", key, native.Prototype.TypeName())
	}
}

func (f *Flight) suggestLandmarks(line func(format string, args ...any)) {
	for _, stream := range f.Streams() {
		if len(stream.TagIDs) == 0 {
			continue
		}
		line("# To use the landmarks, give the origin and their positions from it, and add them to sensors.")
		line("# origin: [0.0, 0.0, 0.0]  # Latitude, longitude and ellipsoid height.")
		line("# camera.topic: %s", stream.Name)
		for i, id := range stream.TagIDs {
			line("# landmark%d: {id: %+q, position: [0.0, 0.0, 0.0]}", i, id)
		}
		return
	}
}

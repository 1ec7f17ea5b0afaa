package autopilot

import (
	"regexp"

	"github.com/sensorselector/sensor-selector/msgs"
)

// A Role is what a format can be to the node.
type Role int

// The roles.
const (
	Truth Role = iota // No sensor, but something to score a replay against.
	GPS
	Barometer
	Rangefinder
	Flow
	Odometry
	Attitude
	Accelerometer
	Beacon
)

// A Format is a type of message that an autopilot or a driver publishes, and the standard messages that are made of it.
type Format struct {
	Role  Role
	New   func() msgs.Message
	Topic *regexp.Regexp // Matches the names under which it is published. Nil if it has no usual one.

	// Views returns new ones at each call, since they keep state.
	Views func() []View
}

// A View shows the messages of one topic as standard messages of one type.
type View struct {
	Suffix  string       // Tells apart the views of one topic. The first has none.
	Message msgs.Message // Filled by Fill, and reused.

	// Fill returns false for a message that holds no reading.
	Fill func(native msgs.Message) bool

	// Store writes the measured values of Message back, which is how a fault is injected.
	Store func(native msgs.Message)
}

// IsUsualOn reports whether a topic of this name carries the format unless the user says otherwise.
func (f *Format) IsUsualOn(topic string) bool { return f.Topic != nil && f.Topic.MatchString(topic) }

// TypeName returns the ROS 2 name of the format's type.
func (f *Format) TypeName() string { return f.New().TypeName() }

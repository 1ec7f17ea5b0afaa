package autopilot

import (
	"time"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// A Link gives the estimate to an autopilot. It never sends an attitude: ours is the autopilot's own, which would
// come back to it as news.
type Link interface {
	// Ports returns the topics on which the link hears the autopilot, and those on which it writes to it.
	Ports() (inputs, outputs []Port)

	// Hear takes in a message of an input, and returns what that shows of the autopilot's own estimate.
	Hear(m msgs.Message, now time.Duration) Echo

	// Tick sends the estimate if it is released, and whatever else is due.
	Tick(d *scheduler.Decision, released bool, publish Publish) Report
}

// A Port is one topic of a [Link].
type Port struct {
	Topic    string // Below the autopilot's namespace.
	Message  msgs.Message
	Reliable bool // Of an output.
	Latched  bool // Of an input: its publisher keeps the last message for those who come late.
}

// Publish sends a message on one of a link's outputs, which are counted from zero.
type Publish func(output int, m msgs.Message)

// Report is the state of a [Link] after a tick.
type Report struct {
	Held     string   // Why a released estimate was not sent.
	Warnings []string // What is wrong on the autopilot's side. The slice is reused.
}

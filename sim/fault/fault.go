// Package fault injects sensor faults into a stream of ROS 2 messages.
//
// [Read] takes a schedule from a YAML file, and an [Engine] applies it. The engine knows no simulator and
// no transport, reads no clock and is seeded, so the same inputs always give the same outputs.
// docs/faults.md describes the file.
package fault

import (
	"fmt"
	"strings"
	"time"
)

// Kind is what a fault does to a sensor's readings.
type Kind string

// The kinds of fault.
const (
	Dropout Kind = "dropout" // No readings.
	Loss    Kind = "loss"    // Each message is lost with Probability.
	Jump    Kind = "jump"    // Readings are off by Offset.
	Drift   Kind = "drift"   // Readings move away at Rate.
	Stuck   Kind = "stuck"   // The first reading repeats, with fresh stamps.
	Noise   Kind = "noise"   // Gaussian noise of Sigma is added.
	Delay   Kind = "delay"   // Readings arrive Delay late, with their own stamps.
	NaN     Kind = "nan"     // Readings are not numbers.
	Attack  Kind = "attack"  // The paper's attacker: each selection loses its worst removal.
	Clear   Kind = "clear"   // Ends the faults that run on the sensors.
	Freeze  Kind = "freeze"  // The first image repeats, with the landmarks that it held. Other sensors are Stuck.
	Heading Kind = "heading" // Readings are turned by Angle, and on at TurnRate. With no Sensors, the attitude is.
	Scale   Kind = "scale"   // Distances are Factor times what they should be.

	Multipath Kind = "multipath" // An error of Sigma that changes over seconds, and only ever lengthens a range.
)

// Fault is one entry of a schedule.
//
// Its vectors are east, north and up for a GPS, x, y and z of its own frame for a landmark or a pose, and forward,
// left and up for flow. A height sensor or a beacon takes the third number.
type Fault struct {
	Kind     Kind
	Sensors  []string      // Names or topics, with shell wildcards. None means all.
	Start    time.Duration // From the start of the run.
	Duration time.Duration // 0 is until the end.
	Announce bool          // Tell the node on its failures topic.

	Probability float64
	Offset      [3]float64 // [m]
	Rate        [3]float64 // [m/s]
	Sigma       float64    // [m], or [m/s] on a velocity.
	Delay       time.Duration

	Source string // The file and line, for errors.

	Angle    float64 // [rad] Counterclockwise about z.
	TurnRate float64 // [rad/s]
	Factor   float64

	// TakesCauses lets an attack count a camera with its landmarks, or all receivers, as one of its β.
	// Otherwise each is a sensor or a group that the parameters name.
	TakesCauses bool

	// Zone is a polygon of east and north, outside which the fault does not act. Nil is everywhere.
	Zone [][2]float64
}

// String describes f in words, without its times.
func (f Fault) String() string {
	var what string
	switch f.Kind {
	case Loss:
		what = fmt.Sprintf("loss of %.3g%%", 100*f.Probability)
	case Jump:
		what = fmt.Sprintf("jump of %g m", f.Offset)
	case Drift:
		what = fmt.Sprintf("drift of %g m/s", f.Rate)
	case Noise:
		what = fmt.Sprintf("noise of %g m", f.Sigma)
	case Multipath:
		what = fmt.Sprintf("multipath of %g m", f.Sigma)
	case Delay:
		what = fmt.Sprintf("delay of %g s", f.Delay.Seconds())
	case Stuck:
		what = "stuck value"
	case Heading:
		what = fmt.Sprintf("heading error of %g rad", f.Angle)
		if f.TurnRate != 0 {
			what += fmt.Sprintf(" and %g rad/s", f.TurnRate)
		}
	case Scale:
		what = fmt.Sprintf("scale of %g", f.Factor)
	case Attack:
		what = "worst-case attack"
		if f.TakesCauses {
			what += " by whole causes"
		}
	default:
		what = string(f.Kind)
	}

	if len(f.Sensors) > 0 {
		what += " on " + strings.Join(f.Sensors, ", ")
	}
	if f.Zone != nil {
		what += " in a zone"
	}
	switch {
	case f.Kind == Clear:
		return what
	case f.Announce:
		return what + " (announced)"
	default:
		return what + " (silent)"
	}
}

// turnsAttitude reports whether f is a compass's fault, which reaches the sensors only through the attitude.
func (f Fault) turnsAttitude() bool { return f.Kind == Heading && len(f.Sensors) == 0 }

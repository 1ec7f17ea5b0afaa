// Package vehicle holds what the simulators share: how a flight steps them, its frames and its noise.
package vehicle

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
)

// The frames of REP 105.
const (
	MapFrame  = "map"       // East, north, up.
	BodyFrame = "base_link" // Forward, left, up.
)

// Simulator flies a vehicle that starts at rest, in the air or on the ground.
type Simulator interface {
	// Step holds the controls for one period of the IMU.
	Step(ctx context.Context, controls Controls) (Frame, error)
}

// Controls are what acts on the vehicle in a step. Accelerations are in the map's frame and without gravity.
type Controls struct {
	Thrust         r3.Vec // [m/s²] What the rotors are asked for.
	Air            r3.Vec // [m/s²] What wind and gusts add.
	HeadingRadians float64
}

// Frame is the outcome of a step.
type Frame struct {
	Time  time.Duration // Since the start of the flight.
	Truth State

	// Stock has a key for each topic that the simulator has a sensor of its own for, and that sensor's new readings.
	// They have white noise alone. An image has the exact positions of the landmarks in view, in the camera's link.
	Stock map[string][]msgs.Message
}

// State is where a vehicle is, in the map's frame.
type State struct {
	Position r3.Vec
	Velocity r3.Vec
	Attitude r3.Rotation // From the body's frame to the map's.
}

// StateOf reads an odometry message, whose twist is in the body's frame.
func StateOf(m *msgs.Odometry) State {
	attitude := Rotation(m.Pose.Pose.Orientation)
	return State{
		Position: r3.Vec(m.Pose.Pose.Position),
		Velocity: attitude.Rotate(r3.Vec(m.Twist.Twist.Linear)),
		Attitude: attitude,
	}
}

// Odometry is the inverse of [StateOf].
func (s State) Odometry(stamp time.Duration) *msgs.Odometry {
	m := &msgs.Odometry{Header: Header(stamp, MapFrame), ChildFrameID: BodyFrame}
	m.Pose.Pose = msgs.Pose{Position: msgs.Point(s.Position), Orientation: Quaternion(s.Attitude)}
	m.Twist.Twist.Linear = msgs.Vector3(s.ToBody(s.Velocity))
	return m
}

// ToBody turns a vector from the map's frame into the body's.
func (s State) ToBody(v r3.Vec) r3.Vec {
	return Inverse(s.Attitude).Rotate(v)
}

// Heading returns the angle from east to the nose, counterclockwise.
func (s State) Heading() float64 {
	nose := s.Attitude.Rotate(r3.Vec{X: 1})
	return math.Atan2(nose.Y, nose.X)
}

// Level returns the attitude of a level vehicle with a heading.
func Level(headingRadians float64) r3.Rotation { return r3.NewRotation(headingRadians, r3.Vec{Z: 1}) }

// Inverse returns the rotation that undoes r.
func Inverse(r r3.Rotation) r3.Rotation { return r3.Rotation(quat.Conj(quat.Number(r))) }

// Compose returns inner followed by outer.
func Compose(outer, inner r3.Rotation) r3.Rotation {
	return r3.Rotation(quat.Mul(quat.Number(outer), quat.Number(inner)))
}

// Header returns the header of a reading.
func Header(stamp time.Duration, frame string) msgs.Header {
	return msgs.Header{Stamp: msgs.NewTime(stamp), FrameID: frame}
}

// Rotation converts a quaternion from its message.
func Rotation(q msgs.Quaternion) r3.Rotation {
	return r3.Rotation{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z}
}

// Quaternion is the inverse of [Rotation].
func Quaternion(r r3.Rotation) msgs.Quaternion {
	return msgs.Quaternion{W: r.Real, X: r.Imag, Y: r.Jmag, Z: r.Kmag}
}

// Turn returns r followed by a turn about the map's axis, by the length of the axis in radians.
func Turn(r r3.Rotation, axis r3.Vec) r3.Rotation {
	return Compose(r3.NewRotation(r3.Norm(axis), axis), r)
}

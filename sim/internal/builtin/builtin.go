// Package builtin is a small multirotor simulator that needs nothing installed.
//
// The vehicle is a point mass. Its thrust follows the command with the lag of an attitude loop,
// and its body tilts with the thrust, which swings the camera and the rangefinder.
package builtin

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

const thrustLagSeconds = 0.15

var (
	up    = r3.Vec{Z: 1}
	hover = r3.Scale(site.Gravity, up)
)

// Simulator implements [vehicle.Simulator].
type Simulator struct {
	ground   site.Ground
	airborne bool // From then on the ground does not hold it, since the flight ends there.

	now    time.Duration
	truth  vehicle.State
	thrust r3.Vec // [m/s²] In the map's frame.
}

// New returns a vehicle that hovers or stands at start.
func New(start r3.Vec, ground site.Ground) *Simulator {
	return &Simulator{ground: ground, truth: vehicle.State{Position: start}, thrust: hover}
}

// Step implements [vehicle.Simulator].
func (s *Simulator) Step(_ context.Context, controls vehicle.Controls) (vehicle.Frame, error) {
	step := site.IMUPeriod.Seconds()
	s.now += site.IMUPeriod

	shortfall := r3.Sub(r3.Add(controls.Thrust, hover), s.thrust)
	s.thrust = r3.Add(s.thrust, r3.Scale(1-math.Exp(-step/thrustLagSeconds), shortfall))
	specificForce := r3.Add(s.thrust, controls.Air)

	before := s.truth
	s.truth.Velocity = r3.Add(before.Velocity, r3.Scale(step, r3.Sub(specificForce, hover)))
	s.truth.Position = r3.Add(before.Position, r3.Scale(step/2, r3.Add(before.Velocity, s.truth.Velocity)))
	s.truth.Attitude = attitudeFor(s.thrust, controls.HeadingRadians)

	clearance := s.ground.Clearance(s.truth.Position)
	s.airborne = s.airborne || clearance > vehicle.AirborneMeters
	if !s.airborne && clearance < site.RestHeightMeters {
		s.truth.Position, s.truth.Velocity = before.Position, r3.Vec{}
	}
	return vehicle.Frame{Time: s.now, Truth: s.truth}, nil
}

// attitudeFor points the body's z along the thrust by the shortest turn from level.
func attitudeFor(thrust r3.Vec, headingRadians float64) r3.Rotation {
	level := vehicle.Level(headingRadians)
	axis := r3.Cross(up, thrust)
	if r3.Norm(axis) == 0 {
		return level
	}
	return vehicle.Turn(level, r3.Scale(math.Atan2(r3.Norm(axis), thrust.Z), r3.Unit(axis)))
}

package flight

import (
	"context"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/sim/internal/scenario"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// contactMeters is how near the ground counts as touching it, since a physics engine stops a body a little short.
const contactMeters = 0.02

// body is the vehicle in its weather, from take-off to touchdown.
type body struct {
	simulator vehicle.Simulator
	airframe  *vehicle.Airframe

	frame    vehicle.Frame
	speed    float64 // [m/s] The larger of the last two, as the ground may already have slowed it.
	airborne bool    // It has been.
}

func newBody(s *scenario.Scenario, simulator vehicle.Simulator, seed uint64) *body {
	b := &body{simulator: simulator, airframe: vehicle.NewAirframe(seed)}
	b.airframe.Ground, b.airframe.Wind, b.airframe.FacesForward = s.Ground, s.Wind, s.Pilot.Route != nil
	b.frame.Truth = vehicle.State{Position: s.Start, Attitude: vehicle.Level(site.HeadingRadians)}
	return b
}

func (b *body) step(ctx context.Context, command r3.Vec) (vehicle.Frame, error) {
	frame, err := b.simulator.Step(ctx, b.airframe.Controls(b.frame, command))
	b.frame, b.speed = frame, max(r3.Norm(b.frame.Truth.Velocity), r3.Norm(frame.Truth.Velocity))
	b.airborne = b.airborne || b.clearance() > vehicle.AirborneMeters
	return frame, err
}

func (b *body) clearance() float64 { return b.airframe.Ground.Clearance(b.frame.Truth.Position) }

func (b *body) hasLanded() bool {
	return b.airborne && b.clearance() <= site.RestHeightMeters+contactMeters
}

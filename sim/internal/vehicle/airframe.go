package vehicle

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/sim/internal/site"
)

const (
	gustSigma        = 0.15 // [m/s²] On each axis.
	gustTimeConstant = 2 * time.Second

	dragPerSecond = 0.3 // [m/s² per m/s] A wind of 10 m/s tilts the vehicle by 17°.
	turnRate      = 0.8 // [rad/s]
	steerageSpeed = 1.0 // [m/s] Slower than this, the vehicle keeps its heading.

	// AirborneMeters is the height above the ground at which a take-off is complete.
	AirborneMeters = 0.5
)

// Airframe stands between the pilot and any simulator. It adds the weather, leans into a steady wind as an
// autopilot's integrator would, and points the nose.
type Airframe struct {
	Ground       site.Ground
	Wind         r3.Vec // [m/s] The velocity of the air.
	FacesForward bool   // Otherwise the heading never changes.

	gusts          *Wander
	headingRadians float64
}

// NewAirframe returns one in calm air, but for the gusts of a seed.
func NewAirframe(seed uint64) *Airframe {
	noise, _ := Streams(seed)
	return &Airframe{gusts: NewWander(noise, gustSigma, gustTimeConstant), headingRadians: site.HeadingRadians}
}

// Controls returns those of the step after a frame, in which the pilot commands an acceleration.
func (a *Airframe) Controls(last Frame, command r3.Vec) Controls {
	if velocity := last.Truth.Velocity; a.FacesForward && math.Hypot(velocity.X, velocity.Y) > steerageSpeed {
		most := turnRate * site.IMUPeriod.Seconds()
		turn := math.Remainder(math.Atan2(velocity.Y, velocity.X)-a.headingRadians, 2*math.Pi)
		a.headingRadians += min(max(turn, -most), most)
	}

	// The wind dies away towards the ground, so a vehicle that stands is level.
	exposure := min(max(a.Ground.Clearance(last.Truth.Position)-AirborneMeters, 0), 1)
	drag := r3.Scale(dragPerSecond*exposure, a.Wind)
	return Controls{
		Thrust: r3.Sub(command, drag), Air: r3.Add(drag, a.gusts.At(last.Time+site.IMUPeriod)),
		HeadingRadians: a.headingRadians,
	}
}

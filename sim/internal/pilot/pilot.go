// Package pilot flies a route and lands the vehicle with the paper's LQG controller, on the node's estimate alone.
//
// The control law is u = K·(x̂ − x*). The limits and the flare only move the reference x*: with the gains kp and kv
// of one axis, a position error e makes the vehicle close in at e·kp/kv, so a bound on e is a bound on the speed.
package pilot

import (
	"math"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

const (
	maxAcceleration = 2.5 // [m/s²] A tilt of 14 degrees.
	cruiseSpeed     = 2.0 // [m/s]
	descentSpeed    = 1.0 // [m/s]
	touchdownSpeed  = 0.4 // [m/s]

	// The flare ends this high, plus twice the uncertainty of the height, and slows over a meter and a half.
	flareHeightMeters   = 1.5
	flareLengthMeters   = 1.5
	maxFlareSigmaMeters = 2.0

	// The vehicle descends only inside a funnel over the pad, until it is so low that waiting would only blind
	// the camera for longer.
	commitHeightMeters = 0.5
	funnelMouthMeters  = 0.5
	funnelSlope        = 0.8 // [m/m] Radius per height.
	funnelWallMeters   = 0.25

	// With an estimate older than this, the pilot stops and hovers as well as it can.
	staleAfter = time.Second
)

// Pilot turns estimates into acceleration commands.
type Pilot struct {
	gain    *mat.Dense
	caution Caution
	station *r3.Vec // Where it waits. Nil while it flies on.

	passed    int           // The last waypoint that it has left.
	arrivedAt time.Duration // At the next. Zero until then.

	// What it believes: the last estimate, carried forward by its own commands.
	position, velocity r3.Vec
	heightSigma        float64
	believedAt         time.Duration
	estimatedAt        time.Duration
	hasEstimate        bool

	command r3.Vec
}

// New returns a pilot that gives a command every period.
func New(period time.Duration, orders Orders) (*Pilot, error) {
	a, b := estimator.DoubleIntegrator(period.Seconds())
	q, r := mat.NewDiagDense(6, site.StateWeights), mat.NewDiagDense(3, site.InputWeights)
	lqg, err := estimator.SteadyStateLQG(a, b, q, r)
	return &Pilot{gain: lqg.Gain, caution: Caution{Orders: orders}}, err
}

// Observe takes an estimate from the node.
func (p *Pilot) Observe(odometry *msgs.Odometry) {
	const heightVariance = 2*6 + 2
	estimate := vehicle.StateOf(odometry)
	p.position, p.velocity = estimate.Position, estimate.Velocity
	p.heightSigma = math.Sqrt(odometry.Pose.Covariance[heightVariance])
	p.estimatedAt, p.believedAt, p.hasEstimate = odometry.Header.Stamp.Duration(), odometry.Header.Stamp.Duration(), true
}

// Listen takes the integrity of an estimate from the node.
func (p *Pilot) Listen(integrity *msgs.Integrity) { p.caution.Observe(integrity) }

// Command returns the acceleration to hold from now on, in the map's frame and without gravity.
func (p *Pilot) Command(now time.Duration) r3.Vec {
	if !p.hasEstimate || now < p.believedAt { // The clock ran backwards.
		*p = Pilot{gain: p.gain, caution: Caution{Orders: p.caution.Orders}}
	}
	if p.waitsOnGround(now) {
		return idle
	} else if !p.hasEstimate {
		return p.command
	}

	step := (now - p.believedAt).Seconds()
	p.position = r3.Add(p.position, r3.Scale(step, r3.Add(p.velocity, r3.Scale(step/2, p.command))))
	p.velocity = r3.Add(p.velocity, r3.Scale(step, p.command))
	p.believedAt = now

	var offset r3.Vec
	if now-p.estimatedAt <= staleAfter {
		offset = p.offset(now)
	}

	var input mat.VecDense
	state := []float64{offset.X, offset.Y, offset.Z, p.velocity.X, p.velocity.Y, p.velocity.Z}
	input.MulVec(p.gain, mat.NewVecDense(len(state), state))
	p.command = limit(r3.Vec{X: input.AtVec(0), Y: input.AtVec(1), Z: input.AtVec(2)}, maxAcceleration)
	return p.command
}

// offset returns x̂ − x* for the position.
func (p *Pilot) offset(now time.Duration) r3.Vec {
	if p.updateStation(); p.station == nil && !p.isLanding() {
		if p.passWaypoint(now); !p.isLanding() {
			return p.alongLeg()
		}
	}

	from := r3.Sub(p.position, p.caution.Pad)
	vertical := p.errorFor(2, p.sinkRate(from))
	if p.station != nil {
		from = r3.Sub(p.position, *p.station)
		most := p.errorFor(2, descentSpeed)
		vertical = min(max(from.Z, -most), most)
	}

	offset := limit(r3.Vec{X: from.X, Y: from.Y}, p.errorFor(0, cruiseSpeed))
	offset.Z = vertical
	return offset
}

func (p *Pilot) updateStation() {
	switch {
	case !p.caution.Waiting():
		p.station = nil
	case p.station != nil:
	case p.caution.InDoubt == GoAround && p.isLanding():
		p.station = new(p.caution.Pad)
		p.station.Z = max(p.position.Z, p.station.Z+p.caution.GoAroundHeightMeters)
	default:
		p.station = new(p.position)
	}
}

// errorFor returns the position error at which the controller holds a speed along an axis.
func (p *Pilot) errorFor(axis int, speed float64) float64 {
	return speed * p.gain.At(axis, axis+3) / p.gain.At(axis, axis)
}

// sinkRate stays above zero at the ground, so that the vehicle arrives even if it is higher than it believes.
func (p *Pilot) sinkRate(fromPad r3.Vec) float64 {
	height := max(fromPad.Z, 0)
	aboveFlare := height - flareHeightMeters - 2*min(p.heightSigma, maxFlareSigmaMeters)
	rate := touchdownSpeed + (descentSpeed-touchdownSpeed)*ramp(aboveFlare/flareLengthMeters)

	if height < commitHeightMeters {
		return rate
	}
	insideFunnel := funnelMouthMeters + funnelSlope*height - math.Hypot(fromPad.X, fromPad.Y)
	return rate * ramp(insideFunnel/funnelWallMeters)
}

func ramp(x float64) float64 { return min(max(x, 0), 1) }

func limit(v r3.Vec, length float64) r3.Vec {
	return r3.Scale(min(1, length/r3.Norm(v)), v)
}

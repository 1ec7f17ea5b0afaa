package sensors

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
)

// MaxReceivers bounds the filter's size: each has four states, and the work grows with the square of those.
const MaxReceivers = 64

var plainGPS = Spec{
	Noise:          Noise{SigmaMeters: 1.5, VerticalSigmaMeters: 3, VelocitySigma: 0.3, MinSigmaMeters: 0.5, Scale: 1},
	Offset:         estimator.Offset{SigmaMeters: 1, TimeConstantSeconds: 120},
	VerticalOffset: estimator.Offset{SigmaMeters: 2, TimeConstantSeconds: 120},
	Hardware:       health.Hardware{MinOnTime: time.Second},
}

var gpsKind = define(0, definition{
	defaults: plainGPS,
	check: func(s *Spec) error {
		if !Positive(s.Noise.VerticalSigmaMeters, s.Noise.VelocitySigma) {
			return errSigmas
		}
		return nil
	},
	fit: fitGPS,
})

// Solution says how a receiver came by a fix.
type Solution int

// The kinds of solution, as package scheduler numbers and explains them.
const (
	unknownSolution Solution = iota
	standalone
	rtkFloat
	rtkFixed
)

// Fix is a receiver's position. Package scheduler explains its fields.
type Fix struct {
	estimator.Geodetic
	Covariance             [9]float64
	Solution               Solution
	NoFix, Jammed, Spoofed bool
}

// GPS reads a receiver's messages.
type GPS struct {
	*Sensor
	spread [2]float64 // [m] Of its slow error, in each plane.

	// Its velocity runs, and fails, with its fixes. It can also be wrong by itself.
	VelocitySource int
	velocityModel  belief.Model
	velocity       Observation
	lastFix        time.Duration
}

func fitGPS(s *Sensor) any {
	v := s.vehicle
	s.measures(monitor.Global, s.Noise.SigmaMeters, s.Noise.VerticalSigmaMeters)
	s.Seeks = true
	s.Source.WanderMeters[belief.Vertical] = 0.5 // Its position steps too often for such a test.
	v.receivers++
	s.Habits = health.Habits{StepMeters: 2, StepSigmas: 6} // The solution moves when the satellites change.

	s.addSlowErrors()
	if s.Model.Slow[belief.Up] != 0 {
		s.Model.Level[belief.Up] = v.Layout.Reserve(belief.State{Plane: belief.Vertical}) // Its datum.
	}

	g := &GPS{
		Sensor: s, spread: [...]float64{s.Offset.SigmaMeters, s.VerticalOffset.SigmaMeters},
		VelocitySource: v.addSource(monitor.Source{Name: s.Name + " velocity", Rank: monitor.Aid, Bears: s.Source.Bears}),
		velocityModel:  belief.Model{Base: belief.Velocity},
	}
	v.ReceiverOf[g.VelocitySource] = s.Index
	v.addToCause(s.Name, false, s.Index, g.VelocitySource)
	v.addToCause("all GPS", false, s.Index, g.VelocitySource) // One jammer or spoofer reaches them all.
	v.addToCause("GPS velocity", true, g.VelocitySource)
	s.expect = g.expectVelocity
	return g
}

// ReadFix returns what a fix says.
func (g *GPS) ReadFix(stamp time.Duration, fix Fix) *Observation {
	o, v := g.begin(stamp), g.vehicle
	switch {
	case fix.NoFix:
		return o.reject("it has no fix")
	case fix.Spoofed:
		return o.reject("it reports that it is being spoofed")
	case !onEarth(fix.Geodetic):
		return o.reject("its position is not a latitude and a longitude")
	case fix.LatitudeDegrees == 0 && fix.LongitudeDegrees == 0:
		return o.reject("its position is 0° N, 0° E, which drivers send for no fix")
	}

	o.Raw, g.lastFix = [...]float64{fix.LatitudeDegrees, fix.LongitudeDegrees, fix.AltitudeMeters}, stamp
	if o.Has[belief.Vertical] = math.Abs(fix.AltitudeMeters) <= maxHeightMeters; !o.Has[belief.Vertical] {
		o.Raw[belief.Up], fix.Covariance[8] = 0, belief.Square(maxSigmaMeters)
	}
	g.weighAccuracy(&o.Reading, &fix)

	arm := v.leverArm(g.Mount, o.Taken)
	if o.Withheld = !v.settleOrigin(&o.Reading, fix.Geodetic, arm); o.Withheld {
		return o
	}
	if !o.Has[belief.Vertical] {
		fix.AltitudeMeters = v.origin.frame.Origin().AltitudeMeters
	}
	o.Value = belief.Components(r3.Sub(v.origin.frame.ToLocal(fix.Geodetic), arm))
	return o
}

// weighAccuracy sets a fix's noise and the size of its slow error. What a receiver reports is mostly slow error, which
// averaging does not remove. The configured sizes are floors for a plain receiver, and give way for RTK.
func (g *GPS) weighAccuracy(r *belief.Reading, fix *Fix) {
	if fix.Jammed {
		fix.Solution = standalone
		for axis, sigma := range [...]float64{g.Noise.SigmaMeters, g.Noise.SigmaMeters, g.Noise.VerticalSigmaMeters} {
			fix.Covariance[4*axis] = max(fix.Covariance[4*axis], belief.Square(sigma))
		}
	}
	fineness := g.fineness(fix)
	floor := func(configured, plain float64) float64 {
		if configured > plain {
			return configured // The user knows this receiver to be worse than it says.
		}
		return min(configured, fineness*plain)
	}
	r.Noise = g.covariance(&fix.Covariance, g.Noise.VerticalSigmaMeters,
		floor(g.Noise.MinSigmaMeters, plainGPS.Noise.MinSigmaMeters))

	floors := [...]float64{
		floor(g.Offset.SigmaMeters, plainGPS.Offset.SigmaMeters),
		floor(g.VerticalOffset.SigmaMeters, plainGPS.VerticalOffset.SigmaMeters),
	}
	if g.vehicle.hasMap() {
		floors[belief.Horizontal] = g.Offset.SigmaMeters // The frame is then the map's, which no receiver knows better.
	}
	usualMeters := [...]float64{belief.Horizontal: 2, belief.Vertical: 4}
	for _, p := range belief.Planes {
		const slowShare, growth, shrinkage = 0.9, 1.1, 0.7
		first, end := p.Axes()
		spread := floors[p]
		if g.Noise.Scale > 0 && fix.Covariance[0] > 0 && fix.Covariance[4*first] > 0 {
			// What makes one receiver much worse than usual, such as a jammer, does so to the others, and in the same
			// direction. Counting that part once for each leaves it whole in their average.
			reported := max(r.Noise[first][first], r.Noise[end-1][end-1])
			shared := max(0, reported-belief.Square(usualMeters[p]))
			spread = max(spread, math.Sqrt(slowShare*slowShare*reported+float64(g.vehicle.receivers-1)*shared))
		}

		// Each change voids part of what was learned, so following a report's jitter would average the error away.
		if r.Has[p] && (spread > growth*g.spread[p] || spread < shrinkage*g.spread[p]) {
			g.spread[p] = spread
		}
	}
	r.Spread = g.spread
}

// fineness is the share of a plain receiver's floors that holds for a fix.
func (g *GPS) fineness(fix *Fix) float64 {
	const (
		plainSigmaMeters = 0.3   // A claim of this leaves the floors whole.
		rtkSigmaMeters   = 0.1   // Only RTK claims less than this.
		leastSigmaMeters = 0.003 // And nothing that moves less than this: such a number is a driver's filler.
		leastFixed       = 0.03
		leastFloat       = 0.3
	)
	sigma := g.Noise.Scale * math.Sqrt(max(fix.Covariance[0], fix.Covariance[4]))
	switch share := min(sigma/plainSigmaMeters, 1); {
	case !(sigma > 0) || !(fix.Covariance[0] > 0):
		return 1
	case fix.Solution == rtkFloat:
		return max(share, leastFloat)
	case fix.Solution == rtkFixed, fix.Solution == unknownSolution && sigma >= leastSigmaMeters && sigma < rtkSigmaMeters:
		return max(share, leastFixed)
	default:
		return 1
	}
}

func onEarth(g estimator.Geodetic) bool {
	return math.Abs(g.LatitudeDegrees) <= 90 && math.Abs(g.LongitudeDegrees) <= 360 // Some count east from 0 to 360.
}

// ReadVelocity returns what a velocity east, north and up says.
func (g *GPS) ReadVelocity(stamp time.Duration, velocity r3.Vec, variance [3]float64) *Observation {
	hasUp := velocity.Z != 0 && !math.IsNaN(velocity.Z) // Some drivers leave it so.
	if !hasUp {
		velocity.Z = 0
	}
	o := &g.velocity
	*o = Observation{Reading: belief.Reading{
		Model: &g.velocityModel, Stream: g.VelocitySource, Sensor: g.Index, Stamp: stamp, Taken: stamp - g.Latency,
		Has: [...]bool{true, hasUp}, Value: belief.Components(velocity),
	}}
	for axis := range 3 {
		// What it reports beyond a healthy receiver's is slow error here too, and lasts for some ten readings.
		const healthyVariance, readings = 0.5 * 0.5, 10
		reported := g.speedVariance(variance[axis])
		o.Noise[axis][axis] = reported + readings*max(0, reported-max(healthyVariance, g.speedVariance(0)))
	}
	if !(r3.Norm(velocity) <= maxSpeed) {
		return o.reject("a velocity is not finite, or beyond any aircraft's")
	}
	return o
}

func (g *GPS) expectVelocity(dst []belief.Reading, _ *belief.Filter) []belief.Reading {
	const lifetime = 2500 * time.Millisecond
	if o := &g.velocity; o.Model != nil && o.Stamp > g.lastFix-lifetime {
		return append(dst, o.Reading)
	}
	return dst
}

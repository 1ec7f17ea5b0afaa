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

var _ = define(7, definition{
	defaults: Spec{
		Noise:    Noise{SigmaMeters: 0.1, VelocitySigma: 0.15},
		Hardware: health.Hardware{MinOnTime: 500 * time.Millisecond},
	},
	check: func(s *Spec) error {
		if !Positive(s.Noise.VelocitySigma) {
			return errSigmas
		}
		return nil
	},
	fit: fitFlow,
})

const (
	// Errors that averaging does not remove: a bias [m/s], and those of the distance and the heading.
	flowBiasSigma   = 0.05
	flowBiasSeconds = 30.0
	flowFactorSigma = 0.05

	flowRateSigma   = 0.03 // [rad/s] At the best quality.
	maxFlowRate     = 10.0 // [rad/s]
	minFlowQuality  = 0.04
	maxFlowInterval = time.Second
)

// OpticalFlow is how the ground moved across a downward sensor. Package scheduler explains its fields.
type OpticalFlow struct {
	Angles, GyroAngles [2]float64
	Interval           time.Duration
	DistanceMeters     float64
	Quality            float64
}

// Flow reads the horizontal velocity, from optical flow or as it is given in the body's frame.
type Flow struct {
	*Sensor

	// The reading in hand.
	perMeter r3.Vec  // [1/s] The velocity for each meter of distance to the ground.
	perClimb r3.Vec  // And for each m/s of climb, since the sensor does not see motion along its own axis.
	distance float64 // [m] Its own, or zero if it takes a rangefinder's.
	upright  float64 // The cosine of the tilt.
	quality  float64
}

func fitFlow(s *Sensor) any {
	layout := &s.vehicle.Layout
	s.measures(monitor.Relative, s.Noise.VelocitySigma, 0)
	s.Model.Base = belief.Velocity

	bias := estimator.Offset{SigmaMeters: flowBiasSigma, TimeConstantSeconds: flowBiasSeconds}
	factor := estimator.Offset{SigmaMeters: flowFactorSigma, TimeConstantSeconds: 10 * flowBiasSeconds}
	factors := [...]int{layout.Add(belief.Horizontal, factor), layout.Add(belief.Horizontal, factor)}
	for axis := range belief.Up {
		s.Model.Slow[axis], s.Model.Factors[axis] = layout.Add(belief.Horizontal, bias), factors
	}
	s.foresee = func(stream *belief.Stream, velocity r3.Vec) { stream.Gains = turnedAndScaled(velocity) }
	s.vehicle.addTurned(s.Name, false, s.Index)
	f := &Flow{Sensor: s}
	s.Model.Adapt = f.complete
	return f
}

// ReadFlow returns what the flow of the interval before a stamp says.
func (f *Flow) ReadFlow(stamp time.Duration, flow OpticalFlow) *Observation {
	o := f.begin(stamp)
	if flow.Interval <= 0 || flow.Interval > maxFlowInterval {
		return o.reject("its integration time is zero, or too long")
	}
	from, until := o.Taken-flow.Interval, o.Taken
	o.Taken -= flow.Interval / 2
	attitude, _ := f.vehicle.Attitude(o.Taken)

	f.distance, f.upright, f.quality, f.Helpers = 0, max(uprightness(attitude), math.Sqrt2/2), min(flow.Quality, 1), nil
	known := flow.DistanceMeters > 0
	if known {
		f.distance = flow.DistanceMeters
	} else {
		f.Helpers = f.vehicle.rangefinders
		_, known = f.vehicle.clearanceAt(o.Taken, func(int) bool { return true })
	}
	if !finite(flow.GyroAngles[:]...) {
		flow.GyroAngles = f.turnedBetween(from, until)
	}
	seconds := flow.Interval.Seconds()
	aboutX, aboutY := (flow.Angles[0]-flow.GyroAngles[0])/seconds, (flow.Angles[1]-flow.GyroAngles[1])/seconds

	switch {
	case !(flow.Quality >= minFlowQuality):
		return o.reject("its quality is too low: the ground is dark or has no texture")
	case !known || f.distance > maxLandmarkMeters:
		return o.reject("it has no distance to the ground, and no rangefinder gives one")
	case !(math.Hypot(aboutX, aboutY) <= maxFlowRate):
		return o.reject("its flow is not finite, or faster than such a sensor can follow")
	}

	toLocal := rotationMatrix(compose(attitude, f.toBody()))
	f.perMeter, f.perClimb = toLocal.apply(r3.Vec{X: -aboutY, Y: aboutX}), r3.Vec{}
	if axis := toLocal.apply(r3.Vec{Z: 1}); axis.Z > minUprightness {
		f.perClimb = r3.Scale(1/axis.Z, axis)
		f.perMeter = r3.Sub(f.perMeter, r3.Scale(f.perMeter.Z, f.perClimb))
	}
	o.Raw = [...]float64{flow.Angles[0], flow.Angles[1], f.distance}
	return f.velocity(o, r3.Scale(f.distance, f.perMeter), f.flowVariance(f.distance))
}

func (f *Flow) flowVariance(distanceMeters float64) float64 {
	return f.speedVariance(belief.Square(flowRateSigma*distanceMeters)) / f.quality
}

// complete adds what a reading needs of one filter: its climb, its velocity, and a rangefinder that it takes.
func (f *Flow) complete(r *belief.Reading, prior *belief.Prior) bool {
	velocity := r3.Scale(prior.Velocity.Z, f.perClimb)
	if f.Helpers != nil {
		clearance, known := f.vehicle.clearanceAt(r.Taken, prior.Takes)
		if !known {
			return false
		}
		velocity = r3.Add(velocity, r3.Scale(clearance/f.upright, f.perMeter))
		r.Noise = diagonal(math.Sqrt(f.flowVariance(clearance/f.upright)), 0)
	}
	r.Value[belief.East], r.Value[belief.North] = r.Value[belief.East]+velocity.X, r.Value[belief.North]+velocity.Y
	r.Gains = turnedAndScaled(prior.Velocity)
	return true
}

// turnedBetween returns the sensor's rotation about its x and y axes, by the attitude.
func (f *Flow) turnedBetween(from, until time.Duration) [2]float64 {
	before, _ := f.vehicle.Attitude(from)
	after, _ := f.vehicle.Attitude(until)
	turn := compose(inverse(compose(before, f.toBody())), compose(after, f.toBody()))
	twice := math.Copysign(2, turn.Real)
	return [...]float64{twice * turn.Imag, twice * turn.Jmag}
}

// ReadVelocity returns what a velocity in the sensor's frame says.
func (f *Flow) ReadVelocity(stamp time.Duration, velocity r3.Vec, variance [3]float64) *Observation {
	o := f.begin(stamp)
	if math.IsNaN(velocity.Z) {
		velocity.Z = 0
	}
	if !(r3.Norm(velocity) <= maxSpeed) {
		return o.reject("its velocity is not finite, or beyond any aircraft's")
	}
	attitude, _ := f.vehicle.Attitude(o.Taken)
	o.Raw, f.perClimb, f.Helpers = belief.Components(velocity), r3.Vec{}, nil
	return f.velocity(o, compose(attitude, f.toBody()).Rotate(velocity), max(f.speedVariance(variance[0]), f.speedVariance(variance[1])))
}

// velocity completes an observation of the sensor's own velocity in the local frame.
func (f *Flow) velocity(o *Observation, velocity r3.Vec, variance float64) *Observation {
	if _, known := f.vehicle.Attitude(o.Taken); !known {
		return o.reject("there is no attitude to turn it with")
	}

	// A sensor away from the body's origin swings as the vehicle turns.
	const swingTime = 100 * time.Millisecond
	swing := r3.Sub(f.vehicle.leverArm(f.Mount, o.Taken), f.vehicle.leverArm(f.Mount, o.Taken-swingTime))
	velocity = r3.Sub(velocity, r3.Scale(1/swingTime.Seconds(), swing))
	o.Value, o.Noise = [3]float64{velocity.X, velocity.Y}, diagonal(math.Sqrt(variance), 0)
	return o
}

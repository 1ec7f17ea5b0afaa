package sensors

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
)

var odometryWander = estimator.Offset{SigmaMeters: belief.UnknownLevelSigmaMeters, Drift: 0.04, Slope: 0.01}

var _ = define(5, definition{
	defaults: Spec{
		Noise:  Noise{SigmaMeters: 0.05, MinSigmaMeters: 0.02},
		Offset: odometryWander, VerticalOffset: odometryWander,
		Hardware: health.Hardware{MinOnTime: 2 * time.Second},
	},
	fit: fitOdometry,
})

const (
	// How far the frame's heading [rad] and scale may be off, when the orientations give them.
	alignedSigma = 0.015

	// A frame that the orientations tilt by more than this is more likely a sensor mounted in some other way.
	minFrameUprightness = 0.7

	// Odometry comes at up to the IMU's rate, and tells nothing more for it.
	odometrySpacing = 45 * time.Millisecond

	// After a longer silence it may have been started again.
	maxOdometryGap = time.Second
)

// Odometry reads poses in a frame of the sensor's own, as visual and lidar odometry give them.
//
// A displacement o in that frame, turned as well as is known, is (1 + δ)·o in the map, for a complex δ that holds the
// errors of heading and scale. So o = position + level − δ·o, which is linear in δ however large that is.
type Odometry struct {
	*Sensor
	start    r3.Vec      // In its frame.
	toLocal  r3.Rotation // From its frame.
	oriented bool        // That rotation is known.

	// lever follows o with some slack. With a reading's own noise in it, the filter would explain that noise by δ.
	lever r3.Vec

	last          time.Duration
	lastPosition  r3.Vec
	lastVelocity  r3.Vec
	knowsVelocity bool
	restarted     bool
}

func fitOdometry(s *Sensor) any {
	layout := &s.vehicle.Layout
	s.MaxStepMeters, s.vehicle.aligned = math.Inf(1), true
	s.measures(monitor.Relative, s.Noise.SigmaMeters, s.Noise.SigmaMeters)
	s.Source.WanderMeters = [...]float64{0.4, 0.4}
	s.Habits.SmoothMeters = 1e-4

	s.Model.Relative = [...]bool{true, true}
	for axis, wander := range [...]estimator.Offset{s.Offset, s.Offset, s.VerticalOffset} {
		wander.SigmaMeters, wander.TimeConstantSeconds = belief.UnknownLevelSigmaMeters, 0
		s.Model.Level[axis] = layout.Add(belief.PlaneOf(axis), wander)
	}
	delta := belief.State{Offset: estimator.Offset{SigmaMeters: belief.UnalignedSigma}, Considered: true}
	factors := [...]int{layout.Reserve(delta), layout.Reserve(delta)}
	s.Model.Factors[belief.East], s.Model.Factors[belief.North] = factors, factors

	s.vehicle.addToCause(s.Name, false, s.Index)
	d := &Odometry{Sensor: s, last: journal.Never}
	s.foresee, s.Model.Adapt = d.foreseeFrame, d.doubtHeading
	return d
}

// doubtHeading leaves a filter that does not take the heading to find the frame from the vehicle's motion.
func (d *Odometry) doubtHeading(r *belief.Reading, prior *belief.Prior) bool {
	if !prior.Takes(d.vehicle.HeadingSource()) {
		r.FactorSigma = belief.UnalignedSigma
	}
	return true
}

// foreseeFrame has it start a new frame when it is switched on, and its lever grow as the vehicle flies on.
func (d *Odometry) foreseeFrame(stream *belief.Stream, velocity r3.Vec) {
	stream.GainRates = turnedAndScaled(r3.Scale(-1, velocity))
	if !stream.Idle {
		return
	}
	stream.NewFrame, stream.Gains, stream.FactorSigma = true, [3][2]float64{}, alignedSigma
	if !d.oriented && d.last != journal.Never {
		stream.FactorSigma = belief.UnalignedSigma
	}
}

// Read returns what a pose says, from a sensor that has run without a break since a time.
func (d *Odometry) Read(stamp, runningSince time.Duration, pose *Pose) *Observation {
	o := d.begin(stamp)
	if problem := pose.problem(); problem != "" {
		return o.reject(problem)
	}
	d.restarted = d.restarted || pose.NewFrame
	if o.Withheld = stamp-d.last < odometrySpacing; o.Withheld {
		return o
	}

	if !d.oriented {
		_, alignable := d.align(o.Taken, pose)
		d.restarted = d.restarted || alignable
	}
	if o.NewFrame = d.restarted || d.last < runningSince || d.breaks(stamp, pose.Position); o.NewFrame {
		d.start, d.lever, d.restarted, d.knowsVelocity = pose.Position, r3.Vec{}, false, false
		d.toLocal, d.oriented = d.align(o.Taken, pose)
	} else {
		d.lastVelocity, d.knowsVelocity = r3.Scale(1/(stamp-d.last).Seconds(), r3.Sub(pose.Position, d.lastPosition)), true
	}
	d.last, d.lastPosition = stamp, pose.Position

	moved := d.toLocal.Rotate(r3.Sub(pose.Position, d.start))
	slack := 2 * d.Noise.SigmaMeters
	if lag := belief.Horizontal.Distance(moved, d.lever); lag > slack {
		d.lever = r3.Add(d.lever, r3.Scale(1-slack/lag, r3.Sub(moved, d.lever)))
	}
	o.Raw = belief.Components(pose.Position)
	o.Value = belief.Components(r3.Sub(moved, d.vehicle.leverArm(d.Mount, o.Taken)))
	o.Gains = turnedAndScaled(r3.Scale(-1, d.lever))

	o.Noise = d.covariance(&pose.Covariance, d.Noise.SigmaMeters, d.Noise.MinSigmaMeters)
	if o.FactorSigma, o.Aligned = alignedSigma, d.oriented; !d.oriented {
		o.FactorSigma = belief.UnalignedSigma
		o.Noise[belief.East][belief.East] += 2 * slack * slack
		o.Noise[belief.North][belief.North] += 2 * slack * slack
	}
	return o
}

// breaks reports whether the frame has to be found again: after a gap, or a jump that no vehicle could make.
// Where finding it takes a while, a jump counts only if it goes back to zero. The level takes up the others.
func (d *Odometry) breaks(stamp time.Duration, position r3.Vec) bool {
	const maxAcceleration, jumpSigmas, nearZeroMeters = 15, 8, 0.5
	if stamp-d.last > max(maxOdometryGap, d.Period*5/2) {
		return true
	}
	seconds := (stamp - d.last).Seconds()
	surprise := r3.Norm(r3.Sub(position, r3.Add(d.lastPosition, r3.Scale(seconds, d.lastVelocity))))
	jumped := d.knowsVelocity && surprise > jumpSigmas*d.Noise.SigmaMeters+maxAcceleration*seconds*seconds
	return jumped && (d.oriented || r3.Norm(position) < nearZeroMeters)
}

// align returns the rotation from the sensor's frame, and whether the orientations give one.
func (d *Odometry) align(taken time.Duration, pose *Pose) (r3.Rotation, bool) {
	// An orientation that is exactly the identity is a message's default, or else the very first.
	attitude, measured := d.vehicle.attitudes.at(taken)
	orientation, given := normalized(pose.Orientation)
	toLocal := compose(compose(attitude, d.toBody()), inverse(orientation))
	if !measured || !given || orientation == level || uprightness(toLocal) <= minFrameUprightness {
		return level, false
	}

	// Most frames are level, and then the attitude's own error of tilt is better left out.
	const levelUprightness = 0.996 // 5°
	if uprightness(toLocal) > levelUprightness {
		toLocal, _ = normalized(r3.Rotation{Real: toLocal.Real, Kmag: toLocal.Kmag})
	}
	return toLocal, true
}

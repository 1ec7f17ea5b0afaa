package scheduler

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	maxAcceleration = 160.0 // [m/s²] The 16 g at which accelerometers saturate.

	// Samples are averaged over this long, so that a fast IMU does not fill the timeline.
	inputSpacing = 20 * time.Millisecond

	// Speed is bounded, so true acceleration averages to little over a few seconds. An IMU with a wrong
	// sign, unit or axis leaves some part of gravity in that average.
	inputAveragingTime  = 3 * time.Second
	inputProvingTime    = time.Second
	maxMeanAcceleration = 4.0 // [m/s²]

	// How long the input stays off when it may be what made the only position sensor look wrong.
	inputSuspension = time.Minute
)

// accelerationInput guards the optional input to the prediction.
type accelerationInput struct {
	clock          sourceClock
	first, last    time.Duration
	mean           r3.Vec
	implausible    bool
	suspendedUntil time.Duration

	// The batch that is being averaged.
	sum        r3.Vec
	samples    int
	batchStart time.Duration
}

// ObserveAcceleration takes in the measured or commanded acceleration in the local frame, without gravity.
// The prediction uses it only while it is plausible. It returns false for a value that cannot be, or a wild stamp.
func (s *Scheduler) ObserveAcceleration(stamp Stamp, acceleration r3.Vec) bool {
	in := &s.input
	taken, timely := s.place(&in.clock, stamp, "the acceleration source")
	if !timely || !(r3.Norm2(acceleration) <= square(maxAcceleration)) {
		return false
	}
	if taken <= in.last {
		return true
	}

	if taken-in.last > inputAveragingTime {
		in.first, in.last, in.mean = taken, taken, acceleration
	}
	weight := float64(taken-in.last) / float64(min(taken-in.first, inputAveragingTime)+1)
	in.mean = r3.Add(in.mean, r3.Scale(weight, r3.Sub(acceleration, in.mean)))
	in.last = taken
	if taken-in.first < inputProvingTime || !s.inputPlausible() || s.now < in.suspendedUntil {
		in.sum, in.samples = r3.Vec{}, 0
		return true
	}

	in.sum = r3.Add(in.sum, acceleration)
	in.samples++
	if taken-in.batchStart >= inputSpacing {
		step := s.timeline.add(taken, NoSensor)
		step.hasInput, step.acceleration = true, r3.Scale(1/float64(in.samples), in.sum)
		in.sum, in.samples, in.batchStart = r3.Vec{}, 0, taken
	}
	return true
}

func (s *Scheduler) inputPlausible() bool {
	in := &s.input
	switch size := r3.Norm(in.mean); {
	case !in.implausible && size > maxMeanAcceleration:
		in.implausible = true
		s.announce(Warning, NoSensor, "the acceleration input does not average out; predicting without it. "+
			"Check its sign, its unit and the IMU's mounting")
	case in.implausible && size < maxMeanAcceleration/2:
		in.implausible = false
		s.announce(Notice, NoSensor, "the acceleration input is plausible again; using it")
	}
	return !in.implausible
}

// suspendInput stops using the acceleration for a while, if it is in use. A wrong heading, say,
// passes the test of the average, and yet pushes the prediction away from every sensor.
func (s *Scheduler) suspendInput() {
	in := &s.input
	if s.now-in.batchStart < s.config.LateWindow+inputLifetime && s.now >= in.suspendedUntil {
		in.suspendedUntil = s.now + inputSuspension
		s.announce(Warning, NoSensor,
			"the acceleration input disagrees with the position sensors; predicting without it for a minute")
	}
}

package sensors

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

const (
	maxAcceleration = 160.0 // [m/s²] The 16 g at which accelerometers saturate.

	// Samples are averaged over this long, so that a fast IMU makes no more work.
	inputSpacing = 20 * time.Millisecond

	// Speed is bounded, so true acceleration averages to little over a few seconds. An IMU with a wrong
	// sign, unit or axis leaves some part of gravity in that average.
	inputAveragingTime  = 3 * time.Second
	inputProvingTime    = time.Second
	maxMeanAcceleration = 4.0 // [m/s²]
)

// accelerationInput guards the optional input to the prediction.
type accelerationInput struct {
	first, last time.Duration
	mean        r3.Vec
	implausible bool

	// The batch that is being averaged.
	sum        r3.Vec
	samples    int
	batchStart time.Duration

	lastJolt time.Duration
}

// IsAcceleration reports whether that is one that can be measured.
func IsAcceleration(a r3.Vec) bool { return r3.Norm2(a) <= belief.Square(maxAcceleration) }

// NoteAcceleration takes in one sample in the local frame, and returns an input when one is due and plausible.
func (v *Vehicle) NoteAcceleration(taken time.Duration, acceleration r3.Vec) (input belief.Input, due bool) {
	in := &v.input
	if taken <= in.last {
		return input, false
	}
	if !IsAcceleration(acceleration) {
		const maxImpact = 10 * maxAcceleration // More than that is a driver's fault.
		if !(r3.Norm(acceleration) <= maxImpact) {
			return input, false
		}
		return v.jolt(taken)
	}
	if taken-in.last > inputAveragingTime {
		in.first, in.last, in.mean = taken, taken, acceleration
	}
	weight := float64(taken-in.last) / float64(min(taken-in.first, inputAveragingTime)+1)
	in.mean = r3.Add(in.mean, r3.Scale(weight, r3.Sub(acceleration, in.mean)))
	in.last = taken
	if taken-in.first < inputProvingTime || !in.plausible(v.log) {
		in.sum, in.samples = r3.Vec{}, 0
		return v.jolt(taken)
	}

	in.sum = r3.Add(in.sum, acceleration)
	if in.samples++; taken-in.batchStart < inputSpacing {
		return input, false
	}
	input = belief.Input{Time: taken, Acceleration: r3.Scale(1/float64(in.samples), in.sum), Forward: [...]float64{1, 0}}
	in.sum, in.samples, in.batchStart = r3.Vec{}, 0, taken

	// The heading is the turn about the vertical that is left once the tilt is taken out.
	attitude, _ := v.Attitude(taken)
	if w, z := attitude.Real, attitude.Kmag; math.Abs(w)+math.Abs(z) > 1e-3 {
		input.Forward = [...]float64{(w*w - z*z) / (w*w + z*z), 2 * w * z / (w*w + z*z)}
	}
	return input, true
}

// jolt is for an input that has just become unusable, as in an impact. The vehicle may have stopped dead.
func (v *Vehicle) jolt(taken time.Duration) (input belief.Input, due bool) {
	const joltSpacing = 200 * time.Millisecond
	if in := &v.input; taken-in.batchStart > inputProvingTime || taken-in.lastJolt < joltSpacing {
		return input, false
	}
	v.input.lastJolt, v.input.last = taken, taken
	return belief.Input{Time: taken, Jolt: true}, true
}

func (in *accelerationInput) plausible(log *journal.Journal) bool {
	switch squared := r3.Norm2(in.mean); {
	case !in.implausible && squared > belief.Square(maxMeanAcceleration):
		in.implausible = true
		log.Say(journal.Warning, journal.NoSensor, "the acceleration input does not average out; predicting without it. "+
			"Check its sign, its unit and the IMU's mounting")
	case in.implausible && squared < belief.Square(maxMeanAcceleration/2):
		in.implausible = false
		log.Say(journal.Notice, journal.NoSensor, "the acceleration input is plausible again; using it")
	}
	return !in.implausible
}

package estimator

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Motion drives one prediction. Both noises are white in continuous time, so that two short
// predictions equal one long one.
type Motion struct {
	Acceleration      r3.Vec  // [m/s²] The known part, without gravity.
	AccelerationNoise float64 // [m/s²/√Hz] The unknown part.
	PositionNoise     float64 // [m/√s] Zero for a rigid body; the paper has it.
}

// Offset models a sensor's slowly changing error, as a state that starts at zero.
type Offset struct {
	SigmaMeters float64 // The uncertainty at the start.

	// With a time constant the offset is a Gauss-Markov process that stays within SigmaMeters,
	// as the error of a GPS does. Zero means that nothing pulls it back.
	TimeConstantSeconds float64

	// Drift [m/√s] is a random walk, as of a barometer with the weather.
	Drift float64

	// Slope [m/m] makes it change with horizontal travel, as the terrain under a rangefinder does.
	Slope float64
}

// slopeSeconds is how long a vehicle is taken to stay over one slope.
const slopeSeconds = 2.0

// Predict moves the estimate forward in time: x ← Fx + Bu and P ← FPFᵀ + Q, with F = [I, Δt·I; 0, I].
func (f *Filter) Predict(seconds float64, motion Motion) {
	if seconds <= 0 {
		return
	}
	f.predictOffsets(seconds)

	acceleration := [3]float64{motion.Acceleration.X, motion.Acceleration.Y, motion.Acceleration.Z}
	for axis, a := range acceleration {
		f.mean[PositionState+axis] += (f.mean[VelocityState+axis] + a*seconds/2) * seconds
		f.mean[VelocityState+axis] += a * seconds
	}

	// F changes only the position's rows, and by symmetry its columns.
	for axis := range 3 {
		position, velocity := f.row(PositionState+axis), f.row(VelocityState+axis)
		for j, v := range velocity {
			position[j] += seconds * v
		}
		for j := axis; j < 3; j++ {
			position[j] += seconds * position[VelocityState+j]
		}
	}

	// Q = q·[Δt³/3, Δt²/2; Δt²/2, Δt] on each axis.
	q := motion.AccelerationNoise * motion.AccelerationNoise * seconds
	for axis := range 3 {
		p, v := PositionState+axis, VelocityState+axis
		position := f.row(p)
		position[p] += q*seconds*seconds/3 + motion.PositionNoise*motion.PositionNoise*seconds
		position[v] += q * seconds / 2
		f.row(v)[v] += q
		for j := p + 1; j < len(position); j++ {
			f.row(j)[p] = position[j]
		}
	}
}

func (f *Filter) predictOffsets(seconds float64) {
	// Only the speed that exceeds its own uncertainty counts, or a hover would wear the terrain away.
	east, north := VelocityState, VelocityState+1
	speedSquared := max(0, f.mean[east]*f.mean[east]+f.mean[north]*f.mean[north]-f.Variance(east)-f.Variance(north))

	timeConstant, decay := 0.0, 1.0
	for i, offset := range f.offsets {
		state := OffsetState + i
		noise := (offset.Drift*offset.Drift + offset.Slope*offset.Slope*speedSquared*slopeSeconds) * seconds

		if offset.TimeConstantSeconds > 0 {
			if offset.TimeConstantSeconds != timeConstant {
				timeConstant, decay = offset.TimeConstantSeconds, math.Exp(-seconds/offset.TimeConstantSeconds)
			}
			f.scale(state, decay)
			noise += offset.SigmaMeters * offset.SigmaMeters * (1 - decay*decay)
		}
		f.row(state)[state] += noise
	}
}

// scale multiplies one state by a factor.
func (f *Filter) scale(state int, factor float64) {
	f.mean[state] *= factor
	row := f.row(state)
	for j := range row {
		row[j] *= factor
		f.covariance[j*len(row)+state] = row[j]
	}
	row[state] *= factor
}

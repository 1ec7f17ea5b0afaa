package study

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// alignmentTime is how long a track in a frame of its own is compared with the estimate, to find that frame.
const alignmentTime = 10 * time.Second

// baseline is what every run is scored against in one tick.
type baseline struct {
	frame              *estimator.Frame // The one frame of all runs. Nil until there is an origin.
	known              bool
	position, velocity r3.Vec
	attainable         bool // All sensors together have a position.

	// The horizontal and the vertical protection level with all sensors. Zero is none.
	levelMeters [2]float64

	// The GPS, if it stands in for a reference.
	hasFix bool
	fix    r3.Vec

	// The autopilot's estimate. East and north are NaN while it has only a height.
	hasAutopilot bool
	autopilot    r3.Vec
}

// baseliner makes the baseline out of the tracks and the all-sensors estimate.
type baseliner struct {
	source           truthSource
	frame            *estimator.Frame
	truth, autopilot alignment
}

func (b *baseliner) baseline(t *tick, d *scheduler.Decision) baseline {
	estimate := &d.Estimate
	if b.frame == nil && estimate.Frame != nil {
		b.frame = new(*estimate.Frame)
	}
	position := inFrame(b.frame, estimate.Frame, estimate.Position)
	result := baseline{
		frame: b.frame, known: estimate.Valid, position: position, velocity: estimate.Velocity, attainable: estimate.Valid,
	}
	for plane, p := range [...]*scheduler.Protection{&d.Integrity.Horizontal, &d.Integrity.Vertical} {
		if estimate.Valid && p.Available {
			result.levelMeters[plane] = p.LevelMeters
		}
	}
	result.autopilot, result.hasAutopilot = b.placeAutopilot(t, position, estimate.Valid)

	truth, known := b.place(&t.truth)
	if b.source.kind == allSensors {
		result.hasFix, result.fix = known, truth
		return result
	}
	if b.source.needsAlignment && known {
		if estimate.Valid {
			b.truth.add(t.elapsed, r3.Sub(position, truth))
		}
		truth, known = b.truth.apply(truth)
	}

	if math.IsNaN(truth.X) { // All sensors stand in for what the reference lacks.
		result.known, result.position.Z, result.velocity.Z = known && estimate.Valid, truth.Z, t.truth.velocity.Z
	} else {
		result.known, result.position, result.velocity = known, truth, t.truth.velocity
	}
	return result
}

func (b *baseliner) place(sample *truthSample) (r3.Vec, bool) {
	return inFrame(b.frame, sample.frame, sample.position), sample.known && (sample.frame == nil || b.frame != nil)
}

// placeAutopilot starts the autopilot's height with ours, since its datum is often the barometer's.
// Beside ground truth a place on the Earth stays as it is, so that its error is the real one.
func (b *baseliner) placeAutopilot(t *tick, ours r3.Vec, valid bool) (r3.Vec, bool) {
	position, known := b.place(&t.autopilot)
	onEarth := t.autopilot.frame != nil
	if !known || onEarth && b.source.kind == groundTruth {
		return position, known
	}

	if valid {
		difference := r3.Sub(ours, position)
		if onEarth {
			difference.X, difference.Y = 0, 0
		}
		b.autopilot.add(t.elapsed, difference)
	}
	return b.autopilot.apply(position)
}

// alignment finds the shift from one frame to another, on each axis from when that is first known.
type alignment [3]struct {
	mean    float64
	samples int
	since   time.Duration
}

// add keeps a running mean of the difference, and then holds it.
func (a *alignment) add(elapsed time.Duration, difference r3.Vec) {
	for i, value := range [3]float64{difference.X, difference.Y, difference.Z} {
		axis := &a[i]
		if axis.samples == 0 {
			axis.since = elapsed
		}
		if elapsed-axis.since <= alignmentTime && !math.IsNaN(value) {
			axis.samples++
			axis.mean += (value - axis.mean) / float64(axis.samples)
		}
	}
}

func (a *alignment) apply(position r3.Vec) (shifted r3.Vec, known bool) {
	return r3.Add(position, r3.Vec{X: a[0].mean, Y: a[1].mean, Z: a[2].mean}), a[2].samples > 0
}

// inFrame moves a position from one frame to another. Each run finds an origin of its own.
func inFrame(to, from *estimator.Frame, position r3.Vec) r3.Vec {
	if to == nil || from == nil || to.Origin() == from.Origin() {
		return position
	}
	return to.ToLocal(from.ToGeodetic(position))
}

package sensors

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

const (
	originFixes = 3 // In a row from one receiver, each in agreement with the one before.

	// A receiver that another contradicts, or that gives no height, needs this many.
	originFixesInDoubt = 10

	originMaxSpeed = 50.0 // [m/s]
)

// origin ties the local frame to the Earth.
type origin struct {
	frame       *estimator.Frame // Nil until known.
	hasAltitude bool
	runs        map[int]fixRun // For each receiver, until then.
}

// fixRun is a receiver's latest fix, and how many in a row have agreed up to it.
type fixRun struct {
	place       estimator.Geodetic
	hasAltitude bool
	sigmaMeters float64
	taken       time.Duration
	length      int
}

func newOrigin(configured *estimator.Geodetic) origin {
	if configured == nil {
		return origin{runs: map[int]fixRun{}}
	}
	place, hasAltitude := *configured, !math.IsNaN(configured.AltitudeMeters)
	if !hasAltitude {
		place.AltitudeMeters = 0
	}
	frame := estimator.NewFrame(place)
	return origin{frame: &frame, hasAltitude: hasAltitude}
}

func (a fixRun) agreesWith(b fixRun) bool {
	if !a.hasAltitude || !b.hasAltitude {
		a.place.AltitudeMeters, b.place.AltitudeMeters = 0, 0
	}
	frame := estimator.NewFrame(a.place)
	allowedMeters := 5*(a.sigmaMeters+b.sigmaMeters) + originMaxSpeed*(a.taken-b.taken).Abs().Seconds()
	return r3.Norm(frame.ToLocal(b.place)) <= allowedMeters
}

// settleOrigin offers a fix as the origin if there is none, and reports whether there is one now.
func (v *Vehicle) settleOrigin(r *belief.Reading, place estimator.Geodetic, arm r3.Vec) bool {
	o := &v.origin
	if o.frame != nil && (o.hasAltitude || !r.Has[belief.Vertical]) {
		return true
	}

	// Landmarks may have located the vehicle already. The origin then lies so that this fix agrees with them.
	antenna, prior := arm, v.Estimate(r.Taken)
	if prior.Anchored[belief.Horizontal] {
		antenna.X, antenna.Y = arm.X+prior.Position.X, arm.Y+prior.Position.Y
	}
	if prior.Anchored[belief.Vertical] {
		antenna.Z += prior.Position.Z
	}

	if o.frame != nil {
		height := place.AltitudeMeters - antenna.Z
		place = o.frame.Origin()
		place.AltitudeMeters = height
	} else {
		if !o.confirm(r, place) {
			return false
		}
		if !r.Has[belief.Vertical] {
			place.AltitudeMeters = 0
		}
		frame := estimator.NewFrame(place)
		place = frame.ToGeodetic(r3.Scale(-1, antenna))
	}

	frame := estimator.NewFrame(place)
	o.frame, o.hasAltitude = &frame, r.Has[belief.Vertical]
	v.log.Say(journal.Notice, r.Sensor, "set the origin to %.7f°, %.7f°, %.1f m",
		place.LatitudeDegrees, place.LongitudeDegrees, place.AltitudeMeters)
	return true
}

// confirm notes a fix, and reports whether enough have agreed to believe it.
func (o *origin) confirm(r *belief.Reading, place estimator.Geodetic) bool {
	run := fixRun{
		place:       place,
		hasAltitude: r.Has[belief.Vertical],
		sigmaMeters: math.Sqrt(r.Noise[0][0]),
		taken:       r.Taken,
		length:      1,
	}
	if earlier, ok := o.runs[r.Sensor]; ok && run.agreesWith(earlier) {
		run.length += earlier.length
	}
	o.runs[r.Sensor] = run

	inDoubt := !run.hasAltitude
	for _, other := range o.runs {
		other.hasAltitude = false // Receivers may be on different datums.
		inDoubt = inDoubt || !run.agreesWith(other)
	}
	return run.length >= originFixesInDoubt || run.length >= originFixes && !inDoubt
}

// Frame returns the local frame, which is nil until it is known, and whether its height is known.
func (v *Vehicle) Frame() (frame *estimator.Frame, hasAltitude bool) {
	return v.origin.frame, v.origin.hasAltitude
}

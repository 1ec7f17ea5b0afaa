package calibration

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// form says what a reading's value is.
type form int

const (
	fix          form = iota // A GPS antenna's position.
	position                 // A sensor's position in the local frame.
	displacement             // How far an odometry has moved since its frame began, turned into the local frame.
	pressure                 // A barometer's height, in Z.
	height                   // An altimeter's, in Z.
	clearance                // A rangefinder's distance, in Z.
	sighting                 // A landmark in the camera's link frame.
	distance                 // The range to a beacon, in X.
	velocity                 // East, north and up.
	bodyVelocity             // Along the sensor's x and y.
)

// stamp is a time in seconds from the start of a flight.
type stamp struct {
	seconds float64
	arrived float64
}

// reading is one measurement, with what the fit makes of it.
type reading struct {
	stamp
	value r3.Vec
	sigma [3]float64 // The white noise that the node gives it. Zero marks an axis that it does not measure.

	place       estimator.Geodetic // Of a fix, until the origin is known.
	fineness    float64            // Of a fix.
	orientation r3.Rotation        // Of an odometry.
	newFrame    bool
	lever       r3.Vec // A displacement without its own noise.
	frame       *odometryFrame

	faulty   bool
	residual [3]float64 // What is measured less what the fit predicts.
	slow     [3]float64 // The sensor's own slow error, which is part of that prediction.
	leverage [3]float64 // The share of its noise that the fit absorbs.
}

// channel names one stream of readings: a sensor's own, or a receiver's velocity.
type channel struct {
	sensor int
	form   form
}

// series is the readings of one channel in one flight.
type series struct {
	channel
	readings []reading
	heard    int  // The readings before they were thinned out.
	reports  bool // Its messages state their accuracy.

	flight *flight
	source *source
	errorStates
}

type sample[T any] struct {
	stamp
	value T
}

// flight is a stretch of a recording without a long pause.
type flight struct {
	recording     string
	offsetSeconds float64 // From the start of the recording.
	series        []*series
	attitudes     []sample[r3.Rotation]
	accelerations []sample[r3.Vec]
	truth         []sample[r3.Vec]
	estimates     []sample[r3.Vec] // The node's own, from which the fit starts.

	isLevel           bool // The vehicle is taken to stay level and face east.
	truthHasOwnOrigin bool

	track track
	motionStates
}

var level = r3.Rotation{Real: 1}

func compose(outer, inner r3.Rotation) r3.Rotation {
	return r3.Rotation(quat.Mul(quat.Number(outer), quat.Number(inner)))
}

func inverse(r r3.Rotation) r3.Rotation { return r3.Rotation(quat.Conj(quat.Number(r))) }

// normalized scales a quaternion to unit length, and reports whether it was anywhere near that.
func normalized(q quat.Number) (r3.Rotation, bool) {
	length := quat.Abs(q)
	return r3.Rotation(quat.Scale(1/length, q)), length > 0.5 && length < 2
}

// uprightness is the cosine of the tilt.
func uprightness(r r3.Rotation) float64 { return r.Rotate(axes[up]).Z }

// toBody returns a sensor's rotation, for which zero means none.
func toBody(s *scheduler.Sensor) r3.Rotation { return cmp.Or(s.Rotation, level) }

const up = 2

var axes = [3]r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}

func components(v r3.Vec) [3]float64 { return [3]float64{v.X, v.Y, v.Z} }

// around returns the samples on either side of a time, and how far it lies from the first to the second.
// Beyond the ends both are the nearest. There must be a sample.
func around[T any](samples []sample[T], seconds float64) (before, after *sample[T], fraction float64) {
	next := sort.Search(len(samples), func(i int) bool { return samples[i].seconds > seconds })
	before, after = &samples[max(next-1, 0)], &samples[min(next, len(samples)-1)]
	if gap := after.seconds - before.seconds; gap > 0 {
		fraction = (seconds - before.seconds) / gap
	}
	return before, after, fraction
}

func interpolate(samples []sample[r3.Vec], seconds float64) r3.Vec {
	if len(samples) == 0 {
		return r3.Vec{}
	}
	before, after, fraction := around(samples, seconds)
	return r3.Add(before.value, r3.Scale(fraction, r3.Sub(after.value, before.value)))
}

// attitude returns the rotation from the body to the local frame, or level and false if it is not known.
func (f *flight) attitude(seconds float64) (r3.Rotation, bool) {
	const lifetimeSeconds = 0.5 // As in the node.
	if len(f.attitudes) == 0 {
		return level, f.isLevel
	}
	before, after, fraction := around(f.attitudes, seconds)
	from, to := quat.Number(before.value), quat.Number(after.value)
	if quat.Mul(quat.Conj(from), to).Real < 0 {
		to = quat.Scale(-1, to) // q and −q are the same rotation.
	}
	rotation, _ := normalized(quat.Add(quat.Scale(1-fraction, from), quat.Scale(fraction, to)))
	return rotation, min(math.Abs(seconds-before.seconds), math.Abs(after.seconds-seconds)) <= lifetimeSeconds
}

// swing returns the velocity that the vehicle's turning gives to a point on it.
func (f *flight) swing(arm r3.Vec, seconds float64) r3.Vec {
	const halfSeconds = 0.1
	if arm == (r3.Vec{}) {
		return arm
	}
	before, _ := f.attitude(seconds - halfSeconds)
	after, _ := f.attitude(seconds + halfSeconds)
	return r3.Scale(1/(2*halfSeconds), r3.Sub(after.Rotate(arm), before.Rotate(arm)))
}

// onOneClock moves a source's stamps to the recording's clock as the node does, drops the wild ones, and sorts the rest.
// Stamps that mostly lie within the late window are believed. Otherwise the least delay is taken to be none.
func onOneClock[T any](items []T, stampOf func(*T) *stamp, windowSeconds float64) []T {
	const futureSeconds, leastShare = 0.1, 0.02
	if len(items) == 0 {
		return nil
	}
	lags := make([]float64, len(items))
	for i := range items {
		lags[i] = stampOf(&items[i]).arrived - stampOf(&items[i]).seconds
	}
	plausible := func(lag float64) bool { return lag >= -futureSeconds && lag <= windowSeconds }
	var offset float64
	if usual := quantile(lags, 0.5); !plausible(usual) {
		offset = quantile(slices.DeleteFunc(lags, func(lag float64) bool { return math.Abs(lag-usual) > windowSeconds }), leastShare)
	}

	kept := items[:0]
	for i := range items {
		s := stampOf(&items[i])
		if age := s.arrived - s.seconds - offset; plausible(age) {
			s.seconds = s.arrived - max(0, age)
			kept = append(kept, items[i])
		}
	}
	slices.SortStableFunc(kept, func(a, b T) int { return cmp.Compare(stampOf(&a).seconds, stampOf(&b).seconds) })
	return kept
}

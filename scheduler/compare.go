package scheduler

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
)

// Axes of the local frame, which are also the indices of the position's states.
const (
	east = iota
	north
	up
)

// plane is a part of the position that is judged by itself: heights go wrong in ways of their own.
type plane int

const (
	horizontal plane = iota
	vertical
)

var planes = [...]plane{horizontal, vertical}

func (p plane) String() string { return [...]string{"position", "height"}[p] }

// axes returns the plane's first axis, and the one after its last.
func (p plane) axes() (first, end int) {
	if p == horizontal {
		return east, up
	}
	return up, up + 1
}

func (p plane) length(v r3.Vec) float64 {
	if p == horizontal {
		return math.Sqrt(v.X*v.X + v.Y*v.Y)
	}
	return math.Abs(v.Z)
}

// lost reports whether the filter has no useful idea of the position in this plane.
func (p plane) lost(filter *estimator.Filter) bool {
	first, end := p.axes()
	return max(filter.Variance(first), filter.Variance(end-1)) > square(lostSigmaMeters)
}

// gates returns the chi-square quantiles, for two degrees of freedom and for one, of a normal's tails beyond sigma.
func gates(sigma float64) [2]float64 {
	return [...]float64{horizontal: -2 * math.Log(math.Erfc(sigma/math.Sqrt2)), vertical: sigma * sigma}
}

// reading is what any sensor of position or height says about where the body is.
type reading struct {
	taken    time.Duration
	raw      [3]float64 // As the sensor gave it, to recognize a repeat.
	has      [2]bool    // For each plane.
	position r3.Vec     // Offsets are still in it.
	noise    [3][3]float64
	claimed  float64 // [m²] The noise on its first axis, before any allowance for how the sensor has behaved.
}

// measurement returns the reading as the filter takes it.
func (r *reading) measurement(sensor *sensor) (m estimator.Measurement) {
	first, end := r.axes()
	value := components(r.position)
	value[up] -= sensor.datumMeters

	m.Rows = end - first
	for row := range m.Rows {
		axis := first + row
		m.State[row], m.Offset[row], m.Value[row] = estimator.PositionState+axis, sensor.offsets[axis], value[axis]
		copy(m.Noise[row][:], r.noise[axis][first:end])
	}
	return m
}

func (r *reading) axes() (first, end int) {
	first, end = up, up
	if r.has[horizontal] {
		first = east
	}
	if r.has[vertical] {
		end++
	}
	return first, end
}

// comparison is how a reading differs from the estimate of its own time.
type comparison struct {
	estimate r3.Vec
	residual r3.Vec // After the estimated offsets.

	// The miss still holds the offsets that should stay small, as a GPS's: a slow drift would hide in them.
	miss r3.Vec

	// For each plane:
	sigma     [2]float64 // [m] Of the residual, on its worse axis.
	missSigma [2]float64 // [m] Of the miss.
	distance  [2]float64 // The residual's squared Mahalanobis distance.
}

func compare(sensor *sensor, r *reading, prior *estimator.Filter) (c comparison) {
	m := r.measurement(sensor)
	innovation := prior.Innovation(&m)
	firstAxis, _ := r.axes()

	var residual, miss [3]float64
	for _, p := range planes {
		if !r.has[p] {
			continue
		}
		first, end := p.axes()
		var variance, offsetVariance float64
		for axis := first; axis < end; axis++ {
			row := axis - firstAxis
			residual[axis], miss[axis] = innovation.Residual[row], innovation.Residual[row]
			variance = max(variance, innovation.Covariance[row][row])
			if sensor.offsets[axis] != 0 && !sensor.relative() {
				miss[axis] += prior.Mean(sensor.offsets[axis])
				offsetVariance = square(sensor.offsetModel(axis).SigmaMeters)
			}
		}
		c.sigma[p], c.missSigma[p] = math.Sqrt(variance), math.Sqrt(variance+offsetVariance)
		c.distance[p] = innovation.SquaredDistance(first-firstAxis, end-firstAxis)
	}

	c.estimate = r3.Vec{X: prior.Mean(east), Y: prior.Mean(north), Z: prior.Mean(up)}
	c.residual, c.miss = vector(residual), vector(miss)
	return c
}

func components(v r3.Vec) [3]float64 { return [...]float64{v.X, v.Y, v.Z} }

func vector(c [3]float64) r3.Vec { return r3.Vec{X: c[0], Y: c[1], Z: c[2]} }

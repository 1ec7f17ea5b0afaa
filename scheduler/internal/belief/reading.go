package belief

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/kalman"
)

// Model says how a source's readings depend on the state. On each axis,
//
//	value = x[Base + axis] + x[Slow] + x[Level] + Gains·x[Factors] + noise
//
// where an index of zero means that there is no such state.
type Model struct {
	Base    int       // [Position] or [Velocity].
	Slow    [3]int    // An error that stays within bounds, as a GPS's does.
	Level   [3]int    // What it measures from. This can be set afresh.
	Factors [3][2]int // Errors that grow with something known, as a scale error does with the climb.

	// Relative is true in a plane if its level is unknown at first, so that it tells only of changes.
	Relative [2]bool

	// With Ranged the one value is the distance to Point instead, and counts as horizontal.
	Ranged bool
	Point  r3.Vec

	// Curved says that its height is over the curved earth, and not over the tangent plane.
	Curved bool

	// MaxStepMeters is the largest sudden change that is put down to its level.
	MaxStepMeters float64

	// Adapt completes a reading for one filter, and returns false if that cannot use it. Whatever a reading needs of the
	// estimate or of other sources comes in here, so that no filter learns of a source that it leaves out. It may be nil.
	Adapt func(r *Reading, prior *Prior) bool

	// Locate returns where the ranges of those sources that a filter takes put the vehicle. It goes with Ranged.
	Locate func(r *Reading, prior *Prior) (position r3.Vec, found bool)
}

// Prior is what a source may know of the filter that is about to weigh its reading.
type Prior struct {
	Position, Velocity r3.Vec
	SpeedSquared       float64 // [m²/s²] Over the ground, as far as the filter is sure of it.
	SpeedVariance      float64 // [m²/s²] On one horizontal axis.
	Located            [2]bool

	// Takes reports whether the filter takes anything from a source.
	Takes func(source int) bool
}

// Locates reports whether the source says where the vehicle is in a plane, and not only how it moves.
func (m *Model) Locates(p Plane) bool { return m.Base == Position && !m.Relative[p] }

// Reading is what one source says at one time.
type Reading struct {
	*Model
	Stream int           // Readings of one stream are held against each other.
	Sensor int           // Whose failure would withdraw it.
	Stamp  time.Duration // By which that is decided.
	Taken  time.Duration // The stamp, less the sensor's latency.

	Has   [2]bool // For each plane.
	Value [3]float64
	Noise [3][3]float64
	Gains [3][2]float64

	// Spread is how large the slow error now is in each plane [m]. Zero leaves that as it was.
	Spread [2]float64

	// NewFrame says that the source has begun anew. Its level and its factors start again, those with FactorSigma.
	NewFrame    bool
	FactorSigma float64

	// Abrupt says that it does not continue the source's own track.
	Abrupt bool

	guess r3.Vec // From [Model.Locate], for a range that starts the position again.
}

// MainPlane is the plane for which the source is carried.
func (r *Reading) MainPlane() Plane {
	if r.Has[Horizontal] {
		return Horizontal
	}
	return Vertical
}

// Row sets h to the reading's dependence on the state along one axis. A range's is linearized at a position.
func (r *Reading) Row(h *kalman.Combination, axis int, at r3.Vec) {
	h.Reset()
	if r.Ranged {
		away := r3.Sub(at, r.Point)
		away.Z += 1e-9 // Any direction serves at the point itself.
		for i, component := range Components(r3.Unit(away)) {
			h.Add(Position+i, component)
		}
		return
	}

	h.Add(r.Base+axis, 1)
	if state := r.Slow[axis]; state != 0 {
		h.Add(state, 1)
	}
	if state := r.Level[axis]; state != 0 {
		h.Add(state, 1)
	}
	for i, state := range r.Factors[axis] {
		if state != 0 {
			h.Add(state, r.Gains[axis][i])
		}
	}
}

// Axes returns the first axis of the reading's values, and the one after its last.
func (r *Reading) Axes() (first, end int) {
	switch {
	case r.Ranged:
		return East, East + 1
	case !r.Has[Horizontal]:
		return Up, Up + 1
	case !r.Has[Vertical]:
		return East, Up
	default:
		return East, Up + 1
	}
}

// Combine returns the one reading that tells as much as several of the same position, all taken at one time:
// R = (ΣRᵢ⁻¹)⁻¹ and value = R·ΣRᵢ⁻¹·valueᵢ.
func Combine(parts []Reading) Reading {
	combined := parts[0]
	if combined.Abrupt = false; len(parts) == 1 {
		return combined
	}

	var information [3][3]float64
	var weighted [3]float64
	for k := range parts {
		weight := invert(&parts[k].Noise)
		for i := range 3 {
			for j := range 3 {
				information[i][j] += weight[i][j]
				weighted[i] += weight[i][j] * (parts[k].Value[j] - parts[0].Value[j])
			}
		}
	}

	combined.Noise = invert(&information)
	for i, row := range combined.Noise {
		combined.Value[i] += r3.Dot(Vector(row), Vector(weighted))
	}
	return combined
}

// DropOutliers removes, from three or more readings of the same position, those that are further from the others than
// a squared Mahalanobis distance. At least two remain.
func DropOutliers(parts []Reading, gate float64) []Reading {
	for len(parts) > 2 {
		mean, worst, worstDistance := Vector(Combine(parts).Value), -1, gate
		for i := range parts {
			noise := &parts[i].Noise
			if d := r3.Norm2(r3.Sub(Vector(parts[i].Value), mean)) / max(noise[0][0], noise[1][1], noise[2][2]); d > worstDistance {
				worst, worstDistance = i, d
			}
		}
		if worst < 0 {
			break
		}
		parts = slices.Delete(parts, worst, worst+1)
	}
	return parts
}

// invert returns the inverse of a covariance, or zero if it has none.
func invert(a *[3][3]float64) (inverse [3][3]float64) {
	if a[1][0] == 0 && a[2][0] == 0 && a[2][1] == 0 {
		return [3][3]float64{{0: 1 / a[0][0]}, {1: 1 / a[1][1]}, {2: 1 / a[2][2]}}
	}
	w, ok := kalman.Whitener(a, 0, 3)
	if !ok {
		return inverse
	}
	for i := range 3 {
		for j := range 3 {
			inverse[i][j] = w[0][i]*w[0][j] + w[1][i]*w[1][j] + w[2][i]*w[2][j]
		}
	}
	return inverse
}

// largestSigma returns the standard deviation along the worst direction of the covariance [a, b; b, c].
func largestSigma(a, b, c float64) float64 {
	return math.Sqrt((a+c)/2 + math.Sqrt(Square((a-c)/2)+b*b))
}

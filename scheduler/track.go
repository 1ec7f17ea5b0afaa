package scheduler

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// track compares a reading with the line through the same sensor's last two. This needs neither the filter nor
// the sensor's word on its accuracy, so it catches spikes that a wide gate lets through.
type track struct {
	points    int // How many of the two are known.
	times     [2]time.Duration
	positions [2]r3.Vec
	claimed   float64 // [m²] The variance that the last one claimed.

	jitter  float64 // [m²] The sensor's noise on one axis, measured from how its readings leave that line.
	samples int
}

const (
	maxVehicleAcceleration = 15.0 // [m/s²]
	maxTrackGap            = 2500 * time.Millisecond
	jitterCap              = 3 * 3
	jitterSamples          = 40 // The length of its average.
	roughSamples           = 9  // So many give a rough jitter, and leave it quick to adapt.
)

// gpsStepMeters allows for a solution that moves when the satellites change.
const gpsStepMeters = 2.0

// stepLimits says what is abrupt, for the kinds that are checked. For a rangefinder it is less, because
// a false alarm only measures the terrain again.
var stepLimits = [Landmark + 1]struct{ meters, jitterSigmas float64 }{GPS: {gpsStepMeters, 6}, Rangefinder: {0.1, 4.5}}

// test returns how far a reading is from the line, and whether no vehicle could have gone there.
func (t *track) test(kind Kind, r *reading) (surprise r3.Vec, abrupt bool) {
	surprise, gain, swerveMeters, ok := t.extrapolate(r)
	limit := stepLimits[kind]
	if !ok || limit.meters == 0 {
		return surprise, false
	}

	// Until the jitter is well measured, the claimed noise stands in for it.
	jitter := t.jitter
	if t.samples <= roughSamples {
		jitter = max(jitter, t.claimed)
	}
	return surprise, r.mainPlane().length(surprise) > limit.meters+swerveMeters+limit.jitterSigmas*math.Sqrt(gain*jitter)
}

// extrapolate also returns the factor between the variances of the surprise and of one reading,
// and how far the vehicle can have left the line.
func (t *track) extrapolate(r *reading) (surprise r3.Vec, gain, swerveMeters float64, ok bool) {
	ahead, behind := r.taken-t.times[1], t.times[1]-t.times[0]
	if t.points < 2 || !t.continues(r) {
		return r3.Vec{}, 0, 0, false
	}

	ratio := float64(ahead) / float64(behind)
	expected := r3.Add(t.positions[1], r3.Scale(ratio, r3.Sub(t.positions[1], t.positions[0])))
	swerveMeters = maxVehicleAcceleration * ahead.Seconds() * (ahead + behind).Seconds() / 2
	return r3.Sub(r.position, expected), 1 + square(1+ratio) + square(ratio), swerveMeters, true
}

// continues is false after a gap, and when the sensor says that its solution changed, as from RTK to plain GPS.
func (t *track) continues(r *reading) bool {
	ahead := r.taken - t.times[1]
	return ahead > 0 && ahead <= maxTrackGap && r.claimed < 4*t.claimed && t.claimed < 4*r.claimed
}

func (t *track) extend(r *reading) {
	if t.points > 0 && r.taken <= t.times[1] {
		return
	}
	if surprise, gain, _, ok := t.extrapolate(r); ok {
		first, end := r.mainPlane().axes()
		variance := square(r.mainPlane().length(surprise)) / gain / float64(end-first)

		// The cap keeps one step from passing for noise.
		t.samples = min(t.samples+1, jitterSamples)
		t.jitter += (min(variance, jitterCap*max(t.jitter, t.claimed)) - t.jitter) / float64(t.samples)
	} else if t.points > 0 && !t.continues(r) {
		t.forget()
	}

	t.points = min(t.points+1, 2)
	t.times = [...]time.Duration{t.times[1], r.taken}
	t.positions = [...]r3.Vec{t.positions[1], r.position}
	t.claimed = r.claimed
}

// shift moves the line, and keeps its slope.
func (t *track) shift(by r3.Vec) {
	t.positions = [...]r3.Vec{r3.Add(t.positions[0], by), r3.Add(t.positions[1], by)}
}

// forget starts the line again, and lets the jitter adapt quickly.
func (t *track) forget() { t.points, t.samples = 0, min(t.samples, roughSamples) }

// excess is how much noisier than it claims the sensor has been lately [m²]. The jitter is itself noisy,
// so it counts only beyond twice the claim.
func (t *track) excess(r *reading) float64 {
	if t.samples < roughSamples {
		return 0
	}
	return max(0, t.jitter-2*r.claimed)
}

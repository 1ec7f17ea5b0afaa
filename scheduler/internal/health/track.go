package health

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// point is what a sensor's own checks need of a reading.
type point struct {
	taken    time.Duration
	plane    belief.Plane
	axes     int // How many of that plane's it has. A range has one.
	position r3.Vec
	claimed  float64 // [m²] The noise on its first axis, before any allowance for how the sensor has behaved.
}

// track compares a reading with the line through the same sensor's last two. This needs neither the filter nor
// the sensor's word on its accuracy, so it catches spikes that a wide gate lets through.
type track struct {
	points    int // How many of the two are known.
	times     [2]time.Duration
	positions [2]r3.Vec
	claimed   float64 // [m²] The variance that the last one claimed.

	jitter  float64 // [m²] The sensor's noise on one axis, measured from how its readings leave that line.
	samples int
	abrupt  journal.Streak
}

const (
	maxVehicleAcceleration = 15.0 // [m/s²]
	maxTrackGap            = 2500 * time.Millisecond
	jitterCap              = 3 * 3
	jitterSamples          = 40 // The length of its average.
	roughSamples           = 9  // So many give a rough jitter, and leave it quick to adapt.
)

// Habits say what is normal for a sensor from one reading to the next.
type Habits struct {
	// A reading is abrupt if it is further from the line than these two and the vehicle's swerve allow.
	// With zero meters none is.
	StepMeters, StepSigmas float64

	// SmoothMeters is the most jitter that rounding and smooth motion leave. Zero is a tenth of the claimed noise.
	SmoothMeters float64
}

// test returns how far a reading is from the line, and whether no vehicle could have gone there.
func (t *track) test(habits *Habits, r *point) (surprise r3.Vec, abrupt bool) {
	surprise, gain, swerveMeters, ok := t.extrapolate(r)
	if !ok || habits.StepMeters == 0 {
		return surprise, false
	}

	// Until the jitter is well measured, the claimed noise stands in for it.
	jitter := t.jitter
	if t.samples <= roughSamples {
		jitter = max(jitter, t.claimed)
	}
	return surprise, r.plane.Length(surprise) > habits.StepMeters+swerveMeters+habits.StepSigmas*math.Sqrt(gain*jitter)
}

// extrapolate also returns the factor between the variances of the surprise and of one reading,
// and how far the vehicle can have left the line.
func (t *track) extrapolate(r *point) (surprise r3.Vec, gain, swerveMeters float64, ok bool) {
	ahead, behind := r.taken-t.times[1], t.times[1]-t.times[0]
	if t.points < 2 || !t.continues(r) {
		return r3.Vec{}, 0, 0, false
	}

	ratio := float64(ahead) / float64(behind)
	expected := r3.Add(t.positions[1], r3.Scale(ratio, r3.Sub(t.positions[1], t.positions[0])))
	swerveMeters = maxVehicleAcceleration * ahead.Seconds() * (ahead + behind).Seconds() / 2
	return r3.Sub(r.position, expected), 1 + belief.Square(1+ratio) + belief.Square(ratio), swerveMeters, true
}

// continues is false after a gap, and when the sensor says that its solution changed, as from RTK to plain GPS.
func (t *track) continues(r *point) bool {
	ahead := r.taken - t.times[1]
	return ahead > 0 && ahead <= maxTrackGap && r.claimed < 4*t.claimed && t.claimed < 4*r.claimed
}

func (t *track) extend(r *point) {
	if t.points > 0 && r.taken <= t.times[1] {
		return
	}
	if surprise, gain, _, ok := t.extrapolate(r); ok {
		variance := belief.Square(r.plane.Length(surprise)) / gain / float64(r.axes)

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
func (t *track) excess(r *point) float64 {
	if t.samples < roughSamples {
		return 0
	}
	return max(0, t.jitter-2*r.claimed)
}

// Continue holds a reading against the sensor's own track, and nothing else. It marks an abrupt reading, and adds to
// its noise what the sensor scatters beyond its claim.
func (s *Sensor) Continue(r *belief.Reading) {
	first, end := r.Axes()
	t := &s.track
	s.point = point{r.Taken, r.MainPlane(), min(end-first, 2), belief.Vector(r.Value), r.Noise[first][first]}
	excess := t.excess(&s.point)
	for axis := first; axis < end; axis++ {
		r.Noise[axis][axis] += excess
	}

	var surprise r3.Vec
	switch surprise, r.Abrupt = t.test(&s.Habits, &s.point); {
	case r.NewFrame:
		t.forget()
	case !r.Abrupt:
	case s.point.plane.Length(surprise) <= r.MaxStepMeters:
		t.shift(surprise) // That is a step of the level that it measures from.
	case t.abrupt.Extend(r.Taken):
		t.forget() // It has moved for good, or has become noisy.
	default:
		return
	}
	t.abrupt = journal.Streak{}
	t.extend(&s.point)
}

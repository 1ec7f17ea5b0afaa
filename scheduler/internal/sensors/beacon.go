package sensors

import (
	"cmp"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/kalman"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
)

var _ = define(8, definition{
	defaults: Spec{Noise: Noise{SigmaMeters: 0.15, MinSigmaMeters: 0.05, Scale: 1}},
	carrier:  func(d *Design, s *Spec) (string, health.Supply) { return s.radioName(), d.RadioSupplies[s.radioName()] },
	fit:      fitBeacon,
})

const (
	// A position takes at least so many ranges, none of them older than this.
	minRanges     = 3
	rangeLifetime = 500 * time.Millisecond
)

func (s *Spec) radioName() string { return cmp.Or(s.Radio, "radio") }

// Beacon reads ranges to one surveyed point.
type Beacon struct {
	*Sensor
	radio *radio

	// Its latest range.
	taken            time.Duration
	meters, variance float64
	arm              r3.Vec        // Where the antenna was, from the body.
	since            time.Duration // When its ranges began to come without a break.
}

// radio is the device on the vehicle that ranges to several beacons.
type radio struct {
	beacons []*Beacon
	recent  []*Beacon
}

func fitBeacon(s *Sensor) any {
	v, name := s.vehicle, s.radioName()
	s.measures(monitor.Surveyed, s.Noise.SigmaMeters, 0)
	s.Source.Bears[belief.Vertical], s.Seeks = true, true
	s.Model.Ranged, s.Model.Point = true, s.Position

	if v.radios[name] == nil {
		v.radios[name] = &radio{}
	}
	b := &Beacon{Sensor: s, radio: v.radios[name], taken: journal.Never}
	b.radio.beacons = append(b.radio.beacons, b)
	s.Model.Adapt, s.Model.Locate = b.takeOutArm, b.locate
	v.addToCause(s.Name, false, s.Index) // A blocked path makes one read long.
	v.addToCause(name, true, s.Index)
	return b
}

// Read returns what a range says.
func (b *Beacon) Read(stamp time.Duration, distance Range) *Observation {
	o := b.begin(stamp)
	if problem := distance.problem(); problem != "" {
		return o.reject(problem)
	}

	if o.Taken-b.taken > 2*rangeLifetime {
		b.since = o.Taken
	}
	b.taken, b.meters, b.arm = o.Taken, distance.Meters, b.vehicle.leverArm(b.Mount, o.Taken)
	b.variance = b.rangeVariance(distance) + b.mapVariance()
	o.Raw[0], o.Value[0], o.Noise[0][0] = b.meters, b.meters, b.variance
	return o
}

// takeOutArm allows for the antenna's offset, as far as it lies along the path.
func (b *Beacon) takeOutArm(r *belief.Reading, prior *belief.Prior) bool {
	away := r3.Sub(prior.Position, b.Position)
	r.Value[0] -= r3.Dot(b.arm, away) / max(r3.Norm(away), 1)
	return true
}

// locate finds the point that a filter's recent ranges agree on, leaving out one if that helps.
func (b *Beacon) locate(reading *belief.Reading, prior *belief.Prior) (position r3.Vec, found bool) {
	const goodMeters, worstMeters = 0.5, 1.5
	r, taken := b.radio, 0
	r.recent = r.recent[:0]
	for _, other := range r.beacons {
		if !prior.Takes(other.Index) {
			continue
		}
		if taken++; (reading.Taken - other.taken).Abs() <= rangeLifetime {
			r.recent = append(r.recent, other)
		}
	}
	if len(r.recent) < min(4, max(minRanges, taken)) {
		return position, false
	}

	position, misfit := r.fit(nil)
	if misfit > goodMeters && len(r.recent) > 4 {
		for _, doubted := range r.recent {
			if other, otherMisfit := r.fit(doubted); otherMisfit < misfit {
				position, misfit = other, otherMisfit
			}
		}
	}

	// If they agree only roughly, further ranges may yet show which is wrong.
	waited := reading.Taken-b.since >= 2*rangeLifetime
	return r3.Sub(position, b.arm), (misfit <= goodMeters || misfit <= worstMeters && waited) && r.pins(position)
}

// pins reports whether the recent ranges alone hold a point horizontally as well as a guess claims. Few beacons, or
// ones that all lie in one direction, leave it free to slide. With u the direction of a range and r its miss,
// the point's covariance is (Σ uuᵀ/(σ² + r²))⁻¹.
func (r *radio) pins(point r3.Vec) bool {
	const vague = 1 / (belief.LostSigmaMeters * belief.LostSigmaMeters)
	information := [3][3]float64{{0: vague}, {1: vague}, {2: vague}}
	for _, b := range r.recent {
		away := r3.Sub(point, b.Position)
		addOuter(&information, away, 1/(max(r3.Norm2(away), 1e-6)*(b.variance+belief.Square(b.meters-r3.Norm(away)))))
	}

	var variance float64
	w, ok := kalman.Whitener(&information, 0, 3) // Its inverse is WᵀW.
	for _, row := range w {
		variance += belief.Square(row[belief.East]) + belief.Square(row[belief.North])
	}
	return ok && variance <= belief.Square(belief.GuessSigmaMeters)
}

// addOuter adds weight·vvᵀ to a matrix.
func addOuter(sum *[3][3]float64, v r3.Vec, weight float64) {
	for i, component := range belief.Components(v) {
		sum[i] = belief.Components(r3.Add(belief.Vector(sum[i]), r3.Scale(weight*component, v)))
	}
}

// fit returns the least-squares position and its RMS misfit. Beacons in one plane have a solution on either side.
// The vehicle is then on the one that is not under the ground, and otherwise on the lower.
func (r *radio) fit(without *Beacon) (r3.Vec, float64) {
	const clearMeters, undergroundMeters = 0.2, 1.5
	var center r3.Vec
	var ground float64 // The lowest of the origin and the beacons.
	for _, b := range r.recent {
		ground = min(ground, b.Position.Z)
		center = r3.Add(center, r3.Scale(1/float64(len(r.recent)), b.Position))
	}
	step := r3.Vec{X: 0.1, Y: 0.2, Z: r.recent[0].meters / 2}
	high, highMisfit := r.descend(r3.Add(center, step), without)
	low, lowMisfit := r.descend(r3.Sub(center, step), without)
	handicap := -clearMeters
	if depth := ground - clearMeters - low.Z; depth > 0 {
		handicap = min(depth, undergroundMeters)
	}
	if highMisfit < lowMisfit+handicap {
		return high, highMisfit
	}
	return low, lowMisfit
}

// descend is Gauss-Newton with a little damping: x ← x + (JᵀJ + λI)⁻¹Jᵀr.
func (r *radio) descend(x r3.Vec, without *Beacon) (r3.Vec, float64) {
	const rounds, damping = 20, 0.02
	var misfit float64
	for range rounds {
		normal := [3][3]float64{{0: damping}, {1: damping}, {2: damping}}
		var pull r3.Vec
		var sum, count float64
		for _, b := range r.recent {
			away := r3.Sub(x, b.Position)
			distance := r3.Norm(away)
			if b == without || distance == 0 {
				continue
			}
			unit, residual := r3.Scale(1/distance, away), b.meters-distance
			pull, sum, count = r3.Add(pull, r3.Scale(residual, unit)), sum+residual*residual, count+1
			addOuter(&normal, unit, 1)
		}

		w, _ := kalman.Whitener(&normal, 0, 3) // Its inverse is WᵀW.
		for _, row := range w {
			x = r3.Add(x, r3.Scale(r3.Dot(belief.Vector(row), pull), belief.Vector(row)))
		}
		misfit = math.Sqrt(sum / count)
	}
	return x, misfit
}

package sensors

import (
	"math"
	"time"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/portable"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

var _ = define(2, definition{
	defaults: Spec{
		Noise:          Noise{SigmaMeters: 1, MinSigmaMeters: 0.5, Scale: 1},
		VerticalOffset: estimator.Offset{SigmaMeters: belief.UnknownLevelSigmaMeters, Drift: 0.13},
	},
	fit: fitBarometer,
})

// The troposphere of the International Standard Atmosphere: h = H·(1 − (p/p₀)^n).
const (
	seaLevelPascals   = 101325.0
	scaleHeightMeters = 44330.8
	pressureExponent  = 0.190263

	minPascals = 15e3  // At 13 km.
	maxPascals = 120e3 // At −1.4 km.
)

// Beyond its level, a barometer reads  scale·climb + airflow·speed² + wash  too high.
const (
	// Air that is 12 K off the standard's temperature is 4 % off in density.
	scaleSigma = 0.04

	// [m per m²/s²] The whole dynamic pressure would be 1/2g = 0.05, and a vent sees some part of it.
	airflowSigma = 0.015

	// Near the ground the rotors' wash raises the pressure by up to some meters' worth. Gusts do less, anywhere.
	washSigmaMeters     = 1.5
	calmSigmaMeters     = 0.3
	washSeconds         = 3.0
	washClearanceMeters = 3.0
)

// Barometer reads static pressures.
type Barometer struct {
	*Sensor
	started bool
	time    time.Duration
	first   float64 // [m] Its first height.

	// smoothed is its height from the readings before. With a reading's own noise in the climb, the filter
	// would learn to explain that noise by the scale.
	smoothed float64
}

func fitBarometer(s *Sensor) any {
	b := &Barometer{Sensor: s}
	fitHeight(s)
	s.Source.WanderMeters[belief.Vertical] = 1.5 // For gusts.
	if layout := &s.vehicle.Layout; s.Model.Relative[belief.Vertical] {
		s.Model.Slow[belief.Up] = layout.Add(belief.Vertical,
			estimator.Offset{SigmaMeters: washSigmaMeters, TimeConstantSeconds: washSeconds})
		s.Model.Factors[belief.Up] = [...]int{
			layout.Add(belief.Vertical, estimator.Offset{SigmaMeters: scaleSigma}),
			layout.Add(belief.Vertical, estimator.Offset{SigmaMeters: airflowSigma, TimeConstantSeconds: 600}),
		}
		s.Model.Adapt = b.describeAir
	}
	return b
}

// Read returns what a pressure says. A value that makes sense only as hectopascals is converted.
func (b *Barometer) Read(stamp time.Duration, pascals, variance float64) *Observation {
	o := b.begin(stamp)
	const pascalsPerHectopascal = 100
	if converted := pascals * pascalsPerHectopascal; converted >= minPascals && converted <= maxPascals {
		pascals, variance = converted, variance*belief.Square(pascalsPerHectopascal)
		if b.firstTime(noticeOfKind) {
			b.vehicle.log.Say(journal.Warning, b.Index, "its pressure is in hPa, not Pa; converting it")
		}
	}
	if !(pascals >= minPascals && pascals <= maxPascals) {
		return o.reject("its pressure is out of range: neither Pa nor hPa of air")
	}

	fraction := portable.Pow(pascals/seaLevelPascals, pressureExponent)
	meters, metersPerPascal := scaleHeightMeters*(1-fraction), scaleHeightMeters*pressureExponent*fraction/pascals
	variance = b.variance(variance*belief.Square(metersPerPascal), b.Noise.SigmaMeters, b.Noise.MinSigmaMeters)
	if b.Model.Relative[belief.Vertical] {
		o.Gains[belief.Up][0] = b.climb(o.Taken, meters)
	}
	return b.height(o, pascals, meters, variance)
}

// climb returns how far it has risen since its first reading.
func (b *Barometer) climb(taken time.Duration, meters float64) float64 {
	if !b.started {
		b.started, b.time, b.first, b.smoothed = true, taken, meters, meters
	}
	const smoothingSeconds = 1.0
	seconds := max(0, (taken - b.time).Seconds())
	if seconds > smoothingSeconds {
		b.smoothed = meters
	}
	climb := b.smoothed - b.first
	b.time, b.smoothed = max(b.time, taken), b.smoothed+(meters-b.smoothed)*seconds/(smoothingSeconds+seconds)
	return climb
}

// describeAir sets the errors that depend on a filter's speed and height.
func (b *Barometer) describeAir(r *belief.Reading, prior *belief.Prior) bool {
	if r.Spread[belief.Vertical] = calmSigmaMeters; b.nearGround(r, prior) {
		r.Spread[belief.Vertical] = washSigmaMeters
	}
	r.Gains[belief.Up][1] = prior.SpeedSquared

	// Not knowing the speed adds noise: Var(v²) = 4σ²(v² + σ²).
	r.Noise[belief.Up][belief.Up] += 4 * belief.Square(airflowSigma) * prior.SpeedVariance * (prior.SpeedSquared + prior.SpeedVariance)
	return true
}

// nearGround goes by a rangefinder. Without one the ground may be where the vehicle was at first, and at the height of
// a configured origin. Those are known only roughly, so they reach twice as far.
func (b *Barometer) nearGround(r *belief.Reading, prior *belief.Prior) bool {
	if clearance, known := b.vehicle.clearanceAt(r.Taken, prior.Takes); known {
		return clearance < washClearanceMeters
	}
	return math.Abs(r.Gains[belief.Up][0]) < 2*washClearanceMeters ||
		b.vehicle.Origin != nil && prior.Located[belief.Vertical] && math.Abs(prior.Position.Z) < 2*washClearanceMeters
}

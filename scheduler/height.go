package scheduler

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// Range is a rangefinder's distance to the terrain.
type Range struct {
	Meters               float64
	MinMeters, MaxMeters float64 // Equal limits mean unknown.
	Variance             float64 // [m²] Zero means unknown.
}

// ObserveRange takes in a reading of a [Rangefinder]. Without an attitude the vehicle is taken to be level.
func (s *Scheduler) ObserveRange(index int, stamp Stamp, distance Range) {
	sensor, taken, ok := s.receive(index, stamp, Rangefinder)
	if !ok {
		return
	}

	// Beyond 45° the beam meets terrain far from under the vehicle.
	const minTiltCosine = math.Sqrt2 / 2
	attitude, _ := s.attitudeAt(taken)
	tiltCosine := uprightness(attitude)
	limited := distance.MinMeters < distance.MaxMeters

	// Many sensors give their very limit when they get no echo, so the limits themselves are out.
	switch meters := distance.Meters; {
	case math.IsNaN(meters):
		s.reject(sensor, taken, "its range is not a number")
	case meters <= 0 || limited && meters <= distance.MinMeters:
		s.reject(sensor, taken, "it is out of range: too close")
	case meters > maxHeightMeters || limited && meters >= distance.MaxMeters:
		s.reject(sensor, taken, "it is out of range: too far")
	case tiltCosine < minTiltCosine:
		s.reject(sensor, taken, "the vehicle is tilted by more than 45°")
	default:
		variance := s.variance(sensor, distance.Variance, sensor.Noise.SigmaMeters)
		variance += square(sensor.Noise.SigmaPerMeter * meters)
		s.weighHeight(sensor, taken, meters, meters*tiltCosine, variance)
	}
}

// The troposphere of the International Standard Atmosphere: h = H·(1 − (p/p₀)^n).
const (
	seaLevelPascals   = 101325.0
	scaleHeightMeters = 44330.8
	pressureExponent  = 0.190263

	minPascals = 15e3  // At 13 km.
	maxPascals = 120e3 // At −1.4 km.
)

// ObservePressure takes in a reading of a [Barometer], with its variance [Pa²] or zero.
// A value that makes sense only as hectopascals is converted.
func (s *Scheduler) ObservePressure(index int, stamp Stamp, pascals, variance float64) {
	sensor, taken, ok := s.receive(index, stamp, Barometer)
	if !ok {
		return
	}

	const pascalsPerHectopascal = 100
	if converted := pascals * pascalsPerHectopascal; converted >= minPascals && converted <= maxPascals {
		pascals, variance = converted, variance*square(pascalsPerHectopascal)
		if sensor.firstTime(noticeHectopascals) {
			s.announce(Warning, sensor.index, "its pressure is in hPa, not Pa; converting it")
		}
	}
	if !(pascals >= minPascals && pascals <= maxPascals) {
		s.reject(sensor, taken, "its pressure is out of range: neither Pa nor hPa of air")
		return
	}

	fraction := math.Pow(pascals/seaLevelPascals, pressureExponent)
	metersPerPascal := scaleHeightMeters * pressureExponent * fraction / pascals
	variance = s.variance(sensor, variance*square(metersPerPascal), sensor.Noise.SigmaMeters)
	s.weighHeight(sensor, taken, pascals, scaleHeightMeters*(1-fraction), variance)
}

// ObserveHeight takes in a reading of an [Altimeter].
func (s *Scheduler) ObserveHeight(index int, stamp Stamp, meters float64) {
	sensor, taken, ok := s.receive(index, stamp, Altimeter)
	switch {
	case !ok:
	case math.Abs(meters) <= maxHeightMeters:
		s.weighHeight(sensor, taken, meters, meters, square(sensor.Noise.SigmaMeters))
	default:
		s.reject(sensor, taken, "its height is not finite, or out of range")
	}
}

func (s *Scheduler) weighHeight(sensor *sensor, taken time.Duration, raw, heightMeters, variance float64) {
	r := reading{
		taken:    taken,
		raw:      [3]float64{raw},
		has:      [2]bool{vertical: true},
		position: r3.Vec{Z: heightMeters - s.leverArm(sensor.Mount, taken).Z},
	}
	r.noise[up][up] = variance
	s.weigh(sensor, &r)
}

package calibration

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler"
)

const (
	// Faster readings are thinned out: their errors are seldom independent, and the fit grows with their number.
	readingSpacingSeconds  = 0.09
	attitudeSpacingSeconds = 0.009

	maxMeters = 1e7 // A value beyond this is a driver's filler.
)

// listener takes the scheduler's place behind the node, and keeps the readings of one flight.
type listener struct {
	config *scheduler.Config
	start  time.Duration
	flight *flight

	byChannel     map[channel]*series
	lastClearance sample[float64]
	restarted     map[int]bool // The odometries that have announced a frame since their last kept reading.
}

func newListener(config *scheduler.Config, start time.Duration, f *flight) *listener {
	return &listener{config: config, start: start, flight: f, byChannel: map[channel]*series{}, restarted: map[int]bool{}}
}

func (l *listener) stamp(s scheduler.Stamp) stamp {
	if s.Taken == 0 {
		s.Taken = s.Arrived
	}
	return stamp{(s.Taken - l.start).Seconds(), (s.Arrived - l.start).Seconds()}
}

// keep adds a reading unless it is void, a repeat or too soon after the last, and reports whether it did.
func (l *listener) keep(c channel, at scheduler.Stamp, r reading, reports bool) bool {
	if !(r3.Norm(r.value) < maxMeters) {
		return false
	}
	s := l.byChannel[c]
	if s == nil {
		s = &series{channel: c, flight: l.flight}
		l.byChannel[c], l.flight.series = s, append(l.flight.series, s)
	}
	s.heard++
	s.reports = s.reports || reports && l.noise(c.sensor).Scale > 0

	r.stamp = l.stamp(at)
	if last := len(s.readings) - 1; last >= 0 && math.Abs(r.seconds-s.readings[last].seconds) < readingSpacingSeconds {
		return false
	}
	s.readings = append(s.readings, r)
	return true
}

func (l *listener) noise(sensor int) *scheduler.Noise { return &l.config.Sensors[sensor].Noise }

func (l *listener) ObserveFix(sensor int, at scheduler.Stamp, f scheduler.Fix) {
	onEarth := math.Abs(f.LatitudeDegrees) <= 90 && math.Abs(f.LongitudeDegrees) <= 360
	if f.NoFix || f.Spoofed || f.Jammed || !onEarth || f.LatitudeDegrees == 0 && f.LongitudeDegrees == 0 {
		return
	}
	noise := *l.noise(sensor)
	r := reading{place: f.Geodetic, fineness: fineness(&f, noise.Scale)}
	noise.MinSigmaMeters = receiverFloor(noise.MinSigmaMeters, plainFloorMeters, r.fineness)
	r.sigma = sigmasOf(&noise, &f.Covariance, noise.VerticalSigmaMeters)
	if !(math.Abs(f.AltitudeMeters) < maxMeters) {
		r.sigma[up] = 0
	}
	l.keep(channel{sensor, fix}, at, r, f.Covariance[0] > 0)
}

func (l *listener) ObserveVelocity(sensor int, at scheduler.Stamp, v r3.Vec, variance [3]float64) {
	r := reading{value: v}
	for axis := range r.sigma {
		r.sigma[axis] = speedSigmaOf(l.noise(sensor), variance[axis])
	}
	if v.Z == 0 || math.IsNaN(v.Z) {
		r.value.Z, r.sigma[up] = 0, 0
	}
	l.keep(channel{sensor, velocity}, at, r, false)
}

func isInRange(r scheduler.Range) bool {
	return r.Meters > 0 && (!(r.MinMeters < r.MaxMeters) || r.Meters > r.MinMeters && r.Meters < r.MaxMeters)
}

func (l *listener) ObserveRange(sensor int, at scheduler.Stamp, r scheduler.Range) {
	if isInRange(r) {
		sigma := sigmaOf(l.noise(sensor), r.Variance, l.noise(sensor).SigmaMeters, r.Meters)
		l.keep(channel{sensor, clearance}, at, reading{value: r3.Vec{Z: r.Meters}, sigma: [3]float64{up: sigma}}, r.Variance > 0)
		l.lastClearance = sample[float64]{l.stamp(at), r.Meters}
	}
}

func (l *listener) ObserveBeacon(sensor int, at scheduler.Stamp, r scheduler.Range) {
	if isInRange(r) {
		sigma := sigmaOf(l.noise(sensor), r.Variance, l.noise(sensor).SigmaMeters, r.Meters)
		l.keep(channel{sensor, distance}, at, reading{value: r3.Vec{X: r.Meters}, sigma: [3]float64{sigma}}, r.Variance > 0)
	}
}

// ObservePressure goes by the troposphere of the International Standard Atmosphere: h = H·(1 − (p/p₀)^n).
func (l *listener) ObservePressure(sensor int, at scheduler.Stamp, pascals, variance float64) {
	const seaLevelPascals, scaleHeightMeters, exponent, minPascals, maxPascals = 101325, 44330.8, 0.190263, 15e3, 120e3
	if pascals < minPascals { // It may be in hectopascals.
		pascals, variance = 100*pascals, 100*100*variance
	}
	if !(pascals >= minPascals && pascals <= maxPascals) {
		return
	}
	fraction := math.Pow(pascals/seaLevelPascals, exponent)
	metersPerPascal := scaleHeightMeters * exponent * fraction / pascals
	sigma := sigmaOf(l.noise(sensor), variance*metersPerPascal*metersPerPascal, l.noise(sensor).SigmaMeters, 0)
	r := reading{value: r3.Vec{Z: scaleHeightMeters * (1 - fraction)}, sigma: [3]float64{up: sigma}}
	l.keep(channel{sensor, pressure}, at, r, variance > 0)
}

func (l *listener) ObserveHeight(sensor int, at scheduler.Stamp, meters float64) {
	l.keep(channel{sensor, height}, at, reading{value: r3.Vec{Z: meters}, sigma: [3]float64{up: l.noise(sensor).SigmaMeters}}, false)
}

func (l *listener) ObserveOdometry(sensor int, at scheduler.Stamp, pose scheduler.Pose) {
	sigma := l.noise(sensor).SigmaMeters
	r := reading{
		value: pose.Position, sigma: [3]float64{sigma, sigma, sigma},
		orientation: pose.Orientation, newFrame: pose.NewFrame || l.restarted[sensor],
	}
	l.restarted[sensor] = !l.keep(channel{sensor, displacement}, at, r, false) && r.newFrame
}

func (l *listener) ObservePose(sensor int, at scheduler.Stamp, pose scheduler.Pose) {
	r := reading{value: pose.Position, sigma: sigmasOf(l.noise(sensor), &pose.Covariance, l.noise(sensor).SigmaMeters)}
	l.keep(channel{sensor, position}, at, r, pose.Covariance[0] > 0)
}

// ObserveFlow takes only flow that comes with its own gyro's turn, or from a vehicle that is taken to stay level.
func (l *listener) ObserveFlow(sensor int, at scheduler.Stamp, flow scheduler.OpticalFlow) {
	const minQuality, rateSigma, clearanceSeconds = 0.04, 0.03, 0.2 // The first two are the node's.
	meters := flow.DistanceMeters
	if !(meters > 0) && l.stamp(at).arrived-l.lastClearance.arrived < clearanceSeconds {
		meters = l.lastClearance.value
	}
	if !(meters > 0 && flow.Quality >= minQuality) || flow.Interval <= 0 || flow.Interval > time.Second {
		return
	}
	if l.config.AssumeLevel && math.IsNaN(flow.GyroAngles[0]+flow.GyroAngles[1]) {
		flow.GyroAngles = [2]float64{}
	}
	perRadian := meters / flow.Interval.Seconds()
	sigma := speedSigmaOf(l.noise(sensor), rateSigma*meters*rateSigma*meters) / math.Sqrt(min(flow.Quality, 1))
	r := reading{
		value: r3.Scale(perRadian, r3.Vec{X: flow.GyroAngles[1] - flow.Angles[1], Y: flow.Angles[0] - flow.GyroAngles[0]}),
		sigma: [3]float64{sigma, sigma},
	}
	if at.Taken == 0 {
		at.Taken = at.Arrived
	}
	at.Taken -= flow.Interval / 2
	l.keep(channel{sensor, bodyVelocity}, at, r, false)
}

func (l *listener) ObserveBodyVelocity(sensor int, at scheduler.Stamp, v r3.Vec, variance [3]float64) {
	sigma := max(speedSigmaOf(l.noise(sensor), variance[0]), speedSigmaOf(l.noise(sensor), variance[1]))
	l.keep(channel{sensor, bodyVelocity}, at, reading{value: r3.Vec{X: v.X, Y: v.Y}, sigma: [3]float64{sigma, sigma}}, false)
}

func (l *listener) ObserveImage(camera int, at scheduler.Stamp, detections []scheduler.Detection) {
	for _, d := range detections {
		seen, noise := d.Position, l.noise(d.Sensor)
		if l.config.Cameras[camera].Optical {
			seen = r3.Vec{X: seen.Z, Y: -seen.X, Z: -seen.Y}
		}
		sigma, reports := sigmaOf(noise, 0, noise.SigmaMeters, r3.Norm(seen)), d.Covariance[0] > 0 && noise.Scale > 0
		if reports {
			sigmas := sigmasOf(noise, &d.Covariance, noise.SigmaMeters)
			sigma = slices.Max(sigmas[:])
		}
		if seen != (r3.Vec{}) {
			l.keep(channel{d.Sensor, sighting}, at, reading{value: seen, sigma: [3]float64{sigma, sigma, sigma}}, reports)
		}
	}
}

func (l *listener) ObserveAttitude(at scheduler.Stamp, attitude r3.Rotation) bool {
	rotation, valid := normalized(quat.Number(attitude))
	kept, now := l.flight.attitudes, l.stamp(at)
	if valid && (len(kept) == 0 || math.Abs(now.seconds-kept[len(kept)-1].seconds) >= attitudeSpacingSeconds) {
		l.flight.attitudes = append(l.flight.attitudes, sample[r3.Rotation]{now, rotation})
	}
	return valid
}

func (l *listener) ObserveAcceleration(at scheduler.Stamp, acceleration r3.Vec) bool {
	const mostMetersPerSecondSquared = 200
	valid := r3.Norm(acceleration) < mostMetersPerSecondSquared
	if valid {
		l.flight.accelerations = append(l.flight.accelerations, sample[r3.Vec]{l.stamp(at), acceleration})
	}
	return valid
}

// Package builtin is a small multirotor simulator that needs nothing installed.
//
// The vehicle is a point mass under gusts. Its thrust follows the command with the lag of an attitude loop,
// and its body tilts with the thrust, which swings the camera and the rangefinder.
package builtin

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

const thrustLagSeconds = 0.15

var (
	up    = r3.Vec{Z: 1}
	hover = r3.Scale(site.Gravity, up)
)

// Simulator implements [vehicle.Simulator].
type Simulator struct {
	now    time.Duration
	truth  vehicle.State
	thrust r3.Vec // [m/s²] In the map's frame.

	earth        estimator.Frame
	noise        vehicle.Noise
	disturbances *vehicle.Disturbances
}

// New returns a vehicle that hovers at start.
func New(start r3.Vec, seed uint64) *Simulator {
	return &Simulator{
		truth:        vehicle.State{Position: start, Attitude: attitudeFor(hover)},
		thrust:       hover,
		earth:        estimator.NewFrame(site.Origin),
		noise:        vehicle.NewNoise(seed),
		disturbances: vehicle.NewDisturbances(seed),
	}
}

// Step implements [vehicle.Simulator].
func (s *Simulator) Step(_ context.Context, command r3.Vec) (vehicle.Frame, error) {
	step := site.IMUPeriod.Seconds()
	s.now += site.IMUPeriod

	shortfall := r3.Sub(r3.Add(command, hover), s.thrust)
	s.thrust = r3.Add(s.thrust, r3.Scale(1-math.Exp(-step/thrustLagSeconds), shortfall))
	specificForce := r3.Add(s.thrust, s.disturbances.Gust(s.now))

	before := s.truth
	s.truth.Velocity = r3.Add(before.Velocity, r3.Scale(step, r3.Sub(specificForce, hover)))
	s.truth.Position = r3.Add(before.Position, r3.Scale(step/2, r3.Add(before.Velocity, s.truth.Velocity)))
	s.truth.Attitude = attitudeFor(s.thrust)

	return vehicle.Frame{Time: s.now, Truth: s.truth, Readings: s.sense(specificForce)}, nil
}

// attitudeFor points the body's z along the thrust by the shortest turn from level.
func attitudeFor(thrust r3.Vec) r3.Rotation {
	level := r3.NewRotation(site.HeadingRadians, up)
	axis := r3.Cross(up, thrust)
	if r3.Norm(axis) == 0 {
		return level
	}
	return vehicle.Turn(level, r3.Scale(math.Atan2(r3.Norm(axis), thrust.Z), r3.Unit(axis)))
}

func (s *Simulator) sense(specificForce r3.Vec) []vehicle.Reading {
	header := vehicle.Header(s.now, vehicle.BodyFrame)
	readings := []vehicle.Reading{s.disturbances.IMU(&msgs.Imu{
		Header:             header,
		Orientation:        vehicle.Quaternion(s.truth.Attitude),
		LinearAcceleration: msgs.Vector3(r3.Add(s.truth.ToBody(specificForce), s.noise.Vector(site.AccelerationSigma))),

		AngularVelocityCovariance: [9]float64{-1}, // There is no gyroscope.
	})}

	for i, receiver := range site.Receivers {
		if s.now%receiver.Period == 0 {
			readings = append(readings, s.disturbances.Fix(i, s.fix(header, receiver)))
		}
	}
	if s.now%site.AltimeterPeriod == 0 {
		readings = append(readings, vehicle.Reading{Topic: site.AltimeterTopic, Message: s.slantRange(header)})
	}
	if s.now%site.CameraPeriod == 0 {
		readings = append(readings, s.disturbances.Image(s.now, vehicle.InView(s.truth)))
	}
	return readings
}

func (s *Simulator) fix(header msgs.Header, receiver site.Receiver) *msgs.NavSatFix {
	noise := s.noise.Vector(receiver.NoiseMeters)
	noise.Z *= site.GPSVerticalFactor
	place := s.earth.ToGeodetic(r3.Add(s.truth.Position, noise))

	// Like a real receiver, it reports its whole error and not only the white part.
	variance := receiver.NoiseMeters*receiver.NoiseMeters + receiver.WanderMeters*receiver.WanderMeters
	vertical := variance * site.GPSVerticalFactor * site.GPSVerticalFactor
	return &msgs.NavSatFix{
		Header:   header,
		Status:   msgs.NavSatStatus{Status: msgs.NavSatStatusFix, Service: msgs.NavSatServiceGPS},
		Latitude: place.LatitudeDegrees, Longitude: place.LongitudeDegrees, Altitude: place.AltitudeMeters,

		PositionCovariance:     [9]float64{0: variance, 4: variance, 8: vertical},
		PositionCovarianceType: msgs.CovarianceTypeDiagonalKnown,
	}
}

func (s *Simulator) slantRange(header msgs.Header) *msgs.Range {
	distance := s.truth.Position.Z/s.truth.Attitude.Rotate(up).Z + s.noise.Scalar(site.AltimeterSigmaMeters)

	// REP 117 marks a target that is too near or too far with an infinity.
	if distance < site.MinRangeMeters {
		distance = math.Inf(-1)
	} else if distance > site.MaxRangeMeters {
		distance = math.Inf(1)
	}
	return &msgs.Range{
		Header: header, RadiationType: msgs.RadiationInfrared,
		MinRange: site.MinRangeMeters, MaxRange: site.MaxRangeMeters, Range: float32(distance),
	}
}

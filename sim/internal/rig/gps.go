package rig

import (
	"cmp"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

const (
	gpsTimeConstant = 3 * time.Minute

	// A receiver whose offset_sigma is beyond its sigma, as the default is for RTK, still has some white noise.
	mostSlowShare = 0.95

	rtkSigmaMeters = 0.3 // A receiver that is stated to be better than this has corrections.
)

// GPSErrors splits a receiver's sigmas, east, north and up, into a white part and one that wanders.
func GPSErrors(s *scheduler.Sensor) (white, slow r3.Vec) {
	split := func(total, offset float64) (white, slow float64) {
		slow = min(offset, mostSlowShare*total)
		return math.Sqrt(total*total - slow*slow), slow
	}
	white.X, slow.X = split(s.Noise.SigmaMeters, s.Offset.SigmaMeters)
	white.Z, slow.Z = split(s.Noise.VerticalSigmaMeters, s.VerticalOffset.SigmaMeters)
	white.Y, slow.Y = white.X, slow.X
	return white, slow
}

func fitGPS(r *Rig, s sensor) {
	white, slow := GPSErrors(&s.Sensor)
	wander := vehicle.NewWander(r.newStream(), 1, gpsTimeConstant)
	earth := estimator.NewFrame(*r.design.Actual.Scheduler.Origin)

	amend := func(m msgs.Message, more ...msgs.Message) {
		fix := m.(*msgs.NavSatFix)
		frame := estimator.NewFrame(estimator.Geodetic{
			LatitudeDegrees: fix.Latitude, LongitudeDegrees: fix.Longitude, AltitudeMeters: fix.Altitude,
		})
		place(fix, frame.ToGeodetic(scaled(slow, wander.At(fix.Header.Stamp.Duration()))))
		r.send(s.face.Topic, append([]msgs.Message{fix}, more...)...)
	}
	r.add(s, 100*time.Millisecond, func(m moment) {
		fix := claim(s.stated)
		fix.Header = s.header(m.stamp)
		place(fix, earth.ToGeodetic(r3.Add(s.on(m.State).Position, scaled(white, r.white.Vector(1)))))
		if s.face.VelocityTopic == "" && r.design.inputs[s.face.Topic] == fix.TypeName() {
			amend(fix)
			return
		}

		velocity := twist(fix.Header, r3.Add(m.Velocity, r.white.Vector(s.Noise.VelocitySigma)))
		if amend(fix, velocity); s.face.VelocityTopic != "" {
			r.send(s.face.VelocityTopic, velocity)
		}
	}).amend = func(m msgs.Message) { amend(m) }
}

// claim returns a fix that reports the stated accuracy, whatever the actual one is. Like a real receiver it
// reports its whole error, and not only the white part.
func claim(stated *scheduler.Sensor) *msgs.NavSatFix {
	scale := cmp.Or(stated.Noise.Scale, 1) // The node multiplies by it.
	horizontal, vertical := stated.Noise.SigmaMeters/scale, stated.Noise.VerticalSigmaMeters/scale
	fix := &msgs.NavSatFix{
		Status:                 msgs.NavSatStatus{Status: msgs.NavSatStatusFix, Service: msgs.NavSatServiceGPS},
		PositionCovariance:     [9]float64{0: horizontal * horizontal, 4: horizontal * horizontal, 8: vertical * vertical},
		PositionCovarianceType: msgs.CovarianceTypeDiagonalKnown,
	}
	if stated.Noise.SigmaMeters < rtkSigmaMeters {
		fix.Status.Status = msgs.NavSatStatusGBASFix
	}
	return fix
}

func place(fix *msgs.NavSatFix, at estimator.Geodetic) {
	fix.Latitude, fix.Longitude, fix.Altitude = at.LatitudeDegrees, at.LongitudeDegrees, at.AltitudeMeters
}

func scaled(by, v r3.Vec) r3.Vec { return r3.Vec{X: by.X * v.X, Y: by.Y * v.Y, Z: by.Z * v.Z} }

func twist(header msgs.Header, velocity r3.Vec) *msgs.TwistWithCovarianceStamped {
	m := &msgs.TwistWithCovarianceStamped{Header: header}
	m.Twist.Twist.Linear = msgs.Vector3(velocity)
	return m
}

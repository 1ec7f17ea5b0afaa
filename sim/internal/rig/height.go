package rig

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
)

const (
	// The weather moves the pressure by some hundred meters' worth, so an unknown bias needs no other size.
	mostBiasMeters = 100.0

	// [m per m²/s²] A vent sees some part of the dynamic pressure, of which the whole would be 1/2g = 0.05.
	airflowSigma = 0.01
)

func fitBarometer(r *Rig, s sensor) {
	height := heightSensor(r, s)
	airflow := r.newStream().Scalar(airflowSigma)
	r.add(s, 50*time.Millisecond, func(m moment) {
		meters := r.design.Actual.Scheduler.Origin.AltitudeMeters + height(m) +
			airflow*r3.Norm2(r3.Sub(m.Velocity, r.design.Wind))
		pascals := 101325 * math.Pow(1-meters/44330.8, 5.25588) // The standard atmosphere.
		r.send(s.face.Topic, &msgs.FluidPressure{Header: s.header(m.stamp), FluidPressure: pascals})
	})
}

func fitAltimeter(r *Rig, s sensor) {
	height := heightSensor(r, s)
	r.add(s, 40*time.Millisecond, func(m moment) {
		r.send(s.face.Topic, &msgs.Altimeter{Header: s.header(m.stamp), VerticalPosition: height(m)})
	}).amend = func(m msgs.Message) { r.send(s.face.Topic, m) }
}

// heightSensor returns a reader of the height above the curved Earth, with white noise and a bias that walks.
func heightSensor(r *Rig, s sensor) func(moment) float64 {
	const earthRadiusMeters = 6.371e6
	noise := r.newStream()
	bias := noise.Scalar(min(s.VerticalOffset.SigmaMeters, mostBiasMeters))
	var last time.Duration
	return func(m moment) float64 {
		bias += noise.Scalar(s.VerticalOffset.Drift * math.Sqrt((m.stamp - last).Seconds()))
		last = m.stamp
		at := s.on(m.State).Position
		return at.Z + (at.X*at.X+at.Y*at.Y)/(2*earthRadiusMeters) + bias + noise.Scalar(s.Noise.SigmaMeters)
	}
}

package rig

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

const minRangeMeters = 0.05

func fitRangefinder(r *Rig, s sensor) {
	r.inRange[s.Name] = func(body vehicle.State) bool {
		meters := r.toGround(s.on(body))
		return meters > minRangeMeters+3*s.Noise.SigmaMeters && meters <= s.reachMeters
	}
	r.add(s, 40*time.Millisecond, func(m moment) {
		meters := r.toGround(s.on(m.State))
		meters += r.white.Scalar(s.sigmaAt(min(meters, s.reachMeters)))

		// REP 117 marks a target that is too near or too far with an infinity.
		if meters < minRangeMeters {
			meters = math.Inf(-1)
		} else if meters > s.reachMeters {
			meters = math.Inf(1)
		}
		r.send(s.face.Topic, &msgs.Range{
			Header: s.header(m.stamp), RadiationType: msgs.RadiationInfrared,
			MinRange: minRangeMeters, MaxRange: float32(s.reachMeters), Range: float32(meters),
		})
	})
}

// toGround returns the distance along a frame's −z.
func (r *Rig) toGround(own vehicle.State) float64 {
	return r.design.Ground.Distance(own.Position, own.Attitude.Rotate(r3.Vec{Z: -1}))
}

func (s *sensor) sigmaAt(meters float64) float64 {
	return math.Hypot(s.Noise.SigmaMeters, s.Noise.SigmaPerMeter*meters)
}

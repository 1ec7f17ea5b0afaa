package rig

import (
	"math"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

func fitBeacon(r *Rig, s sensor) {
	position := r.surveyed(s)
	distance := func(body vehicle.State) float64 { return r3.Norm(r3.Sub(position, s.on(body).Position)) }
	r.inRange[s.Name] = func(body vehicle.State) bool { return distance(body) < s.reachMeters-3*s.Noise.SigmaMeters }
	r.add(s, 100*time.Millisecond, func(m moment) {
		meters := distance(m.State)
		if meters += r.beaconNoise.Scalar(s.sigmaAt(meters)); meters <= s.reachMeters {
			r.send(s.face.Topic, &msgs.Range{
				Header: s.header(m.stamp), MaxRange: float32(s.reachMeters), Range: float32(meters),
			})
		}
	})
}

// surveyed returns where a beacon or a landmark stands: at its position, off by one draw from its covariance.
func (r *Rig) surveyed(s sensor) r3.Vec {
	c := &s.MapCovariance
	covariance := mat.NewSymDense(3, append(append(c[0][:3:3], c[1][:]...), c[2][:]...))
	var eigen mat.EigenSym
	if covariance.Trace() == 0 || !eigen.Factorize(covariance, true) {
		return s.Position
	}

	var axes mat.Dense
	eigen.VectorsTo(&axes)
	position, noise := s.Position, r.newStream()
	for i, variance := range eigen.Values(nil) {
		axis := r3.Vec{X: axes.At(0, i), Y: axes.At(1, i), Z: axes.At(2, i)}
		position = r3.Add(position, r3.Scale(noise.Scalar(math.Sqrt(max(variance, 0))), axis))
	}
	return position
}

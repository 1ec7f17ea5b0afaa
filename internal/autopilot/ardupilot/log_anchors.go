package ardupilot

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
)

const (
	// A range is kept for the fit when the vehicle has moved this far since the last, so that a hover does not swamp it.
	sampleSpacingMeters = 0.1
	maxSamples          = 1 << 14

	// The track must spread this far along its thinnest direction, and the ranges must fit it this well.
	leastSpreadMeters, mostMisfitMeters = 1, 0.3
)

// Anchors finds out from a log where its beacons stand. The zero value is ready to use.
type Anchors struct {
	stated  map[int]r3.Vec
	samples [loggedBeacons][]rangeSample
}

type rangeSample struct {
	from   r3.Vec
	meters float64
}

// Reader returns what takes in the records of a topic, or nil if they say nothing of the beacons.
func (a *Anchors) Reader(topic string, f Fields) func(data []byte) {
	switch kind, _ := sourceOf(topic); kind {
	case "XKF0":
		return a.statedReader(f)
	case "BCN":
		return a.rangeReader(f)
	default:
		return nil
	}
}

// statedReader keeps each beacon's first place, since EKF3 adds to them an offset that it goes on estimating.
func (a *Anchors) statedReader(f Fields) func(data []byte) {
	id, north, east, down := f.Number("ID"), f.Number("BPN"), f.Number("BPE"), f.Number("BPD")
	if a.stated == nil {
		a.stated = map[int]r3.Vec{}
	}
	return func(data []byte) {
		beacon, at := id(data), r3.Vec{X: east(data), Y: north(data), Z: -down(data)}
		if _, known := a.stated[int(beacon)]; !known && beacon >= 0 && beacon < loggedBeacons && r3.Norm(at) < 1e6 {
			a.stated[int(beacon)] = at
		}
	}
}

func (a *Anchors) rangeReader(f Fields) func(data []byte) {
	position, healthy := f.vector("Pos"), f.Number("Health")
	var meters [loggedBeacons]func([]byte) float64
	for beacon := range meters {
		meters[beacon] = f.Number(fmt.Sprint("D", beacon))
	}

	return func(data []byte) {
		at := r3.Vec(autopilot.FlipWorld(msgs.Vector3(position(data))))
		if healthy(data) == 0 || at == (r3.Vec{}) || !(r3.Norm(at) < 1e6) { // It is zero while there is no solution.
			return
		}
		for beacon, kept := range a.samples {
			hasMoved := len(kept) == 0 || r3.Norm(r3.Sub(at, kept[len(kept)-1].from)) >= sampleSpacingMeters
			if sample := (rangeSample{at, meters[beacon](data)}); hasMoved && sample.meters > 0 && len(kept) < maxSamples {
				a.samples[beacon] = append(kept, sample)
			}
		}
	}
}

// Position returns where a beacon stands, east, north and up from the beacons' origin. A log states that only if it has
// EKF3's records. But the positions that the beacon system worked out rest on the same survey, and give it back.
func (a *Anchors) Position(beacon int) (r3.Vec, bool) {
	if len(a.stated) > 0 {
		at, known := a.stated[beacon]
		return at, known
	}
	return fitAnchor(a.samples[beacon])
}

// fitAnchor solves |p − a|² = d² for a by least squares. With y = |p|² − d² that is y = 2p·a − |a|², a regression of y
// on p whose slope is 2a = Cov(p)⁻¹·Cov(p, y).
func fitAnchor(samples []rangeSample) (anchor r3.Vec, found bool) {
	const leastSamples = 20
	if len(samples) < leastSamples {
		return anchor, false
	}
	rows := mat.NewDense(len(samples), 4, nil)
	for i, s := range samples {
		rows.SetRow(i, []float64{s.from.X, s.from.Y, s.from.Z, r3.Norm2(s.from) - s.meters*s.meters})
	}
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, rows, nil)

	var spread mat.EigenSym
	var slope mat.VecDense
	track, withY := covariance.SliceSym(0, 3), mat.NewVecDense(3, mat.Col(nil, 3, &covariance)[:3])
	if !spread.Factorize(track, false) || !(math.Sqrt(spread.Values(nil)[0]) >= leastSpreadMeters) ||
		slope.SolveVec(track, withY) != nil {
		return anchor, false
	}
	anchor = r3.Vec{X: slope.AtVec(0) / 2, Y: slope.AtVec(1) / 2, Z: slope.AtVec(2) / 2}

	var squares float64
	for _, s := range samples {
		miss := r3.Norm(r3.Sub(s.from, anchor)) - s.meters
		squares += miss * miss
	}
	return anchor, math.Sqrt(squares/float64(len(samples))) <= mostMisfitMeters
}

// BeaconOrigin returns where on Earth the beacons' frame has its zero, or nil. ArduPilot scales these parameters in
// single precision, which moves the place by up to a meter, so the same is done here.
func BeaconOrigin(parameters map[string]float64) *estimator.Geodetic {
	degrees := func(name string) float64 { return float64(float32(parameters[name])*1e7) / 1e7 }
	latitude, longitude, height := degrees("BCN_LATITUDE"), degrees("BCN_LONGITUDE"), parameters["BCN_ALT"]
	if latitude == 0 && longitude == 0 || !(math.Abs(latitude) <= 90 && math.Abs(longitude) <= 180 && math.Abs(height) <= 1e4) {
		return nil
	}
	return &estimator.Geodetic{LatitudeDegrees: latitude, LongitudeDegrees: longitude, AltitudeMeters: height}
}

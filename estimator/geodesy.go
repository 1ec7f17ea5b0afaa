package estimator

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// The WGS-84 ellipsoid.
const (
	semiMajorAxisMeters = 6378137.0
	flattening          = 1 / 298.257223563
	eccentricitySquared = flattening * (2 - flattening)

	radiansPerDegree = math.Pi / 180
)

// Geodetic is a place in WGS-84 coordinates.
type Geodetic struct {
	LatitudeDegrees  float64
	LongitudeDegrees float64
	AltitudeMeters   float64
}

// Frame is an east-north-up frame, tangent to the ellipsoid at its origin. Unlike a map projection
// it has no zones and no seams, so it works across the equator, the date line and the poles.
type Frame struct {
	origin          Geodetic
	center          r3.Vec // The origin and the axes, in Earth-centred coordinates.
	east, north, up r3.Vec
}

// NewFrame returns the local frame at origin.
func NewFrame(origin Geodetic) Frame {
	sinLat, cosLat := math.Sincos(origin.LatitudeDegrees * radiansPerDegree)
	sinLon, cosLon := math.Sincos(origin.LongitudeDegrees * radiansPerDegree)
	return Frame{
		origin: origin,
		center: origin.earthCentered(),
		east:   r3.Vec{X: -sinLon, Y: cosLon},
		north:  r3.Vec{X: -sinLat * cosLon, Y: -sinLat * sinLon, Z: cosLat},
		up:     r3.Vec{X: cosLat * cosLon, Y: cosLat * sinLon, Z: sinLat},
	}
}

// Origin returns the place that has the local coordinates zero.
func (f *Frame) Origin() Geodetic { return f.origin }

// ToLocal returns the metres east, north and up from the origin to a place.
func (f *Frame) ToLocal(place Geodetic) r3.Vec {
	d := r3.Sub(place.earthCentered(), f.center)
	return r3.Vec{X: r3.Dot(d, f.east), Y: r3.Dot(d, f.north), Z: r3.Dot(d, f.up)}
}

// ToGeodetic is the inverse of [Frame.ToLocal].
func (f *Frame) ToGeodetic(local r3.Vec) Geodetic {
	p := r3.Add(f.center, r3.Scale(local.X, f.east))
	p = r3.Add(p, r3.Scale(local.Y, f.north))
	p = r3.Add(p, r3.Scale(local.Z, f.up))

	// Fixed point of tan φ = (z + e²N sin φ) / ρ. The start is exact on the ellipsoid and each round
	// shrinks the error by e² ≈ 1/150, so four reach a micrometre at any height that an aircraft does.
	fromAxis := math.Hypot(p.X, p.Y)
	rise := p.Z / (1 - eccentricitySquared)
	for range 4 {
		sinLat := rise / math.Hypot(rise, fromAxis)
		rise = p.Z + eccentricitySquared*primeVerticalRadius(sinLat)*sinLat
	}

	slant := math.Hypot(rise, fromAxis) // N + h
	return Geodetic{
		LatitudeDegrees:  math.Atan2(rise, fromAxis) / radiansPerDegree,
		LongitudeDegrees: math.Atan2(p.Y, p.X) / radiansPerDegree,
		AltitudeMeters:   slant - primeVerticalRadius(rise/slant),
	}
}

func (g Geodetic) earthCentered() r3.Vec {
	sinLat, cosLat := math.Sincos(g.LatitudeDegrees * radiansPerDegree)
	sinLon, cosLon := math.Sincos(g.LongitudeDegrees * radiansPerDegree)
	n := primeVerticalRadius(sinLat)
	return r3.Vec{
		X: (n + g.AltitudeMeters) * cosLat * cosLon,
		Y: (n + g.AltitudeMeters) * cosLat * sinLon,
		Z: (n*(1-eccentricitySquared) + g.AltitudeMeters) * sinLat,
	}
}

// primeVerticalRadius is N = a / √(1 − e² sin²φ).
func primeVerticalRadius(sinLat float64) float64 {
	return semiMajorAxisMeters / math.Sqrt(1-eccentricitySquared*sinLat*sinLat)
}

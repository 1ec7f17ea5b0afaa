package px4

import (
	"math"

	"github.com/sensorselector/sensor-selector/estimator"
)

// origin is the zero of PX4's local frame, as far as PX4 has one.
type origin struct {
	estimator.Geodetic
	hasPlace, hasHeight bool
}

func originOf(localPosition *Message) (o origin) {
	latitude, longitude := localPosition.Number("ref_lat"), localPosition.Number("ref_lon")
	if localPosition.Flag("xy_global") && math.Abs(latitude) <= 90 && math.Abs(longitude) <= 180 {
		o.LatitudeDegrees, o.LongitudeDegrees, o.hasPlace = latitude, longitude, true
	}
	if height := localPosition.Number("ref_alt"); localPosition.Flag("z_global") && math.Abs(height) < 1e6 {
		o.AltitudeMeters, o.hasHeight = height, true
	}
	return o
}

// Project is PX4's [autopilot.Projection]: the azimuthal equidistant map of a sphere.
func Project(o, place estimator.Geodetic) (north, east float64) {
	const radiusMeters, radiansPerDegree = 6371000, math.Pi / 180
	sinFrom, cosFrom := math.Sincos(o.LatitudeDegrees * radiansPerDegree)
	sinTo, cosTo := math.Sincos(place.LatitudeDegrees * radiansPerDegree)
	sinAcross, cosAcross := math.Sincos((place.LongitudeDegrees - o.LongitudeDegrees) * radiansPerDegree)

	// The place as a unit vector in the origin's frame. Its angle from the vertical is the distance.
	north, east = cosFrom*sinTo-sinFrom*cosTo*cosAcross, cosTo*sinAcross
	sinAngle, cosAngle := math.Hypot(north, east), sinFrom*sinTo+cosFrom*cosTo*cosAcross
	if sinAngle == 0 {
		return 0, 0
	}
	scale := radiusMeters * math.Atan2(sinAngle, cosAngle) / sinAngle
	return scale * north, scale * east
}

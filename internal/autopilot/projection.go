package autopilot

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// A Projection returns the meters north and east of an origin at which an autopilot takes a place to be. Each has a
// map of a sphere, whose scale differs from that of our ellipsoid by up to 0.7 %.
type Projection func(origin, place estimator.Geodetic) (north, east float64)

// Local returns the position east, north and up of an autopilot whose origin is ours. An estimate that has no place
// on Earth stays as it is.
func (project Projection) Local(e *scheduler.Estimate) r3.Vec {
	if e.Frame == nil {
		return e.Position
	}
	origin, place := e.Frame.Origin(), e.Frame.ToGeodetic(e.Position)
	north, east := project(origin, place)
	return r3.Vec{X: east, Y: north, Z: place.AltitudeMeters - origin.AltitudeMeters}
}

// GeoPointStamped is the message in which ArduPilot and MAVROS give the autopilot's origin.
type GeoPointStamped struct {
	Header   msgs.Header
	Position GeoPoint
}

// TypeName implements [msgs.Message].
func (*GeoPointStamped) TypeName() string { return "geographic_msgs/msg/GeoPointStamped" }

// GeoPoint is a place in degrees and meters.
type GeoPoint struct{ Latitude, Longitude, Altitude float64 }

// TypeName implements [msgs.Message].
func (*GeoPoint) TypeName() string { return "geographic_msgs/msg/GeoPoint" }

// EchoOf reads the standard messages in which ArduPilot and MAVROS give the autopilot's position and its origin.
func EchoOf(message msgs.Message) Echo {
	switch m := message.(type) {
	case *msgs.PoseStamped:
		return Echo{HasPosition: true, EastMeters: m.Pose.Position.X, NorthMeters: m.Pose.Position.Y}
	case *GeoPointStamped:
		at := m.Position
		isSet := at.Latitude != 0 || at.Longitude != 0 // ArduPilot sends zeros until it has an origin.
		if isSet && math.Abs(at.Latitude) <= 90 && math.Abs(at.Longitude) <= 180 {
			return Echo{Origin: &estimator.Geodetic{LatitudeDegrees: at.Latitude, LongitudeDegrees: at.Longitude}}
		}
	}
	return Echo{}
}

// Package site holds what every simulated flight has in common, and the site that is flown without a parameter file.
//
// The frame is east, north, up, in meters from the origin.
package site

import (
	_ "embed"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
)

// Parameters is the parameter file of the shipped site and vehicle.
//
//go:embed site.yaml
var Parameters []byte

// Origin is where a flight takes place whose files name no place on Earth.
var Origin = estimator.Geodetic{LatitudeDegrees: 47, LongitudeDegrees: 8, AltitudeMeters: 400}

// Start is where a flight begins unless its scenario says otherwise: too far out for the camera.
var Start = r3.Vec{X: 16, Y: 12, Z: 20}

// The place and the vehicle.
const (
	Gravity         = 9.81 // [m/s²]
	PadRadiusMeters = 1.0

	MassKilograms    = 1.5
	RestHeightMeters = 0.1 // Of the body's origin, when it stands on the ground.
	HeadingRadians   = 0.5 // Not zero, so that mixing up the body's frame with the map's shows.
)

// The weights of the pilot's LQG cost.
var (
	StateWeights = []float64{4, 4, 4, 1, 1, 1} // Position, then velocity.
	InputWeights = []float64{1, 1, 1}
)

// The IMU. Its period is also the step of a flight.
const (
	IMUPeriod         = 20 * time.Millisecond
	AccelerationSigma = 0.05 // [m/s²] White.
)

// The topics of the shipped sensors of which Gazebo has stock models, besides the receivers.
const (
	IMUTopic       = "/imu/data"
	AltimeterTopic = "/altimeter/data"
	CameraTopic    = "/landmarks"
)

// Package site describes the landing site, the vehicle and its sensors, once.
//
// The built-in simulator, both Gazebo worlds, the bridge configuration and the node's parameters all come
// from here. After a change, `go generate ./sim` rewrites the files in sim/gazebo.
//
// The frame is east, north, up, in meters from the middle of the pad.
package site

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
)

// Origin is the middle of the pad.
var Origin = estimator.Geodetic{LatitudeDegrees: 47, LongitudeDegrees: 8, AltitudeMeters: 400}

// Start is where a flight begins unless its scenario says otherwise: too far out for the camera.
var Start = r3.Vec{X: 16, Y: 12, Z: 20}

// The place and the vehicle.
const (
	Gravity         = 9.81 // [m/s²]
	PadRadiusMeters = 1.0

	MassKilograms    = 1.5
	RestHeightMeters = 0.1 // Of the body's origin, where all sensors sit, when it stands on the ground.
	HeadingRadians   = 0.5 // Not zero, so that mixing up the body's frame with the map's shows.

	GustSigma        = 0.15 // [m/s²] On each axis.
	GustTimeConstant = 2 * time.Second
)

// The weights of the LQG cost. The pilot's gain and the node's choice of sensors serve this same cost.
var (
	StateWeights = []float64{4, 4, 4, 1, 1, 1} // Position, then velocity.
	InputWeights = []float64{1, 1, 1}
)

// The IMU. Its period is also the step of a flight, so every other period is a multiple of it.
const (
	IMUTopic  = "/imu/data"
	IMUPeriod = 20 * time.Millisecond

	AccelerationSigma     = 0.05  // [m/s²] White.
	AccelerationBiasSigma = 0.02  // [m/s²] Wandering.
	AttitudeSigma         = 0.003 // [rad] Wandering.
	IMUTimeConstant       = 30 * time.Second
)

// The altimeter. It is a rangefinder in the built-in simulator, and the stock altimeter in Gazebo.
const (
	AltimeterName   = "altimeter"
	AltimeterTopic  = "/altimeter/data"
	AltimeterPeriod = 40 * time.Millisecond

	AltimeterSigmaMeters = 0.1
	MinRangeMeters       = 0.05
	MaxRangeMeters       = 40.0
)

// Receiver is a GPS. Most of its error wanders slowly, so averaging its fixes gains little.
type Receiver struct {
	Name   string
	Period time.Duration

	NoiseMeters  float64 // White, on each horizontal axis.
	WanderMeters float64 // Gauss-Markov, on each horizontal axis.
}

// What the receivers have in common.
const (
	GPSVerticalFactor = 2.0 // Vertical errors are this many times the horizontal ones.
	GPSTimeConstant   = 3 * time.Minute
)

// Receivers are a good GPS and a cheaper, slower one.
var Receivers = []Receiver{
	{Name: "gps0", Period: 100 * time.Millisecond, NoiseMeters: 0.25, WanderMeters: 0.7},
	{Name: "gps1", Period: 200 * time.Millisecond, NoiseMeters: 0.35, WanderMeters: 0.9},
}

// Topic is where the receiver's fixes go.
func (r Receiver) Topic() string { return "/" + r.Name + "/fix" }

// The camera looks straight down, with the top of its square image toward the nose.
const (
	CameraTopic  = "/landmarks"
	CameraPeriod = 100 * time.Millisecond

	FieldOfViewRadians = 2.0
	MaxDistanceMeters  = 16.0
	SigmaPerMeter      = 0.02 // A detection's noise grows with its distance.
)

// Landmark is a marker on the ground.
type Landmark struct {
	Name        string
	Position    r3.Vec
	SigmaMeters float64 // The noise of a detection from close by.
}

// Landmarks spiral outward from the pad, so that the inner ones stay in view until just before touchdown.
var Landmarks = []Landmark{
	{"landmark0", r3.Vec{X: 0.4, Y: 0.1}, 0.05},
	{"landmark1", r3.Vec{X: -0.3, Y: 0.5}, 0.12},
	{"landmark2", r3.Vec{X: -0.5, Y: -0.7}, 0.08},
	{"landmark3", r3.Vec{X: 1.1, Y: -0.9}, 0.20},
	{"landmark4", r3.Vec{X: 1.2, Y: 1.7}, 0.06},
	{"landmark5", r3.Vec{X: -2.3, Y: 1.4}, 0.15},
	{"landmark6", r3.Vec{X: -1.6, Y: -3.1}, 0.10},
	{"landmark7", r3.Vec{X: 3.8, Y: -1.9}, 0.25},
	{"landmark8", r3.Vec{X: 4.1, Y: 3.3}, 0.07},
	{"landmark9", r3.Vec{X: -3.0, Y: 5.2}, 0.18},
}

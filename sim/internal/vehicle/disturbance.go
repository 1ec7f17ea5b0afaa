package vehicle

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
)

// Disturbances are what Gazebo's stock models lack: gusts, the slow errors of GPS and IMU, and the noise of
// a landmark detector. Every simulator takes them from here.
//
// Each has a random stream of its own, so that a seed gives every policy the same weather and the same errors.
type Disturbances struct {
	gust, attitude, accelerometer wander

	gps    []wander
	camera Noise
}

// NewDisturbances draws the initial errors.
func NewDisturbances(seed uint64) *Disturbances {
	seeds := rand.New(rand.NewPCG(seed, 0xd157))
	newWander := func(sigma float64, timeConstant time.Duration) wander {
		noise := NewNoise(seeds.Uint64())
		return wander{noise: noise, sigma: sigma, timeConstant: timeConstant, value: noise.Vector(sigma)}
	}

	d := &Disturbances{
		gust:          newWander(site.GustSigma, site.GustTimeConstant),
		attitude:      newWander(site.AttitudeSigma, site.IMUTimeConstant),
		accelerometer: newWander(site.AccelerationBiasSigma, site.IMUTimeConstant),
		camera:        NewNoise(seeds.Uint64()),
	}
	for _, receiver := range site.Receivers {
		d.gps = append(d.gps, newWander(receiver.WanderMeters, site.GPSTimeConstant))
	}
	return d
}

// Gust returns the acceleration that the wind causes.
func (d *Disturbances) Gust(now time.Duration) r3.Vec { return d.gust.at(now) }

// Fix adds the wandering error of a receiver to its fix.
func (d *Disturbances) Fix(receiver int, fix *msgs.NavSatFix) Reading {
	offset := d.gps[receiver].at(fix.Header.Stamp.Duration())
	offset.Z *= site.GPSVerticalFactor

	frame := estimator.NewFrame(estimator.Geodetic{
		LatitudeDegrees: fix.Latitude, LongitudeDegrees: fix.Longitude, AltitudeMeters: fix.Altitude,
	})
	place := frame.ToGeodetic(offset)
	fix.Latitude, fix.Longitude, fix.Altitude = place.LatitudeDegrees, place.LongitudeDegrees, place.AltitudeMeters
	return Reading{site.Receivers[receiver].Topic(), fix}
}

// IMU adds the wandering errors of attitude and acceleration to a reading.
func (d *Disturbances) IMU(imu *msgs.Imu) Reading {
	now := imu.Header.Stamp.Duration()
	imu.Orientation = Quaternion(Turn(Rotation(imu.Orientation), d.attitude.at(now)))
	imu.LinearAcceleration = msgs.Vector3(r3.Add(r3.Vec(imu.LinearAcceleration), d.accelerometer.at(now)))
	return Reading{site.IMUTopic, imu}
}

// Image turns the exact positions of the landmarks in view, in the body's frame, into noisy detections.
func (d *Disturbances) Image(now time.Duration, inView map[string]r3.Vec) Reading {
	image := &msgs.LandmarkDetections{Header: Header(now, "camera_optical")}
	for _, landmark := range site.Landmarks {
		unitError := d.camera.Vector(1)
		body, seen := inView[landmark.Name]
		distance := r3.Norm(body)
		if !seen || distance > site.MaxDistanceMeters {
			continue
		}

		sigma := math.Hypot(landmark.SigmaMeters, site.SigmaPerMeter*distance)
		optical := r3.Vec{X: -body.Y, Y: -body.X, Z: -body.Z}
		image.Detections = append(image.Detections, msgs.LandmarkDetection{
			ID: landmark.Name, Position: msgs.Point(r3.Add(optical, r3.Scale(sigma, unitError))),
		})
	}
	return Reading{site.CameraTopic, image}
}

// InView returns the landmarks within the camera's field of view and reach, in the body's frame.
func InView(truth State) map[string]r3.Vec {
	inView := map[string]r3.Vec{}
	for _, landmark := range site.Landmarks {
		body := truth.ToBody(r3.Sub(landmark.Position, truth.Position))
		inImage := max(math.Abs(body.X), math.Abs(body.Y)) < -body.Z*math.Tan(site.FieldOfViewRadians/2)
		if inImage && r3.Norm(body) <= site.MaxDistanceMeters {
			inView[landmark.Name] = body
		}
	}
	return inView
}

// Noise is a seeded source of white Gaussian noise.
type Noise struct{ random *rand.Rand }

// NewNoise returns the stream of a seed.
func NewNoise(seed uint64) Noise { return Noise{rand.New(rand.NewPCG(seed, 0x5e75))} }

// Scalar draws one number.
func (n Noise) Scalar(sigma float64) float64 { return sigma * n.random.NormFloat64() }

// Vector draws three independent numbers.
func (n Noise) Vector(sigma float64) r3.Vec {
	return r3.Vec{X: n.Scalar(sigma), Y: n.Scalar(sigma), Z: n.Scalar(sigma)}
}

// wander is a stationary first-order Gauss-Markov process on each of three axes.
type wander struct {
	noise        Noise
	sigma        float64
	timeConstant time.Duration

	value r3.Vec
	time  time.Duration
}

// at steps exactly: x ← ρx + σ√(1 − ρ²)·w, with ρ = exp(−Δt/τ).
func (w *wander) at(now time.Duration) r3.Vec {
	if now > w.time {
		kept := math.Exp(-(now - w.time).Seconds() / w.timeConstant.Seconds())
		w.value = r3.Add(r3.Scale(kept, w.value), w.noise.Vector(w.sigma*math.Sqrt(1-kept*kept)))
		w.time = now
	}
	return w.value
}

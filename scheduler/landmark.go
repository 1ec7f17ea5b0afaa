package scheduler

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// maxLandmarkMeters is further than any camera on a UAV can place a landmark.
const maxLandmarkMeters = 1e4

// opticalToLink turns a camera's optical frame (x right, y down, z forward) into its link frame.
var opticalToLink = r3.Rotation{Real: 0.5, Imag: -0.5, Jmag: 0.5, Kmag: -0.5}

// Detection is one landmark in an image. It has no orientation on purpose: that of a tag flips
// when the tag faces the camera squarely, as it does under a hovering vehicle.
type Detection struct {
	Sensor     int
	Position   r3.Vec     // [m] In the camera's frame.
	Covariance [9]float64 // [m²] Row-major, in the same frame. Zero means unknown.
}

// camera is a configured camera and what the scheduler has learned of it.
type camera struct {
	*Camera
	name      string
	toBody    r3.Rotation // From the frame of its detections.
	clock     sourceClock
	cadence   cadence
	lastImage time.Duration
}

func (c *camera) reset(index int, config *Config) {
	*c = camera{
		Camera: &config.Cameras[index], name: fmt.Sprintf("camera %d", index), cadence: newCadence(0), lastImage: never,
	}
	c.toBody = c.Rotation
	if c.Optical {
		c.toBody = compose(c.Rotation, opticalToLink)
	}
}

// ObserveImage takes in the [Landmark] sensors that a camera saw in one image. An image with none
// counts too: it shows that the camera works.
func (s *Scheduler) ObserveImage(index int, stamp Stamp, detections []Detection) {
	camera := &s.cameras[index]
	taken, timely := s.place(&camera.clock, stamp, camera.name)
	if timely {
		camera.lastImage = s.now
		camera.cadence.beat(taken, s.lookingSince(index))
	}

	attitude, known := s.attitudeAt(taken)
	toLocal, arm := rotationMatrix(compose(attitude, camera.toBody)), attitude.Rotate(camera.Mount)
	for i := range detections {
		detection := &detections[i]
		sensor := s.sensorOfKind(detection.Sensor, Landmark)
		distanceMeters := math.Sqrt(r3.Norm2(detection.Position))

		switch {
		case !sensor.screen(taken, timely, &sensor.stamps):
		case !(distanceMeters > 0 && distanceMeters <= maxLandmarkMeters):
			s.reject(sensor, taken, "its position is zero, not finite or out of range")
		case !known:
			s.reject(sensor, taken, "there is no attitude to place it with")
		default:
			r := reading{taken: taken, raw: components(detection.Position), has: [...]bool{true, true}}
			r.position = r3.Sub(sensor.Position, r3.Add(arm, toLocal.apply(detection.Position)))
			r.noise = s.landmarkNoise(sensor, detection, &toLocal, distanceMeters)
			s.weigh(sensor, &r)
		}
	}
}

// lookingSince is since when some landmark of a camera has been running. The camera may rest at other times.
func (s *Scheduler) lookingSince(camera int) time.Duration {
	since := forever
	for i := range s.sensors {
		if sensor := &s.sensors[i]; sensor.Kind == Landmark && sensor.Camera == camera && sensor.active {
			since = min(since, sensor.readyAt())
		}
	}
	return since
}

// landmarkNoise is the uncertainty of the map, and either the detector's or, as is usual, our model of it.
func (s *Scheduler) landmarkNoise(sensor *sensor, d *Detection, toLocal *matrix, distanceMeters float64) [3][3]float64 {
	sensor.reportsNoise = d.Covariance[0] > 0 && sensor.Noise.Scale > 0
	if !sensor.reportsNoise {
		return sensor.modelledLandmarkNoise(distanceMeters)
	}

	sigma := sensor.Noise.SigmaMeters
	seen := s.covariance(sensor, &d.Covariance, [...]float64{sigma, sigma, sigma})
	noise := sensor.MapCovariance
	for i := range 3 {
		row := vector(toLocal[i])
		for j := range 3 {
			noise[i][j] += r3.Dot(row, (*matrix)(&seen).apply(vector(toLocal[j])))
		}
	}
	return noise
}

func (s *sensor) modelledLandmarkNoise(distanceMeters float64) [3][3]float64 {
	noise := s.MapCovariance
	for axis := range 3 {
		noise[axis][axis] += square(s.Noise.SigmaMeters) + square(s.Noise.SigmaPerMeter*distanceMeters)
	}
	return noise
}

// benchCamera takes out all the landmarks of a silent camera. Trying them in turn would keep the other sensors off.
func (s *Scheduler) benchCamera(camera int) {
	for i := range s.sensors {
		if sensor := &s.sensors[i]; sensor.Kind == Landmark && sensor.Camera == camera && sensor.state == Usable {
			s.bench(sensor, silence, "its camera is silent")
		}
	}
}

// expectOthers moves up the probes of a camera's silent landmarks, once one of them shows that it is back.
func (s *Scheduler) expectOthers(camera int) {
	s.planner.nextLook = s.now
	for i := range s.sensors {
		if sensor := &s.sensors[i]; sensor.Kind == Landmark && sensor.Camera == camera && sensor.fault == silence {
			sensor.nextProbe = min(sensor.nextProbe, s.now)
		}
	}
}

// predictViews sets aside the landmarks that cannot be in view, so that no slot is spent on finding that out.
func (s *Scheduler) predictViews(e *Estimate) {
	marginMeters := 2 * math.Sqrt(max(e.Covariance[east][east], e.Covariance[north][north], e.Covariance[up][up]))
	for i := range s.sensors {
		sensor := &s.sensors[i]
		if sensor.Kind != Landmark {
			continue
		}

		wasHidden := sensor.hidden
		justSeen := s.now-sensor.lastHeard <= max(s.config.TickPeriod, s.period(sensor))*3/2
		sensor.hidden = e.Valid && e.HasAttitude && !justSeen &&
			!s.cameras[sensor.Camera].canSee(r3.Sub(sensor.Position, e.Position), e.Attitude, marginMeters)

		switch {
		case sensor.hidden && sensor.state == Usable:
			s.setAside(sensor, OutOfView, none, "it lies outside the camera's field of view")
		case wasHidden && !sensor.hidden && sensor.state == OutOfView:
			s.readmit(sensor, "it lies inside the camera's field of view")
		}
	}
}

// canSee reports whether a point, given from the body in the local frame, is within a margin of the view.
func (c *camera) canSee(point r3.Vec, attitude r3.Rotation, marginMeters float64) bool {
	if c.HorizontalFieldRadians == 0 && c.VerticalFieldRadians == 0 && c.MaxDistanceMeters == 0 {
		return true
	}
	inLink := inverse(c.Rotation).Rotate(r3.Sub(inverse(attitude).Rotate(point), c.Mount))

	within := func(fieldRadians, across float64) bool {
		sin, cos := math.Sincos(fieldRadians / 2)
		return fieldRadians == 0 || math.Abs(across)*cos-inLink.X*sin <= marginMeters // Distance from the edge.
	}
	return within(c.HorizontalFieldRadians, inLink.Y) && within(c.VerticalFieldRadians, inLink.Z) &&
		(c.MaxDistanceMeters == 0 || r3.Norm2(inLink) <= square(c.MaxDistanceMeters+marginMeters))
}

// matrix is a rotation that is applied to many vectors.
type matrix [3][3]float64

func rotationMatrix(r r3.Rotation) matrix {
	w, x, y, z := r.Real, r.Imag, r.Jmag, r.Kmag
	return matrix{
		{1 - 2*(y*y+z*z), 2 * (x*y - w*z), 2 * (x*z + w*y)},
		{2 * (x*y + w*z), 1 - 2*(x*x+z*z), 2 * (y*z - w*x)},
		{2 * (x*z - w*y), 2 * (y*z + w*x), 1 - 2*(x*x+y*y)},
	}
}

func (m *matrix) apply(v r3.Vec) r3.Vec {
	return r3.Vec{X: r3.Dot(vector(m[0]), v), Y: r3.Dot(vector(m[1]), v), Z: r3.Dot(vector(m[2]), v)}
}

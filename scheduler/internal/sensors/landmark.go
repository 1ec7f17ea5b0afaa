package sensors

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
)

var landmarkKind = define(4, definition{
	defaults: Spec{Noise: Noise{SigmaMeters: 0.15, SigmaPerMeter: 0.03, MinSigmaMeters: 0.1, Scale: 1}},
	carrier: func(d *Design, s *Spec) (string, health.Supply) {
		c := &d.CameraSpecs[s.Camera]
		return d.cameraName(s.Camera), health.Supply{PowerWatts: c.PowerWatts, WarmUp: c.WarmUp, MinOnTime: c.MinOnTime}
	},
	fit: fitLandmark,
})

// maxLandmarkMeters is further than any camera on a UAV can place a landmark.
const maxLandmarkMeters = 1e4

// tiltError is in radians. An autopilot's attitude is a degree or two off for seconds at a time.
var tiltError = estimator.Offset{SigmaMeters: 0.015, TimeConstantSeconds: 5}

// opticalToLink turns a camera's optical frame (x right, y down, z forward) into its link frame.
var opticalToLink = r3.Rotation{Real: 0.5, Imag: -0.5, Jmag: 0.5, Kmag: -0.5}

// CameraSpec describes the source of landmark detections. Package scheduler explains its fields.
type CameraSpec struct {
	Mount    r3.Vec
	Rotation r3.Rotation
	Optical  bool

	HorizontalFieldRadians, VerticalFieldRadians, MaxDistanceMeters float64

	Name  string
	Quiet bool

	PowerWatts        float64
	WarmUp, MinOnTime time.Duration
}

func (d *Design) cameraName(index int) string {
	if len(d.CameraSpecs) == 1 {
		return cmp.Or(d.CameraSpecs[index].Name, "camera")
	}
	return cmp.Or(d.CameraSpecs[index].Name, fmt.Sprint("camera ", index))
}

// Camera is a configured camera on a vehicle.
type Camera struct {
	CameraSpec
	Pattern
	Index     int
	Landmarks []int

	vehicle       *Vehicle
	toBody        r3.Rotation // From the frame of its detections.
	mentionedTurn bool
	tilt          [2]int // The states of that error.

	// Where it looked from, for the image in hand.
	placed  time.Duration
	known   bool
	toLocal matrix
	arm     r3.Vec
}

func newCamera(v *Vehicle, index int) *Camera {
	c := &Camera{CameraSpec: v.CameraSpecs[index], Index: index, vehicle: v}
	c.Name, c.toBody = v.cameraName(index), c.Rotation
	if c.Optical {
		c.toBody = compose(c.Rotation, opticalToLink)
	}
	return c
}

// hasMap reports whether some sensor goes by surveyed points.
func (v *Vehicle) hasMap() bool {
	return slices.ContainsFunc(v.Sources, func(s monitor.Source) bool { return s.Rank == monitor.Surveyed })
}

// Landmark reads the detections of one surveyed point.
type Landmark struct {
	*Sensor
	reportsNoise bool   // Its detector gives a covariance.
	uncorrected  r3.Vec // The position that its last sighting implied, with the heading as given.
	fit          landmarkFit
}

func fitLandmark(s *Sensor) any {
	l, c := &Landmark{Sensor: s}, s.vehicle.Cameras[s.Camera]
	s.measures(monitor.Surveyed, s.Noise.SigmaMeters, s.Noise.SigmaMeters)
	s.addSlowErrors()
	s.Seer, s.expect = c, l.expectNoise
	c.Landmarks, c.members = append(c.Landmarks, s.Index), append(c.members, l)

	// The attitude's error of tilt is slow, and moves all landmarks alike. Averaging them does not remove it.
	if s.Noise.SigmaPerMeter > 0 && !s.vehicle.AssumeLevel {
		for axis := range belief.Up {
			if c.tilt[axis] == 0 {
				c.tilt[axis] = s.vehicle.Layout.Add(belief.Horizontal, tiltError)
			}
			s.Model.Factors[axis][0] = c.tilt[axis]
		}
	}

	s.vehicle.addTurned(c.Name, true, s.Index)
	return l
}

// BeginImage comes before the detections of each image are read.
func (c *Camera) BeginImage() { c.placed = math.MinInt64 }

// Read returns what a detection says, given its position and covariance in the camera's frame. It has no orientation
// on purpose: that of a tag flips when the tag faces the camera squarely, as it does under a hovering vehicle.
func (l *Landmark) Read(stamp time.Duration, position r3.Vec, covariance *[9]float64) *Observation {
	o, c := l.begin(stamp), l.Seer
	if c.placed != o.Taken {
		var attitude r3.Rotation
		attitude, c.known = c.vehicle.Attitude(o.Taken)
		c.placed, c.toLocal, c.arm = o.Taken, rotationMatrix(compose(attitude, c.toBody)), attitude.Rotate(c.Mount)
	}

	distanceMeters := math.Sqrt(r3.Norm2(position))
	switch {
	case !(distanceMeters > 0 && distanceMeters <= maxLandmarkMeters):
		return o.reject("its position is zero, not finite or out of range")
	case !c.known:
		return o.reject("there is no attitude to place it with")
	}
	seenAt := r3.Add(c.arm, c.toLocal.apply(position))
	if l.uncorrected = r3.Sub(l.Position, seenAt); c.turnedBy != 0 {
		seenAt = r3.Rotate(seenAt, -c.turnedBy, r3.Vec{Z: 1})
		c.mentionTurn(l.Index)
	}
	o.Raw, o.Value = belief.Components(position), belief.Components(r3.Sub(l.Position, seenAt))
	heightMeters := o.Value[belief.Up] - l.Position.Z
	o.Gains[belief.East][0], o.Gains[belief.North][0] = heightMeters, heightMeters

	// The noise is that of the map, and either the detector's or, as is usual, our model of it.
	if l.reportsNoise = covariance[0] > 0 && l.Noise.Scale > 0; !l.reportsNoise {
		o.Noise = l.modelledNoise(distanceMeters)
		return o
	}
	seen := l.covariance(covariance, l.Noise.SigmaMeters, l.Noise.MinSigmaMeters)
	o.Noise = c.toLocal.turn(&seen)
	for i := range 3 {
		for j := range 3 {
			o.Noise[i][j] += l.MapCovariance[i][j]
		}
	}
	return o
}

// lastingVariance is that of the errors of its place that averaging does not remove, on the worst axis.
func (l *Landmark) lastingVariance() float64 {
	return l.mapVariance() + belief.Square(max(l.Offset.SigmaMeters, l.VerticalOffset.SigmaMeters))
}

func (c *Camera) mentionTurn(sensor int) {
	const noticeableRadians = 8 * math.Pi / 180
	if !c.mentionedTurn && math.Abs(c.turnedBy) > noticeableRadians {
		c.mentionedTurn = true
		c.vehicle.log.Say(journal.Warning, sensor, "%s; correcting for that", describeDistortion(c.turnedBy, 1))
	}
}

func (l *Landmark) modelledNoise(distanceMeters float64) [3][3]float64 {
	noise := l.MapCovariance
	for axis := range 3 {
		noise[axis][axis] += belief.Square(l.Noise.SigmaMeters) + belief.Square(l.Noise.SigmaPerMeter*distanceMeters)
	}
	return noise
}

func (l *Landmark) expectNoise(dst []belief.Reading, main *belief.Filter) []belief.Reading {
	dst[len(dst)-1].Gains = [3][2]float64{} // The tilt hardly bears on which is best, and would cost the closed form.
	if !l.reportsNoise {
		distanceMeters := math.Sqrt(r3.Norm2(r3.Sub(l.Position, main.Position())))
		dst[len(dst)-1].Noise = l.modelledNoise(min(distanceMeters, maxLandmarkMeters))
	}
	return dst
}

// CanSee reports whether a point, given from the body in the local frame, is within a margin of the view.
func (c *Camera) CanSee(point r3.Vec, attitude r3.Rotation, marginMeters float64) bool {
	if c.HorizontalFieldRadians == 0 && c.VerticalFieldRadians == 0 && c.MaxDistanceMeters == 0 {
		return true
	}
	inLink := inverse(c.Rotation).Rotate(r3.Sub(inverse(attitude).Rotate(point), c.Mount))

	within := func(fieldRadians, across float64) bool {
		sin, cos := math.Sincos(fieldRadians / 2)
		return fieldRadians == 0 || math.Abs(across)*cos-inLink.X*sin <= marginMeters // Distance from the edge.
	}
	return within(c.HorizontalFieldRadians, inLink.Y) && within(c.VerticalFieldRadians, inLink.Z) &&
		(c.MaxDistanceMeters == 0 || r3.Norm2(inLink) <= belief.Square(c.MaxDistanceMeters+marginMeters))
}

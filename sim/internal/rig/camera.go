package rig

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// What a camera sees whose parameters do not say.
const (
	usualFieldRadians = 2.0
	usualSightMeters  = 16.0
)

// camera always runs, but looks only for the active landmarks. It has the rate of its first one.
type camera struct {
	scheduler.Camera
	rig          *Rig
	topic, frame string
	landmarks    []sensor

	halfWidth, halfHeight float64 // Of the image, at a distance of one.
}

func fitLandmark(r *Rig, s sensor) {
	c := r.cameras[s.Camera]
	if c == nil {
		c = &camera{Camera: r.design.Actual.Scheduler.Cameras[s.Camera], rig: r, topic: s.face.Topic}
		c.frame = cmp.Or(r.text(c.Name+".frame"), c.Name+"_optical")
		c.MaxDistanceMeters = cmp.Or(c.MaxDistanceMeters, usualSightMeters)
		c.halfWidth = math.Tan(cmp.Or(c.HorizontalFieldRadians, usualFieldRadians) / 2)
		c.halfHeight = math.Tan(cmp.Or(c.VerticalFieldRadians, usualFieldRadians) / 2)
		r.cameras[s.Camera] = c

		source := r.add(s, 100*time.Millisecond, c.read)
		source.name, source.amend = "", c.amend
	}

	s.Position = r.surveyed(s)
	c.landmarks = append(c.landmarks, s)
	r.inView[s.Name] = func(body vehicle.State) bool {
		_, seen := c.look(mounted(body, c.Mount, c.Rotation), &s)
		return seen
	}
}

// look returns where a landmark is in the camera's link, whose x is along the view.
func (c *camera) look(link vehicle.State, landmark *sensor) (at r3.Vec, seen bool) {
	away := r3.Sub(landmark.Position, link.Position)
	if r3.Norm(away) > c.MaxDistanceMeters {
		return at, false
	}
	at = link.ToBody(away)
	return at, math.Abs(at.Y) < at.X*c.halfWidth && math.Abs(at.Z) < at.X*c.halfHeight
}

func (c *camera) read(m moment) {
	link := mounted(m.State, c.Mount, c.Rotation)
	c.detect(m.stamp, func(landmark *sensor) (r3.Vec, bool) { return c.look(link, landmark) })
}

func (c *camera) amend(m msgs.Message) {
	exact := m.(*msgs.LandmarkDetections)
	c.detect(exact.Header.Stamp.Duration(), func(landmark *sensor) (r3.Vec, bool) {
		i := slices.IndexFunc(exact.Detections, func(d msgs.LandmarkDetection) bool { return d.ID == landmark.Name })
		if i < 0 {
			return r3.Vec{}, false
		}
		at := r3.Vec(exact.Detections[i].Position)
		return at, r3.Norm(at) <= c.MaxDistanceMeters
	})
}

func (c *camera) detect(stamp time.Duration, look func(*sensor) (r3.Vec, bool)) {
	image := &msgs.LandmarkDetections{Header: vehicle.Header(stamp, c.frame)}
	for i := range c.landmarks {
		landmark, unitError := &c.landmarks[i], c.rig.imageNoise.Vector(1)
		at, seen := look(landmark)
		if !seen || !c.rig.WholeImages && !c.rig.isActive(landmark.Name) {
			continue
		}
		if c.Optical {
			at = r3.Vec{X: -at.Y, Y: -at.Z, Z: at.X}
		}
		at = r3.Add(at, r3.Scale(landmark.sigmaAt(r3.Norm(at)), unitError))
		image.Detections = append(image.Detections,
			msgs.LandmarkDetection{ID: landmark.face.LandmarkID, Position: msgs.Point(at)})
	}
	if len(image.Detections) > 0 || !c.Quiet {
		c.rig.send(c.topic, image)
	}
}

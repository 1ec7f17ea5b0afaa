package rig

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

const odometryJitterRadians = 0.002

func fitPose(r *Rig, s sensor) {
	r.add(s, 40*time.Millisecond, func(m moment) {
		own := s.on(m.State)
		position := r3.Add(own.Position, r.poseNoise.Vector(s.Noise.SigmaMeters))
		r.send(s.face.Topic, pose(vehicle.Header(m.stamp, vehicle.MapFrame), position, own.Attitude))
	})
}

// fitOdometry has it publish as VINS-Fusion does: with no covariance, and with no word of a new frame. That frame
// starts where the sensor is when it is switched on, with x towards the nose. Its drift_per_meter is an error of scale.
func fitOdometry(r *Rig, s sensor) {
	noise := r.odometryNoise
	scale := 1 + noise.Scalar(s.Offset.Slope)
	var drifted, origin r3.Vec
	var toFrame r3.Rotation
	var last time.Duration
	running := false

	r.add(s, 40*time.Millisecond, func(m moment) {
		own := s.on(m.State)
		drifted = r3.Add(drifted, noise.Vector(s.Offset.Drift*math.Sqrt((m.stamp-last).Seconds())))
		believed := r3.Add(r3.Scale(scale, own.Position), drifted)
		if !running {
			origin, toFrame = believed, vehicle.Level(-m.Heading())
		}
		last, running = m.stamp, r.isActive(s.Name)

		position := r3.Add(toFrame.Rotate(r3.Sub(believed, origin)), noise.Vector(s.Noise.SigmaMeters))
		attitude := vehicle.Turn(vehicle.Compose(toFrame, own.Attitude), noise.Vector(odometryJitterRadians))
		r.send(s.face.Topic, pose(vehicle.Header(m.stamp, "odom"), position, attitude))
	})
}

func pose(header msgs.Header, position r3.Vec, attitude r3.Rotation) *msgs.Odometry {
	m := &msgs.Odometry{Header: header, ChildFrameID: vehicle.BodyFrame}
	m.Pose.Pose = msgs.Pose{Position: msgs.Point(position), Orientation: vehicle.Quaternion(attitude)}
	return m
}

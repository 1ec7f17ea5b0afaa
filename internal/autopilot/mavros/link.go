package mavros

import (
	"math"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// Settings are what a link must be told of MAVROS and of the autopilot behind it.
type Settings struct {
	// MAVROS knows how to turn only the frames that its own parameters name. With any other it goes on all the same,
	// with a rotation that was never set.
	OdomFrame, BaseFrame string

	Projection autopilot.Projection

	// The velocity counts in the vehicle's frame, and the autopilot turns it by its own attitude. So it goes out only
	// under a measured one.
	AttitudeIsAssumed bool
}

// link feeds MAVROS's odometry plugin. Unlike vision_pose, that passes an orientation of NaN on as it is, which both
// autopilots take for "none".
type link struct {
	Settings
	odometryOf func(*scheduler.Decision) *msgs.Odometry
	odometry   msgs.Odometry
}

// NewLink returns the link that sends what odometryOf makes of a decision, without its attitude.
func NewLink(odometryOf func(*scheduler.Decision) *msgs.Odometry, settings Settings) autopilot.Link {
	return &link{Settings: settings, odometryOf: odometryOf}
}

// Ports implements [autopilot.Link].
func (l *link) Ports() (inputs, outputs []autopilot.Port) {
	return []autopilot.Port{
		{Topic: "local_position/pose", Message: &msgs.PoseStamped{}},
		{Topic: "global_position/gp_origin", Message: &autopilot.GeoPointStamped{}, Latched: true},
	}, []autopilot.Port{{Topic: "odometry/out", Message: &l.odometry, Reliable: true}}
}

// Hear implements [autopilot.Link].
func (*link) Hear(m msgs.Message, _ time.Duration) autopilot.Echo { return autopilot.EchoOf(m) }

// Tick implements [autopilot.Link].
func (l *link) Tick(d *scheduler.Decision, released bool, publish autopilot.Publish) autopilot.Report {
	if !released {
		return autopilot.Report{}
	}

	m, nan := &l.odometry, math.NaN()
	*m = *l.odometryOf(d)
	m.Header.FrameID, m.ChildFrameID = l.OdomFrame, l.BaseFrame
	m.Pose.Pose.Position = msgs.Point(l.Projection.Local(&d.Estimate))
	m.Pose.Pose.Orientation = msgs.Quaternion{X: nan, Y: nan, Z: nan, W: nan}
	m.Twist.Twist.Angular = msgs.Vector3{X: nan, Y: nan, Z: nan}
	if !d.Estimate.HasAttitude || l.AttitudeIsAssumed {
		m.Twist.Twist.Linear = m.Twist.Twist.Angular
	}
	for axis := 3; axis < 6; axis++ {
		m.Pose.Covariance[7*axis] = 0 // EKF2 takes the orientation's variance as a floor under the position's.
	}
	publish(0, m)
	return autopilot.Report{}
}

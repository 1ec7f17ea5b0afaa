package ardupilot

import (
	"math"
	"time"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

const (
	clockLifetime = time.Second

	// ArduPilot counts its time since boot in 32 bits of milliseconds. A clock beyond that shows UTC.
	longestUptime = math.MaxUint32 * time.Millisecond
)

// link feeds ArduPilot's external odometry, which is a transform: it has no variance, velocity or count of resets.
// ArduPilot takes its stamp as the time since boot, so the link follows ArduPilot's clock.
type link struct {
	clock, clockHeard time.Duration
	transforms        msgs.TFMessage
}

// NewLink returns the link to ArduPilot's DDS client.
func NewLink() autopilot.Link { return &link{} }

// Ports implements [autopilot.Link].
func (l *link) Ports() (inputs, outputs []autopilot.Port) {
	return []autopilot.Port{
		{Topic: "time", Message: &msgs.Time{}},
		{Topic: "pose/filtered", Message: &msgs.PoseStamped{}},
		{Topic: "gps_global_origin/filtered", Message: &autopilot.GeoPointStamped{}},
	}, []autopilot.Port{{Topic: "tf", Message: &l.transforms}}
}

// Hear implements [autopilot.Link].
func (l *link) Hear(m msgs.Message, now time.Duration) autopilot.Echo {
	if clock, isClock := m.(*msgs.Time); isClock {
		l.clock, l.clockHeard = clock.Duration(), now
	}
	return autopilot.EchoOf(m)
}

// Tick implements [autopilot.Link].
func (l *link) Tick(d *scheduler.Decision, released bool, publish autopilot.Publish) autopilot.Report {
	switch age := d.Time - l.clockHeard; {
	case l.clock == 0 || age.Abs() > clockLifetime:
		return autopilot.Report{Held: "ArduPilot's time is silent"}
	case l.clock > longestUptime:
		return autopilot.Report{
			Held: "ArduPilot's clock shows UTC, but it needs stamps that count from boot: set BRD_RTC_TYPES to 0",
		}
	case released:
		// It only negates y and z to reach north-east-down, so x must be north and y west.
		p, nan := autopilot.Projection(Project).Local(&d.Estimate), math.NaN()
		l.transforms.Transforms = append(l.transforms.Transforms[:0], msgs.TransformStamped{
			Header:       msgs.Header{Stamp: msgs.NewTime(l.clock + age), FrameID: "odom"},
			ChildFrameID: "base_link",
			Transform: msgs.Transform{
				Translation: msgs.Vector3{X: p.Y, Y: -p.X, Z: p.Z},
				Rotation:    msgs.Quaternion{X: nan, Y: nan, Z: nan, W: nan},
			},
		})
		publish(0, &l.transforms)
	}
	return autopilot.Report{}
}

// Project is ArduPilot's [autopilot.Projection]: differences of latitude and longitude on a sphere, the latter scaled
// at the latitude halfway between.
func Project(origin, place estimator.Geodetic) (north, east float64) {
	const metersPerDegree = 6378100 * degree
	_, scale := math.Sincos((origin.LatitudeDegrees + place.LatitudeDegrees) / 2 * degree)
	return metersPerDegree * (place.LatitudeDegrees - origin.LatitudeDegrees),
		metersPerDegree * math.Remainder(place.LongitudeDegrees-origin.LongitudeDegrees, 360) * scale
}

package node

import (
	"time"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func init() {
	register(sensorType{
		name: "pose", kind: scheduler.MapPose, prefixes: []string{"pose", "mocap"},
		locates: true, mapped: true, define: definePose,
	})
}

// A pose is in the map frame, as motion capture or a localizer gives it.
func definePose(d sensorDefinition) {
	d.definePoseSource("pose", &msgs.PoseStamped{}, func(c *Core) poseHandler {
		return func(header *msgs.Header, pose scheduler.Pose, now time.Duration) {
			c.observer.ObservePose(d.index, stampOf(header, now), pose)
		}
	})
	d.defineSigma()
	d.defineReportedNoise()
}

package node

import (
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func init() {
	register(sensorType{
		name: "odometry", kind: scheduler.Odometry, prefixes: []string{"odom", "vio", "lio"}, define: defineOdometry,
	})
}

func defineOdometry(d sensorDefinition) {
	d.definePoseSource("odometry", &msgs.Odometry{}, func(c *Core) poseHandler {
		return (&odometryReader{core: c, sensor: d.index}).read
	})

	set, s := d.parameters, d.model
	set.Float(&s.Noise.SigmaMeters, d.key("sigma"), s.Noise.SigmaMeters,
		"How much one pose jitters against the next.", meters, sigmaRange)
	set.Float(&s.Offset.Drift, d.key("drift"), s.Offset.Drift,
		"How fast its error grows with time, on each axis.", param.Unit("m/√s"), param.Between(0.0001, 10))
	set.Float(&s.Offset.Slope, d.key("drift_per_meter"), s.Offset.Slope,
		"How it grows with the distance flown.", param.Unit("m/m"), param.Between(0, 1))
	s.VerticalOffset.Drift, s.VerticalOffset.Slope = s.Offset.Drift, s.Offset.Slope
}

type odometryReader struct {
	core   *Core
	sensor int
	frame  string // Of the last message.
}

func (r *odometryReader) read(header *msgs.Header, pose scheduler.Pose, now time.Duration) {
	pose.NewFrame, r.frame = header.FrameID != r.frame, header.FrameID

	// No publisher's covariance is that of one reading: VINS-Fusion's is zero, OpenVINS's is the error since its
	// start, and FAST-LIO's has the rotation's block in the position's place.
	pose.Covariance = [9]float64{}
	r.core.observer.ObserveOdometry(r.sensor, stampOf(header, now), pose)
}

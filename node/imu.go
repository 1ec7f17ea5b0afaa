package node

import (
	"cmp"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/ardupilot"
	"github.com/sensorselector/sensor-selector/internal/inertial"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

const standardGravity = 9.80665 // [m/s²]

const attitudeKey = "imu.topic"

// The values of acceleration.source.
const (
	accelerationNone    = "none"
	accelerationIMU     = "imu"
	accelerationCommand = "command"
)

// imuSource is where the attitude and the acceleration come from.
type imuSource struct {
	topic              string
	accelerometerTopic string // Where that is not in the messages of topic.
	bodyToIMU          r3.Rotation
	acceleration       string
	accelerationTopic  string
}

func (c *Config) defineIMU() {
	imu := &c.imu
	c.defineTopic(&imu.topic, attitudeKey, "imu/data",
		"Where the attitude arrives. Empty says that the vehicle stays level and faces east.", true)
	c.defineMessage("imu.message", imu.topic, autopilot.Attitude, &msgs.Imu{})
	c.Scheduler.AssumeLevel = imu.topic == ""
	c.defineTopic(&imu.accelerometerTopic, "imu.accelerometer_topic", "",
		"Where the accelerometer and the gyro arrive, if not with the attitude.", true)
	c.defineMessage("imu.accelerometer_message", imu.accelerometerTopic, autopilot.Accelerometer, &msgs.Imu{})

	mounting := c.defineRotation("imu.rpy", 0, "The IMU's roll, pitch and yaw on the vehicle.")
	imu.bodyToIMU = r3.Rotation(quat.Conj(quat.Number(mounting)))

	c.parameters.String(&imu.acceleration, "acceleration.source", accelerationNone,
		"What steers the prediction between readings: nothing, the IMU, or the commanded acceleration.",
		param.OneOf(accelerationNone, accelerationIMU, accelerationCommand))
	c.defineTopic(&imu.accelerationTopic, "acceleration.topic", "acceleration",
		"Where the commanded acceleration arrives: east, north and up, without gravity.", false)
	if imu.acceleration == accelerationIMU && imu.topic == "" {
		c.parameters.Reject("acceleration.source", "cannot be imu while imu.topic is empty")
	}
}

func (c *Core) routeIMU() {
	imu := &c.config.imu
	var watch accelerometerWatch
	listen := func(topic string, join func(*msgs.Imu) *msgs.Imu) {
		var standard msgs.Imu
		route(c, topic, func(m *msgs.Imu, now time.Duration) {
			var converted bool
			if standard, converted = ardupilot.StandardIMU(m); converted {
				m = &standard
			}
			if whole := join(m); whole != nil {
				c.handleIMU(whole, now)
				if imu.acceleration == accelerationIMU && watch.runsDry(whole, now) {
					c.log.Warn("acceleration.source is imu, but no acceleration arrives on " +
						cmp.Or(imu.accelerometerTopic, imu.topic+"; set imu.accelerometer_topic if it has its own"))
				}
			}
		})
	}

	switch {
	case imu.topic == "":
	case imu.accelerometerTopic != "" && imu.acceleration == accelerationIMU:
		var joiner inertial.Joiner
		listen(imu.topic, joiner.Attitude)
		listen(imu.accelerometerTopic, joiner.Sample)
	default:
		listen(imu.topic, func(m *msgs.Imu) *msgs.Imu { return m })
	}
	if imu.acceleration == accelerationCommand {
		route(c, imu.accelerationTopic, c.handleCommand)
	}
}

// accelerometerWatch notices attitudes that come without accelerations.
type accelerometerWatch struct {
	dry, told bool
	since     time.Duration
}

// runsDry is true once in each long stretch of them.
func (w *accelerometerWatch) runsDry(m *msgs.Imu, now time.Duration) bool {
	const patience = 3 * time.Second
	switch {
	case m.LinearAccelerationCovariance[0] >= 0:
		*w = accelerometerWatch{}
	case !w.dry:
		w.dry, w.since = true, now
	case !w.told && (now-w.since).Abs() >= patience:
		w.told = true
		return true
	}
	return false
}

func (c *Core) handleIMU(m *msgs.Imu, now time.Duration) {
	imu, stamp := &c.config.imu, stampOf(&m.Header, now)
	orientation := quat.Number{Real: m.Orientation.W, Imag: m.Orientation.X, Jmag: m.Orientation.Y, Kmag: m.Orientation.Z}

	if m.OrientationCovariance[0] < 0 {
		c.drop(c.byTopic[imu.topic], "has no orientation; set imu.topic to a filtered IMU")
		return
	}
	if !c.observer.ObserveAttitude(stamp, r3.Rotation(quat.Mul(orientation, quat.Number(imu.bodyToIMU)))) {
		c.drop(c.byTopic[imu.topic], "has a wild stamp, or an orientation that is no rotation")
		return
	}

	// The orientation is that of the accelerometer's own frame, so the mounting does not come into this.
	if imu.acceleration == accelerationIMU && m.LinearAccelerationCovariance[0] >= 0 {
		imuToMap := r3.Rotation(quat.Scale(1/quat.Abs(orientation), orientation))
		specificForce := imuToMap.Rotate(r3.Vec(m.LinearAcceleration))
		c.observeAcceleration(imu.topic, stamp, r3.Sub(specificForce, r3.Vec{Z: standardGravity}))
	}
}

func (c *Core) handleCommand(m *msgs.AccelStamped, now time.Duration) {
	c.observeAcceleration(c.config.imu.accelerationTopic, stampOf(&m.Header, now), r3.Vec(m.Accel.Linear))
}

func (c *Core) observeAcceleration(topic string, stamp scheduler.Stamp, acceleration r3.Vec) {
	if !c.observer.ObserveAcceleration(stamp, acceleration) {
		c.drop(c.byTopic[topic], "has a wild stamp, or an acceleration that no vehicle can have")
	}
}

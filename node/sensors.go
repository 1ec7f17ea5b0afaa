package node

import (
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

const standardGravity = 9.80665 // [m/s²]

// routeSensor connects a sensor's messages to the scheduler, which judges their values.
func (c *Core) routeSensor(index int) {
	s, sensor := c.scheduler, &c.config.Sensors[index]

	switch c.config.Scheduler.Sensors[index].Kind {
	case scheduler.GPS:
		route(c, sensor.Topic, func(m *msgs.NavSatFix, now time.Duration) {
			s.ObserveFix(index, stampOf(&m.Header, now), scheduler.Fix{
				Geodetic: estimator.Geodetic{
					LatitudeDegrees: m.Latitude, LongitudeDegrees: m.Longitude, AltitudeMeters: m.Altitude,
				},
				Covariance: m.PositionCovariance, // Its values tell more than its type, which drivers get wrong.

				// "Unknown" is what a driver that never sets the status sends from Jazzy on, so it is no verdict.
				NoFix: m.Status.Status == msgs.NavSatStatusNoFix,
			})
		})
		c.routeVelocity(index)
	case scheduler.Rangefinder:
		route(c, sensor.Topic, func(m *msgs.Range, now time.Duration) {
			s.ObserveRange(index, stampOf(&m.Header, now), scheduler.Range{
				Meters: float64(m.Range), MinMeters: float64(m.MinRange), MaxMeters: float64(m.MaxRange),
				Variance: float64(m.Variance),
			})
		})
	case scheduler.Barometer:
		route(c, sensor.Topic, func(m *msgs.FluidPressure, now time.Duration) {
			s.ObservePressure(index, stampOf(&m.Header, now), m.FluidPressure, m.Variance)
		})
	case scheduler.Altimeter:
		route(c, sensor.Topic, func(m *msgs.Altimeter, now time.Duration) {
			s.ObserveHeight(index, stampOf(&m.Header, now), m.VerticalPosition)
		})
	case scheduler.Landmark: // It arrives with its camera's images.
	}
}

func (c *Core) routeVelocity(index int) {
	switch sensor := &c.config.Sensors[index]; {
	case sensor.VelocityTopic == "":
	case sensor.velocityHasCovariance:
		route(c, sensor.VelocityTopic, func(m *msgs.TwistWithCovarianceStamped, now time.Duration) {
			covariance := linearCovariance(&m.Twist.Covariance)
			c.scheduler.ObserveVelocity(index, stampOf(&m.Header, now), r3.Vec(m.Twist.Twist.Linear),
				[...]float64{covariance[0], covariance[4], covariance[8]})
		})
	default:
		route(c, sensor.VelocityTopic, func(m *msgs.TwistStamped, now time.Duration) {
			c.scheduler.ObserveVelocity(index, stampOf(&m.Header, now), r3.Vec(m.Twist.Linear), [3]float64{})
		})
	}
}

// linearCovariance returns the upper left 3×3 of a pose's or a twist's 6×6.
func linearCovariance(full *[36]float64) (linear [9]float64) {
	for row := range 3 {
		copy(linear[3*row:3*row+3], full[6*row:])
	}
	return linear
}

func (c *Core) handleIMU(m *msgs.Imu, now time.Duration) {
	imu, stamp := &c.config.imu, stampOf(&m.Header, now)
	orientation := quat.Number{Real: m.Orientation.W, Imag: m.Orientation.X, Jmag: m.Orientation.Y, Kmag: m.Orientation.Z}

	if m.OrientationCovariance[0] < 0 {
		c.drop(c.byTopic[imu.topic], "has no orientation; set imu.topic to a filtered IMU")
		return
	}
	if !c.scheduler.ObserveAttitude(stamp, r3.Rotation(quat.Mul(orientation, quat.Number(imu.bodyToIMU)))) {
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
	if !c.scheduler.ObserveAcceleration(stamp, acceleration) {
		c.drop(c.byTopic[topic], "has a wild stamp, or an acceleration that no vehicle can have")
	}
}

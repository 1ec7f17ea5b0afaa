package node

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func init() {
	register(sensorType{name: "flow", kind: scheduler.Flow, prefixes: []string{"flow"}, define: defineFlow})
}

// Flow is a velocity in the sensor's frame: from optical flow, or plain, as a radar or a Doppler log gives it.
func defineFlow(d sensorDefinition) {
	d.defineSource("flow")
	d.refuseEstimates()
	switch d.defineMessage(autopilot.Flow,
		&autopilot.OpticalFlowRad{}, &msgs.TwistStamped{}, &msgs.TwistWithCovarianceStamped{}).(type) {
	case *msgs.TwistStamped:
		listen(d, d.face.Topic, observeBodyVelocity)
	case *msgs.TwistWithCovarianceStamped:
		listen(d, d.face.Topic, observeBodyVelocityWithCovariance)
	default:
		listen(d, d.face.Topic, observeFlow)
	}

	d.model.Rotation = d.defineRotation(d.key("rpy"), 0,
		"Its roll, pitch and yaw on the vehicle. With none, x is forward and optical flow looks down.")
	d.parameters.Float(&d.model.Noise.VelocitySigma, d.key("velocity_sigma"), d.model.Noise.VelocitySigma,
		"The noise of its velocity, and the least that it may report.", metersPerSecond, param.Between(0.001, 100))
}

func observeFlow(c *Core, sensor int, m *autopilot.OpticalFlowRad, now time.Duration) {
	c.observer.ObserveFlow(sensor, stampOf(&m.Header, now), scheduler.OpticalFlow{
		Angles:         [2]float64{float64(m.IntegratedX), float64(m.IntegratedY)},
		GyroAngles:     [2]float64{float64(m.IntegratedXgyro), float64(m.IntegratedYgyro)},
		Interval:       time.Duration(m.IntegrationTimeUs) * time.Microsecond,
		DistanceMeters: float64(m.Distance),
		Quality:        float64(m.Quality) / math.MaxUint8,
	})
}

func observeBodyVelocity(c *Core, sensor int, m *msgs.TwistStamped, now time.Duration) {
	c.observer.ObserveBodyVelocity(sensor, stampOf(&m.Header, now), r3.Vec(m.Twist.Linear), [3]float64{})
}

func observeBodyVelocityWithCovariance(c *Core, sensor int, m *msgs.TwistWithCovarianceStamped, now time.Duration) {
	covariance := linearCovariance(&m.Twist.Covariance)
	c.observer.ObserveBodyVelocity(sensor, stampOf(&m.Header, now), r3.Vec(m.Twist.Twist.Linear),
		[...]float64{covariance[0], covariance[4], covariance[8]})
}

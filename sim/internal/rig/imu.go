package rig

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// The slow errors of the IMU, for which the node has no parameters.
const (
	accelerationBiasSigma = 0.02  // [m/s²]
	attitudeSigma         = 0.003 // [rad]
	imuTimeConstant       = 30 * time.Second
)

// fitIMU fits the inputs that are never switched off: the attitude, the accelerometer and the commanded acceleration.
func fitIMU(r *Rig) {
	attitudeError := vehicle.NewWander(r.newStream(), attitudeSigma, imuTimeConstant)
	bias := vehicle.NewWander(r.newStream(), accelerationBiasSigma, imuTimeConstant)
	attitudeTopic, accelerometerTopic := r.topic("imu.topic"), r.topic("imu.accelerometer_topic")

	mounting := vehicle.Level(0)
	angles, _ := r.design.values["imu.rpy"].([]float64)
	for i, angle := range angles {
		mounting = vehicle.Compose(r3.NewRotation(angle, [...]r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}[i]), mounting)
	}

	amend := func(m msgs.Message) {
		imu := m.(*msgs.Imu)
		now := imu.Header.Stamp.Duration()
		imu.Orientation = vehicle.Quaternion(vehicle.Turn(vehicle.Rotation(imu.Orientation), attitudeError.At(now)))
		imu.LinearAcceleration = msgs.Vector3(r3.Add(r3.Vec(imu.LinearAcceleration), bias.At(now)))
		for _, topic := range []string{attitudeTopic, accelerometerTopic} {
			if r.design.inputs[topic] != "" {
				r.send(topic, imu)
			}
		}
	}
	read := func(m moment) {
		own := mounted(m.State, r3.Vec{}, mounting)
		force := own.ToBody(r3.Add(m.acceleration, r3.Vec{Z: site.Gravity}))
		amend(&msgs.Imu{
			Header: vehicle.Header(m.stamp, vehicle.BodyFrame), Orientation: vehicle.Quaternion(own.Attitude),
			LinearAcceleration: msgs.Vector3(r3.Add(force, r.white.Vector(site.AccelerationSigma))),

			AngularVelocityCovariance: [9]float64{-1}, // There is no gyroscope.
		})
	}
	r.sources = append(r.sources, &source{topic: attitudeTopic, period: site.IMUPeriod, read: read, amend: amend})

	if topic := r.topic("acceleration.topic"); r.text("acceleration.source") == "command" {
		r.sources = append(r.sources, &source{topic: topic, period: site.IMUPeriod, read: func(m moment) {
			r.send(topic, &msgs.AccelStamped{
				Header: vehicle.Header(m.stamp, vehicle.MapFrame), Accel: msgs.Accel{Linear: msgs.Vector3(m.command)},
			})
		}})
	}
}

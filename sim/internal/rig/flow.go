package rig

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

const (
	flowRateSigma     = 0.02 // [rad/s] It outweighs velocity_sigma from some height on.
	flowDistanceSigma = 0.01 // Of the distance.
	flowNearestMeters = 0.3
)

// flowSensor has a gyro and a rangefinder of its own.
type flowSensor struct {
	sensor
	rig     *Rig
	optical bool // Otherwise it gives a plain velocity.

	before vehicle.State
	last   time.Duration // Zero before the first reading, which has no quality.
}

func fitFlow(r *Rig, s sensor) {
	kind := r.design.inputs[s.face.Topic]
	f := &flowSensor{
		sensor: s, rig: r,
		optical: kind != new(msgs.TwistStamped).TypeName() && kind != new(msgs.TwistWithCovarianceStamped).TypeName(),
	}
	r.inRange[s.Name] = func(body vehicle.State) bool { return f.works(r.toGround(s.on(body))) }
	r.add(s, 40*time.Millisecond, f.read)
}

func (f *flowSensor) works(distanceMeters float64) bool {
	return distanceMeters <= f.reachMeters && (distanceMeters >= flowNearestMeters || !f.optical)
}

func (f *flowSensor) read(now moment) {
	own, before, interval, isFirst := f.on(now.State), f.before, now.stamp-f.last, f.last == 0
	f.before, f.last = own, now.stamp

	noise, distance := f.rig.flowNoise.Vector(1), f.rig.toGround(own)
	moved, works := own.ToBody(r3.Sub(own.Position, before.Position)), !isFirst && f.works(distance)
	if !f.optical {
		if works {
			velocity := r3.Add(r3.Scale(1/interval.Seconds(), moved), r3.Scale(f.Noise.VelocitySigma, noise))
			f.rig.send(f.face.Topic, twist(f.header(now.stamp), velocity))
		}
		return
	}

	m := &autopilot.OpticalFlowRad{Header: f.header(now.stamp), IntegrationTimeUs: uint32(interval.Microseconds())}
	if works {
		turn := turnBetween(before.Attitude, own.Attitude)
		sigma := max(flowRateSigma, f.Noise.VelocitySigma/distance) * interval.Seconds()
		m.IntegratedX = float32(turn.X + moved.Y/distance + sigma*noise.X)
		m.IntegratedY = float32(turn.Y - moved.X/distance + sigma*noise.Y)
		m.IntegratedXgyro, m.IntegratedYgyro, m.IntegratedZgyro = float32(turn.X), float32(turn.Y), float32(turn.Z)
		m.Quality, m.Distance = math.MaxUint8, float32(distance*(1+flowDistanceSigma*noise.Z))
	}
	f.rig.send(f.face.Topic, m)
}

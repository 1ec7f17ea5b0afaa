package scheduler_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler"
)

func flyWithInput(t *testing.T, distort func(r3.Vec) r3.Vec) *rig {
	t.Helper()
	r := newRig(t, vehicle("gps"), 1).steady()
	r.path = func(t float64) r3.Vec { return r3.Vec{X: 5 * math.Sin(t), Y: 4 * math.Cos(0.8*t), Z: 10} }
	r.source("gps").period = 500 * ms
	if distort != nil {
		r.eachStep = func() { r.ObserveAcceleration(r.stamp(), distort(r.acceleration())) }
	}
	r.fly(25 * second)
	r.fly(55 * second)
	return r
}

func TestAccelerationHelpsThePrediction(t *testing.T) {
	without := flyWithInput(t, nil)
	with := flyWithInput(t, func(a r3.Vec) r3.Vec { return a })
	with.wantCalm()
	with.wantNo(scheduler.Warning, "")
	with.wantWithin(0.6*without.worstMiss.X, without.worstMiss.Z)
}

func TestBadlyMountedIMUDoesNotRuinTheRun(t *testing.T) {
	without := flyWithInput(t, nil)

	upsideDown := flyWithInput(t, func(a r3.Vec) r3.Vec { return r3.Vec{X: a.X, Y: -a.Y, Z: -a.Z - 2*gravity} })
	upsideDown.wantEvent(scheduler.Warning, "", "does not average out", 0, 2*second)
	upsideDown.wantNear("the difference", r3.Norm(r3.Sub(upsideDown.miss(), without.miss())), 0, 1e-9)

	backwards := flyWithInput(t, func(a r3.Vec) r3.Vec { return r3.Vec{X: -a.X, Y: -a.Y, Z: a.Z} })
	backwards.wantEvent(scheduler.Warning, "", "disagrees with the position sensors", 0, 20*second)
	backwards.wantWithin(1.01*without.worstMiss.X, 1.01*without.worstMiss.Z)
}

func TestSidewaysAttitudeIsIgnored(t *testing.T) {
	r := newRig(t, vehicle("gps", "range"), 2).steady()
	r.noIMU = true
	r.eachStep = func() {
		sideways := r3.NewRotation(math.Pi/2, r3.Vec{X: 1})
		r.ObserveAttitude(r.stamp(), r3.Rotation(quat.Mul(quat.Number(r.attitude()), quat.Number(sideways))))
	}
	r.fly(10 * second)
	r.fly(30 * second)

	r.wantEvent(scheduler.Warning, "", "Check the IMU's mounting", 3*second, 4*second)
	r.wantState("range", scheduler.Usable)
	r.wantWithin(2.5, 1.5)
}

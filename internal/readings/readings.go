// Package readings names what the node hands on once it has decoded a message.
package readings

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler"
)

// Observer takes in readings. In flight it is the [scheduler.Scheduler], which explains each method.
type Observer interface {
	ObserveFix(sensor int, stamp scheduler.Stamp, fix scheduler.Fix)
	ObserveVelocity(sensor int, stamp scheduler.Stamp, velocity r3.Vec, variance [3]float64)
	ObserveRange(sensor int, stamp scheduler.Stamp, distance scheduler.Range)
	ObservePressure(sensor int, stamp scheduler.Stamp, pascals, variance float64)
	ObserveHeight(sensor int, stamp scheduler.Stamp, meters float64)
	ObserveOdometry(sensor int, stamp scheduler.Stamp, pose scheduler.Pose)
	ObservePose(sensor int, stamp scheduler.Stamp, pose scheduler.Pose)
	ObserveFlow(sensor int, stamp scheduler.Stamp, flow scheduler.OpticalFlow)
	ObserveBodyVelocity(sensor int, stamp scheduler.Stamp, velocity r3.Vec, variance [3]float64)
	ObserveBeacon(sensor int, stamp scheduler.Stamp, distance scheduler.Range)
	ObserveImage(camera int, stamp scheduler.Stamp, detections []scheduler.Detection)
	ObserveAttitude(stamp scheduler.Stamp, attitude r3.Rotation) bool
	ObserveAcceleration(stamp scheduler.Stamp, acceleration r3.Vec) bool
}

package autopilot

import "github.com/sensorselector/sensor-selector/msgs"

// OpticalFlowRad is MAVROS's optical flow. ROS has no standard message for flow, so every autopilot's is turned
// into this one.
//
// Angles are in radians, right-handed about forward, left and up, and summed over the integration time. Turning on
// the spot gives a flow equal to the gyro's angles. Flying forward makes IntegratedY fall, and flying left makes
// IntegratedX rise.
type OpticalFlowRad struct {
	Header                   msgs.Header
	IntegrationTimeUs        uint32
	IntegratedX, IntegratedY float32

	IntegratedXgyro, IntegratedYgyro, IntegratedZgyro float32 // NaN where there is no gyro.

	Temperature         int16
	Quality             uint8 // 0 is no flow, and 255 the best.
	TimeDeltaDistanceUs uint32
	Distance            float32 // [m] To the ground, along the view. Unknown unless positive.
}

// TypeName implements [msgs.Message].
func (*OpticalFlowRad) TypeName() string { return "mavros_msgs/msg/OpticalFlowRad" }

// FlowOfRates returns the flow of a source that gives rates in rad/s, and neither its interval nor a distance.
func FlowOfRates(flow, gyro msgs.Vector3, quality uint8) OpticalFlowRad {
	// The interval cancels out of the velocity, and only dates it. ArduPilot's drivers deliver at 10 to 50 Hz.
	const seconds = 0.05
	return OpticalFlowRad{
		IntegrationTimeUs: seconds * 1e6, Quality: quality,
		IntegratedX: float32(flow.X * seconds), IntegratedY: float32(flow.Y * seconds),
		IntegratedXgyro: float32(gyro.X * seconds), IntegratedYgyro: float32(gyro.Y * seconds),
	}
}

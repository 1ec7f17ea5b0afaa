package mavros

import (
	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
)

// OpticalFlow is the only form in which ArduPilot sends flow. Its axes are forward, left and up.
type OpticalFlow struct {
	Header         msgs.Header
	Flow           msgs.Vector3 // Cut to whole numbers on its way.
	FlowCompM      msgs.Vector3 // [rad/s] The flow less the gyro's rate, although MAVLink defines it in m/s.
	Quality        uint8
	GroundDistance float32      // ArduPilot's own estimate, and so no measurement.
	FlowRate       msgs.Vector3 // [rad/s]
}

// TypeName implements [msgs.Message].
func (*OpticalFlow) TypeName() string { return "mavros_msgs/msg/OpticalFlow" }

// flowView leaves the stamp out: ArduPilot puts milliseconds into MAVLink's field for microseconds, so the clock that
// MAVROS makes of it all but stands still.
func flowView() autopilot.View {
	flow := &autopilot.OpticalFlowRad{}
	return autopilot.View{
		Message: flow,
		Fill: func(native msgs.Message) bool {
			m := native.(*OpticalFlow)
			gyro := msgs.Vector3{X: m.FlowRate.X - m.FlowCompM.X, Y: m.FlowRate.Y - m.FlowCompM.Y}
			*flow = autopilot.FlowOfRates(m.FlowRate, gyro, m.Quality)
			flow.Header.FrameID = m.Header.FrameID
			return true
		},
		Store: func(native msgs.Message) {
			m, seconds := native.(*OpticalFlow), float64(flow.IntegrationTimeUs)/1e6
			m.FlowRate.X, m.FlowRate.Y = float64(flow.IntegratedX)/seconds, float64(flow.IntegratedY)/seconds
			m.FlowCompM.X = m.FlowRate.X - float64(flow.IntegratedXgyro)/seconds
			m.FlowCompM.Y = m.FlowRate.Y - float64(flow.IntegratedYgyro)/seconds
		},
	}
}

package ardupilot

import (
	"fmt"
	"math"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
)

// loggedBeacons is how many ranges a BCN record has.
const loggedBeacons = 4

// flow has its rates about forward and right, after ArduPilot has turned and scaled them.
func (f Fields) flow() autopilot.Translation {
	quality := f.Number("Qual")
	flowX, flowY, gyroX, gyroY := f.Number("flowX"), f.Number("flowY"), f.Number("bodyX"), f.Number("bodyY")

	m := &autopilot.OpticalFlowRad{}
	return autopilot.Translation{Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		*m = autopilot.FlowOfRates(autopilot.FlipBody(msgs.Vector3{X: flowX(data), Y: flowY(data)}),
			autopilot.FlipBody(msgs.Vector3{X: gyroX(data), Y: gyroY(data)}), uint8(quality(data)))
		m.Header.Stamp = msgs.NewTime(logTime)
		return true
	}}
}

// ranges gives a stream for each beacon. One that is not heard is logged as zero.
func (f Fields) ranges() (each []autopilot.Translation) {
	healthy := f.Number("Health")
	for beacon := range loggedBeacons {
		meters, m := f.Number(fmt.Sprint("D", beacon)), &msgs.Range{}
		each = append(each, autopilot.Translation{
			Suffix: fmt.Sprint("/d", beacon), Message: m,
			Fill: func(logTime time.Duration, data []byte) bool {
				m.Header.Stamp, m.Range = msgs.NewTime(logTime), float32(meters(data))
				return healthy(data) != 0 && m.Range > 0
			},
		})
	}
	return each
}

// externalPose is what a camera, a motion capture or a companion computer gave ArduPilot. Its frame becomes another at
// each reset.
func (f Fields) externalPose() autopilot.Translation {
	position, roll, pitch, yaw := f.vector("P"), f.Number("R", "Roll"), f.Number("P", "Pitch"), f.Number("Y", "Yaw")
	takenMilliseconds, resets, ignored := f.Number("CTimeMS"), f.Number("Rst", "RstCnt"), f.Number("Ign")

	m := &msgs.Odometry{}
	lastResets, frame := 0.0, "vision_0"
	return autopilot.Translation{Message: m, Fill: func(logTime time.Duration, data []byte) bool {
		if count := resets(data); count != lastResets && !math.IsNaN(count) {
			lastResets, frame = count, fmt.Sprint("vision_", count)
		}
		if age := float64(logTime.Milliseconds()) - takenMilliseconds(data); age > 0 && age < 1000 {
			logTime -= time.Duration(age) * time.Millisecond
		}
		m.Header = msgs.Header{Stamp: msgs.NewTime(logTime), FrameID: frame}

		at, q := position(data), fromEuler(roll(data)*degree, pitch(data)*degree, yaw(data)*degree)
		m.Pose.Pose = msgs.Pose{Position: msgs.Point(autopilot.FlipWorld(msgs.Vector3(at)))}
		if !math.IsNaN(q.Real) {
			m.Pose.Pose.Orientation = autopilot.AttitudeFromNED(q.Real, q.Imag, q.Jmag, q.Kmag)
		}
		return !math.IsNaN(at.X+at.Y+at.Z) && !(ignored(data) > 0)
	}}
}

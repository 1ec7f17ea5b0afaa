package site

import "slices"

// Device is a part of the shipped vehicle or site that a scenario can fit.
type Device string

// The devices.
const (
	GPS           Device = "gps" // Both receivers.
	Altimeter     Device = "altimeter"
	Camera        Device = "camera" // With all landmarks.
	Odometry      Device = "odometry"
	Flow          Device = "flow"
	Radio         Device = "beacons" // With all beacons.
	MotionCapture Device = "motion_capture"
)

// Equipment is a set of devices. The IMU is always there.
type Equipment []Device

var (
	// AllEquipment is every device.
	AllEquipment = Equipment{GPS, Altimeter, Camera, Odometry, Flow, Radio, MotionCapture}
	// StandardEquipment is the paper's vehicle.
	StandardEquipment = Equipment{GPS, Altimeter, Camera}
)

var deviceOfType = map[string]Device{
	"gps": GPS, "range": Altimeter, "gz_altimeter": Altimeter, "landmark": Camera,
	"odometry": Odometry, "flow": Flow, "beacon": Radio, "pose": MotionCapture,
}

// Fits reports whether the equipment has the shipped sensors of a type.
func (e Equipment) Fits(sensorType string) bool { return slices.Contains(e, deviceOfType[sensorType]) }

package node

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// The values of a camera's format parameter.
const (
	formatNative     = "native"
	formatVisionMsgs = "vision_msgs"
	formatTF         = "tf"
)

// The values of acceleration.source.
const (
	accelerationNone    = "none"
	accelerationIMU     = "imu"
	accelerationCommand = "command"
)

// cameraSource is how one of the scheduler's cameras appears in ROS.
type cameraSource struct {
	name      string
	topic     string
	format    string
	frame     string
	landmarks map[string]int // From the id in a detection to the sensor.
}

// imuSource is where the attitude and the acceleration come from.
type imuSource struct {
	topic             string
	bodyToIMU         r3.Rotation
	acceleration      string
	accelerationTopic string
}

// attachToCamera defines a camera's parameters when its first landmark names it.
func (c *Config) attachToCamera(face *Sensor, s *scheduler.Sensor, name string) {
	if slices.Contains(reservedNames, name) || c.sensorIndex(name) >= 0 {
		c.parameters.Reject(s.Name+".camera", "must not be %s, which is the start of other parameters", name)
		return
	}

	s.Camera = slices.IndexFunc(c.cameras, func(camera cameraSource) bool { return camera.name == name })
	if s.Camera < 0 {
		s.Camera = len(c.cameras)
		c.defineCamera(name)
	}

	camera := &c.cameras[s.Camera]
	if other, taken := camera.landmarks[face.LandmarkID]; taken {
		c.parameters.Reject(s.Name+".id",
			"must differ from that of %s; both are %q", c.Sensors[other].Name, face.LandmarkID)
	}
	camera.landmarks[face.LandmarkID], face.Topic = c.sensorIndex(s.Name), camera.topic
}

func (c *Config) defineCamera(name string) {
	set, key := c.parameters, name+"."
	source, camera := cameraSource{name: name, landmarks: map[string]int{}}, scheduler.NewCamera()

	set.String(&source.format, key+"format", formatNative,
		"The type of its detections: our LandmarkDetections, a Detection3DArray, or transforms as apriltag_ros sends them.",
		param.OneOf(formatNative, formatVisionMsgs, formatTF))
	set.String(&source.frame, key+"frame", "", "Only detections in this frame are its own. Empty takes any.")
	c.cameras = append(c.cameras, source)

	topic := "landmarks"
	if source.format == formatTF {
		topic = tfTopic
	}
	c.defineTopic(&c.cameras[len(c.cameras)-1].topic, key+"topic", topic,
		"Where its detections arrive. For the tf format the default is /tf.", false)

	c.defineVector(&camera.Mount, key+"mount", "Where it sits on the vehicle: forward, left, up.", 100)
	camera.Rotation = c.defineRotation(key+"rpy", math.Pi/2,
		"Its roll, pitch and yaw from looking forward. The default looks down, the image's top towards the nose.")
	set.Bool(&camera.Optical, key+"optical", camera.Optical,
		"Detections have z along the view, x right and y down. Otherwise x is along the view, y left and z up.")

	field := make([]float64, 2)
	set.Array(field, key+"field_of_view",
		"Its full horizontal and vertical angle. 0 is unknown.", radians, param.Between(0, math.Pi))
	camera.HorizontalFieldRadians, camera.VerticalFieldRadians = field[0], field[1]
	set.Float(&camera.MaxDistanceMeters, key+"max_distance", 0,
		"The furthest that it detects a landmark. 0 is unknown.", meters, param.Between(0, 1e4))

	c.Scheduler.Cameras = append(c.Scheduler.Cameras, camera)
}

func (c *Config) defineIMU() {
	imu := &c.imu
	c.defineTopic(&imu.topic, "imu.topic", "imu/data",
		"Where the attitude arrives. Empty says that the vehicle stays level and faces east.", true)
	c.Scheduler.AssumeLevel = imu.topic == ""

	mounting := c.defineRotation("imu.rpy", 0, "The IMU's roll, pitch and yaw on the vehicle.")
	imu.bodyToIMU = r3.Rotation(quat.Conj(quat.Number(mounting)))

	c.parameters.String(&imu.acceleration, "acceleration.source", accelerationNone,
		"What steers the prediction between readings: nothing, the IMU, or the commanded acceleration.",
		param.OneOf(accelerationNone, accelerationIMU, accelerationCommand))
	c.defineTopic(&imu.accelerationTopic, "acceleration.topic", "acceleration",
		"Where the commanded acceleration arrives: east, north and up, without gravity.", false)
	if imu.acceleration == accelerationIMU && imu.topic == "" {
		c.parameters.Reject("acceleration.source", "cannot be imu while imu.topic is empty")
	}
}

// defineRotation defines roll, pitch and yaw about fixed axes, as in a URDF.
func (c *Config) defineRotation(key string, pitchRadians float64, description string) r3.Rotation {
	angles := []float64{0, pitchRadians, 0}
	c.parameters.Array(angles, key, description, radians, param.Between(-6.3, 6.3))

	rotation := quat.Number{Real: 1}
	for i, axis := range []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
		rotation = quat.Mul(quat.Number(r3.NewRotation(angles[i], axis)), rotation)
	}
	return r3.Rotation(rotation)
}

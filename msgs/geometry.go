package msgs

// Point is a position in meters.
type Point struct {
	X, Y, Z float64
}

// TypeName implements [Message].
func (*Point) TypeName() string { return "geometry_msgs/msg/Point" }

// PointStamped is a position at a time.
type PointStamped struct {
	Header Header
	Point  Point
}

// TypeName implements [Message].
func (*PointStamped) TypeName() string { return "geometry_msgs/msg/PointStamped" }

// Vector3 is a direction with a magnitude.
type Vector3 struct {
	X, Y, Z float64
}

// TypeName implements [Message].
func (*Vector3) TypeName() string { return "geometry_msgs/msg/Vector3" }

// Quaternion is a rotation. The identity has W = 1, so the zero value is not a rotation.
type Quaternion struct {
	X, Y, Z, W float64
}

// TypeName implements [Message].
func (*Quaternion) TypeName() string { return "geometry_msgs/msg/Quaternion" }

// Pose is a position and an orientation.
type Pose struct {
	Position    Point
	Orientation Quaternion
}

// TypeName implements [Message].
func (*Pose) TypeName() string { return "geometry_msgs/msg/Pose" }

// PoseStamped is a pose at a time.
type PoseStamped struct {
	Header Header
	Pose   Pose
}

// TypeName implements [Message].
func (*PoseStamped) TypeName() string { return "geometry_msgs/msg/PoseStamped" }

// PoseWithCovariance is an uncertain pose.
type PoseWithCovariance struct {
	Pose       Pose
	Covariance [36]float64 // Row-major: x, y, z, then rotation about each.
}

// TypeName implements [Message].
func (*PoseWithCovariance) TypeName() string { return "geometry_msgs/msg/PoseWithCovariance" }

// PoseWithCovarianceStamped is a pose and its uncertainty at a time.
type PoseWithCovarianceStamped struct {
	Header Header
	Pose   PoseWithCovariance
}

// TypeName implements [Message].
func (*PoseWithCovarianceStamped) TypeName() string {
	return "geometry_msgs/msg/PoseWithCovarianceStamped"
}

// Twist is a velocity.
type Twist struct {
	Linear  Vector3 // [m/s]
	Angular Vector3 // [rad/s]
}

// TypeName implements [Message].
func (*Twist) TypeName() string { return "geometry_msgs/msg/Twist" }

// TwistStamped is a velocity at a time.
type TwistStamped struct {
	Header Header
	Twist  Twist
}

// TypeName implements [Message].
func (*TwistStamped) TypeName() string { return "geometry_msgs/msg/TwistStamped" }

// TwistWithCovariance is an uncertain velocity.
type TwistWithCovariance struct {
	Twist      Twist
	Covariance [36]float64 // Row-major: linear, then angular.
}

// TypeName implements [Message].
func (*TwistWithCovariance) TypeName() string { return "geometry_msgs/msg/TwistWithCovariance" }

// TwistWithCovarianceStamped is an uncertain velocity at a time.
type TwistWithCovarianceStamped struct {
	Header Header
	Twist  TwistWithCovariance
}

// TypeName implements [Message].
func (*TwistWithCovarianceStamped) TypeName() string {
	return "geometry_msgs/msg/TwistWithCovarianceStamped"
}

// Accel is an acceleration.
type Accel struct {
	Linear  Vector3 // [m/s^2]
	Angular Vector3 // [rad/s^2]
}

// TypeName implements [Message].
func (*Accel) TypeName() string { return "geometry_msgs/msg/Accel" }

// AccelStamped is an acceleration at a time.
type AccelStamped struct {
	Header Header
	Accel  Accel
}

// TypeName implements [Message].
func (*AccelStamped) TypeName() string { return "geometry_msgs/msg/AccelStamped" }

// Transform is the pose of one frame in another.
type Transform struct {
	Translation Vector3
	Rotation    Quaternion
}

// TypeName implements [Message].
func (*Transform) TypeName() string { return "geometry_msgs/msg/Transform" }

// TransformStamped is the pose of the child frame in the header's frame.
type TransformStamped struct {
	Header       Header
	ChildFrameID string
	Transform    Transform
}

// TypeName implements [Message].
func (*TransformStamped) TypeName() string { return "geometry_msgs/msg/TransformStamped" }

// TFMessage is what /tf carries.
type TFMessage struct {
	Transforms []TransformStamped
}

// TypeName implements [Message].
func (*TFMessage) TypeName() string { return "tf2_msgs/msg/TFMessage" }

// Odometry is a pose in the header's frame and a velocity in the child frame.
type Odometry struct {
	Header       Header
	ChildFrameID string
	Pose         PoseWithCovariance
	Twist        TwistWithCovariance
}

// TypeName implements [Message].
func (*Odometry) TypeName() string { return "nav_msgs/msg/Odometry" }

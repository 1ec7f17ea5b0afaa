package msgs

// ObjectHypothesis is one guess at what a detected object is.
type ObjectHypothesis struct {
	ClassID string
	Score   float64
}

// TypeName implements [Message].
func (*ObjectHypothesis) TypeName() string { return "vision_msgs/msg/ObjectHypothesis" }

// ObjectHypothesisWithPose is a guess at what and where an object is.
type ObjectHypothesisWithPose struct {
	Hypothesis ObjectHypothesis
	Pose       PoseWithCovariance
}

// TypeName implements [Message].
func (*ObjectHypothesisWithPose) TypeName() string { return "vision_msgs/msg/ObjectHypothesisWithPose" }

// BoundingBox3D is a box around an object.
type BoundingBox3D struct {
	Center Pose
	Size   Vector3
}

// TypeName implements [Message].
func (*BoundingBox3D) TypeName() string { return "vision_msgs/msg/BoundingBox3D" }

// Detection3D is one detected object.
type Detection3D struct {
	Header  Header
	Results []ObjectHypothesisWithPose
	Bbox    BoundingBox3D
	ID      string
}

// TypeName implements [Message].
func (*Detection3D) TypeName() string { return "vision_msgs/msg/Detection3D" }

// Detection3DArray is the objects found in one image.
type Detection3DArray struct {
	Header     Header
	Detections []Detection3D
}

// TypeName implements [Message].
func (*Detection3DArray) TypeName() string { return "vision_msgs/msg/Detection3DArray" }

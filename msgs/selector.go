package msgs

// Selection is the decision of one tick. msg/Selection.msg documents its fields.
type Selection struct {
	Header Header
	Tick   uint64
	Resets uint64

	Policy string
	Alpha  uint32
	Beta   uint32

	Active         []string
	Bait           []string
	Probing        []string
	Removed        []string
	Failed         []string
	ShortOfSensors bool

	ExpectedCost        float64
	WorstCost           float64
	WorstRemoval        []string
	WorstCostIsEstimate bool
	LowerBound          float64

	DecisionTime float64 // [s]
}

// TypeName implements [Message].
func (*Selection) TypeName() string { return "sensor_selector/msg/Selection" }

// Failures reports that sensors failed, or that they work again. msg/Failures.msg documents its fields.
type Failures struct {
	Header   Header
	Sensors  []string
	Duration float64 // [s]
	Clear    bool
	Reason   string
}

// TypeName implements [Message].
func (*Failures) TypeName() string { return "sensor_selector/msg/Failures" }

// LandmarkDetection is one landmark as a camera saw it.
type LandmarkDetection struct {
	ID         string
	Position   Point      // [m] In the camera's frame.
	Covariance [9]float64 // [m^2] All zero is unknown.
}

// TypeName implements [Message].
func (*LandmarkDetection) TypeName() string { return "sensor_selector/msg/LandmarkDetection" }

// LandmarkDetections is the landmarks found in one image.
type LandmarkDetections struct {
	Header     Header
	Detections []LandmarkDetection
}

// TypeName implements [Message].
func (*LandmarkDetections) TypeName() string { return "sensor_selector/msg/LandmarkDetections" }

// Values of [RecorderEvent.Kind].
const (
	RecorderEventTick uint8 = iota
	RecorderEventReset
	RecorderEventTune
	RecorderEventGap
)

// RecorderEvent is something that the node did between two recorded inputs.
type RecorderEvent struct {
	Kind   uint8
	Alpha  uint32
	Beta   uint32
	Policy string
	Lost   uint64
}

// TypeName implements [Message].
func (*RecorderEvent) TypeName() string { return "sensor_selector/msg/RecorderEvent" }

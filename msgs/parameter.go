package msgs

// Values of [ParameterValue.Type] and [ParameterDescriptor.Type].
const (
	ParameterNotSet uint8 = iota
	ParameterBool
	ParameterInteger
	ParameterDouble
	ParameterString
	ParameterByteArray
	ParameterBoolArray
	ParameterIntegerArray
	ParameterDoubleArray
	ParameterStringArray
)

// ParameterValue holds a value in the one field that Type names.
type ParameterValue struct {
	Type              uint8
	BoolValue         bool
	IntegerValue      int64
	DoubleValue       float64
	StringValue       string
	ByteArrayValue    []uint8 `ros:"byte"`
	BoolArrayValue    []bool
	IntegerArrayValue []int64
	DoubleArrayValue  []float64
	StringArrayValue  []string
}

// TypeName implements [Message].
func (*ParameterValue) TypeName() string { return "rcl_interfaces/msg/ParameterValue" }

// Parameter is a named value.
type Parameter struct {
	Name  string
	Value ParameterValue
}

// TypeName implements [Message].
func (*Parameter) TypeName() string { return "rcl_interfaces/msg/Parameter" }

// FloatingPointRange is an inclusive range. A step of 0 allows every value in it.
type FloatingPointRange struct {
	FromValue, ToValue, Step float64
}

// TypeName implements [Message].
func (*FloatingPointRange) TypeName() string { return "rcl_interfaces/msg/FloatingPointRange" }

// IntegerRange is an inclusive range. A step of 0 allows every value in it.
type IntegerRange struct {
	FromValue, ToValue int64
	Step               uint64
}

// TypeName implements [Message].
func (*IntegerRange) TypeName() string { return "rcl_interfaces/msg/IntegerRange" }

// ParameterDescriptor documents a parameter.
type ParameterDescriptor struct {
	Name                  string
	Type                  uint8
	Description           string
	AdditionalConstraints string
	ReadOnly              bool
	DynamicTyping         bool
	FloatingPointRange    []FloatingPointRange `ros:"max=1"`
	IntegerRange          []IntegerRange       `ros:"max=1"`
}

// TypeName implements [Message].
func (*ParameterDescriptor) TypeName() string { return "rcl_interfaces/msg/ParameterDescriptor" }

// ParameterEvent is what /parameter_events carries.
type ParameterEvent struct {
	Stamp             Time
	Node              string
	NewParameters     []Parameter
	ChangedParameters []Parameter
	DeletedParameters []Parameter
}

// TypeName implements [Message].
func (*ParameterEvent) TypeName() string { return "rcl_interfaces/msg/ParameterEvent" }

// ListParametersResult is the parameters that matched, and their prefixes.
type ListParametersResult struct {
	Names    []string
	Prefixes []string
}

// TypeName implements [Message].
func (*ListParametersResult) TypeName() string { return "rcl_interfaces/msg/ListParametersResult" }

// SetParametersResult says whether a change was made, or why not.
type SetParametersResult struct {
	Successful bool
	Reason     string
}

// TypeName implements [Message].
func (*SetParametersResult) TypeName() string { return "rcl_interfaces/msg/SetParametersResult" }

package msgs

// KeyValue is one detail of a [DiagnosticStatus].
type KeyValue struct {
	Key   string
	Value string
}

// TypeName implements [Message].
func (*KeyValue) TypeName() string { return "diagnostic_msgs/msg/KeyValue" }

// Values of [DiagnosticStatus.Level].
const (
	DiagnosticOK uint8 = iota
	DiagnosticWarn
	DiagnosticError
	DiagnosticStale
)

// DiagnosticStatus is the health of one component.
type DiagnosticStatus struct {
	Level      uint8 `ros:"byte"`
	Name       string
	Message    string
	HardwareID string
	Values     []KeyValue
}

// TypeName implements [Message].
func (*DiagnosticStatus) TypeName() string { return "diagnostic_msgs/msg/DiagnosticStatus" }

// DiagnosticArray is what /diagnostics carries.
type DiagnosticArray struct {
	Header Header
	Status []DiagnosticStatus
}

// TypeName implements [Message].
func (*DiagnosticArray) TypeName() string { return "diagnostic_msgs/msg/DiagnosticArray" }

// Values of [Log.Level].
const (
	LogDebug uint8 = 10
	LogInfo  uint8 = 20
	LogWarn  uint8 = 30
	LogError uint8 = 40
	LogFatal uint8 = 50
)

// Log is what /rosout carries.
type Log struct {
	Stamp    Time
	Level    uint8
	Name     string
	Msg      string
	File     string
	Function string
	Line     uint32
}

// TypeName implements [Message].
func (*Log) TypeName() string { return "rcl_interfaces/msg/Log" }

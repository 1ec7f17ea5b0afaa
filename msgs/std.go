package msgs

import "time"

// Time is a time on a ROS clock.
type Time struct {
	Sec     int32
	Nanosec uint32
}

// TypeName implements [Message].
func (*Time) TypeName() string { return "builtin_interfaces/msg/Time" }

// NewTime returns the time that lies sinceEpoch after the zero of its clock.
func NewTime(sinceEpoch time.Duration) Time {
	sec, nanosec := sinceEpoch/time.Second, sinceEpoch%time.Second
	if nanosec < 0 {
		sec, nanosec = sec-1, nanosec+time.Second
	}
	return Time{Sec: int32(sec), Nanosec: uint32(nanosec)}
}

// Duration returns how long after the zero of its clock t lies.
func (t Time) Duration() time.Duration {
	return time.Duration(t.Sec)*time.Second + time.Duration(t.Nanosec)
}

// Duration is a span of time. Make one with Duration(NewTime(span)).
type Duration struct {
	Sec     int32
	Nanosec uint32
}

// TypeName implements [Message].
func (*Duration) TypeName() string { return "builtin_interfaces/msg/Duration" }

// Header says when and in which frame a message holds.
type Header struct {
	Stamp   Time
	FrameID string
}

// TypeName implements [Message].
func (*Header) TypeName() string { return "std_msgs/msg/Header" }

// Bool is one truth value.
type Bool struct {
	Data bool
}

// TypeName implements [Message].
func (*Bool) TypeName() string { return "std_msgs/msg/Bool" }

// String is one text.
type String struct {
	Data string
}

// TypeName implements [Message].
func (*String) TypeName() string { return "std_msgs/msg/String" }

// ColorRGBA is a color with components from 0 to 1.
type ColorRGBA struct {
	R, G, B, A float32
}

// TypeName implements [Message].
func (*ColorRGBA) TypeName() string { return "std_msgs/msg/ColorRGBA" }

// Clock is the simulated time.
type Clock struct {
	Clock Time
}

// TypeName implements [Message].
func (*Clock) TypeName() string { return "rosgraph_msgs/msg/Clock" }

// TriggerRequest calls a service that takes no argument.
type TriggerRequest struct{}

// TypeName implements [Message].
func (*TriggerRequest) TypeName() string { return "std_srvs/srv/Trigger_Request" }

// TriggerResponse answers a [TriggerRequest].
type TriggerResponse struct {
	Success bool
	Message string
}

// TypeName implements [Message].
func (*TriggerResponse) TypeName() string { return "std_srvs/srv/Trigger_Response" }

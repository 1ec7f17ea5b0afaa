// Package scan holds what the readers of all recording formats share: the visitor that they feed,
// the size limits, and input that trusts no length field.
package scan

import (
	"errors"
	"fmt"
	"time"
)

// The limits sit well above what recorders write: chunks of about 1 MiB, or one image or point cloud.
const (
	MaxRecordBytes = 256 << 20 // One record, message or chunk, before or after decompression.
	MaxTopics      = 1 << 16   // Topics, channels or connections in one recording.
	MaxNameBytes   = 4096      // The name of a topic or of a type.
)

// The serializations that replay can decode.
const (
	CDR       = "cdr"
	ROS1      = "ros1"
	ULog      = "ulog"
	DataFlash = "dataflash"
)

// The names of the metadata that an autopilot's log gives.
const (
	DropoutMetadata   = "autopilot_dropout"   // The logger lost messages from start_us on, for length_ms.
	DisarmedMetadata  = "autopilot_disarmed"  // The vehicle was disarmed from start_us on, for length_ms.
	ParameterMetadata = "autopilot_parameter" // The name and the value of a parameter that says how late a sensor is, or where.
)

// ErrTruncated means that a file ends early. All that was whole before the cut has been delivered.
var ErrTruncated = errors.New("cut short")

// Topic describes a stream of messages as the recording names it.
type Topic struct {
	Name     string
	Type     string
	Encoding string // The serialization: CDR, ROS1, ULog, DataFlash or a foreign one.

	// Definition lists the fields of a topic in an autopilot's log, whose layout changes with the firmware.
	Definition map[string]Field
}

// Field locates one field in a message of fixed layout.
type Field struct {
	Type   string // As the log names it: "float" in ULog, "f" in DataFlash.
	Offset int
	Count  int // More than 1 for an array.

	Fields map[string]Field // Of a nested type, with offsets from this field's.
}

// Handler receives one message and the time at which it was logged. The data is valid until it returns.
type Handler func(logTime time.Duration, data []byte) error

// Subscription says what a visitor wants of a topic. The zero value skips it.
type Subscription struct {
	Handle    Handler
	TimesOnly bool // Handle needs no data, so the reader need not fetch or decompress it.
}

// Visitor receives the content of a file in the order in which it was written.
type Visitor interface {
	// Subscribe is called before a topic's first message, and maybe again for the same topic.
	Subscribe(Topic) (Subscription, error)
	Metadata(name string, values map[string]string)
	// Warn reports damage that the reader could step over.
	Warn(text string)
}

// CheckSize refuses a length field that is over the limit, before anything is allocated for it.
func CheckSize(what string, size uint64) error {
	if size > MaxRecordBytes {
		return fmt.Errorf("%s claims %d bytes, over the limit of %d MiB", what, size, MaxRecordBytes>>20)
	}
	return nil
}

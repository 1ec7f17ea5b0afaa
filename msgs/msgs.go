// Package msgs has Go types for the ROS 2 messages that the node speaks: its own, which msg/*.msg
// define, and the standard ones.
//
// A struct is the whole definition of its type. Its fields are in wire order, and their names are the
// ROS names in camel case. A `ros` tag says what a Go type cannot:
//
//	byte      the uint8 is a ROS byte
//	max=N     the sequence or string is bounded
//	name=N    the ROS name, where camel case cannot spell it
//	optional  older distributions end the message before this field
package msgs

import (
	"embed"
	"strings"
)

// Message is a pointer to one of this package's structs.
type Message interface {
	// TypeName returns the ROS 2 name of the type, such as "sensor_msgs/msg/NavSatFix".
	TypeName() string
}

//go:embed msg/*.msg
var sources embed.FS

// Source returns the .msg file of m, with its comments and constants, if m is one of this project's own messages.
func Source(m Message) (text string, ok bool) {
	path, own := strings.CutPrefix(m.TypeName(), "sensor_selector/")
	if !own {
		return "", false
	}
	data, err := sources.ReadFile(path + ".msg")
	return string(data), err == nil
}

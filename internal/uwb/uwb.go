// Package uwb knows the messages in which the drivers of ranging systems give their distances to the anchors.
package uwb

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
)

// Ranges is what each format is turned into. None of them has a stamp, so a range counts from its arrival.
type Ranges struct {
	Tag    uint8 // The id of the device that measured them.
	Ranges []Range
}

// TypeName implements [msgs.Message]. The type is never on the wire.
func (*Ranges) TypeName() string { return "sensor_selector/msg/Ranges" }

// Range is the distance to one anchor.
type Range struct {
	Anchor uint8
	Meters float64 // Zero if the anchor did not answer.
}

// TypeName implements [msgs.Message].
func (*Range) TypeName() string { return "sensor_selector/msg/Range" }

var frames = func() (names [256]string) {
	for id := range names {
		names[id] = strconv.Itoa(id)
	}
	return names
}()

// Frame returns what a beacon's parameter of that name calls the anchor.
func (r Range) Frame() string { return frames[r.Anchor] }

// IsFrame reports whether some anchor goes by this name.
func IsFrame(name string) bool { return slices.Contains(frames[:], name) }

// Formats are the messages of Nooploop's and Marvelmind's drivers.
var Formats = []*autopilot.Format{
	format[LinktrackTagframe0](`nlink_linktrack_tagframe0`),
	format[LinktrackNodeframe2](`nlink_linktrack_nodeframe2`),
	format[LinktrackNodeframe3](`nlink_linktrack_nodeframe3`),
	format[BeaconDistance](`beacon_raw_distance`),
}

// message is a driver's own.
type message interface {
	msgs.Message
	read(into *Ranges) // The list is empty at the call.
	write(from []Range)
}

func format[M any, P interface {
	*M
	message
}](topic string) *autopilot.Format {
	return &autopilot.Format{
		Role:  autopilot.Beacon,
		New:   func() msgs.Message { return P(new(M)) },
		Topic: regexp.MustCompile(`(^|/)` + topic + `$`),
		Views: func() []autopilot.View {
			ranges := &Ranges{}
			return []autopilot.View{{
				Message: ranges,
				Fill: func(native msgs.Message) bool {
					ranges.Ranges = ranges.Ranges[:0]
					native.(P).read(ranges)
					return true
				},
				Store: func(native msgs.Message) { native.(P).write(ranges.Ranges) },
			}}
		},
	}
}

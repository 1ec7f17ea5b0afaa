// Package catalog is the one table of the message types that the node reads. The node, replay and the fault injector
// all go by it.
package catalog

import (
	"regexp"
	"slices"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/ardupilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/mavros"
	"github.com/sensorselector/sensor-selector/internal/autopilot/px4"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/internal/uwb"
	"github.com/sensorselector/sensor-selector/msgs"
)

// standard are the types that the node reads as they are.
var standard = []msgs.Message{
	&msgs.NavSatFix{}, &msgs.Range{}, &msgs.FluidPressure{}, &msgs.Altimeter{}, &msgs.Imu{},
	&msgs.TwistStamped{}, &msgs.TwistWithCovarianceStamped{}, &msgs.AccelStamped{},
	&msgs.LandmarkDetections{}, &msgs.Detection3DArray{}, &msgs.TFMessage{}, &msgs.Failures{},
	&msgs.Odometry{}, &msgs.PoseStamped{}, &msgs.PoseWithCovarianceStamped{}, &autopilot.OpticalFlowRad{},
}

// Formats are the types that it translates first. There is at most one format for each type.
var Formats = slices.Concat(px4.Formats, mavros.Formats, ardupilot.Formats, uwb.Formats, positionFormats)

// IsStandard reports whether the node can read a type as it is. One that also has a format means something else on
// the topics of that format.
func IsStandard(typeName string) bool { return slices.ContainsFunc(standard, hasType(typeName)) }

// New returns a message of a type that the node reads, or nil.
func New(typeName string) msgs.Message {
	if index := slices.IndexFunc(standard, hasType(typeName)); index >= 0 {
		return cdr.NewLike(standard[index])
	}
	if format := OfType(typeName); format != nil {
		return format.New()
	}
	return nil
}

func hasType(typeName string) func(msgs.Message) bool {
	return func(m msgs.Message) bool { return m.TypeName() == typeName }
}

var byType = func() map[string]*autopilot.Format {
	formats := map[string]*autopilot.Format{}
	for _, format := range Formats {
		formats[format.TypeName()] = format
	}
	return formats
}()

// OfType returns the format of a type such as "px4_msgs/msg/SensorGps", or nil.
func OfType(typeName string) *autopilot.Format { return byType[typeName] }

var estimateTopic = regexp.MustCompile(`(^|/)(` +
	`fmu/out/vehicle_(odometry|local_position|global_position)(_v\d+)?` +
	`|global_position/(global|local)|local_position/\w+|odometry/in` +
	`|ap/(v\d+/)?(pose|twist|geopose)/filtered)$`)

// IsEstimate reports whether an autopilot publishes its own estimate of the position or the velocity under this name.
func IsEstimate(topic string) bool { return estimateTopic.MatchString(topic) }

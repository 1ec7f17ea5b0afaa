// Package mavros knows the messages of MAVROS, behind which there may be a PX4 or an ArduPilot.
// Most of them are standard ones already.
package mavros

import (
	"regexp"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
)

// Formats are the mavros_msgs that hold readings.
var Formats = []*autopilot.Format{{
	Role:  autopilot.GPS,
	New:   func() msgs.Message { return &GPSRAW{} },
	Topic: regexp.MustCompile(`(^|/)gpsstatus/gps[12]/raw$`),
	Views: func() []autopilot.View { return []autopilot.View{fixView(), velocityView()} },
}, {
	Role:  autopilot.Flow,
	New:   func() msgs.Message { return &OpticalFlow{} },
	Topic: regexp.MustCompile(`(^|/)optical_flow/raw/optical_flow$`),
	Views: func() []autopilot.View { return []autopilot.View{flowView()} },
}}

// PressureIsTimes100 recognizes a value that is an air pressure only in hundredths of a pascal. PX4 1.13.3 to 1.16.2
// sends Pa in a MAVLink field for hPa, which newer versions of MAVROS then multiply by 100.
func PressureIsTimes100(value float64) bool { return value >= 15e5 && value <= 120e5 }

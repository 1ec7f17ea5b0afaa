package catalog

import (
	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
)

// positionFormats are the standard types in which total stations, UWB tags and motion capture give a pose or a part
// of one. A point has the zero orientation, which means unknown.
var positionFormats = []*autopilot.Format{
	positionFormat(func(m *msgs.PointStamped) (msgs.Header, msgs.Pose) {
		return m.Header, msgs.Pose{Position: m.Point}
	}, func(m *msgs.PointStamped, position msgs.Point) { m.Point = position }),

	positionFormat(func(m *msgs.TransformStamped) (msgs.Header, msgs.Pose) {
		return m.Header, msgs.Pose{Position: msgs.Point(m.Transform.Translation), Orientation: m.Transform.Rotation}
	}, func(m *msgs.TransformStamped, position msgs.Point) { m.Transform.Translation = msgs.Vector3(position) }),
}

func positionFormat[M any, P interface {
	*M
	msgs.Message
}](read func(P) (msgs.Header, msgs.Pose), write func(P, msgs.Point)) *autopilot.Format {
	return &autopilot.Format{
		Role: autopilot.Odometry,
		New:  func() msgs.Message { return P(new(M)) },
		Views: func() []autopilot.View {
			odometry := &msgs.Odometry{}
			return []autopilot.View{{
				Message: odometry,
				Fill: func(native msgs.Message) bool {
					odometry.Header, odometry.Pose.Pose = read(native.(P))
					return true
				},
				Store: func(native msgs.Message) { write(native.(P), odometry.Pose.Pose.Position) },
			}}
		},
	}
}

package node

import (
	"math"
	"testing"
	"testing/synctest"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/msgs"
)

func TestTheTransformFitsIntoTheTreeThatIsThere(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSortie(t)
		var ours []msgs.TransformStamped
		must(ros.Subscribe(s.Node, "/tf", ros.DefaultQoS, func(m *msgs.TFMessage) {
			if m.Transforms[0].Header.FrameID == "map" {
				ours = append(ours, m.Transforms[0])
			}
		}))
		s.start("sensors: [mocap], publish_tf: true")

		// The vehicle flies east at 10 m/s, nose north. The odometry began at 7 m east and 3 m north, with its x to the
		// north, and its poses are 50 ms old when they arrive. This returns what the node publishes in the last second.
		fly := func(parent string) []msgs.TransformStamped {
			for tick := range 40 {
				if tick == 30 {
					ours = nil
				}
				s.east++
				s.send("/uav/imu/data", &msgs.Imu{Orientation: facingNorth})
				s.send("/uav/mocap/pose", &msgs.PoseStamped{Pose: msgs.Pose{Position: msgs.Point{X: s.east, Z: 2}}})
				if parent != "" {
					stamp := msgs.NewTime(time.Duration(time.Now().UnixNano()) - 50*time.Millisecond)
					s.send("/tf", &msgs.TFMessage{Transforms: []msgs.TransformStamped{{
						Header: msgs.Header{Stamp: stamp, FrameID: parent}, ChildFrameID: "base_link",
						Transform: msgs.Transform{
							Translation: msgs.Vector3{X: -3, Y: 7 - (s.east - 0.5), Z: 2}, Rotation: facingEast,
						},
					}}})
				}
				s.spin(tickPeriod)
			}
			return ours
		}

		if got := fly(""); len(got) < 9 || got[0].ChildFrameID != "base_link" {
			t.Errorf("alone, it publishes %+v", got)
		}
		got := fly("odom")
		for _, m := range got {
			q := m.Transform.Rotation
			x := r3.Rotation(quat.Number{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z}).Rotate(r3.Vec{X: 1})
			if m.ChildFrameID != "odom" || math.Abs(x.Y-1) > 1e-9 ||
				r3.Norm(r3.Sub(r3.Vec(m.Transform.Translation), r3.Vec{X: 7, Y: 3})) > 0.1 {
				t.Fatalf("beside an odometry, it publishes %+v", m)
			}
		}
		if len(got) < 9 {
			t.Errorf("beside an odometry, it publishes %d transforms in a second", len(got))
		}
		for _, parent := range []string{"", "world"} {
			if got := fly(parent); len(got) > 0 {
				t.Errorf("once the odometry has gone, and with the parent %q, it publishes %+v", parent, got)
			}
		}
		s.wantLogged(`already has the parent "world"`, 1)
	})
}

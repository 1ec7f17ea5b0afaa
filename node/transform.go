package node

import (
	"fmt"
	"strings"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// Beyond this age, the odometry's pose no longer says where the vehicle is in its frame.
const parentLifetime = time.Second

// parent is the transform that another node publishes to the vehicle's frame. A frame can have only one parent, so as
// REP 105 has it, the node then places that node's frame on the map. Nothing of this acts on the selection, so only a
// live node hears it.
type parent struct {
	frame    string // Empty while there has been none.
	taken    time.Duration
	position r3.Vec
	rotation quat.Number
}

func (c *Core) hearTransforms(m *msgs.TFMessage, now time.Duration) {
	for i := range m.Transforms {
		t := &m.Transforms[i]
		from, to := strings.TrimPrefix(t.Header.FrameID, "/"), strings.TrimPrefix(t.ChildFrameID, "/")
		if to != c.config.baseFrame || from == c.config.mapFrame {
			continue
		}
		if from != c.config.odomFrame {
			c.warn(tfTopic, fmt.Sprintf("publishing no transform, because %s already has the parent %.40q on %s. "+
				"Set odom_frame to that, or if it has a parent too, base_frame", to, from, tfTopic))
		}

		taken, q := t.Header.Stamp.Duration(), t.Transform.Rotation
		if (now - taken).Abs() > parentLifetime { // Its clock is another.
			taken = now
		}
		c.parent = parent{from, taken, r3.Vec(t.Transform.Translation), quat.Number{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z}}
	}
}

// transformMessage returns nil while there is no transform that would fit into the tree.
func (c *Core) transformMessage(d *scheduler.Decision) *msgs.TFMessage {
	e, p := &d.Estimate, &c.parent
	child, position, rotation := c.config.baseFrame, e.Position, e.Attitude

	if p.frame != "" {
		age, length := d.Time-p.taken, quat.Abs(p.rotation)
		isPose := length > 0.5 && length < 2 && r3.Norm(p.position) < 1e9
		if p.frame != c.config.odomFrame || age.Abs() > parentLifetime || !isPose {
			return nil
		}

		// T(map, odom) = T(map, base)·T(odom, base)⁻¹, at the time of the latter. Without a measured attitude nothing
		// tells how the two frames are turned, so they are taken to be parallel.
		child, rotation = p.frame, r3.Rotation{Real: 1}
		if e.HasAttitude && !c.config.Scheduler.AssumeLevel {
			rotation = r3.Rotation(quat.Mul(quat.Number(e.Attitude), quat.Scale(1/length, quat.Conj(p.rotation))))
		}
		position = r3.Sub(r3.Sub(e.Position, r3.Scale(age.Seconds(), e.Velocity)), rotation.Rotate(p.position))
	}

	m := &c.outgoing.transform
	m.Transforms = append(m.Transforms[:0], msgs.TransformStamped{
		Header: c.header(d), ChildFrameID: child,
		Transform: msgs.Transform{Translation: msgs.Vector3(position), Rotation: quaternionMessage(rotation)},
	})
	return m
}

package results

import (
	"bytes"
	_ "embed"
	"io"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/internal/recording/mcap"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/internal/ros/rosidl"
	"github.com/sensorselector/sensor-selector/msgs"
)

const truthFrame = "truth"

//go:embed foxglove-layout.json
var layout []byte

// layoutFor needs no escaping, since a node's name has only letters, digits, underscores and slashes.
func layoutFor(node string) []byte {
	return bytes.ReplaceAll(layout, []byte("/sensor_selector/"), []byte(node+"/"))
}

// bag is results.mcap.
type bag struct {
	*mcap.Writer
	node     string
	channels map[[2]string]mcap.ChannelID // By topic and type.

	// What the node's own messages say of its frames.
	mapFrame, baseFrame string

	shift r3.Vec // From the frame of the ticks to the node's own.
	tf    msgs.TFMessage
}

func newBag(file io.Writer, node string) bag {
	return bag{Writer: mcap.NewWriter(file, mcap.Options{Compress: true}), node: node, channels: map[[2]string]mcap.ChannelID{}}
}

// Output writes a message that the node published, under its usual topic.
func (w *Writer) Output(now time.Duration, message msgs.Message) {
	if w == nil {
		return
	}
	switch m := message.(type) {
	case *msgs.Selection:
		w.bag.mapFrame = m.Header.FrameID
		w.Message(w.bag.node+"/selection", now, m)
	case *msgs.Odometry:
		w.bag.baseFrame = m.ChildFrameID
		w.Message(w.bag.node+"/odometry", now, m)
	case *msgs.Integrity:
		w.Message(w.bag.node+"/integrity", now, m)
	case *msgs.IntegrityTerms:
		w.Message(w.bag.node+"/integrity_terms", now, m)
	case *msgs.DiagnosticArray:
		w.Message("/diagnostics", now, m)
	}
}

// Message writes any message, such as a reading.
func (w *Writer) Message(topic string, now time.Duration, message msgs.Message) {
	if w != nil {
		w.buffer = cdr.Append(w.buffer[:0], message)
		w.Serialized(topic, now, message, w.buffer)
	}
}

// Serialized is Message for one that is CDR already, and of the same type as kind.
func (w *Writer) Serialized(topic string, now time.Duration, kind msgs.Message, data []byte) {
	if w == nil {
		return
	}
	key := [2]string{topic, kind.TypeName()}
	id, known := w.bag.channels[key]
	if !known {
		metadata := map[string]string{"offered_qos_profiles": ""}
		if _, isVariable := kind.(rosidl.Variable); !isVariable {
			metadata["topic_type_hash"] = rosidl.Hash(kind)
		}
		var err error
		id, err = w.bag.AddChannel(mcap.Channel{Topic: topic, Type: kind.TypeName(), Schema: rosidl.Schema(kind), Metadata: metadata})
		w.bag.channels[key] = id
		w.fail(err)
	}
	w.fail(w.bag.WriteMessage(id, now, data))
}

// publishDerived adds what a viewer wants and the node does not always publish: a fix, the truth and their transforms.
func (w *Writer) publishDerived(t *record.Tick) {
	b, e := &w.bag, &t.Decision.Estimate
	header := msgs.Header{Stamp: msgs.NewTime(t.Stamp), FrameID: b.mapFrame}
	b.tf.Transforms = b.tf.Transforms[:0]
	transform := func(frame string, position r3.Vec, rotation msgs.Quaternion) {
		b.tf.Transforms = append(b.tf.Transforms, msgs.TransformStamped{
			Header: header, ChildFrameID: frame, Transform: msgs.Transform{Translation: msgs.Vector3(position), Rotation: rotation},
		})
	}

	if q := e.Attitude; e.Valid {
		b.shift = r3.Sub(e.Position, t.Position)
		transform(b.baseFrame, e.Position, msgs.Quaternion{X: q.Imag, Y: q.Jmag, Z: q.Kmag, W: q.Real})
	}
	if t.IsTruth && t.Reference.Known {
		truth, level := r3.Add(t.Reference.Vec, b.shift), msgs.Quaternion{W: 1}
		transform(truthFrame, truth, level)
		w.Message(b.node+"/truth", t.Stamp, &msgs.PoseStamped{Header: header, Pose: msgs.Pose{Position: msgs.Point(truth), Orientation: level}})
	}
	if len(b.tf.Transforms) > 0 {
		w.Message("/tf", t.Stamp, &b.tf)
	}

	if place, known := placeOf(e); known {
		fix := &msgs.NavSatFix{
			Header:   msgs.Header{Stamp: header.Stamp, FrameID: b.baseFrame},
			Latitude: place.LatitudeDegrees, Longitude: place.LongitudeDegrees, Altitude: place.AltitudeMeters,
			PositionCovarianceType: msgs.CovarianceTypeKnown,
		}
		for axis := range 3 {
			copy(fix.PositionCovariance[3*axis:], e.Covariance[axis][:3])
		}
		w.Message(b.node+"/estimated_fix", t.Stamp, fix)
	}
}

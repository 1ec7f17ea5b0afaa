package node

import (
	"cmp"
	"fmt"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// imageReader turns one camera's messages, in any of the three formats, into the scheduler's images.
type imageReader struct {
	*cameraSource
	core       *Core
	index      int
	detections []scheduler.Detection
	unheard    time.Duration // For how long it has been running without a message.
	recognized bool          // Some detection has been of a landmark on the map.
}

func (c *Core) routeCamera(index int) {
	r := &imageReader{cameraSource: &c.config.cameras[index], core: c, index: index}
	c.cameras = append(c.cameras, r)
	switch r.format {
	case formatVisionMsgs:
		route(c, r.topic, r.readVision)
	case formatTF:
		route(c, r.topic, r.readTransforms)
	default:
		route(c, r.topic, r.readNative)
	}
}

func (r *imageReader) readNative(m *msgs.LandmarkDetections, now time.Duration) {
	if !r.owns(&m.Header) {
		return
	}
	for i := range m.Detections {
		if d := &m.Detections[i]; !r.add(d.ID, r3.Vec(d.Position), d.Covariance) {
			r.noteStranger(d.ID)
		}
	}
	r.flush(stampOf(&m.Header, now))
}

// readVision takes a landmark's name from the detection's id or, as most detectors give it, from a class_id.
func (r *imageReader) readVision(m *msgs.Detection3DArray, now time.Duration) {
	if !r.owns(&m.Header) {
		return
	}
	for i := range m.Detections {
		d := &m.Detections[i]
		var best msgs.ObjectHypothesisWithPose
		for j := range d.Results {
			if j == 0 || d.Results[j].Hypothesis.Score > best.Hypothesis.Score {
				best = d.Results[j]
			}
		}

		position := r3.Vec(cmp.Or(best.Pose.Pose.Position, d.Bbox.Center.Position))
		covariance := linearCovariance(&best.Pose.Covariance)
		if !r.add(best.Hypothesis.ClassID, position, covariance) && !r.add(d.ID, position, covariance) {
			r.noteStranger(cmp.Or(best.Hypothesis.ClassID, d.ID))
		}
	}
	r.flush(stampOf(&m.Header, now))
}

// readTransforms picks the landmarks out of everybody's transforms. Those with one stamp are one image.
func (r *imageReader) readTransforms(m *msgs.TFMessage, now time.Duration) {
	stamp := scheduler.Stamp{Arrived: now}
	for i := range m.Transforms {
		t := &m.Transforms[i]
		if _, ours := r.landmarks[t.ChildFrameID]; !ours || !r.owns(&t.Header) {
			continue
		}
		if len(r.detections) > 0 && stampOf(&t.Header, now) != stamp {
			r.flush(stamp)
		}
		stamp = stampOf(&t.Header, now)
		r.add(t.ChildFrameID, r3.Vec(t.Transform.Translation), [9]float64{})
	}

	// A message with no transforms is some detector's way to say that it saw no tag. It does not say whose.
	if len(r.detections) > 0 || len(m.Transforms) == 0 && r.sendsEmpty {
		r.flush(stamp)
	}
}

func (r *imageReader) owns(header *msgs.Header) bool {
	return r.frame == "" || r.frame == header.FrameID
}

func (r *imageReader) add(id string, position r3.Vec, covariance [9]float64) bool {
	sensor, known := r.landmarks[id]
	if known {
		r.detections = append(r.detections, scheduler.Detection{
			Sensor: sensor, Position: position, Covariance: covariance,
		})
		r.recognized = true
	}
	return known
}

// noteStranger warns while no detection at all has matched, since the ids are then probably set wrong.
// Beyond that, tags that are not on the map are no news.
func (r *imageReader) noteStranger(id string) {
	if !r.recognized {
		r.core.warn(r.name, fmt.Sprintf("%s sees %.40q, which is no landmark's id", r.name, id))
	}
}

func (r *imageReader) flush(stamp scheduler.Stamp) {
	r.core.observer.ObserveImage(r.index, stamp, r.detections)
	r.detections, r.unheard = r.detections[:0], 0
}

// watchSilence says once in each long silence that nothing shows a quiet camera to be alive.
func (r *imageReader) watchSilence(d *scheduler.Decision) {
	const patience = 5 * time.Second
	if r.sendsEmpty || r.unheard > patience {
		return
	}

	// Its landmarks are soon out of view and only looked for now and then, so once begun the count goes on.
	isWanted := r.unheard > 0
	for _, sensor := range r.landmarks {
		isWanted = isWanted || d.Sensors[sensor].Active
	}
	if !isWanted {
		return
	}
	if r.unheard += r.core.config.Scheduler.TickPeriod; r.unheard > patience {
		r.core.log.Warn(fmt.Sprintf("%s has seen no landmark for %v, and a dead camera cannot be told from an empty "+
			"view: nothing on %s names it. See %[1]s.sends_empty", r.name, patience, r.topic))
	}
}

package fault

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
)

var up = r3.Vec{Z: 1}

func corrupt(faults []*scheduled, sensor Sensor, r reading, now time.Duration) {
	for _, f := range faults {
		if slices.Contains(f.victims, sensor.Name) {
			f.corrupt(sensor, r, now)
		}
	}
}

// corrupt keeps a GPS's velocity true to its position, as a spoofer does: a jump leaves it, a drift adds to it.
func (f *scheduled) corrupt(sensor Sensor, r reading, now time.Duration) {
	if r.nowhere && (f.Kind == Heading || f.Kind == Scale) {
		return // It must not become the place that they act about.
	}
	first, seen := f.first[quantity{sensor, r.velocity}]
	if !seen {
		first = r.get()
		f.first[quantity{sensor, r.velocity}] = first
	}

	switch {
	case f.Kind == Jump && !r.velocity:
		r.shift(f.Offset, 1)
	case f.Kind == Drift && r.velocity:
		r.shift(f.Rate, 1)
	case f.Kind == Drift:
		r.shift(f.Rate, (now - f.since).Seconds())
	case f.Kind == Noise:
		r.shift([3]float64{f.random.NormFloat64(), f.random.NormFloat64(), f.random.NormFloat64()}, f.Sigma)
	case f.Kind == Multipath:
		f.reflect(sensor.Name, r, now)
	case f.Kind == NaN:
		r.set([3]float64{math.NaN(), math.NaN(), math.NaN()})
	case f.Kind == Stuck, f.Kind == Freeze:
		r.set(first)
	case f.Kind == Heading:
		r.transform(first, f.turn(now).Rotate)
	case f.Kind == Scale:
		r.transform(first, func(meters r3.Vec) r3.Vec { return r3.Scale(f.Factor, meters) })
	}
}

func (f *scheduled) turn(now time.Duration) r3.Rotation {
	return r3.NewRotation(f.Angle+f.TurnRate*(now-f.since).Seconds(), up)
}

// turnAttitude returns m as it is, unless it is an attitude and the compass is at fault.
func (e *Engine) turnAttitude(topic string, m msgs.Message, now time.Duration) msgs.Message {
	for _, f := range e.faults {
		// A sensor's pose has an orientation too, which owes nothing to the compass.
		if f.running && f.turnsAttitude() &&
			!slices.ContainsFunc(e.sensors, func(s Sensor) bool { return s.Topic == topic }) {
			m = withAttitude(m, func(o *msgs.Quaternion) {
				q := quat.Mul(quat.Number(f.turn(now)), quat.Number{Real: o.W, Imag: o.X, Jmag: o.Y, Kmag: o.Z})
				*o = msgs.Quaternion{W: q.Real, X: q.Imag, Y: q.Jmag, Z: q.Kmag}
			})
		}
	}
	return m
}

// freezeImage gives m the landmarks of the fault's first image, whatever has since left the view or entered it.
func (e *Engine) freezeImage(f *scheduled, topic string, m msgs.Message) {
	isFrozen := func(r reading) bool {
		sensor, known := e.sensorOf(topic, r)
		return known && slices.Contains(f.victims, sensor.Name)
	}
	indices := func(of msgs.Message, frozen bool) (indices []int) {
		for i, r := range readingsOf(of) {
			if isFrozen(r) == frozen {
				indices = append(indices, i)
			}
		}
		return indices
	}

	live, frozen := indices(m, false), indices(m, true)
	if _, shared := m.(*msgs.TFMessage); shared && len(frozen) == 0 && len(live) > 0 {
		return // Somebody else's transforms are no image.
	}
	if f.images[topic] == nil {
		f.images[topic] = cdr.Clone(m)
	}
	first := subset(f.images[topic], indices(f.images[topic], true))

	switch m := m.(type) {
	case *msgs.LandmarkDetections:
		m.Detections = append(pick(m.Detections, live), first.(*msgs.LandmarkDetections).Detections...)
	case *msgs.Detection3DArray:
		m.Detections = append(pick(m.Detections, live), first.(*msgs.Detection3DArray).Detections...)
	case *msgs.TFMessage:
		var stamp msgs.Time // Zero is now, for an image that has no transform left to tell its time.
		if len(frozen) > 0 {
			stamp = m.Transforms[frozen[0]].Header.Stamp
		}
		m.Transforms = pick(m.Transforms, live)
		for _, transform := range first.(*msgs.TFMessage).Transforms {
			transform.Header.Stamp = stamp
			m.Transforms = append(m.Transforms, transform)
		}
	}
}

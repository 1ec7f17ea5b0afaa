package scheduler

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
	"github.com/sensorselector/sensor-selector/scheduler/internal/sensors"
)

// camera is what the scheduler keeps of one.
type camera struct {
	*sensors.Camera
	feed *health.Feed

	// The image in hand.
	seen, fresh []*sensors.Observation
	far         []bool
	parts       []belief.Reading
	combined    belief.Reading
}

// ObserveImage takes in the [Landmark] sensors that a camera saw in one image. An image with none
// counts too: it shows that the camera works.
func (s *Scheduler) ObserveImage(index int, stamp Stamp, detections []Detection) {
	s.advance(stamp.Arrived)
	c := &s.cameras[index]
	stamped, timely := s.place(&c.feed.Clock, stamp, 0)
	if timely {
		c.feed.Beat(stamped, s.log.Now)
	}

	c.BeginImage()
	stale, frozen := false, false
	c.seen, c.fresh = c.seen[:0], c.fresh[:0]
	for i := range detections {
		detection := &detections[i]
		sensor := &s.sensors[detection.Sensor]
		landmark := sensors.Reader[*sensors.Landmark](sensor.Instrument)
		if !sensor.Screen(stamped, timely, &sensor.Stamps) {
			continue
		}
		o := landmark.Read(stamped, detection.Position, &detection.Covariance)
		if !s.admit(sensor, o) {
			continue
		}

		repeat, wasUsable := s.isRepeat(sensor, o), sensor.State == health.Usable
		if !repeat || sensor.MayBeAtRest() {
			c.fresh = append(c.fresh, o)
		} else {
			frozen = true
		}
		if repeat && s.isStale(sensor, o) {
			stale = stale || wasUsable // A landmark that has only just come on cannot show that the image is old.
		} else {
			c.seen = append(c.seen, o)
		}
	}

	if len(c.fresh) > 0 && !frozen {
		s.witnessImage(c)
		s.checkPattern(c)
	}
	if len(c.seen) > 0 && !stale {
		s.updateImage(c)
	}
}

// witnessImage gives the subfilters the landmarks as one reading, since they share the camera's errors, and a subfilter
// for each would not scale. One with offsets of its own goes alone.
func (s *Scheduler) witnessImage(c *camera) {
	c.parts = c.parts[:0]
	for _, o := range c.fresh {
		if o.Slow == [3]int{} {
			c.parts = append(c.parts, o.Reading)
		} else {
			s.monitor.Witness(&o.Reading, nil, s.only(o.Sensor))
		}
	}
	if s.config.DetectFaults {
		c.parts = belief.DropOutliers(c.parts, s.monitor.Estimate().Gates[belief.Horizontal])
	}
	if len(c.parts) > 0 {
		combined := s.combine(c)
		s.monitor.Witness(combined, c.parts, s.sources)
	}
}

// combine returns the one reading of the parts in hand, and lists their sources.
func (s *Scheduler) combine(c *camera) *belief.Reading {
	s.sources = s.sources[:0]
	for i := range c.parts {
		s.sources = append(s.sources, c.parts[i].Sensor)
	}
	c.combined = belief.Combine(c.parts)
	c.combined.Stream = len(s.vehicle.Sources) + c.Index
	return &c.combined
}

// checkPattern holds the landmarks against each other and the map, before the estimate takes any of them.
func (s *Scheduler) checkPattern(c *camera) {
	for _, o := range c.fresh {
		sensor := &s.sensors[o.Sensor]
		sensors.Reader[*sensors.Landmark](sensor.Instrument).Sight(&o.Reading, sensor.State == health.Usable)
	}
	finding := c.Check(func() (r3.Vec, float64) { return s.monitor.Without(c.Landmarks[0]) })

	charge := monitor.Charge{Sources: c.Landmarks, Reason: finding.Reason, Misled: true}
	switch {
	case !s.config.DetectFaults:
		return
	case finding.Proven:
		for _, o := range c.fresh {
			s.monitor.Prove(o.Sensor)
		}
		return
	case finding.Reason == "":
		return
	case finding.Landmark >= 0:
		culprit := &s.sensors[finding.Landmark]
		charge.Sources = []int{culprit.Index}
		charge.Misled = s.log.Now-culprit.LastFused <= time.Second && !culprit.Doubtful()
	}

	// A camera that is benched already gets the better reason, and loses the benefit of any doubt.
	wasBenched := s.sensors[charge.Sources[0]].State == health.Benched
	s.monitor.Convict(charge)
	s.applyRulings()
	for _, i := range charge.Sources {
		s.sensors[i].Explain(finding.Reason, wasBenched && i == charge.Sources[0])
	}
}

// updateImage gives the estimate the usable landmarks as one reading. Those that are benched are probed one by one.
func (s *Scheduler) updateImage(c *camera) {
	usable := func(o *sensors.Observation) bool {
		return s.sensors[o.Sensor].State == health.Usable && s.monitor.Excluded(o.Sensor) == [2]bool{}
	}

	// A few that are far off are refused. If all are, that is evidence.
	anyNear, scattered := false, s.config.DetectFaults && isScattered(c.seen)
	c.far = c.far[:0]
	for _, o := range c.seen {
		far := scattered && s.isFar(&o.Reading, belief.Planes[:]...)
		c.far, anyNear = append(c.far, far), anyNear || !far && usable(o)
	}

	c.parts = c.parts[:0]
	for i, o := range c.seen {
		switch {
		case !usable(o), o.Slow != [3]int{}:
			continue
		case c.far[i] && anyNear:
			s.sensors[o.Sensor].Refused("it is too far from where the other landmarks put the vehicle")
		default:
			c.parts = append(c.parts, o.Reading)
		}
		c.seen[i] = nil
	}

	if len(c.parts) > 0 {
		combined := s.combine(c)
		s.measurement = monitor.Measurement{Reading: combined, Sources: s.sources, Parts: c.parts}
		outcome := s.monitor.Update(&s.measurement)
		for i := range c.parts {
			outcome.Weighed = &c.parts[i]
			s.conclude(&s.sensors[c.parts[i].Sensor], &c.parts[i], &outcome)
		}
	}
	for _, o := range c.seen {
		if o != nil {
			s.update(&s.sensors[o.Sensor], &o.Reading)
		}
	}
}

// isScattered reports whether some landmark of an image is so far from the first that only one of the two may fit.
func isScattered(seen []*sensors.Observation) bool {
	const sigmas = 3
	return slices.ContainsFunc(seen, func(o *sensors.Observation) bool {
		apart := r3.Sub(belief.Vector(o.Value), belief.Vector(seen[0].Value))
		return r3.Norm2(apart) > sigmas*sigmas*(o.Noise[0][0]+seen[0].Noise[0][0])
	})
}

// predictViews sets aside the landmarks that cannot be in view, so that no slot is spent on finding that out.
// One that will be in view by the time that its camera has warmed up is on offer already.
func (s *Scheduler) predictViews(e *Estimate) {
	const notice = 3 * time.Second // Of a landmark's leaving, beyond the warm-up.
	marginMeters := 2 * math.Sqrt(max(e.Covariance[0][0], e.Covariance[1][1], e.Covariance[2][2]))
	for i := range s.cameras {
		for _, index := range s.cameras[i].Landmarks {
			sensor := &s.sensors[index]
			hiddenIn := func(span time.Duration, marginMeters float64) bool {
				from := r3.Add(e.Position, r3.Scale(span.Seconds(), e.Velocity))
				return e.Valid && e.HasAttitude &&
					!s.cameras[i].CanSee(r3.Sub(sensor.Instrument.Position, from), e.Attitude, marginMeters)
			}
			justSeen := s.log.Now-sensor.LastHeard <= max(s.config.TickPeriod, sensor.Cadence())*3/2
			readyIn := sensor.ReadyIn()
			sensor.Hide(!justSeen && hiddenIn(0, marginMeters) && (readyIn == 0 || hiddenIn(readyIn, marginMeters)))
			sensor.Leaving = s.config.Budget.limits() && sensor.Usable() && hiddenIn(sensor.ColdStart()+notice, 0)
		}
	}
}

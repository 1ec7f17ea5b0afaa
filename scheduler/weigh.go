package scheduler

import (
	"slices"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
	"github.com/sensorselector/sensor-selector/scheduler/internal/plan"
	"github.com/sensorselector/sensor-selector/scheduler/internal/sensors"
)

// weigh takes a modelled reading through its sensor's own checks to the subfilters, and then to the estimate.
//
// Whether it reaches the subfilters must depend on the sensor's own readings alone: not on its health, nor on the estimate.
func (s *Scheduler) weigh(o *sensors.Observation) {
	sensor := &s.sensors[o.Sensor]
	if !s.admit(sensor, o) {
		return
	}
	if o.Aligned {
		s.monitor.Align()
	}
	repeat := s.isRepeat(sensor, o)
	if !repeat || sensor.MayBeAtRest() {
		s.monitor.Witness(&o.Reading, nil, s.only(o.Sensor))
	}
	if !repeat || !s.isStale(sensor, o) {
		s.update(sensor, &o.Reading)
	}
}

func (s *Scheduler) only(source int) []int {
	s.sources = append(s.sources[:0], source)
	return s.sources
}

// admit reports whether there is anything to weigh.
func (s *Scheduler) admit(sensor *plan.Sensor, o *sensors.Observation) bool {
	if o.Problem != "" {
		sensor.Reject(o.Stamp, o.Problem, s.config.DetectFaults)
		return false
	}
	sensor.Delivered()
	return !o.Withheld
}

// isRepeat reports whether a reading has the values of the one before. Any other continues the sensor's track.
func (s *Scheduler) isRepeat(sensor *plan.Sensor, o *sensors.Observation) bool {
	repeat := s.config.DetectFaults && sensor.Repeats(o.Raw, o.Taken)
	if !repeat {
		sensor.Continue(&o.Reading)
	}
	return repeat
}

// isStale reports whether the estimate must not take a repeat, and excludes a stuck sensor.
func (s *Scheduler) isStale(sensor *plan.Sensor, o *sensors.Observation) bool {
	p, witnessed := o.MainPlane(), false
	for i := range s.sensors {
		other := &s.sensors[i]
		witnessed = witnessed ||
			other != sensor && other.Usable() && other.Instrument.Source.Bears[p] && other.Lively()
	}
	stale, stuckBecause := sensor.JudgeRepeat(witnessed, s.isFar(&o.Reading, p))
	if stuckBecause == "" || sensor.State != health.Usable {
		return stale
	}

	// If another landmark repeats as well, it is the image that has frozen.
	charge := monitor.Charge{Sources: []int{sensor.Index}, Reason: stuckBecause, Stuck: true}
	for _, member := range sensor.Feed.Members {
		if member != sensor.Sensor && member.Repeating() {
			charge.Sources, charge.Reason, charge.Misled = sensor.Instrument.Seer.Landmarks, "its camera's image is frozen", true
		}
	}
	s.monitor.Convict(charge)
	s.applyRulings()
	return true
}

// isFar reports whether a reading is outside the estimate's gate in any of some planes.
func (s *Scheduler) isFar(r *belief.Reading, planes ...belief.Plane) bool {
	estimate := s.monitor.Estimate()
	in := estimate.Compare(r)
	return slices.ContainsFunc(planes, func(p belief.Plane) bool { return in.Foreseen[p] && in.Distance[p] > estimate.Gates[p] })
}

// update gives one sensor's reading to the estimate.
func (s *Scheduler) update(sensor *plan.Sensor, r *belief.Reading) {
	camera := sensor.Instrument.Seer
	s.measurement = monitor.Measurement{
		Reading: r, Sources: s.only(sensor.Index),
		Held: sensor.State != health.Usable, Barred: camera != nil && camera.Wrong(s.log.Now),
	}
	outcome := s.monitor.Update(&s.measurement)
	s.conclude(sensor, r, &outcome)
	s.applyRulings()
}

// conclude tells a sensor's health what became of its reading.
func (s *Scheduler) conclude(sensor *plan.Sensor, r *belief.Reading, outcome *monitor.Outcome) {
	p := r.MainPlane()
	s.gateMeters[sensor.Index] = outcome.GateMeters
	sensor.Instrument.Remember(outcome.Weighed)
	s.located = s.located || outcome.Fused[belief.Horizontal] && r.Locates(belief.Horizontal)

	switch {
	case !s.located && sensor.State == health.Usable: // A height or a speed means nothing until there is a position for it.
	case outcome.Fused[p]:
		s.noteFused(sensor, r, outcome)
	case sensor.State == health.Usable:
		sensor.Refused("a reading is too far from the estimate, or from the one before")
	case outcome.Probe == monitor.Failed:
		sensor.Disagreed()
		sensor.FailProbe()
	case outcome.Probe == monitor.Disagrees:
		sensor.Disagreed()
	}
}

func (s *Scheduler) noteFused(sensor *plan.Sensor, r *belief.Reading, outcome *monitor.Outcome) {
	sensor.Fused()
	if r.Has[belief.Vertical] && !outcome.Fused[belief.Vertical] {
		sensor.LastRefusal = "its height disagrees with the estimate"
	}
	if s.wasLost && r.Has[belief.Horizontal] && r.Locates(belief.Horizontal) &&
		r.Noise[0][0] < belief.Square(belief.LostSigmaMeters) {
		s.log.Say(journal.FilterReset, sensor.Index, "the lost position starts again from this sensor")
		s.wasLost = false
	}
}

// weighAid is [Scheduler.weigh] for what comes beside a sensor's readings, and runs and fails with them.
func (s *Scheduler) weighAid(source int, o *sensors.Observation) {
	sensor := &s.sensors[o.Sensor]
	if o.Problem != "" {
		sensor.Counts.Invalid++
		sensor.LastRefusal = o.Problem
		return
	}
	if !sensor.Repeating() || sensor.MayBeAtRest() {
		s.monitor.Witness(&o.Reading, nil, s.only(source))
	}
	s.measurement = monitor.Measurement{Reading: &o.Reading, Sources: s.only(source)}
	switch {
	case !s.valid || sensor.State != health.Usable:
		sensor.Counts.Ignored++
	case s.monitor.Update(&s.measurement).Fused[belief.Horizontal]:
		sensor.Counts.Fused++
	default:
		sensor.Counts.Refused++
		sensor.LastRefusal = "a velocity is too far from the estimate"
	}
}

// applyRulings benches the sensors that the monitor has excluded, and readmits those that it takes again.
func (s *Scheduler) applyRulings() {
	for _, ruling := range s.monitor.Rulings() {
		if ruling.Source >= len(s.sensors) {
			s.announceAid(ruling)
			continue
		}

		sensor, p := &s.sensors[ruling.Source], belief.Vertical
		if sensor.Instrument.Source.Bears[belief.Horizontal] {
			p = belief.Horizontal
		}
		switch {
		case ruling.Excluded[p] && ruling.Stuck:
			sensor.Bench(health.Stuck, ruling.Reason)
		case ruling.Excluded[p]:
			sensor.Bench(health.Lie, ruling.Reason)
		case sensor.State == health.Benched && (ruling.Readmitted || sensor.Lied()):
			sensor.Readmit(ruling.Reason)
		case ruling.Excluded[belief.Vertical]:
			s.log.Say(journal.Warning, sensor.Index, "%s; using only its position", ruling.Reason)
		}
		s.monitor.SetAvailable(sensor.Index, sensor.Available())
	}
}

func (s *Scheduler) announceAid(ruling monitor.Ruling) {
	what := "it"
	if !ruling.Excluded[belief.Horizontal] {
		what = "its vertical part"
	}
	switch {
	case ruling.Excluded == [2]bool{}:
	case ruling.Source == s.vehicle.InputSource():
		s.log.Say(journal.Warning, NoSensor,
			"the acceleration input disagrees with the position sensors; predicting without %s for as long as it does", what)
	case ruling.Source == s.vehicle.HeadingSource():
		s.log.Say(journal.Warning, NoSensor,
			"the heading turns the odometry away from the position sensors; aligning it by the vehicle's motion instead")
	default:
		s.log.Say(journal.Warning, s.vehicle.ReceiverOf[ruling.Source],
			"its velocity disagrees with the positions; not using %s for as long as it does", what)
	}
}

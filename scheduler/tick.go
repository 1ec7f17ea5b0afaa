package scheduler

import (
	"math"
	"time"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
	"github.com/sensorselector/sensor-selector/scheduler/internal/plan"
)

// Tick closes the running tick and decides the next. Call it about once every [Config.TickPeriod].
// If calls were missed, make one: they are counted, not made up for.
func (s *Scheduler) Tick(now time.Duration) *Decision {
	s.advance(now)
	d := &s.decision

	// 1. Reports and silence show which sensors failed in the last tick.
	s.listen()

	// 2. Predict every filter to now, exclude what the evidence is against, and bound the error.
	s.ticks++
	s.reports.BeginTick()
	s.bank.Advance(s.log.Now)
	s.monitor.Review()
	s.motion.ForgetBefore(s.log.Now - s.vehicle.Window)
	s.applyRulings()
	d.Removed = s.endTick(d.Removed[:0])

	main := &s.main
	s.monitor.Estimate().CopyTo(main, s.log.Now)
	s.describeEstimate(main, &d.Estimate)
	s.describeIntegrity(main, d)

	// 3. Choose from the sensors that could deliver now.
	s.predictViews(&d.Estimate)
	choice := s.planner.Plan(plan.Situation{
		Alpha: s.config.Alpha, Beta: s.config.Beta, Policy: s.config.Policy,
		BudgetWatts: s.config.Budget.PowerWatts,
		LimitMeters: [...]float64{s.config.Budget.HorizontalMeters, s.config.Budget.VerticalMeters},
		Levels:      [...]*integrity.Level{&s.levels[0], &s.levels[1]},
		Main:        main, Valid: s.valid, HasOrigin: d.Estimate.Frame != nil,
	})
	s.describeChoice(&choice, d)
	s.describeSensors(main, d)

	d.Tuning, d.Budget, d.Time = s.config.Tuning, s.config.Budget, s.log.Now
	d.Tick, d.MissedTicks, d.Resets = s.ticks, s.missedTicks, s.log.Resets
	d.Events = d.Events[:0]
	for _, event := range s.log.Events {
		d.Events = append(d.Events, Event{event.Time, EventKind(event.Kind), event.Sensor, event.Message})
	}
	s.log.Events = s.log.Events[:0]
	return d
}

// listen reviews each sensor's part in the tick that ends now.
func (s *Scheduler) listen() {
	elapsed := s.log.Now - s.reports.LastTick()
	s.missedTicks += uint64(max(0, math.Round(float64(elapsed)/float64(s.config.TickPeriod))-1))

	// The readings of a stall may still be waiting in a queue, so it is not held against the sensors.
	listened := min(elapsed, s.config.TickPeriod*3/2, s.log.Now-s.excusedUntil)
	for i := range s.sensors {
		if sensor := s.sensors[i].Sensor; !s.reports.Review(sensor) {
			sensor.Listen(listened, s.config.DetectFaults)
		}
	}
	for i := range s.sensors {
		s.monitor.SetAvailable(i, s.sensors[i].Available())
	}
}

// endTick appends the tick's realized removals.
func (s *Scheduler) endTick(removed []int) []int {
	for i := range s.sensors {
		if s.sensors[i].EndTick() {
			removed = append(removed, i)
		}
	}
	return removed
}

func (s *Scheduler) describeEstimate(main *belief.Filter, e *Estimate) {
	valid := !main.Lost(belief.Horizontal)
	if s.valid && !valid {
		s.log.Say(journal.Warning, NoSensor, "the position is lost: no sensor has measured it for too long")
	}
	s.valid, s.wasLost = valid, !valid && (s.valid || s.wasLost)

	*e = Estimate{Valid: valid, Position: main.Position(), Velocity: main.Velocity()}
	e.Frame, e.HasAltitude = s.vehicle.Frame()
	e.Attitude, e.HasAttitude = s.vehicle.Attitude(s.log.Now)
	for i := range e.Covariance {
		copy(e.Covariance[i][:], main.Row(i))
	}
	s.monitor.Widen(&e.Covariance)
}

func (s *Scheduler) describeChoice(choice *plan.Choice, d *Decision) {
	d.Bait, d.WorstRemoval = append(d.Bait[:0], choice.Bait...), append(d.WorstRemoval[:0], choice.WorstRemoval...)
	d.ExpectedCost, d.WorstCost, d.LowerBound = choice.Cost, choice.WorstCost, choice.LowerBound
	d.WorstCostIsEstimate, d.ShortOfSensors = choice.Estimate, choice.Short
	d.PowerWatts = choice.PowerWatts
	d.Integrity.Horizontal.OutOfReach = choice.OutOfReach[belief.Horizontal]
	d.Integrity.Vertical.OutOfReach = choice.OutOfReach[belief.Vertical]
	for i := range d.Devices {
		d.Devices[i].Active = s.sensors[d.Devices[i].Sensors[0]].Device.On
	}
}

func (s *Scheduler) describeSensors(main *belief.Filter, d *Decision) {
	d.Active, d.Probing, d.Failed = d.Active[:0], d.Probing[:0], d.Failed[:0]
	for i := range s.sensors {
		sensor, status := &s.sensors[i], &d.Sensors[i]
		*status = SensorStatus{
			Name: sensor.Instrument.Name, State: State(sensor.State), Reason: sensor.Reason, Active: sensor.Active,
			Period: sensor.Cadence(), ClockOffset: sensor.Feed.Offset, GateMeters: s.gateMeters[i],
			OffsetUp: sensor.Instrument.OffsetUp(main), LastRefusal: sensor.LastRefusal, Counts: Counts(sensor.Counts),
		}
		if reason, out := sensor.ReportedReason(); out {
			status.State, status.Reason = Reported, reason
		}

		if sensor.Active {
			d.Active = append(d.Active, i)
		}
		if sensor.Active && !sensor.Working {
			d.Probing = append(d.Probing, i)
		}
		if status.State.Failed() {
			d.Failed = append(d.Failed, i)
		}
	}
}

package flight

import (
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/sim/fault"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// A sensor that fails this long after its fault ended is a false alarm.
const blameWindow = 3 * time.Second

// Log is what happened in a flight.
type Log struct {
	Result Result

	plan      Plan
	rig       *rig.Rig
	sensors   []string
	run       *report.Run
	integrity integrityLog
	meter     energy.Meter
	phases    []*phaseLog // Those that have begun.

	faults  []string          // Those that ran in the last tick, in words.
	reasons map[string]string // The latest word on each sensor.
	open    map[string]int    // Indices into Result.Outages, by sensor.

	largestError, squaredErrors float64
	estimates                   int
}

// entry is one tick as people read it.
type entry struct {
	report.Tick
	events []string
}

func newLog(plan Plan, sensors *rig.Rig) *Log {
	log := &Log{
		Result: Result{Setup: plan.Setup, Outages: []Outage{}},
		plan:   plan, rig: sensors, reasons: map[string]string{}, open: map[string]int{},
	}
	log.sensors, _ = fault.Fault{}.Targets(plan.Selector.Sensors) // With no pattern there is no error.
	log.integrity.caution.Orders = plan.Scenario.Pilot
	log.meter.AllOnWatts = plan.AllOnWatts
	log.run = report.NewRun(log.sensors)
	return log
}

func (l *Log) add(t *tick) entry {
	e := entry{Tick: report.Tick{Time: t.time, HasReference: true, Reference: t.truth.Position}}
	if t.estimate != nil {
		covariance := t.estimate.Pose.Covariance
		e.HasEstimate, e.Estimate = true, r3.Vec(t.estimate.Pose.Pose.Position)
		e.Sigma = r3.Vec{X: math.Sqrt(covariance[0]), Y: math.Sqrt(covariance[7]), Z: math.Sqrt(covariance[14])}

		miss := horizontal(r3.Sub(e.Estimate, e.Reference))
		l.largestError = max(l.largestError, miss)
		l.squaredErrors += miss * miss
		l.estimates++
	}

	phase := l.followPhase(t, &e)
	e.events = append(e.events, l.faultEvents(t.faults)...)
	if t.integrity != nil {
		l.integrity.add(t.integrity, phase.Phase, &e)
		phase.tally.Add(e.Time, e.HasEstimate, &e.Integrity)

		e.PowerWatts, e.BudgetWatts = t.integrity.Power, phase.Budget.PowerWatts
		l.meter.Add(l.plan.TickPeriod, e.PowerWatts)
		phase.meter.Add(l.plan.TickPeriod, e.PowerWatts)
	}
	maps.Copy(l.reasons, t.reasons)
	news := map[string][]string{} // Sensors with the same news share a line.
	for _, sensor := range l.sensors {
		state := l.stateOf(sensor, t)
		e.Sensors = append(e.Sensors, report.SensorTick{State: state, Reason: l.reasons[sensor]})
		if words := l.followOutage(sensor, state == report.Out, t); words != "" {
			news[words] = append(news[words], sensor)
		}
	}
	for _, words := range slices.Sorted(maps.Keys(news)) {
		e.events = append(e.events, strings.Join(news[words], ", ")+" "+words)
	}

	l.run.Add(&e.Tick)
	return e
}

func (l *Log) stateOf(sensor string, t *tick) report.State {
	switch {
	case slices.Contains(t.failed, sensor):
		return report.Out
	case slices.Contains(t.removed, sensor):
		return report.Removed
	case slices.Contains(t.bait, sensor):
		return report.Bait
	case slices.Contains(t.active, sensor):
		return report.Active
	case l.rig.OutOfView(sensor, t.truth):
		return report.OutOfView
	default:
		return report.Off
	}
}

func (l *Log) faultEvents(running []string) (events []string) {
	for _, words := range l.faults {
		if !slices.Contains(running, words) {
			events = append(events, "fault ends: "+words)
		}
	}
	for _, words := range running {
		if !slices.Contains(l.faults, words) {
			events = append(events, "fault begins: "+words)
		}
	}
	l.faults = running
	return events
}

// followOutage returns the news of a sensor, if there is any.
func (l *Log) followOutage(sensor string, failed bool, t *tick) string {
	index, wasFailed := l.open[sensor]
	now := t.time
	switch {
	case failed && !wasFailed:
		l.open[sensor] = len(l.Result.Outages)
		l.Result.Outages = append(l.Result.Outages, Outage{
			Sensor: sensor, StartSeconds: now.Seconds(), Reason: l.reasons[sensor],
			FalseAlarm: !l.wasHit(sensor, now) && !l.rig.OutOfRange(sensor, t.truth),
		})
		return l.reasons[sensor]
	case wasFailed && !failed:
		delete(l.open, sensor)
		l.Result.Outages[index].EndSeconds = new(now.Seconds())
		return "readmitted"
	default:
		return ""
	}
}

func (l *Log) wasHit(sensor string, now time.Duration) bool {
	return slices.ContainsFunc(l.scheduledFaults(now), func(f report.Fault) bool {
		return now <= f.End+blameWindow && slices.Contains(f.Sensors, sensor)
	})
}

// scheduledFaults returns the scenario's faults as far as they have run by a time.
func (l *Log) scheduledFaults(now time.Duration) (faults []report.Fault) {
	for _, f := range l.plan.Scenario.Faults {
		if f.Start > now || f.Kind == fault.Clear {
			continue
		}
		end := now
		if f.Duration > 0 {
			end = min(end, f.Start+f.Duration)
		}
		sensors, _ := f.Targets(l.plan.Selector.Sensors) // They were checked before the flight.
		faults = append(faults, report.Fault{Label: f.String(), Sensors: sensors, Start: f.Start, End: end})
	}
	return faults
}

func (l *Log) finish(last vehicle.Frame, landed bool, speed float64, wallTime time.Duration) {
	r := &l.Result
	r.Landed, r.TouchdownErrorMeters, r.TouchdownSpeed = landed, horizontal(last.Truth.Position), speed
	r.FlightSeconds, r.RealTimeFactor = last.Time.Seconds(), last.Time.Seconds()/wallTime.Seconds()
	if l.estimates > 0 {
		rms := math.Sqrt(l.squaredErrors / float64(l.estimates))
		r.Estimate = &Estimate{LargestErrorMeters: l.largestError, RMSErrorMeters: rms}
	}
	r.Held, r.Integrity = !landed && l.held(last), l.integrity.tally.Summary()
	r.Energy, r.Phases = l.meter.Summary(), l.phaseResults()
	r.Untried = l.untried(last.Time)
	r.judge(l.plan.Scenario.Criteria)
}

// untried leaves out a phase that a later one has skipped.
func (l *Log) untried(end time.Duration) (sentences []string) {
	var late []report.Fault
	for _, f := range l.plan.Scenario.Faults {
		if f.Kind != fault.Clear && f.Start >= end {
			late = append(late, report.Fault{Label: f.String(), Start: f.Start})
		}
	}
	if len(late) > 0 {
		sentences = append(sentences, "The flight ends before "+report.DescribeUntried(late)+".")
	}

	for i := 1; i < len(l.plan.Phases) && len(l.phases) > 0; i++ {
		if l.phases[len(l.phases)-1].Phase == &l.plan.Phases[i-1] {
			sentences = append(sentences, "The flight ends before the phase "+l.plan.Phases[i].Name+".")
		}
	}
	return sentences
}

func horizontal(v r3.Vec) float64 { return math.Hypot(v.X, v.Y) }

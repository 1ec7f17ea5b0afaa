package flight

import (
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/fault"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
	"github.com/sensorselector/sensor-selector/sim/internal/zone"
)

// A sensor that fails this long after its fault ended is a false alarm.
const blameWindow = 3 * time.Second

// Log is what happened in a flight.
type Log struct {
	Result Result

	plan      Plan
	rig       *rig.Rig
	sensors   []string
	listener  *listener
	run       *record.Run
	itinerary *itinerary
	integrity integrityLog
	phases    []*phaseLog // Those that have begun.

	visits map[int][]visit // To the zone of each fault that has one, by its index in the scenario.
	faults []string        // Those that ran in the last tick, in words.
	events report.Table    // The first of all entries' events.
	open   map[string]int  // Indices into Result.Outages, by sensor.

	largestError, squaredErrors float64
	estimates                   int
}

// entry is one tick as people read it.
type entry struct {
	record.Tick
	states []record.State // Of the sensors.
	events []string
}

func newLog(plan Plan, sensors *rig.Rig) *Log {
	log := &Log{
		Result: Result{Setup: plan.Setup, Outages: []Outage{}},
		plan:   plan, rig: sensors, open: map[string]int{},
		itinerary: newItinerary(plan.Phases, plan.Scenario.Pilot), visits: map[int][]visit{},
	}
	log.sensors, _ = fault.Fault{}.Targets(plan.Selector.Sensors) // With no pattern there is no error.
	log.integrity.caution.Orders = plan.Scenario.Pilot
	detail := record.Full
	if plan.FiguresOnly {
		detail = record.FiguresOnly
	}
	log.listener, log.run = newListener(plan.Config), record.New(plan.Config, detail)
	return log
}

// add puts a tick on the record and into the files. The entry is valid until the next call.
func (l *Log) add(t *tick) (entry, error) {
	e := l.enter(t, l.listener.hear(t))
	e.events = append(e.events, l.faultEvents(t.faults)...)
	if t.integrity != nil {
		l.integrity.add(t.integrity, &e)
	}
	l.followSensors(t, &e)
	l.noteEvents(&e)
	return e, l.write(t, &e.Tick)
}

// enter puts a decision on the record. Of the tick it needs only the time, the phase and the truth.
func (l *Log) enter(t *tick, d *scheduler.Decision) entry {
	truth := record.Point{Vec: t.truth.Position, Known: true}
	e := entry{Tick: record.Tick{
		Stamp: t.time, Elapsed: t.time, Decision: d, Position: d.Estimate.Position,
		Reference: truth, Compared: truth, IsTruth: true, TestsLevel: true,
	}}
	if miss := horizontal(e.Error().Vec); d.Estimate.Valid {
		l.largestError = max(l.largestError, miss)
		l.squaredErrors += miss * miss
		l.estimates++
	}

	l.followZones(t)
	phase := l.followPhase(t, &e)
	e.Limits = scheduler.Budget{HorizontalMeters: phase.HorizontalLimitMeters, VerticalMeters: phase.VerticalLimitMeters}
	phase.tally.Add(t.time, d.Estimate.Valid, new(e.Integrity()))
	phase.meter.Add(l.plan.TickPeriod, d.PowerWatts)
	l.run.Add(&e.Tick)
	return e
}

func (l *Log) write(t *tick, recorded *record.Tick) error {
	files := l.plan.Files
	files.Output(t.time, t.selection)
	if t.integrity != nil {
		files.Output(t.time, t.integrity)
	}
	if t.terms != nil {
		files.Output(t.time, t.terms)
	}
	if t.estimate != nil {
		files.Output(t.time, t.estimate)
	}
	if t.diagnostics != nil {
		files.Output(t.time, t.diagnostics)
	}
	return files.Tick(recorded)
}

func (l *Log) followSensors(t *tick, e *entry) {
	news := map[string][]string{} // Sensors with the same news share a line.
	for i := range e.Decision.Sensors {
		status := &e.Decision.Sensors[i]
		state := record.StateOf(e.Decision, i)
		switch {
		case status.State.Failed():
			state = record.Out
		case slices.Contains(t.removed, status.Name):
			state = record.Removed
		case state == record.Off && l.rig.OutOfView(status.Name, t.truth):
			state = record.OutOfView
		}
		e.states = append(e.states, state)

		if words := l.followOutage(status, t); words != "" {
			news[words] = append(news[words], status.Name)
		}
	}
	for _, words := range slices.Sorted(maps.Keys(news)) {
		e.events = append(e.events, strings.Join(news[words], ", ")+" "+words)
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
func (l *Log) followOutage(status *scheduler.SensorStatus, t *tick) string {
	sensor, failed := status.Name, status.State.Failed()
	index, wasFailed := l.open[sensor]
	now := t.time
	switch {
	case failed && !wasFailed:
		reason := status.State.String() + ": " + status.Reason
		l.open[sensor] = len(l.Result.Outages)
		l.Result.Outages = append(l.Result.Outages, Outage{
			Sensor: sensor, StartSeconds: now.Seconds(), Reason: reason,
			FalseAlarm: !l.wasHit(sensor, now) && !l.rig.OutOfRange(sensor, t.truth),
		})
		return reason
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

// visit is a time in a zone. It lasts until the first tick outside.
type visit struct {
	start, end time.Duration
	lasts      bool
}

func (l *Log) followZones(t *tick) {
	for i, f := range l.plan.Scenario.Faults {
		inside, visits := zone.Zone(f.Zone).Contains(t.truth.Position.X, t.truth.Position.Y), l.visits[i]
		if last := len(visits) - 1; last >= 0 && visits[last].lasts {
			visits[last].end, visits[last].lasts = t.time, inside
		} else if inside {
			l.visits[i] = append(visits, visit{t.time, t.time, true})
		}
	}
}

// spans returns the times in which one of the scenario's faults has acted so far.
func (l *Log) spans(index int, now time.Duration) (spans []visit) {
	f, visits := &l.plan.Scenario.Faults[index], l.visits[index]
	if f.Zone == nil {
		visits = []visit{{end: now}}
	}
	for _, v := range visits {
		if v.start = max(v.start, f.Start); f.Duration > 0 {
			v.end = min(v.end, f.Start+f.Duration)
		}
		if v.start <= v.end && f.Kind != fault.Clear {
			spans = append(spans, v)
		}
	}
	return spans
}

// scheduledFaults returns the scenario's faults as far as they have run by a time.
func (l *Log) scheduledFaults(now time.Duration) (faults []report.Fault) {
	for i, f := range l.plan.Scenario.Faults {
		for _, span := range l.spans(i, now) {
			sensors, _ := f.Targets(l.plan.Selector.Sensors) // They were checked before the flight.
			faults = append(faults, report.Fault{Label: f.String(), Sensors: sensors, Start: span.start, End: span.end})
		}
	}
	return faults
}

// isOver reports whether the vehicle has touched the ground, has held, or is out of time.
func (l *Log) isOver(b *body) bool {
	return b.hasLanded() || l.held(b.frame) || b.frame.Time >= l.plan.Scenario.Criteria.FlightTime
}

func (l *Log) finish(b *body, wallTime time.Duration) {
	r, last, landed := &l.Result, b.frame, b.hasLanded()
	r.Landed, r.TouchdownSpeed = landed, b.speed
	r.TouchdownErrorMeters = horizontal(r3.Sub(last.Truth.Position, l.plan.Scenario.Pilot.Pad))
	if way := l.plan.Scenario.Pilot.Route; way != nil {
		r.Route = &RouteResult{Meters: way.Meters(0), TookOff: b.airborne, Completed: l.itinerary.progress.IsLanding()}
	}
	r.FlightSeconds, r.RealTimeFactor = last.Time.Seconds(), last.Time.Seconds()/wallTime.Seconds()
	if l.estimates > 0 {
		rms := math.Sqrt(l.squaredErrors / float64(l.estimates))
		r.Estimate = &Estimate{LargestErrorMeters: l.largestError, RMSErrorMeters: rms}
	}
	r.Held, r.Integrity = !landed && l.held(last), l.run.Integrity.Summary()
	l.run.Hold(l.plan.TickPeriod)
	r.Energy, r.Phases = l.run.Energy.Summary(), l.phaseResults()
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

	for i, f := range l.plan.Scenario.Faults {
		if f.Zone != nil && f.Kind != fault.Clear && f.Start < end && len(l.spans(i, end)) == 0 {
			sentences = append(sentences, "A fault is not tried, since the vehicle is never there in its time: "+f.String()+".")
		}
	}

	told := false
	for i := range l.plan.Phases {
		switch p := &l.plan.Phases[i]; {
		case len(l.phases) == 0 || slices.ContainsFunc(l.phases, func(begun *phaseLog) bool { return begun.Phase == p }):
		case p.Zone != nil:
			sentences = append(sentences, "The phase "+p.Name+" never begins in its zone.")
		case !told && !slices.ContainsFunc(l.phases, func(begun *phaseLog) bool { return begun.index > i && begun.Zone == nil }):
			sentences, told = append(sentences, "The flight ends before the phase "+p.Name+"."), true
		}
	}
	return sentences
}

func horizontal(v r3.Vec) float64 { return math.Hypot(v.X, v.Y) }

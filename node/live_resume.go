package node

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sensorselector/sensor-selector/internal/blackbox"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/node/internal/handover"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// continuity carries a flight across a restart. All that it gives the core is recorded, as inputs and events are.
type continuity struct {
	file       *handover.File   // Nil if nothing is to be resumed.
	keeper     *handover.Keeper // Likewise.
	configured handover.Tuning
	earlier    *handover.State // What the last node left, until a position shows whether it was this flight's.

	state       handover.State
	savedClock  time.Duration
	position    [3]float64
	hasPosition bool
}

// findFlight reads what the last node left.
func (l *live) findFlight() {
	file := handover.File{Path: l.ros.StateFile(), Parameters: l.config.YAML(), Now: handover.Now}
	if file.Path == "" || l.config.resumeWithin == 0 {
		return
	}

	earlier, err := file.Load(l.config.resumeWithin)
	if err != nil {
		l.log.Warn("the last node did not end in good order, but its flight is not resumed: " + err.Error())
	}
	l.flight = continuity{file: &file, configured: l.tuningInForce(), earlier: earlier}
}

// keepFlight starts to save the flight for the next node, and returns what ends it.
func (l *live) keepFlight() (end func()) {
	if l.flight.file == nil {
		return func() {}
	}
	l.flight.keeper, l.core.ledger = l.flight.file.Keep(l.log), &ledger{}
	return l.flight.keeper.Close
}

// resume runs before the first tick.
func (l *live) resume(now time.Duration) {
	f := &l.flight
	if f.keeper == nil {
		return
	}
	if e := f.earlier; e != nil && l.config.UseSimTime && (now < e.Clock || now > e.Clock+l.config.resumeWithin) {
		l.log.Info("the last node's flight is not resumed: the simulated clock does not go on from there")
		f.earlier = nil
	}

	if e := f.earlier; e != nil {
		f.state = *e
		f.state.Resets++
		l.tellCore(&blackbox.StartUp{Resets: f.state.Resets, Origin: e.Origin, Standing: standingText(e.Standing)}, now)
		l.setTuning(e.Tuning)
		for _, outage := range e.Outages {
			l.reportAgain(outage, now)
		}
		l.log.Warn(fmt.Sprintf("restarted in flight, with the same origin and tuning, %d failure reports and "+
			"%d suspicions; resets is now %d", len(e.Outages), len(e.Standing.Suspicions), f.state.Resets))
	}

	// The count must be on disk before anyone hears it, or the next restart could repeat it.
	f.state.Clock = now
	l.saveFlight()
	f.keeper.AwaitFirst()
}

func (l *live) tellCore(m *blackbox.StartUp, now time.Duration) {
	l.recorder.WriteMessage(l.config.resolve(startUpTopic), now, m)
	l.core.handleStartUp(m, now)
}

func (l *live) tuningInForce() handover.Tuning {
	return handover.Tuning{
		Alpha: l.tuning.Alpha, Beta: l.tuning.Beta, Policy: l.tuning.Policy.String(), PowerWatts: l.budget.PowerWatts,
		HorizontalMeters: l.budget.HorizontalMeters, VerticalMeters: l.budget.VerticalMeters,
	}
}

// setTuning goes through the parameters, so that their services and events tell the truth.
func (l *live) setTuning(t handover.Tuning) {
	if t == l.tuningInForce() {
		return
	}
	_, event := l.config.parameters.SetAtomically(&msgs.SetParametersAtomicallyRequest{Parameters: []msgs.Parameter{
		{Name: "alpha", Value: msgs.ParameterValue{Type: msgs.ParameterInteger, IntegerValue: int64(t.Alpha)}},
		{Name: "beta", Value: msgs.ParameterValue{Type: msgs.ParameterInteger, IntegerValue: int64(t.Beta)}},
		{Name: "policy", Value: msgs.ParameterValue{Type: msgs.ParameterString, StringValue: t.Policy}},
		{Name: powerBudgetKey, Value: msgs.ParameterValue{Type: msgs.ParameterDouble, DoubleValue: t.PowerWatts}},
		{Name: horizontalLimitKey, Value: msgs.ParameterValue{Type: msgs.ParameterDouble, DoubleValue: t.HorizontalMeters}},
		{Name: verticalLimitKey, Value: msgs.ParameterValue{Type: msgs.ParameterDouble, DoubleValue: t.VerticalMeters}},
	}})
	l.parametersChanged(event)
}

func (l *live) reportAgain(outage handover.Outage, now time.Duration) {
	from := max(outage.From, now)
	if from < outage.Until && outage.Sensor >= 0 && outage.Sensor < len(l.config.Sensors) {
		l.handle(l.core.reports, cdr.Append(nil, &msgs.Failures{
			Header:  msgs.Header{Stamp: msgs.NewTime(from)},
			Sensors: []string{l.config.Sensors[outage.Sensor].Name}, Duration: (outage.Until - from).Seconds(),
			Reason: outage.Reason,
		}), now)
	}
}

// followFlight notes a decision, and saves at once what must not be lost. The rest can wait for the next second.
func (l *live) followFlight(d *scheduler.Decision) {
	f, e := &l.flight, &d.Estimate
	if f.keeper == nil {
		return
	}

	standing := l.core.scheduler.Standing()
	urgent := d.Resets != f.state.Resets || l.core.ledger.changed || !sameExclusions(standing, f.state.Standing) ||
		l.config.UseSimTime && d.Time-f.savedClock >= watchPeriod // That clock may outrun the system's.

	var known [3]float64
	origin := known[:0]
	if e.Frame != nil && l.config.Scheduler.Origin == nil {
		place := e.Frame.Origin()
		if origin = append(origin, place.LatitudeDegrees, place.LongitudeDegrees); e.HasAltitude {
			origin = append(origin, place.AltitudeMeters)
		}
	}
	if !slices.Equal(origin, f.state.Origin) {
		f.state.Origin, urgent = append([]float64(nil), origin...), true
	}
	f.state.Clock, f.state.Resets, f.state.Failed = d.Time, d.Resets, append(f.state.Failed[:0], d.Failed...)
	f.state.Standing = standing
	f.position, f.hasPosition = [3]float64{e.Position.X, e.Position.Y, e.Position.Z}, e.Valid && e.Frame != nil

	if urgent {
		l.saveFlight()
	}
	if f.earlier != nil && f.hasPosition {
		l.checkSameFlight(d.Time)
	}
}

// sameExclusions reports whether two standings differ at most in the size of their doubts, which changes at every tick.
func sameExclusions(a, b scheduler.Standing) bool {
	return a.Started == b.Started && slices.Equal(a.Datums, b.Datums) && slices.EqualFunc(a.Suspicions, b.Suspicions, func(a, b scheduler.Suspicion) bool {
		return a.Cause == b.Cause && a.Vertical == b.Vertical && a.Witnessed == b.Witnessed &&
			slices.Equal(a.Excluded, b.Excluded)
	})
}

// checkSameFlight starts afresh if the vehicle is where it cannot have flown, as when a simulation was set up anew.
// A spoofer can put it there too, so the standing is kept: only a person's reset grants trust again.
func (l *live) checkSameFlight(now time.Duration) {
	const maxSpeed, marginMeters = 150, 300 // [m/s] Beyond any aircraft that this is for, and any first fix.
	f, earlier := &l.flight, l.flight.earlier
	f.earlier = nil
	if len(earlier.Position) != len(f.position) {
		return
	}

	meters := floats.Distance(earlier.Position, f.position[:], 2)
	if meters > marginMeters+maxSpeed*(now-earlier.Clock).Abs().Seconds() {
		l.log.Warn(fmt.Sprintf("the vehicle is %.0f m from where the last node left it, so this is another flight. "+
			"Any doubt stays and trust_start is not granted, unless %s is called", meters, resetService))
		l.reset()
		l.tellCore(&blackbox.StartUp{Standing: standingText(f.state.Standing)}, now)
		l.setTuning(f.configured)
	}
}

func (l *live) saveFlight() {
	f := &l.flight
	if f.keeper == nil || !l.begun {
		return
	}

	state := f.state
	state.Tuning = l.tuningInForce()
	state.Outages, state.Failed, state.Position = l.core.ledger.take(), slices.Clone(state.Failed), nil
	if f.hasPosition {
		state.Position = slices.Clone(f.position[:])
	}
	f.savedClock = state.Clock
	f.keeper.Save(state)
}

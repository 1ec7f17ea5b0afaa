package flight

import (
	"context"
	"fmt"
	"time"

	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/sim/fault"
	"github.com/sensorselector/sensor-selector/sim/internal/builtin"
	"github.com/sensorselector/sensor-selector/sim/internal/pilot"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
	"github.com/sensorselector/sensor-selector/sim/internal/route"
)

// pilotPeriod is that of a pilot that does not wait for the node's ticks.
const pilotPeriod = 100 * time.Millisecond

// Watcher sees each tick of a rehearsal, and returns false to end it there.
type Watcher func(tick *record.Tick, phase *Phase) bool

// rehearsal calls the node and the faults directly, where a flight goes round a transport.
type rehearsal struct {
	*Log
	core      *node.Core
	faults    *fault.Engine
	selection *msgs.Selection
	phase     int
}

// Rehearse runs the node along a scenario's way, with its sensors and its faults. The pilot steers by the truth, so
// the way is the same whatever the node makes of it.
func Rehearse(ctx context.Context, plan Plan, config *node.Config, watch Watcher) (*Log, error) {
	s := plan.Scenario
	body := newBody(s, builtin.New(s.Start, s.Ground), plan.Setup.Seed)
	r, err := newRehearsal(plan, config, body)
	if err != nil {
		return nil, err
	}
	steering, err := pilot.New(pilotPeriod, s.Pilot)
	if err != nil {
		return nil, err
	}

	started, command := time.Now(), steering.Command(0)
	for goesOn := true; goesOn && !body.hasLanded() && body.frame.Time < 2*route.MaxDuration; {
		frame, _ := body.step(ctx, command) // The built-in simulator cannot fail.
		if goesOn, err = r.step(frame.Time, body, watch); err != nil {
			return nil, err
		}
		for _, reading := range r.rig.Sense(frame, command, r.selection.Active) {
			r.deliver(frame.Time, r.faults.Pass(reading.Topic, reading.Message, frame.Time))
		}
		if frame.Time%pilotPeriod == 0 {
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			steering.Observe(frame.Truth.Odometry(frame.Time))
			command = steering.Command(frame.Time)
		}
	}
	r.finish(body, time.Since(started))
	return r.Log, nil
}

func newRehearsal(plan Plan, config *node.Config, body *body) (*rehearsal, error) {
	sensors, err := plan.newRig()
	if err != nil {
		return nil, err
	}
	r := &rehearsal{Log: newLog(plan, sensors)}
	r.faults = fault.NewEngine(plan.Selector.Sensors, plan.Setup.Seed).Follow(func() (_, _ float64) {
		return body.frame.Truth.Position.X, body.frame.Truth.Position.Y
	})
	if err := r.faults.Add(0, plan.Scenario.Faults...); err != nil {
		return nil, err
	}

	outputs := node.Outputs{Selection: func(m *msgs.Selection) {
		r.selection = m
		plan.Files.Output(body.frame.Time, m)
	}}
	if plan.Files != nil {
		outputs.Odometry = func(m *msgs.Odometry) { plan.Files.Output(body.frame.Time, m) }
		outputs.Integrity = func(m *msgs.Integrity) { plan.Files.Output(body.frame.Time, m) }
	}
	if r.core, err = node.NewCore(config, outputs, nil); err != nil {
		return nil, err
	}
	r.core.Tick(0)
	return r, nil
}

// step ticks if that is due, and reports whether the watcher wants more.
func (r *rehearsal) step(now time.Duration, body *body, watch Watcher) (bool, error) {
	r.deliver(now, r.faults.Advance(now))
	if now < r.core.NextTick() {
		return true, nil
	}

	if due := r.itinerary.due(now, new(body.frame.Truth.Position)); due != r.phase {
		if err := r.core.SetBudget(r.plan.Phases[due].Budget); err != nil {
			return false, fmt.Errorf("in the phase %.100q: %w", r.plan.Phases[due].Name, err)
		}
		r.phase = due
	}
	e := r.enter(&tick{time: now, phase: r.phase, truth: body.frame.Truth}, r.core.Tick(now))
	goesOn, err := watch(&e.Tick, &r.plan.Phases[r.phase]), r.plan.Files.Tick(&e.Tick)
	r.deliver(now, r.faults.Observe(r.selection, now))
	return goesOn, err
}

func (r *rehearsal) deliver(now time.Duration, deliveries []fault.Delivery) {
	for _, d := range deliveries {
		if d.Topic == fault.FailuresTopic {
			d.Topic = rig.NodeName + "/failures"
		}
		r.core.HandleMessage(d.Topic, d.Message, now)
	}
}

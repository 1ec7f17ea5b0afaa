// Package flight steps a simulator in time with the nodes that fly it, and judges the landing.
//
// The loop is simulator → fault injector → selector → pilot → simulator, over ROS 2 topics. This package is the
// simulator's end of it. It owns the clock, and holds the clock still until each tick has gone all the way round.
package flight

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/fault"
	"github.com/sensorselector/sensor-selector/sim/internal/injector"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
	"github.com/sensorselector/sensor-selector/sim/internal/scenario"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// Plan is a flight before it is flown.
type Plan struct {
	Setup      Setup
	Scenario   *scenario.Scenario
	Design     *rig.Design // It may have more sensors than the selector.
	Selector   injector.Selector
	Config     *scheduler.Config // The selector's.
	TickPeriod time.Duration
	Phases     []Phase // At least the one in which the flight starts.
	AllOnWatts float64 // Zero if no power is given.

	Speed    float64         // The most simulated seconds in a real one. Zero is no limit.
	Progress io.Writer       // For the timeline.
	Files    *results.Writer // Nil writes none.

	FiguresOnly bool // The log keeps nothing for a report.
}

// CheckCriteria refuses a criterion that the flight could not measure.
func (p *Plan) CheckCriteria() error {
	criteria := &p.Scenario.Criteria
	isLimited := func(phase Phase) bool { return phase.HorizontalLimitMeters > 0 || phase.VerticalLimitMeters > 0 }
	switch {
	case (criteria.EnergyShare > 0 || criteria.EnergyWattHours > 0) && p.AllOnWatts == 0:
		return errors.New("a criterion on energy needs the power of the devices, such as parameters: {gps0: {power: 0.5}}")
	case criteria.Protection.MinLimitHeld != nil && !slices.ContainsFunc(p.Phases, isLimited):
		return errors.New("the criterion limit_held needs a protection_limit, in the parameters or in a phase")
	default:
		return nil
	}
}

// newRig returns the sensors of the flight.
func (p *Plan) newRig() (*rig.Rig, error) {
	sensors, err := rig.New(p.Design, p.Scenario.Start, p.Setup.Seed)
	if err == nil {
		// A frozen image holds all that was in view, whichever landmarks the node asks for afterwards.
		sensors.WholeImages = slices.ContainsFunc(p.Scenario.Faults, func(f fault.Fault) bool { return f.Kind == fault.Freeze })
	}
	return sensors, err
}

// Flight is a plan whose nodes are connected.
type Flight struct {
	plan Plan
	link *link
}

// Connect waits until the injector, the selector and the pilot all answer on node's network.
func Connect(ctx context.Context, node *ros.Node, plan Plan) (*Flight, error) {
	link, err := newLink(node, plan.Selector, plan.TickPeriod)
	if err != nil {
		return nil, err
	}
	return &Flight{plan, link}, link.handshake(ctx)
}

// Fly steps the simulator until the vehicle touches the ground, has held, or the scenario's time is up.
func (f *Flight) Fly(ctx context.Context, simulator vehicle.Simulator) (*Log, error) {
	sensors, err := f.plan.newRig()
	if err != nil {
		return nil, err
	}
	log := newLog(f.plan, sensors)
	timeline := newTimeline(f.plan, log.sensors)
	body := newBody(f.plan.Scenario, simulator, f.plan.Setup.Seed)
	if err := f.link.publishTruth(body.frame); err != nil {
		return nil, err
	}

	var started time.Time
	for {
		frame, err := body.step(ctx, f.link.acceleration())
		if err != nil {
			return nil, err
		}
		if started.IsZero() {
			started = time.Now() // The first step includes Gazebo's start-up.
		}

		if log.isOver(body) {
			log.finish(body, time.Since(started))
			return log, nil
		}

		tick, err := f.exchange(ctx, frame, sensors)
		if err != nil {
			return nil, err
		}
		if tick != nil {
			entry, err := log.add(tick)
			if err != nil {
				return nil, err
			}
			timeline.print(entry)
			if err := f.followPhases(ctx, log.itinerary.due(f.link.nextTick, positionOf(tick.estimate))); err != nil {
				return nil, err
			}
		}
		if err := f.pace(ctx, started, frame.Time); err != nil {
			return nil, err
		}
	}
}

// exchange sends a frame round the loop. It returns the previous tick if this frame begins a new one.
func (f *Flight) exchange(ctx context.Context, frame vehicle.Frame, sensors *rig.Rig) (*tick, error) {
	command := f.link.acceleration()
	finished, err := f.link.advance(ctx, frame)
	if err != nil {
		return nil, err
	}
	for _, reading := range sensors.Sense(frame, command, f.link.selection.Active) {
		if output, fitted := f.link.outputs[reading.Topic]; fitted {
			f.plan.Files.Message(reading.Topic, frame.Time, reading.Message)
			if err := output.Publish(reading.Message); err != nil {
				return nil, err
			}
		}
	}
	return finished, nil
}

func (f *Flight) pace(ctx context.Context, started time.Time, now time.Duration) error {
	if f.plan.Speed == 0 {
		return nil
	}
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(time.Duration(float64(now)/f.plan.Speed) - time.Since(started)):
		return nil
	}
}

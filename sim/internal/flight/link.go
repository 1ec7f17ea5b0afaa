package flight

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/injector"
	"github.com/sensorselector/sensor-selector/sim/internal/pilot"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

const patience = time.Minute // For the nodes to find each other, or to answer one tick.

// tick is all that is known of one tick once the next has begun.
type tick struct {
	time    time.Duration
	phase   int // An index into the plan's.
	truth   vehicle.State
	faults  []string // Those that run, in words.
	removed []string // Of the active sensors, as the next selection tells.

	// What the node published. All but the selection are nil if it did not.
	selection   *msgs.Selection
	estimate    *msgs.Odometry
	integrity   *msgs.Integrity
	terms       *msgs.IntegrityTerms
	diagnostics *msgs.DiagnosticArray
}

// stamped keeps the messages of one topic by their stamps, until their tick is over.
type stamped[M any] map[msgs.Time]*M

func (s stamped[M]) take(stamp msgs.Time) *M {
	m := s[stamp]
	delete(s, stamp)
	return m
}

// clone copies a message that its subscription will reuse.
func clone[M any, P interface {
	*M
	msgs.Message
}](reused P) *M {
	copied := P(new(M))
	_ = cdr.Unmarshal(cdr.Append(nil, reused), copied) // It reads what it writes.
	return copied
}

// link is the simulator's publishers and subscriptions.
//
// It relies on one property of DDS on loopback: what one process sends to another arrives in order, even across
// topics. That is why its subscriptions are best-effort, which no resend can reorder.
type link struct {
	node       *ros.Node
	tickPeriod time.Duration
	outputs    map[string]*ros.Publisher
	inputs     []*ros.Subscription
	parameters *ros.Client // Sets the selector's.

	// The latest answers.
	selection msgs.Selection
	status    msgs.DiagnosticArray
	command   msgs.AccelStamped

	// What the node said besides, by its stamp. It may come before or after the selection.
	estimates   stamped[msgs.Odometry]
	integrities stamped[msgs.Integrity]
	terms       stamped[msgs.IntegrityTerms]
	diagnostics stamped[msgs.DiagnosticArray]

	nextTick time.Duration
	phase    int // Of the next tick.
	current  *tick
}

func newLink(node *ros.Node, selector injector.Selector, tickPeriod time.Duration) (*link, error) {
	l := &link{
		node: node, tickPeriod: tickPeriod, nextTick: tickPeriod, outputs: map[string]*ros.Publisher{},
		estimates: stamped[msgs.Odometry]{}, integrities: stamped[msgs.Integrity]{},
		terms: stamped[msgs.IntegrityTerms]{}, diagnostics: stamped[msgs.DiagnosticArray]{},
	}
	var errs []error
	keep := func(input *ros.Subscription, err error) { l.inputs, errs = append(l.inputs, input), append(errs, err) }
	advertise := func(topic string, kind msgs.Message) {
		output, err := node.Advertise(topic, kind, ros.DefaultQoS)
		l.outputs[topic], errs = output, append(errs, err)
	}
	keepLatest := func(topic string, into msgs.Message) {
		keep(node.SubscribeCDR(topic, into, ros.SensorQoS, func(data []byte) {
			if err := cdr.Unmarshal(data, into); err != nil {
				node.Logger().Error("Malformed message", "topic", topic, "cause", err)
			}
		}))
	}

	var err error
	l.parameters, err = node.NewClient(selector.Name+"/set_parameters_atomically",
		&msgs.SetParametersAtomicallyRequest{}, &msgs.SetParametersAtomicallyResponse{})
	errs = append(errs, err)

	// Others learn of endpoints in this order. So once a clock and a selection get through, all the rest do.
	keep(ros.Subscribe(node, selector.Name+"/odometry", ros.SensorQoS, func(odometry *msgs.Odometry) {
		l.estimates[odometry.Header.Stamp] = new(*odometry)
	}))
	keep(ros.Subscribe(node, selector.Name+"/integrity", ros.SensorQoS, func(m *msgs.Integrity) {
		l.integrities[m.Header.Stamp] = clone(m)
	}))
	keep(ros.Subscribe(node, selector.Name+"/integrity_terms", ros.SensorQoS, func(m *msgs.IntegrityTerms) {
		l.terms[m.Header.Stamp] = clone(m)
	}))
	keep(ros.Subscribe(node, "/diagnostics", ros.SensorQoS, func(m *msgs.DiagnosticArray) {
		l.diagnostics[m.Header.Stamp] = clone(m)
	}))
	keepLatest("/"+injector.NodeName+strings.TrimPrefix(injector.StatusTopic, "~"), &l.status)
	keepLatest(pilot.CommandTopic, &l.command)
	keepLatest(selector.Name+"/selection", &l.selection)

	advertise(injector.TruthTopic, &msgs.Odometry{})
	for _, input := range selector.Inputs {
		advertise(input.Topic, input.Kind)
	}
	advertise(injector.ClockTopic, &msgs.Clock{})
	return l, errors.Join(errs...)
}

// unanswered names the nodes that have yet to answer the tick that is due at a time.
func (l *link) unanswered(due time.Duration) (nodes []string) {
	stamp := l.selection.Header.Stamp
	if l.selection.Tick == 0 || stamp.Duration() < due || (stamp.Duration() >= handshakeEpoch) != (due >= handshakeEpoch) {
		return []string{"no selection from the selector"}
	}
	if l.status.Header != l.selection.Header {
		nodes = append(nodes, "no status from the injector")
	}
	if l.command.Header != l.selection.Header {
		nodes = append(nodes, "no command from the pilot")
	}
	return nodes
}

func (l *link) awaitTick(ctx context.Context, due time.Duration) error {
	if err := l.await(ctx, time.Now().Add(patience), func() bool { return len(l.unanswered(due)) == 0 }); err != nil {
		return err
	}
	if missing := l.unanswered(due); len(missing) > 0 {
		return fmt.Errorf("the flight is stuck at %g s: %s", due.Seconds(), strings.Join(missing, ", "))
	}
	return nil
}

// await handles messages until done says so or the deadline passes.
func (l *link) await(ctx context.Context, deadline time.Time, done func() bool) error {
	for !done() && time.Now().Before(deadline) {
		if l.node.SpinOnce(ctx, deadline) != nil {
			return context.Cause(ctx)
		}
	}
	return nil
}

func (l *link) publishClock(now time.Duration) error {
	return l.outputs[injector.ClockTopic].Publish(&msgs.Clock{Clock: msgs.NewTime(now)})
}

// advance sets the clock to a frame's time. If that begins a tick, it waits for the answers, and returns the tick
// before, of which every message has arrived by then.
func (l *link) advance(ctx context.Context, frame vehicle.Frame) (*tick, error) {
	if err := l.publishClock(frame.Time); err != nil || frame.Time < l.nextTick {
		return nil, err
	}
	due := frame.Time.Truncate(l.tickPeriod)
	if err := l.awaitTick(ctx, due); err != nil {
		return nil, err
	}
	l.nextTick = due + l.tickPeriod

	finished := l.current
	if finished != nil {
		finished.removed = slices.Clone(l.selection.Removed)
		stamp := finished.selection.Header.Stamp
		finished.estimate, finished.integrity = l.estimates.take(stamp), l.integrities.take(stamp)
		finished.terms, finished.diagnostics = l.terms.take(stamp), l.diagnostics.take(stamp)
	}

	l.current = &tick{time: frame.Time, phase: l.phase, truth: frame.Truth, selection: clone(&l.selection)}
	for _, status := range l.status.Status {
		if status.Level == msgs.DiagnosticWarn {
			l.current.faults = append(l.current.faults, status.Message)
		}
	}
	return finished, l.publishTruth(frame)
}

func (l *link) publishTruth(frame vehicle.Frame) error {
	return l.outputs[injector.TruthTopic].Publish(frame.Truth.Odometry(frame.Time))
}

func (l *link) acceleration() r3.Vec { return r3.Vec(l.command.Accel.Linear) }

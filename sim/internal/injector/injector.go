// Package injector is the ROS 2 node that stands between any sensors and the selector, and injects faults.
//
// It reads each of the selector's input topics, and publishes what is left of it under [Prefix].
package injector

import (
	"context"
	"errors"
	"math"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/fault"
)

// Names on the ROS graph.
const (
	NodeName     = "fault_injector"
	Prefix       = "/faulty"
	TruthTopic   = "/sim/truth"
	ClockTopic   = "/clock"
	CommandTopic = "~/command"
	StatusTopic  = "~/status"
)

// pollPeriod is how punctual starts and delays are on the wall clock when no message arrives.
const pollPeriod = 5 * time.Millisecond

type injector struct {
	node     *ros.Node
	selector Selector
	schedule []fault.Fault
	seed     uint64

	outputs map[string]*ros.Publisher // By the topic of a delivery.
	status  *ros.Publisher

	engine  *fault.Engine // Nil until the time is known.
	now     time.Duration
	truth   msgs.Point      // NaN until it is known.
	running map[string]bool // The faults that the log has told of.
}

// Check returns why a schedule does not suit a selector.
func Check(selector Selector, schedule []fault.Fault) error {
	return fault.NewEngine(selector.Sensors, 0).Follow(func() (_, _ float64) { return 0, 0 }).Add(0, schedule...)
}

// Run injects the schedule, whose times count from the first moment that the clock shows, until ctx ends.
func Run(ctx context.Context, node *ros.Node, selector Selector, schedule []fault.Fault, seed uint64) error {
	if err := Check(selector, schedule); err != nil {
		return err
	}
	j := &injector{node: node, selector: selector, schedule: schedule, seed: seed, outputs: map[string]*ros.Publisher{}}
	j.truth.X = math.NaN()
	if err := j.connect(); err != nil {
		return err
	}

	node.Logger().Info("Start the selector with: --ros-args " + strings.Join(selector.Remaps(), " "))

	// The monotonic clock keeps a step of the system's time from restarting the schedule.
	for started := time.Now(); ctx.Err() == nil; {
		var deadline time.Time
		if !selector.SimTime {
			j.setTime(time.Duration(started.UnixNano()) + time.Since(started))
			deadline = time.Now().Add(pollPeriod)
		}
		_ = node.SpinOnce(ctx, deadline) // Its only error is the end of ctx.
	}
	return nil
}

func (j *injector) connect() error {
	var errs []error
	advertise := func(topic string, kind msgs.Message) *ros.Publisher {
		publisher, err := j.node.Advertise(topic, kind, ros.DefaultQoS)
		errs = append(errs, err)
		return publisher
	}
	keep := func(_ *ros.Subscription, err error) { errs = append(errs, err) }

	j.status = advertise(StatusTopic, &msgs.DiagnosticArray{})
	j.outputs[fault.FailuresTopic] = advertise(j.selector.Name+"/failures", &msgs.Failures{})
	for _, input := range j.selector.Inputs {
		j.outputs[input.Topic] = advertise(Prefix+input.Topic, input.Kind)
		keep(j.node.SubscribeCDR(input.Topic, input.Kind, ros.SensorQoS, j.relay(input)))
	}
	keep(ros.Subscribe(j.node, j.selector.Name+"/selection", ros.SensorQoS, j.onSelection))
	keep(ros.Subscribe(j.node, CommandTopic, ros.DefaultQoS, j.onCommand))
	keep(ros.Subscribe(j.node, TruthTopic, ros.SensorQoS, func(m *msgs.Odometry) { j.truth = m.Pose.Pose.Position }))

	// The clock passes through too, so that it cannot overtake the readings. It is made last: other nodes learn of
	// endpoints in the order of their making, so one that hears the clock knows of all the rest.
	if j.selector.SimTime {
		j.outputs[ClockTopic] = advertise(Prefix+ClockTopic, &msgs.Clock{})
		keep(ros.Subscribe(j.node, ClockTopic, ros.SensorQoS, func(clock *msgs.Clock) {
			j.send(fault.Delivery{Topic: ClockTopic, Message: clock})
			j.setTime(clock.Clock.Duration())
		}))
	}
	return errors.Join(errs...)
}

// setTime starts the schedule at the first time that it is given, and again whenever the clock runs backwards.
func (j *injector) setTime(now time.Duration) {
	if j.engine == nil || now < j.now {
		j.engine = fault.NewEngine(j.selector.Sensors, j.seed).Follow(func() (_, _ float64) { return j.truth.X, j.truth.Y })
		_ = j.engine.Add(now, j.schedule...) // Run has checked it.
	}
	j.now = now
	j.send(j.engine.Advance(now)...)
	j.logChanges()
}

// relay passes on as it is what it cannot decode, or what comes before the clock. The selector will judge it.
func (j *injector) relay(input Input) func([]byte) {
	message := cdr.NewLike(input.Kind)
	return func(data []byte) {
		if j.engine == nil || cdr.Unmarshal(data, message) != nil {
			j.warnIfUnsent(j.outputs[input.Topic].PublishCDR(data))
			return
		}
		j.send(j.engine.Pass(input.Topic, message, j.now)...)
	}
}

func (j *injector) send(deliveries ...fault.Delivery) {
	for _, delivery := range deliveries {
		j.warnIfUnsent(j.outputs[delivery.Topic].Publish(delivery.Message))
	}
}

func (j *injector) warnIfUnsent(err error) {
	if err != nil {
		j.node.Logger().Warn("A message was not sent", "cause", err)
	}
}

func (j *injector) onCommand(command *msgs.String) {
	faults, err := fault.ParseCommand(command.Data)
	switch {
	case err != nil:
	case j.engine == nil:
		err = errors.New("nothing has been published on " + ClockTopic + " yet")
	default:
		err = j.engine.Add(j.now, faults...)
	}
	if err != nil {
		j.node.Logger().Error("Ignoring a command", "cause", err)
		return
	}
	j.setTime(j.now)
}

// onSelection answers every selection with a status. Whoever runs in lockstep waits for that, and so knows that
// the attacker has made its move.
func (j *injector) onSelection(selection *msgs.Selection) {
	if j.engine == nil {
		return
	}
	j.send(j.engine.Observe(selection, j.now)...)

	status := &msgs.DiagnosticArray{Header: selection.Header}
	for _, f := range j.engine.Running() {
		status.Status = append(status.Status, msgs.DiagnosticStatus{
			Level: msgs.DiagnosticWarn, Name: f.Source, Message: f.String(),
		})
	}
	for _, output := range j.outputs {
		if output.Matched() == 0 {
			status.Status = append(status.Status, msgs.DiagnosticStatus{
				Level: msgs.DiagnosticStale, Name: output.Topic(), Message: "nobody subscribes; is the selector remapped?",
			})
		}
	}
	j.warnIfUnsent(j.status.Publish(status))
}

func (j *injector) logChanges() {
	running := map[string]bool{}
	for _, f := range j.engine.Running() {
		words := f.String()
		if !j.running[words] && !running[words] {
			j.node.Logger().Info("Started: " + words)
		}
		running[words] = true
	}
	for words := range j.running {
		if !running[words] {
			j.node.Logger().Info("Ended: " + words)
		}
	}
	j.running = running
}

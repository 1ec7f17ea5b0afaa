package node

import (
	"fmt"
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// Input is a topic that a [Core] reads.
type Input struct {
	Topic string // Fully qualified.
	Type  string // Such as "sensor_msgs/msg/NavSatFix".
}

type handler func(m msgs.Message, now time.Duration)

type input struct {
	topic    string
	message  msgs.Message // Decoded into, again and again.
	handlers []handler

	// ofAutopilot marks what is heard only to steer it. Which of those topics exist depends on its release.
	ofAutopilot bool
	latched     bool

	received uint64
	unusable uint64 // Malformed, or with values that nothing could be done with.
}

// Inputs returns the topics to pass to [Core.Handle]. The first is that of the failure reports.
func (c *Core) Inputs() []Input {
	inputs := make([]Input, len(c.inputs))
	for i, in := range c.inputs {
		inputs[i] = Input{Topic: in.topic, Type: in.message.TypeName()}
	}
	return inputs
}

// Handle takes in a serialized message that arrived at now. It ignores topics that it does not read, and drops and
// counts malformed messages. It also obeys a flight recorder's events, so that feeding it such a file, in the
// file's order, repeats the flight.
func (c *Core) Handle(topic string, data []byte, now time.Duration) {
	in := c.byTopic[topic]
	if in == nil {
		return
	}
	if err := cdr.Unmarshal(data, in.message); err != nil {
		in.received++
		c.drop(in, fmt.Sprintf("is not a %s: %v", in.message.TypeName(), err))
		return
	}
	in.dispatch(in.message, now)
}

// HandleMessage is [Core.Handle] for a message that is already decoded. It neither changes nor keeps it.
func (c *Core) HandleMessage(topic string, message msgs.Message, now time.Duration) {
	switch in := c.byTopic[topic]; {
	case in == nil:
	case message.TypeName() != in.message.TypeName():
		in.received++
		c.drop(in, fmt.Sprintf("is a %s, not a %s", message.TypeName(), in.message.TypeName()))
	default:
		in.dispatch(message, now)
	}
}

func (in *input) dispatch(message msgs.Message, now time.Duration) {
	in.received++
	for _, handle := range in.handlers {
		handle(message, now)
	}
}

func (c *Core) drop(in *input, problem string) {
	in.unusable++
	c.warn(in.topic, fmt.Sprintf("dropped a message on %s that %s (%d so far)", in.topic, problem, in.unusable))
}

// route adds a handler for a topic. The configuration has made sure that all of a topic's handlers want one type.
func route[M any, P interface {
	*M
	msgs.Message
}](c *Core, topic string, handle func(message P, now time.Duration)) {
	if format := c.config.formats[topic]; format != nil {
		in := c.input(topic, format.New())
		in.handlers = append(in.handlers, translated(format, handle))
		return
	}
	in := c.input(topic, P(new(M)))
	in.handlers = append(in.handlers, func(message msgs.Message, now time.Duration) { handle(message.(P), now) })
}

// input returns that of a topic. A new one decodes into message.
func (c *Core) input(topic string, message msgs.Message) *input {
	in := c.byTopic[topic]
	if in == nil {
		in = &input{topic: topic, message: message}
		c.byTopic[topic], c.inputs = in, append(c.inputs, in)
	}
	return in
}

func (c *Core) routeInputs() {
	c.byTopic = map[string]*input{}
	route(c, c.config.resolve(eventsTopic), c.handleRecorderEvent)
	route(c, c.config.resolve(startUpTopic), c.handleStartUp)
	route(c, c.config.resolve(budgetTopic), c.handleRecordedBudget)
	route(c, c.config.resolve(vouchTopic), c.handleRecordedVouch)
	c.inputs = nil // Nobody on the network may send those.

	route(c, c.config.resolve(failuresTopic), c.handleFailures)
	c.reports = c.inputs[0]
	for _, connect := range c.config.routes {
		connect(c)
	}
	for i := range c.config.cameras {
		c.routeCamera(i)
	}
	c.routeIMU()
}

func stampOf(header *msgs.Header, now time.Duration) scheduler.Stamp {
	return scheduler.Stamp{Taken: header.Stamp.Duration(), Arrived: now}
}

package ros

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/internal/ros/dds"
	"github.com/sensorselector/sensor-selector/msgs"
)

const topicPrefix = "rt"

// messagePointer lets a generic function make a message of the type that a handler takes.
type messagePointer[M any] interface {
	*M
	msgs.Message
}

// An end is what publishers and subscriptions have in common.
type end struct {
	transport dds.Transport
	endpoint  dds.Endpoint
	topic     dds.Topic
	isWriter  bool
}

func (n *Node) newEnd(name string, kind msgs.Message, qos dds.QoS) (end, error) {
	resolved, err := n.names.Topic(name)
	return end{transport: n.transport, topic: n.distro.topic(topicPrefix+resolved, kind, qos)}, err
}

// Topic returns the resolved name.
func (e *end) Topic() string { return strings.TrimPrefix(e.topic.Name, topicPrefix) }

// Matched counts the subscriptions of a publisher, or the publishers of a subscription.
func (e *end) Matched() int { return len(e.endpoint.Matched()) }

// Mismatches says in words why other nodes' ends of this topic do not connect to this one: their type or their QoS.
func (e *end) Mismatches() []string {
	var reasons []string
	for _, other := range e.transport.Discovered() {
		if other.Name != e.topic.Name || other.IsWriter == e.isWriter {
			continue
		}

		writer, reader := other.Topic, e.topic
		if e.isWriter {
			writer, reader = reader, writer
		}
		if reason := mismatch(writer, reader); reason != "" {
			reasons = append(reasons, e.Topic()+" "+reason)
		}
	}
	slices.Sort(reasons)
	return slices.Compact(reasons)
}

func mismatch(writer, reader dds.Topic) string {
	switch {
	case writer.Type != reader.Type:
		return fmt.Sprintf("is published as %s but subscribed as %s", rosTypeName(writer.Type), rosTypeName(reader.Type))
	case writer.QoS.Satisfies(reader.QoS):
		return ""
	case reader.QoS.Reliable && !writer.QoS.Reliable:
		return "is published best-effort but subscribed reliable"
	default:
		return "is published volatile but subscribed transient-local"
	}
}

// A Publisher sends messages on one topic.
type Publisher struct {
	end
	writer dds.Writer

	mu     sync.Mutex
	buffer []byte
}

// Advertise makes a publisher of messages of kind's type.
func (n *Node) Advertise(topic string, kind msgs.Message, qos dds.QoS) (*Publisher, error) {
	e, err := n.newEnd(topic, kind, qos)
	if err != nil {
		return nil, err
	}

	writer, err := n.newWriter(e.topic)
	if err != nil {
		return nil, fmt.Errorf("publishing %s: %w", e.Topic(), err)
	}
	e.endpoint, e.isWriter = writer, true
	return &Publisher{end: e, writer: writer}, nil
}

// Publish sends m, which must have the advertised type. It neither allocates nor waits for subscribers.
func (p *Publisher) Publish(m msgs.Message) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.buffer = cdr.Append(p.buffer[:0], m)
	return p.PublishCDR(p.buffer)
}

// PublishCDR sends a message that is already serialized.
func (p *Publisher) PublishCDR(data []byte) error {
	return p.writer.Write(data, dds.SampleID{})
}

// A Subscription receives the messages of one topic.
type Subscription struct {
	end
	source    source
	malformed atomic.Uint64
}

// SubscribeCDR has the spinning goroutine call handle with each serialized message of kind's type.
// The data is valid only during the call.
func (n *Node) SubscribeCDR(topic string, kind msgs.Message, qos dds.QoS, handle func([]byte)) (*Subscription, error) {
	s := &Subscription{}
	return s.start(n, topic, kind, qos, func(sample dds.Sample) { handle(sample.Data) })
}

// Subscribe has the spinning goroutine call handle with each message. The next message overwrites this one, its
// slices included. Messages that cannot be decoded are dropped and counted, and the first is logged.
func Subscribe[M any, P messagePointer[M]](n *Node, topic string, qos dds.QoS, handle func(P)) (*Subscription, error) {
	s, message := &Subscription{}, P(new(M))
	return s.start(n, topic, message, qos, func(sample dds.Sample) {
		if err := cdr.Unmarshal(sample.Data, message); err == nil {
			handle(message)
		} else if s.malformed.Add(1) == 1 {
			n.logger.Warn("Dropping malformed messages", "topic", s.Topic(), "cause", err)
		}
	})
}

func (s *Subscription) start(
	n *Node, topic string, kind msgs.Message, qos dds.QoS, handle func(dds.Sample),
) (_ *Subscription, err error) {
	if s.end, err = n.newEnd(topic, kind, qos); err != nil {
		return nil, err
	}

	s.source.handle = handle
	if s.endpoint, err = n.newReader(s.topic, n.inbox.receiver(&s.source)); err != nil {
		return nil, fmt.Errorf("subscribing to %s: %w", s.Topic(), err)
	}
	return s, nil
}

// Dropped counts the messages that never reached the handler, because they were malformed or the queue was full.
func (s *Subscription) Dropped() uint64 { return s.source.dropped.Load() + s.malformed.Load() }

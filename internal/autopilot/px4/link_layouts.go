package px4

import (
	"bytes"
	"fmt"
	"maps"
	"path"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/msgs"
)

const questionPeriod = 200 * time.Millisecond

// layoutCheck asks PX4 for the hash of each layout that the flight depends on. A size cannot show that two fields
// have changed places, and PX4 copies what it is sent without checking even that.
type layoutCheck struct {
	open      []question // The next one first.
	lastAsked time.Duration
	refusal   string
}

type question struct {
	topic string // As uORB calls it.
	types []*Type
}

func (c *layoutCheck) add(topic string, types ...*Type) {
	c.open = append(c.open, question{topic, types})
}

func (c *layoutCheck) addInputs(sensors map[string]msgs.Message) {
	c.add("vehicle_local_position", VehicleLocalPosition)
	for _, topic := range slices.Sorted(maps.Keys(sensors)) {
		// PX4's hash of a nested type is not that of its fields in a row, so only its size is checked.
		if m, ok := sensors[topic].(*Message); ok && m.kind != VehicleGnss {
			c.add(path.Base(topic), m.kind)
		}
	}
}

// nextQuestion returns nil while none is due. PX4 keeps only the latest, so they go one at a time.
func (c *layoutCheck) nextQuestion(release Release, now time.Duration) *Message {
	if len(c.open) == 0 || (now-c.lastAsked).Abs() < questionPeriod {
		return nil
	}
	next := c.open[0]
	c.open, c.lastAsked = append(c.open[1:], next), now
	return NewFormatRequest(release, "/fmu/out/"+next.topic) // PX4 reads only the last part.
}

// NewFormatRequest returns the question for a topic's layout, or nil for a release that cannot be asked.
func NewFormatRequest(release Release, topic string) *Message {
	m := MessageFormatRequest.New(release)
	if m != nil {
		m.Set("protocol_version", 1)
		name := m.topicName()
		copy(name[:len(name)-1], topic)
	}
	return m
}

func (m *Message) topicName() []byte {
	field := m.layout.fields["topic_name"]
	return m.body[field.Offset : field.Offset+field.Count]
}

func (c *layoutCheck) hear(answer *Message) {
	name, _, _ := bytes.Cut(answer.topicName(), []byte{0})
	index := slices.IndexFunc(c.open, func(q question) bool { return q.topic == path.Base(string(name)) })
	if index < 0 {
		return // Somebody else asked.
	}

	q, hash := c.open[index], uint32(answer.Number("message_hash"))
	c.open = slices.Delete(c.open, index, index+1)
	isKnown := slices.ContainsFunc(q.types, func(t *Type) bool {
		return slices.ContainsFunc(t.layouts, func(l *layout) bool { return l.hash() == hash })
	})
	if answer.Flag("success") && !isKnown {
		c.refusal = fmt.Sprintf("PX4's %s has none of the layouts of %v to %v (its hash is %#08x)",
			q.topic, Oldest, Newest, hash)
	}
}

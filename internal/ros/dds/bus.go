package dds

import (
	"encoding/binary"
	"slices"
	"sync"
	"time"
)

// A Bus is a DDS domain in memory, for tests. Endpoints match at once, by the rules of DDS, and a sample has
// reached every reader when Write returns. The zero value is an empty domain.
type Bus struct {
	mu        sync.Mutex
	lastID    uint32
	endpoints []*busEndpoint
}

// Join returns a new participant.
func (b *Bus) Join() Transport {
	b.mu.Lock()
	defer b.mu.Unlock()

	b.lastID++
	participant := &busParticipant{bus: b}
	binary.BigEndian.PutUint32(participant.guid[8:], b.lastID)
	return participant
}

type busParticipant struct {
	bus    *Bus
	guid   GUID
	closed bool
}

func (p *busParticipant) GUID() GUID { return p.guid }

func (p *busParticipant) NewWriter(topic Topic) (Writer, error) {
	return p.add(&busEndpoint{Remote: Remote{Topic: topic, IsWriter: true}})
}

func (p *busParticipant) NewReader(topic Topic, receive func(Sample)) (Endpoint, error) {
	return p.add(&busEndpoint{Remote: Remote{Topic: topic}, receive: receive})
}

func (p *busParticipant) add(e *busEndpoint) (Writer, error) {
	p.bus.mu.Lock()
	defer p.bus.mu.Unlock()
	if p.closed {
		return nil, ErrClosed
	}

	p.bus.lastID++
	e.owner, e.guid = p, p.guid
	binary.BigEndian.PutUint32(e.guid[12:], p.bus.lastID)
	p.bus.endpoints = append(p.bus.endpoints, e)

	for _, writer := range p.bus.endpoints {
		if writer.serves(e) && e.QoS.Latched {
			for _, sample := range writer.history {
				sample.Arrived = time.Now()
				e.receive(sample)
			}
		}
	}
	return e, nil
}

func (p *busParticipant) Flush() {}

func (p *busParticipant) Discovered() []Remote {
	p.bus.mu.Lock()
	defer p.bus.mu.Unlock()

	var remotes []Remote
	for _, e := range p.bus.endpoints {
		if e.owner != p {
			remotes = append(remotes, e.Remote)
		}
	}
	return remotes
}

func (p *busParticipant) Close() error {
	p.bus.mu.Lock()
	defer p.bus.mu.Unlock()

	p.closed = true
	p.bus.endpoints = slices.DeleteFunc(p.bus.endpoints, func(e *busEndpoint) bool { return e.owner == p })
	return nil
}

type busEndpoint struct {
	Remote
	owner *busParticipant
	guid  GUID

	receive func(Sample) // Of a reader.

	sequence int64    // Of a writer.
	history  []Sample // Of a latched writer.
}

func (e *busEndpoint) serves(reader *busEndpoint) bool {
	return e.IsWriter && !reader.IsWriter && e.Name == reader.Name && e.Type == reader.Type && e.QoS.Satisfies(reader.QoS)
}

func (e *busEndpoint) GUID() GUID { return e.guid }

func (e *busEndpoint) Matched() []GUID {
	e.owner.bus.mu.Lock()
	defer e.owner.bus.mu.Unlock()

	var matched []GUID
	for _, other := range e.owner.bus.endpoints {
		if e.serves(other) || other.serves(e) {
			matched = append(matched, other.guid)
		}
	}
	return matched
}

func (e *busEndpoint) Write(data []byte, related SampleID) error {
	e.owner.bus.mu.Lock()
	defer e.owner.bus.mu.Unlock()
	if e.owner.closed {
		return ErrClosed
	}

	e.sequence++
	sample := Sample{Data: data, Arrived: time.Now(), ID: SampleID{GUID: e.guid, Sequence: e.sequence}, Related: related}
	for _, reader := range e.owner.bus.endpoints {
		if e.serves(reader) {
			reader.receive(sample)
		}
	}

	if e.QoS.Latched {
		sample.Data = slices.Clone(data)
		e.history = append(e.history, sample)
		e.history = e.history[max(0, len(e.history)-e.QoS.Depth):]
	}
	return nil
}

func (e *busEndpoint) WaitAcknowledged(time.Duration) bool { return true }

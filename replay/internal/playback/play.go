package playback

import (
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
)

// Deliver receives one message as CDR, which is valid until it returns. The stream is an index into those given to Play.
type Deliver func(stream int, logTime time.Duration, data []byte) error

// Play reads the recording again and delivers the messages of some streams. Other topics are not decoded.
//
// The order is that of the log's clock, even if the file has another. Only where that clock itself
// ran backwards do log times fall. A flight recorder file is played exactly as it was written.
func (f *Flight) Play(ctx context.Context, streams []*Stream, deliver Deliver) error {
	var topics []*Topic
	var lateness, backwards time.Duration
	for _, stream := range streams {
		if !slices.Contains(topics, stream.Topic) {
			topics = append(topics, stream.Topic)
		}
		lateness, backwards = max(lateness, stream.Topic.lateness), max(backwards, stream.Topic.backwards)
	}

	p := player{flight: f, streams: streams, deliver: deliver}
	if f.Recorder != nil {
		return p.scan(ctx, topics, record.play)
	}

	var err error
	order := &sorter{window: min(lateness, maxDisorder)}
	if lateness > maxDisorder && backwards <= maxDisorder {
		// Each topic is in order, but not the file, as when a script writes one topic after another.
		order.window = backwards
		err = p.merge(ctx, topics, order.add)
	} else {
		err = p.scan(ctx, topics, order.add)
	}
	if err != nil {
		return err
	}
	return order.finish()
}

// record is one message as the file has it.
type record struct {
	logTime time.Duration
	data    []byte
	handle  scan.Handler // Translates and delivers it.
}

func (r record) play() error { return r.handle(r.logTime, r.data) }

type player struct {
	flight  *Flight
	streams []*Stream
	deliver Deliver
	encoded []byte
}

// scan passes on the records of some topics in the order of the file.
func (p *player) scan(ctx context.Context, topics []*Topic, next func(record) error) error {
	return p.flight.Recording.Scan(ctx, subscriber(func(described scan.Topic) scan.Handler {
		index := slices.IndexFunc(topics, func(topic *Topic) bool { return topic.key() == keyOf(described) })
		if index < 0 {
			return nil
		}
		handle := p.translator(topics[index], described)
		return func(logTime time.Duration, data []byte) error {
			return next(record{min(logTime, maxLogTime), data, handle})
		}
	}))
}

// translator returns what turns a topic's records into CDR for its wanted streams.
func (p *player) translator(topic *Topic, described scan.Topic) scan.Handler {
	decoders, streams := decodersOf(described), topic.decoded()
	indices := make([]int, min(len(streams), len(decoders)))
	for i := range indices {
		indices[i] = slices.Index(p.streams, streams[i])
	}

	if topic.Encoding == scan.CDR && topic.Native == nil {
		return func(logTime time.Duration, data []byte) error { return p.deliver(indices[0], logTime, data) }
	}
	return func(logTime time.Duration, data []byte) error {
		for i, index := range indices {
			if index < 0 || decoders[i].decode(logTime, data) != nil {
				continue // The survey has counted the malformed ones.
			}
			streams[i].onCommonDatum(decoders[i].message)
			p.encoded = cdr.Append(p.encoded[:0], decoders[i].message)
			if err := p.deliver(index, logTime, p.encoded); err != nil {
				return err
			}
		}
		return nil
	}
}

var errStopped = errors.New("stopped")

// merge reads the recording once for each topic, all in step, and passes on the earliest record each time.
func (p *player) merge(ctx context.Context, topics []*Topic, next func(record) error) error {
	type cursor struct {
		head record
		pull func() (record, bool)
		err  error
	}

	var cursors []*cursor
	for _, topic := range topics {
		c := &cursor{}
		var stop func()
		c.pull, stop = iter.Pull(func(yield func(record) bool) {
			c.err = p.scan(ctx, []*Topic{topic}, func(r record) error {
				if !yield(r) {
					return errStopped
				}
				return nil
			})
		})
		defer stop()

		var more bool
		if c.head, more = c.pull(); more {
			cursors = append(cursors, c)
		} else if c.err != nil {
			return c.err
		}
	}

	for len(cursors) > 0 {
		c := slices.MinFunc(cursors, func(a, b *cursor) int { return byLogTime(a.head, b.head) })
		if err := next(c.head); err != nil {
			return err
		}

		var more bool
		if c.head, more = c.pull(); c.err != nil {
			return c.err
		} else if !more {
			cursors = slices.DeleteFunc(cursors, func(other *cursor) bool { return other == c })
		}
	}
	return nil
}

// subscriber is a visitor that only wants messages. The survey has reported the rest.
type subscriber func(scan.Topic) scan.Handler

func (s subscriber) Subscribe(topic scan.Topic) (scan.Subscription, error) {
	return scan.Subscription{Handle: s(topic)}, nil
}

func (subscriber) Metadata(string, map[string]string) {}
func (subscriber) Warn(string)                        {}

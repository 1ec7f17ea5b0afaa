package ros

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros/dds"
)

// What one subscription or service may have waiting. Each has its own share, so a flood drops only its own messages.
const (
	maxWaitingMessages = 2048
	maxWaitingBytes    = 1 << 20
)

// A source is a subscription or service as the inbox sees it.
type source struct {
	handle  func(dds.Sample)
	dropped atomic.Uint64

	waitingMessages, waitingBytes int // Guarded by the inbox.
}

type arrival struct {
	from        *source
	id, related dds.SampleID
	bytes       int
}

// A batch is arrivals in order, with their data end to end.
type batch struct {
	arrivals []arrival
	data     []byte
}

// An inbox carries samples from the transport's threads to the spinning goroutine. The former fill one batch while
// the latter handles the other, so that once both have grown nothing is allocated.
type inbox struct {
	mu      sync.Mutex
	filling batch
	filled  chan struct{} // Signals that filling may have stopped being empty.
	dropped atomic.Uint64

	handling batch
	timer    *time.Timer
	timerSet time.Time // When the timer will fire, or zero.
}

func newInbox() *inbox {
	timer := time.NewTimer(time.Hour)
	timer.Stop()
	return &inbox{filled: make(chan struct{}, 1), timer: timer}
}

// receiver returns the function that queues a source's samples.
func (q *inbox) receiver(from *source) func(dds.Sample) {
	return func(sample dds.Sample) {
		if q.add(from, sample) {
			select {
			case q.filled <- struct{}{}:
			default:
			}
		}
	}
}

func (q *inbox) add(from *source, sample dds.Sample) (first bool) {
	q.mu.Lock()
	defer q.mu.Unlock()

	if from.waitingMessages == maxWaitingMessages || from.waitingBytes+len(sample.Data) > maxWaitingBytes {
		from.dropped.Add(1)
		q.dropped.Add(1)
		return false
	}
	from.waitingMessages++
	from.waitingBytes += len(sample.Data)

	q.filling.arrivals = append(q.filling.arrivals, arrival{from, sample.ID, sample.Related, len(sample.Data)})
	q.filling.data = append(q.filling.data, sample.Data...)
	return len(q.filling.arrivals) == 1
}

func (q *inbox) handle(ctx context.Context, deadline time.Time) error {
	if err := ctx.Err(); err != nil {
		return err
	}

	for !q.swap() {
		select {
		case <-q.filled:
		case <-q.alarm(deadline):
			q.timerSet = time.Time{}
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}

	data := q.handling.data
	for _, a := range q.handling.arrivals {
		a.from.handle(dds.Sample{Data: data[:a.bytes:a.bytes], ID: a.id, Related: a.related})
		data = data[a.bytes:]
	}
	return nil
}

// swap takes what has arrived, and reports whether there was anything.
func (q *inbox) swap() bool {
	q.mu.Lock()
	defer q.mu.Unlock()

	q.handling, q.filling = q.filling, batch{arrivals: q.handling.arrivals[:0], data: q.handling.data[:0]}
	for _, a := range q.handling.arrivals {
		a.from.waitingMessages, a.from.waitingBytes = 0, 0
	}
	return len(q.handling.arrivals) > 0
}

// alarm returns a channel that delivers at the deadline. Many messages share one deadline, and resetting the
// timer for each could wake another thread.
func (q *inbox) alarm(deadline time.Time) <-chan time.Time {
	if deadline.IsZero() {
		return nil
	}
	if !deadline.Equal(q.timerSet) {
		q.timer.Reset(time.Until(deadline))
		q.timerSet = deadline
	}
	return q.timer.C
}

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
	from   *source
	sample dds.Sample // Without its data.
	bytes  int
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
	filled  chan struct{} // Holds a token once filling is not empty.
	dropped atomic.Uint64

	flush    func() // The transport's.
	handling batch
	arrived  time.Time // Of the sample being handled.
	timer    *time.Timer
	timerSet time.Time // When the timer will fire, or zero.
}

func newInbox(flush func()) *inbox {
	timer := time.NewTimer(time.Hour)
	timer.Stop()
	return &inbox{filled: make(chan struct{}, 1), flush: flush, timer: timer}
}

// receiver returns the function that queues a source's samples.
func (q *inbox) receiver(from *source) func(dds.Sample) {
	return func(sample dds.Sample) { q.add(from, sample) }
}

func (q *inbox) add(from *source, sample dds.Sample) {
	q.mu.Lock()
	defer q.mu.Unlock()

	if from.waitingMessages == maxWaitingMessages || from.waitingBytes+len(sample.Data) > maxWaitingBytes {
		from.dropped.Add(1)
		q.dropped.Add(1)
		return
	}
	from.waitingMessages++
	from.waitingBytes += len(sample.Data)

	data := sample.Data
	sample.Data = nil
	q.filling.arrivals = append(q.filling.arrivals, arrival{from, sample, len(data)})
	q.filling.data = append(q.filling.data, data...)
	if len(q.filling.arrivals) == 1 {
		q.filled <- struct{}{}
	}
}

func (q *inbox) handle(ctx context.Context, deadline time.Time) error {
	if err := q.wait(ctx, deadline); err != nil {
		return err
	}
	q.flush()
	q.swap()

	data := q.handling.data
	for _, a := range q.handling.arrivals {
		q.arrived = a.sample.Arrived
		a.sample.Data, data = data[:a.bytes:a.bytes], data[a.bytes:]
		a.from.handle(a.sample)
	}
	return nil
}

func (q *inbox) wait(ctx context.Context, deadline time.Time) error {
	if err := ctx.Err(); err != nil {
		return err
	}

	select {
	case <-q.filled:
	case <-q.alarm(deadline):
		q.timerSet = time.Time{}
	case <-ctx.Done():
		return ctx.Err()
	}
	return nil
}

// swap takes what has arrived.
func (q *inbox) swap() {
	q.mu.Lock()
	defer q.mu.Unlock()

	q.handling, q.filling = q.filling, batch{arrivals: q.handling.arrivals[:0], data: q.handling.data[:0]}
	for _, a := range q.handling.arrivals {
		a.from.waitingMessages, a.from.waitingBytes = 0, 0
	}
	select {
	case <-q.filled:
	default:
	}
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

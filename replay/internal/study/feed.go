package study

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
)

const (
	batchTicks  = 256
	batchEvents = 8 << 10
	batchBytes  = 1 << 20

	// After this long without a message the ticks stop, until the next message.
	maxSilence = record.MaxStep

	// A longer pause is also left out of the elapsed time, which the pictures and the fault file go by.
	maxPause = time.Hour
)

// batch is a stretch of the flight: what every run is told, in order.
type batch struct {
	events   []event
	data     []byte
	ticks    []tick
	messages int
}

// event is a message, or the batch's next tick.
type event struct {
	source     int // An index into the study's sources, or tickEvent.
	time       time.Duration
	start, end int // In the batch's data.
}

const tickEvent = -1

type tick struct {
	time    time.Duration // On the log's clock.
	elapsed time.Duration // Since the first tick. It never falls, and leaves out very long pauses.
	gapEnd  time.Duration // Of the gap in the log that it falls in, or zero.
	resumes bool          // It is the first after the log paused between two flights.

	truth, autopilot truthSample

	// What the run with all sensors leaves for the others.
	baseline baseline
}

// feed puts the recording's messages and the ticks between them into batches.
type feed struct {
	ctx   context.Context
	study *study
	free  <-chan *batch
	out   chan<- *batch

	// A full batch waits for the next, because the truth that follows its last tick is in there.
	filling, waiting *batch
	truth, autopilot truthTrack

	started       bool
	last          tick
	lastMessage   time.Duration
	recorderEvent msgs.RecorderEvent

	rewinds, silences int
	silentTime        time.Duration
	lostRecords       uint64
	gaps              Gaps
}

func newFeed(ctx context.Context, s *study, free <-chan *batch, out chan<- *batch) *feed {
	return &feed{
		ctx: ctx, study: s, free: free, out: out, filling: <-free, gaps: Gaps{First: []Span{}},
		truth: s.truth.newTrack(), autopilot: newTruthTrack(s.autopilot, 0, ""),
	}
}

func (f *feed) run() error {
	var streams []*playback.Stream
	for _, source := range f.study.sources {
		streams = append(streams, source.stream)
	}
	if err := f.study.flight.Play(f.ctx, streams, f.add); err != nil {
		return err
	}

	// One more tick takes in the last readings.
	if f.study.flight.Recorder == nil && f.started {
		f.addTick(f.nextTick())
	}
	return f.drain()
}

func (f *feed) add(index int, logTime time.Duration, data []byte) error {
	if f.started && logTime < f.lastMessage-f.study.config.Scheduler.TickPeriod {
		// The truth of before and after must not mix.
		if err := f.drain(); err != nil {
			return err
		}
		f.truth.forget()
		f.autopilot.forget()
		f.rewinds++
	}

	as := f.study.sources[index].use
	if as&asTruth != 0 {
		f.truth.add(logTime, data)
	}
	if as&asAutopilot != 0 {
		f.autopilot.add(logTime, data)
	}
	if f.study.flight.Recorder == nil {
		if err := f.tickUpTo(logTime); err != nil {
			return err
		}
	}
	f.lastMessage = logTime

	b := f.filling
	b.messages++
	if as&asEvents != 0 && f.isRecordedTick(data) {
		f.addTick(logTime)
	} else if as&^(asTruth|asAutopilot) != 0 {
		if b.data == nil {
			// Growing would copy each several times over, which is much of a short replay.
			b.events, b.data = slices.Grow(b.events, batchEvents), make([]byte, 0, batchBytes+len(data))
		}
		b.events = append(b.events, event{index, logTime, len(b.data), len(b.data) + len(data)})
		b.data = append(b.data, data...)
	}
	return f.passOnIfFull()
}

func (f *feed) isRecordedTick(data []byte) bool {
	if cdr.Unmarshal(data, &f.recorderEvent) != nil {
		return false
	}
	if f.recorderEvent.Kind == msgs.RecorderEventGap {
		f.lostRecords += f.recorderEvent.Lost
	}
	return f.recorderEvent.Kind == msgs.RecorderEventTick
}

// tickUpTo ticks as the live node does: at once, and then at every multiple of the period.
func (f *feed) tickUpTo(now time.Duration) error {
	if !f.started || now < f.last.time-f.study.config.Scheduler.TickPeriod {
		f.addTick(now)
		return nil
	}

	if f.study.flight.IsBetweenFlights(playback.Interval{Start: f.lastMessage, End: now}) {
		f.addTick(now)
		f.filling.ticks[len(f.filling.ticks)-1].resumes = true
	}
	for next := f.nextTick(); next <= now; next = f.nextTick() {
		if next-f.lastMessage > maxSilence {
			f.silences++
			f.silentTime += now - f.lastMessage
			next = now
		}
		f.addTick(next)
		if err := f.passOnIfFull(); err != nil {
			return err
		}
	}
	return nil
}

func (f *feed) nextTick() time.Duration {
	period := f.study.config.Scheduler.TickPeriod
	return f.last.time - f.last.time%period + period
}

func (f *feed) addTick(now time.Duration) {
	step := now - f.last.time
	switch {
	case !f.started:
		step = 0
	case step < 0 || step > maxPause:
		step = f.study.config.Scheduler.TickPeriod
	}

	gap, inside := f.study.gaps.At(now)
	isNew := inside && gap.End != f.last.gapEnd
	f.started, f.last = true, tick{time: now, elapsed: f.last.elapsed + step, gapEnd: gap.End}
	if isNew && !f.study.flight.IsBetweenFlights(gap) {
		f.gaps.add(gap, &f.last)
	}
	f.filling.ticks = append(f.filling.ticks, f.last)
	f.filling.events = append(f.filling.events, event{source: tickEvent, time: now})
}

func (f *feed) passOnIfFull() error {
	if b := f.filling; len(b.ticks) < batchTicks && len(b.events) < batchEvents && len(b.data) < batchBytes {
		return nil
	}
	return f.passOn()
}

func (f *feed) passOn() error {
	if f.waiting != nil {
		for i := range f.waiting.ticks {
			t := &f.waiting.ticks[i]
			t.truth, t.autopilot = f.truth.at(t.time), f.autopilot.at(t.time)
		}
		f.out <- f.waiting // It has room for every batch.
	}

	select {
	case empty := <-f.free:
		*empty = batch{events: empty.events[:0], data: empty.data[:0], ticks: empty.ticks[:0]}
		f.waiting, f.filling = f.filling, empty
		return nil
	case <-f.ctx.Done():
		return f.ctx.Err()
	}
}

// drain passes on everything so far, which leaves two empty batches.
func (f *feed) drain() error {
	if err := f.passOn(); err != nil {
		return err
	}
	return f.passOn()
}

func (f *feed) warnings() (warnings []string) {
	if f.rewinds > 0 {
		warnings = append(warnings, fmt.Sprintf("the log's clock runs backwards, which resets the node (times: %d)",
			f.rewinds))
	}
	if f.silences > 0 {
		warnings = append(
			warnings,
			fmt.Sprintf("no sensor speaks for %v in all (pauses: %d); the ticks stop a minute into a pause",
				f.silentTime.Round(time.Second), f.silences),
		)
	}
	if f.lostRecords > 0 {
		warnings = append(warnings,
			fmt.Sprintf("the flight recorder lost %d records, so the replay may differ from the flight", f.lostRecords))
	}
	return warnings
}

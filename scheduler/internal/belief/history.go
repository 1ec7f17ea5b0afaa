package belief

import (
	"slices"
	"sort"
	"time"
)

const (
	// maxHistory bounds memory under a flood of readings: the late window then shrinks.
	maxHistory = 2048

	// A window holds at most so many snapshots, and about so many bytes of them. The steps between are done again.
	maxSnapshots     = 25
	maxSnapshotBytes = 512 << 10

	// A filter that takes inputs but no readings is carried forward this often, or each estimate would go through
	// ever more of them.
	longestIdle = time.Second
)

// history holds a filter's steps in the order of their times, so that a late one can go in, or a failed one come out.
// The rest is computed again, but not before someone asks for an estimate.
type history struct {
	motion  *Motion
	spacing time.Duration // Between snapshots.

	base     *Filter // Before the first step. Nothing earlier can change.
	steps    []*step
	computed int // The snapshots of steps[:computed] are up to date, where they have one.

	scratch        *Filter
	scratchIsPrior bool // It still is what At gives for its time.
	measurement    measurement

	spareSteps   pool[step]
	spareFilters pool[Filter]
}

// step is one reading, those of one image, or a change from outside.
type step struct {
	time      time.Duration
	reading   Reading
	parts     []Reading // What it was combined from, if from several.
	actions   [2]Action
	withdrawn bool // A failure report has taken the reading back.
	change    func(*Filter)
	after     *Filter
}

func newHistory(base *Filter, settings *Settings) history {
	snapshots := min(max(maxSnapshotBytes/(8*len(base.Covariance)), 4), maxSnapshots)
	return history{
		motion: settings.Motion, spacing: min(max(1, settings.Window/time.Duration(snapshots)), longestIdle/2),
		base: base, scratch: &Filter{},
	}
}

func (h *history) clone() history {
	clone := history{motion: h.motion, spacing: h.spacing, base: &Filter{}, scratch: &Filter{}}
	clone.base.copyFrom(h.base)
	for _, s := range h.steps {
		copied := *s
		copied.parts, copied.after = slices.Clone(s.parts), nil
		clone.steps = append(clone.steps, &copied)
	}
	return clone
}

// Reaches reports whether a reading can still be added at a time.
func (h *history) Reaches(when time.Duration) bool { return when >= h.base.time }

// At returns the filter at a time, from all steps up to and including it. It is valid until the next call of any method.
func (h *history) At(when time.Duration) *Filter {
	when = max(when, h.base.time)
	if !h.scratchIsPrior || h.scratch.time != when {
		h.scratch.copyFrom(h.compute(h.countUntil(when)))
		h.motion.predict(h.scratch, when)
		h.scratchIsPrior = true
	}
	return h.scratch
}

func (h *history) newStep() *step {
	s := h.spareSteps.get()
	s.parts, s.withdrawn, s.change = s.parts[:0], false, nil
	return s
}

// insert puts in a step whose prior is the scratch, which becomes its result.
func (h *history) insert(s *step) {
	s.time, s.after, h.scratch = h.scratch.time, h.scratch, h.spareFilters.get()
	index := h.countUntil(s.time)
	h.steps = slices.Insert(h.steps, index, s)
	h.redoFrom(index)
	h.finish(index)
	if len(h.steps) > maxHistory {
		h.settle(maxHistory / 8)
	}
}

// Withdraw takes out a sensor's readings with stamps in [from, until), and returns how many the filter held.
func (h *history) Withdraw(sensor int, from, until time.Duration) (fused uint64) {
	failed := func(r Reading) bool { return r.Sensor == sensor && from <= r.Stamp && r.Stamp < until }
	for index, s := range h.steps {
		switch {
		case len(s.parts) > 1 && slices.ContainsFunc(s.parts, failed):
			s.parts = slices.DeleteFunc(s.parts, failed)
			s.reading = Combine(s.parts)
		case len(s.parts) <= 1 && s.change == nil && failed(s.reading) && !s.withdrawn:
			s.withdrawn = true
		default:
			continue
		}
		h.redoFrom(index)
		fused++
	}
	return fused
}

// SettleBefore makes the steps before a time final, and frees them.
func (h *history) SettleBefore(when time.Duration) {
	count := h.countUntil(when - 1)
	if h.computed < count {
		h.compute(count)
	}
	for count > 0 && h.steps[count-1].after == nil {
		count-- // These wait for the next that has a snapshot.
	}
	h.settle(count)

	if h.base.steered != [2]bool{} && h.base.time < when-longestIdle && h.countUntil(when-1) == 0 {
		h.motion.predict(h.base, when)
		h.redoFrom(0)
	}
}

func (h *history) redoFrom(index int) { h.computed, h.scratchIsPrior = min(h.computed, index), false }

func (h *history) settle(count int) {
	if count == 0 {
		return
	}
	h.compute(count)
	last := h.steps[count-1]
	h.base, last.after = last.after, h.base

	for _, s := range h.steps[:count] {
		h.spareFilters.put(s.after)
		h.spareSteps.put(s)
	}
	h.steps = slices.Delete(h.steps, 0, count)
	h.computed -= count
}

func (h *history) countUntil(when time.Duration) int {
	if n := len(h.steps); n == 0 || h.steps[n-1].time <= when {
		return n
	}
	return sort.Search(len(h.steps), func(i int) bool { return h.steps[i].time > when })
}

// compute returns the filter after so many steps.
func (h *history) compute(count int) *Filter {
	f, done := h.base, min(count, h.computed)
	for done > 0 && h.steps[done-1].after == nil {
		done--
	}
	if done > 0 {
		f = h.steps[done-1].after
	}

	computed := max(h.computed, count)
	for index := done; index < count; index++ {
		s := h.steps[index]
		if h.isPassing(index - 1) {
			h.spareFilters.put(s.after)
			s.after, h.steps[index-1].after = f, nil
		} else {
			if s.after == nil {
				s.after = h.spareFilters.get()
			}
			s.after.copyFrom(f)
		}
		f = s.after
		if h.motion.predict(f, s.time); s.change == nil {
			f.respread(&s.reading)
			h.measurement.load(&s.reading, f)
		}
		h.finish(index)
	}
	h.computed = computed
	return f
}

// finish turns a step's prior into its result, by the loaded measurement. It frees the snapshot of the step before,
// unless that one is due.
func (h *history) finish(index int) {
	switch s := h.steps[index]; {
	case s.change != nil:
		s.change(s.after)
	case s.withdrawn:
		s.after.takeWithdrawn(&h.measurement, s.actions)
	default:
		s.after.take(&h.measurement, s.actions)
	}
	h.computed = index + 1

	if h.isPassing(index - 1) {
		h.spareFilters.put(h.steps[index-1].after)
		h.steps[index-1].after = nil
	}
}

// isPassing reports whether a step is so soon followed by another that its snapshot need not be kept.
func (h *history) isPassing(index int) bool {
	return index >= 0 && h.steps[index].time/h.spacing == h.steps[index+1].time/h.spacing
}

// pool recycles what a history is made of, so that a flight allocates only while it warms up.
type pool[T any] struct{ spare []*T }

func (p *pool[T]) put(item *T) {
	if item != nil {
		p.spare = append(p.spare, item)
	}
}

func (p *pool[T]) get() (item *T) {
	last := len(p.spare) - 1
	if last < 0 {
		return new(T)
	}
	item, p.spare = p.spare[last], p.spare[:last]
	return item
}

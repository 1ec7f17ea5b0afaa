package belief

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// Settings are what the timelines of one vehicle have in common.
type Settings struct {
	Layout  Layout
	Motion  *Motion
	Streams int
	Window  time.Duration // How late a reading may come.

	Gates Gates
	Gated bool // Without this every reading is taken.
}

// Timeline is a filter with its recent past. Each reading is weighed when it arrives, against the filter of its own
// time. What was decided then stands, whatever is put in before it later.
type Timeline struct {
	*Settings
	history
	streams [][2]gate
	fixed   [2]time.Duration // When it last took a whole position, and not just a range.
	prior   Prior

	// The reading in hand.
	reading    Reading
	innovation Innovation
	velocity   r3.Vec
}

// NewTimeline returns one that knows nothing, and takes what the given function says. See [Prior.Takes].
func NewTimeline(settings *Settings, start time.Duration, takes func(source int) bool) *Timeline {
	return &Timeline{
		Settings: settings, history: newHistory(newFilter(&settings.Layout, start), settings),
		streams: make([][2]gate, settings.Streams), fixed: [...]time.Duration{journal.Never, journal.Never},
		prior: Prior{Takes: takes},
	}
}

// Fork returns a timeline with the same past, which from here on takes what the given function says.
func (t *Timeline) Fork(takes func(source int) bool) *Timeline {
	return &Timeline{
		Settings: t.Settings, history: t.clone(), streams: slices.Clone(t.streams), fixed: t.fixed,
		prior: Prior{Takes: takes},
	}
}

// Weigh holds a reading against the filter, and says what the filter would do with it. It returns nil if the reading
// rests on a source that the filter leaves out. The caller may change the actions before [Timeline.Take].
func (t *Timeline) Weigh(r *Reading) *Innovation {
	if !t.compare(r) {
		return nil
	}
	in := &t.innovation
	for _, p := range Planes {
		if r.Has[p] {
			in.Action[p] = t.decide(p)
		}
	}
	if in.Gated[Horizontal] && !in.Action[Horizontal].Uses() {
		in.Action[Vertical] = Skip // A fix from another place has another height.
	}
	return in
}

// Compare returns how a reading differs from the filter, and changes nothing.
func (t *Timeline) Compare(r *Reading) Innovation {
	if !t.compare(r) {
		return Innovation{}
	}
	return t.innovation
}

func (t *Timeline) compare(r *Reading) bool {
	f := t.At(r.Taken)
	if t.reading = *r; r.Adapt != nil && !r.Adapt(&t.reading, t.describePrior()) {
		return false
	}
	if t.reading.Spread != [2]float64{} {
		f.respread(&t.reading)
		t.scratchIsPrior = false
	}
	t.measurement.load(&t.reading, f)
	f.compare(&t.innovation, &t.measurement)
	t.velocity = f.Velocity()
	return true
}

func (t *Timeline) describePrior() *Prior {
	f, p := t.scratch, &t.prior
	p.Position, p.Velocity, p.Located = f.Position(), f.Velocity(), f.anchored
	p.SpeedSquared, p.SpeedVariance = f.speedSquared(), f.Variance(Velocity+East)
	return p
}

// Reading returns the one in hand, as it was completed for this filter.
func (t *Timeline) Reading() *Reading { return &t.reading }

// Velocity returns the filter's, as of the last reading that it weighed.
func (t *Timeline) Velocity() r3.Vec { return t.velocity }

// Level returns the mean of one state of the filter against which the reading in hand was weighed.
func (t *Timeline) Level(state int) float64 { return t.scratch.Mean[state] }

// Take carries out the actions for the reading that was just weighed, which may have been combined from parts.
func (t *Timeline) Take(parts []Reading) {
	r, actions := &t.reading, t.innovation.Action
	if actions == [2]Action{} {
		return
	}
	for _, p := range Planes {
		if actions[p].Uses() && r.Locates(p) && !r.Ranged {
			t.fixed[p] = max(t.fixed[p], r.Taken)
		}
	}

	s := t.newStep()
	s.reading, s.actions = *r, actions
	if len(parts) > 1 {
		s.parts = append(s.parts, parts...)
	}
	t.insert(s)
}

// Place puts the position in a plane somewhere, with a variance on each axis [m²].
func (t *Timeline) Place(when time.Duration, p Plane, position r3.Vec, variance float64) {
	t.change(when, func(f *Filter) { f.place(p, position, variance) })
}

// Restart takes over one plane of another filter, at that filter's time. Readings from before then that have yet to
// come are lost to that plane.
func (t *Timeline) Restart(p Plane, from *Filter) {
	t.change(from.time, func(f *Filter) { f.copyPlane(p, from) })
	for i := range t.streams {
		t.streams[i][p] = gate{}
	}
}

func (t *Timeline) change(when time.Duration, change func(*Filter)) {
	t.At(when)
	s := t.newStep()
	s.change = change
	t.insert(s)
}

// Steer says in which planes the filter predicts with the acceleration, from the start of the late window. Call it
// with each input, and that input's time.
func (t *Timeline) Steer(planes [2]bool, since time.Duration) {
	if planes == t.base.steered {
		t.redoFrom(t.countUntil(since - 1))
		return
	}

	// Most vehicles have no input, and do not pay for its states.
	if narrow := t.base; narrow.layout == &t.Layout {
		t.base = newFilter(&Layout{slices.Concat(t.Layout.states, inputErrors[:]), t.Layout.considered}, narrow.time)
		t.base.status = narrow.status
		copy(t.base.spreads, narrow.spreads)
		copy(t.base.Mean, narrow.Mean)
		for state := range narrow.Mean {
			copy(t.base.Row(state), narrow.Row(state))
		}
	}
	t.base.steered = planes
	t.redoFrom(0)
}

// CopyTo puts the whole filter of a time into dst.
func (t *Timeline) CopyTo(dst *Filter, when time.Duration) { dst.copyFrom(t.At(when)) }

// Solution returns that of a time. It carries forward only the position: p + Δt·v + gains·(the input's errors).
func (t *Timeline) Solution(when time.Duration) Solution {
	f := t.compute(t.countUntil(when))
	s := f.Solution()
	if when <= f.time {
		return s
	}

	legs, gains := t.Motion.transition(f, when)
	var position, variance [3]float64
	rows := &t.measurement.rows
	for axis := range rows {
		row := &rows[axis]
		row.Reset()
		row.Add(Position+axis, 1)
		row.Add(Velocity+axis, legs[axis].Seconds)
		for i, gain := range gains[Position+axis] {
			row.Add(len(f.Mean)-inputStates+i, gain)
		}
		position[axis], variance[axis] = row.Dot(f.Mean)+legs[axis].Position, f.Covary(row, row)+legs[axis].PositionVariance
	}
	if f.hasCoastedOff(Horizontal, max(variance[East], variance[North])) || f.hasCoastedOff(Vertical, variance[Up]) {
		return t.At(when).Solution()
	}
	s.Position = Vector(position)
	s.Sigma = [...]float64{largestSigma(variance[East], f.Covary(&rows[East], &rows[North]), variance[North]), math.Sqrt(variance[Up])}
	return s
}

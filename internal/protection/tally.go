// Package protection sums up the protection levels of a run, and judges them against its errors and its limits.
// Replay and the simulator share it, so that a figure means the same in both.
package protection

import (
	"cmp"
	"math"
	"slices"
	"time"
)

const maxSuspicions = 200

// Tick is the integrity of one moment.
type Tick struct {
	Horizontal, Vertical PlaneTick
	Suspects             []string
}

// Planes returns the horizontal and the vertical one.
func (t *Tick) Planes() [2]*PlaneTick { return [2]*PlaneTick{&t.Horizontal, &t.Vertical} }

// DescribeTerm names a cause's term of the level, as in "limited by". No cause is the term for "no fault".
func DescribeTerm(cause string) string {
	if cause == "" {
		return "the sensors' noise"
	}
	return "a possible fault of " + cause
}

// PlaneTick is the integrity of one moment in one plane.
type PlaneTick struct {
	HasLevel, HasError       bool
	LevelMeters, ErrorMeters float64
	Unchecked                []string
	DisagreementMeters       float64
	LimitMeters              float64 // The protection limit in force. Zero is none.
	LimitedBy, Remedy        string  // As in the scheduler's Protection.
}

// Held reports whether the level is available and at or under the limit, or there is no limit.
func (p *PlaneTick) Held() bool {
	return p.LimitMeters == 0 || p.HasLevel && p.LevelMeters <= p.LimitMeters
}

// Outside reports whether the level failed to bound the error.
func (p *PlaneTick) Outside() bool {
	return p.HasLevel && p.HasError && !(p.ErrorMeters <= p.LevelMeters)
}

// Summary is the integrity of a whole run.
type Summary struct {
	Horizontal Plane `json:"horizontal"`
	Vertical   Plane `json:"vertical"`

	Suspicions        []Suspicion `json:"suspicions"`
	SuspicionsLeftOut int         `json:"suspicions_left_out,omitempty"`

	// LimitHeld is the share of the ticks under a protection limit in which it was held, in both planes at once.
	// A tick without a position holds none. It is nil if there never was a limit.
	LimitHeld *float64 `json:"limit_held,omitempty"`
}

// Planes returns the horizontal and the vertical one.
func (s *Summary) Planes() [2]*Plane { return [2]*Plane{&s.Horizontal, &s.Vertical} }

// Plane is the integrity of a run in one plane.
type Plane struct {
	Availability float64 `json:"availability"` // The share of ticks with a level.
	Coverage     float64 `json:"coverage"`     // The same, among the ticks with a position.

	*Levels // Nil if there never was one.

	TicksCompared int          `json:"ticks_compared"` // With a level, and an error to hold against it.
	TicksOutside  int          `json:"ticks_outside"`
	Unchecked     []CauseShare `json:"unchecked"` // The causes without a witness, among the ticks with a position.

	LimitHeld *float64 `json:"limit_held,omitempty"` // As in the [Summary], for this plane alone.

	// LimitedBy has each cause whose term was the largest, with its share of the ticks with a level, the commonest first.
	// The term for "no fault" has an empty cause.
	LimitedBy []CauseShare `json:"limited_by,omitempty"`

	// Remedy is what the node most often said would give a level, while it had a position and none.
	Remedy string `json:"remedy,omitempty"`
}

// TypicalMeters is the median level, or NaN if there mostly is none: a level that comes only now and then says nothing.
func (p *Plane) TypicalMeters() float64 {
	if p.Coverage > 0.5 {
		return p.MedianMeters
	}
	return math.NaN()
}

// Levels are figures over the ticks that have a level.
type Levels struct {
	MedianMeters float64 `json:"median_m"` // To within 1 %.
	MaxMeters    float64 `json:"max_m"`
}

// CauseShare is a cause, and the share of some ticks in which something held of it.
type CauseShare struct {
	Cause string  `json:"cause"`
	Share float64 `json:"share"`
}

// Suspicion is a time in which the same causes were suspected. A single one has been blamed.
type Suspicion struct {
	Causes             []string `json:"causes"`
	StartSeconds       float64  `json:"start_s"`
	EndSeconds         *float64 `json:"end_s"`          // Nil if it lasted.
	DisagreementMeters float64  `json:"disagreement_m"` // The largest, in either plane.
}

// Tally adds up ticks in bounded memory. The zero value is empty.
type Tally struct {
	ticks, positions     int
	horizontal, vertical planeTally
	limit                holding

	suspects   []string // Of the last tick.
	suspicions []Suspicion
	leftOut    int
}

// Add takes in the next tick, and keeps no reference to it.
func (t *Tally) Add(now time.Duration, hasPosition bool, tick *Tick) {
	t.ticks++
	t.followSuspects(now, tick)

	h, v := &tick.Horizontal, &tick.Vertical
	t.horizontal.limit.add(h.LimitMeters > 0, hasPosition && h.Held())
	t.vertical.limit.add(v.LimitMeters > 0, hasPosition && v.Held())
	t.limit.add(h.LimitMeters > 0 || v.LimitMeters > 0, hasPosition && h.Held() && v.Held())
	if hasPosition {
		t.positions++
		t.horizontal.add(h)
		t.vertical.add(v)
	}
}

func (t *Tally) followSuspects(now time.Duration, tick *Tick) {
	if !slices.Equal(t.suspects, tick.Suspects) {
		if open := t.openSuspicion(); open != nil {
			open.EndSeconds = new(now.Seconds())
		}
		t.suspects = slices.Clone(tick.Suspects)
		switch {
		case len(t.suspects) == 0:
		case len(t.suspicions) == maxSuspicions:
			t.leftOut++
		default:
			t.suspicions = append(t.suspicions, Suspicion{Causes: t.suspects, StartSeconds: now.Seconds()})
		}
	}
	if open := t.openSuspicion(); open != nil {
		open.DisagreementMeters = max(open.DisagreementMeters,
			tick.Horizontal.DisagreementMeters, tick.Vertical.DisagreementMeters)
	}
}

func (t *Tally) openSuspicion() *Suspicion {
	if last := len(t.suspicions) - 1; last >= 0 && t.suspicions[last].EndSeconds == nil {
		return &t.suspicions[last]
	}
	return nil
}

// Summary returns the figures so far.
func (t *Tally) Summary() Summary {
	return Summary{
		Horizontal: t.horizontal.summary(t.ticks, t.positions), Vertical: t.vertical.summary(t.ticks, t.positions),
		Suspicions: append([]Suspicion{}, t.suspicions...), SuspicionsLeftOut: t.leftOut, LimitHeld: t.limit.share(),
	}
}

// holding counts the ticks under a limit, and those in which it was held.
type holding struct{ limited, held int }

func (h *holding) add(limited, held bool) {
	if limited {
		h.limited++
	}
	if limited && held {
		h.held++
	}
}

func (h *holding) share() *float64 {
	if h.limited == 0 {
		return nil
	}
	return new(float64(h.held) / float64(h.limited))
}

type planeTally struct {
	levels                         histogram
	compared, outside              int
	unchecked, limitedBy, remedies counts
	limit                          holding
}

// counts has the ticks in which each of some texts was given, in the order of their first.
type counts []CauseShare

// maxCounted bounds the remedies, whose wording may hold a figure. A vehicle has fewer causes.
const maxCounted = 4096

func (c *counts) add(text string) {
	if index := slices.IndexFunc(*c, func(known CauseShare) bool { return known.Cause == text }); index >= 0 {
		(*c)[index].Share++
	} else if len(*c) < maxCounted {
		*c = append(*c, CauseShare{text, 1})
	}
}

func (c counts) shares(ticks int) []CauseShare {
	shares := []CauseShare{}
	for _, counted := range c {
		shares = append(shares, CauseShare{counted.Cause, counted.Share / float64(ticks)})
	}
	return shares
}

func commonestFirst(shares []CauseShare) []CauseShare {
	slices.SortStableFunc(shares, func(a, b CauseShare) int { return cmp.Compare(b.Share, a.Share) })
	return shares
}

func (p *planeTally) add(tick *PlaneTick) {
	if tick.HasLevel {
		p.levels.add(tick.LevelMeters)
		p.limitedBy.add(tick.LimitedBy)
	} else if tick.Remedy != "" {
		p.remedies.add(tick.Remedy)
	}
	if tick.HasLevel && tick.HasError {
		p.compared++
	}
	if tick.Outside() {
		p.outside++
	}

	for _, cause := range tick.Unchecked {
		p.unchecked.add(cause)
	}
}

func (p *planeTally) summary(ticks, positions int) Plane {
	plane := Plane{
		TicksCompared: p.compared, TicksOutside: p.outside, Unchecked: p.unchecked.shares(positions), LimitHeld: p.limit.share(),
	}
	if levels := float64(p.levels.count); levels > 0 {
		plane.Availability, plane.Coverage = levels/float64(ticks), levels/float64(positions)
		plane.Levels = &Levels{MedianMeters: p.levels.median(), MaxMeters: p.levels.largest}
		plane.LimitedBy = commonestFirst(p.limitedBy.shares(p.levels.count))
	}
	if len(p.remedies) > 0 {
		plane.Remedy = commonestFirst(p.remedies.shares(positions))[0].Cause
	}
	return plane
}

// histogram has bins that are 1 % wide, from 1 cm to 4,000 km.
type histogram struct {
	bins    [2000]int32
	count   int
	largest float64
}

const (
	firstBinMeters = 0.01
	binWidth       = 0.01 // Of the logarithm.
)

func (h *histogram) add(meters float64) {
	bin := math.Log(max(meters/firstBinMeters, 1)) / binWidth
	h.bins[int(min(bin, float64(len(h.bins)-1)))]++
	h.count, h.largest = h.count+1, max(h.largest, meters)
}

// median returns the upper edge of its bin, so as never to flatter.
func (h *histogram) median() float64 {
	bin := 0
	for below := 0; 2*below <= h.count; bin++ {
		below += int(h.bins[bin])
	}
	return min(firstBinMeters*math.Exp(float64(bin)*binWidth), h.largest)
}

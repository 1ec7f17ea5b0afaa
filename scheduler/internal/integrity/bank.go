// Package integrity bounds the error of any estimate while one cause lies. It is solution separation, as in RAIM.
//
// For each cause h, a subfilter takes every reading but those of h. With x the estimate,
//
//	level = max over all h, "no fault" among them, of  |x − xₕ| + kₕ·σₕ.
//
// Proof. Let h be the hypothesis that is true. Its subfilter has taken only honest readings, so xₕ is within kₕ·σₕ of
// the truth, except with the probability that kₕ was chosen for. By the triangle inequality, x is then within
// |x − xₕ| + kₕ·σₕ of the truth. That is one of the terms, and the level is the largest. Nothing is assumed of x, of the
// lie, or of anybody's opinion of who is lying.
//
// The proof needs two things, and this package's API is there to keep them:
//
//   - No term is dropped. A subfilter without a position makes the level unavailable.
//   - Nothing of h reaches subfilter h. The bank takes readings in and hands out only copies. Each subfilter gates for
//     itself, and has its own steps in time. Until h first speaks, its subfilter is that of "no fault".
//
// Only a person's word makes an exception: that a position is right ([Bank.Vouch], [Options.TrustStart]), or that a cause
// hardly ever lies ([Cause.Probability]). Each σₕ also gets a margin for what a past lie has left behind.
//
// The bank cannot see what its callers build into every reading: an origin that was learned from the estimate, and
// lever arms that the heading has turned. The level takes those to be right.
package integrity

import (
	"time"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// trustedStart is how long from the first position no cause lies, if the user says so.
const trustedStart = 10 * time.Second

// Options are a bank's settings.
type Options struct {
	Risk       float64 // That the error passes the level, under each hypothesis.
	TrustStart bool
	Input      int // The source that stands for the acceleration.
}

// Bank owns the subfilters.
type Bank struct {
	options    Options
	causes     []Cause
	subfilters []*belief.Timeline // Nil until its cause first speaks.
	awake      Set
	excluders  []Set        // By source: the hypotheses whose cause it is part of.
	sigmas     [][2]float64 // By hypothesis and plane: k.
	start      time.Duration

	innovations []belief.Innovation
	solutions   []belief.Solution
}

// NewBank returns one for the causes of [Hypotheses], which are made of so many sources.
func NewBank(options Options, causes []Cause, sources int, settings *belief.Settings, now time.Duration) *Bank {
	b := &Bank{
		options: options, causes: causes, awake: Only(NoFault), start: journal.Forever,
		subfilters: make([]*belief.Timeline, len(causes)), excluders: make([]Set, sources),
		innovations: make([]belief.Innovation, len(causes)), solutions: make([]belief.Solution, len(causes)),
	}
	b.subfilters[NoFault] = belief.NewTimeline(settings, now-settings.Window, func(int) bool { return true })
	for h, cause := range causes {
		b.sigmas = append(b.sigmas, sigmasFor(options.Risk/cause.Probability))
		for _, source := range cause.Sources {
			b.excluders[source] |= Only(h)
		}
	}
	return b
}

// Cause returns that of a hypothesis.
func (b *Bank) Cause(h int) Cause { return b.causes[h] }

// Awake returns "no fault", and the hypotheses whose cause has spoken.
func (b *Bank) Awake() Set { return b.awake }

// Excluders returns the hypotheses that leave a source out.
func (b *Bank) Excluders(source int) Set { return b.excluders[source] }

// Announce says that a source is about to have a part in a reading. [Bank.Update] does so for a reading's own.
func (b *Bank) Announce(source int) {
	for h := range (b.excluders[source] &^ b.awake).All() {
		b.subfilters[h] = b.subfilters[NoFault].Fork(func(source int) bool { return !b.excluders[source].Has(h) })
		b.solutions[h], b.awake = b.solutions[NoFault], b.awake|Only(h)
	}
}

// Update gives a reading of some sources to each subfilter that leaves out none of them. It returns the hypotheses that
// weighed it, and their innovations by hypothesis. Those are valid until the next call.
func (b *Bank) Update(r *belief.Reading, parts []belief.Reading, sources []int) (Set, []belief.Innovation) {
	var excluders, weighed Set
	for _, source := range sources {
		b.Announce(source)
		excluders |= b.excluders[source]
	}
	for h := range (b.awake &^ excluders).All() {
		if innovation := b.subfilters[h].Weigh(r); innovation != nil {
			b.innovations[h], weighed = *innovation, weighed|Only(h)
			b.subfilters[h].Take(parts)
		}
	}
	return weighed, b.innovations
}

// Steer tells the subfilters of an acceleration that their motion has just been given.
func (b *Bank) Steer(when time.Duration) {
	b.Announce(b.options.Input)
	for h := range (b.awake &^ b.excluders[b.options.Input]).All() {
		b.subfilters[h].Steer([...]bool{true, true}, when)
	}
}

// Withdraw takes out a sensor's readings with stamps in [from, until).
func (b *Bank) Withdraw(sensor int, from, until time.Duration) {
	for h := range b.awake.All() {
		b.subfilters[h].Withdraw(sensor, from, until)
	}
}

// Advance brings the solutions up to a time, and makes final what lies before the late window.
func (b *Bank) Advance(now time.Duration) {
	for h := range b.awake.All() {
		b.subfilters[h].SettleBefore(now - b.subfilters[h].Window)
		b.solutions[h] = b.subfilters[h].Solution(now)
	}

	all := b.solutions[NoFault]
	if all.Anchored[belief.Horizontal] {
		b.start = min(b.start, now)
	}
	if !b.options.TrustStart || now-b.start > trustedStart {
		return
	}
	for _, p := range belief.Planes {
		for h := range b.awake.All() {
			if s := &b.solutions[h]; all.Anchored[p] && !s.Anchored[p] && now-s.Aided[p] <= belief.Lately {
				b.place(h, p, now, &all)
			}
		}
	}
}

// Vouch starts every subfilter again from a position that a person says is right.
func (b *Bank) Vouch(now time.Duration, word *belief.Solution) {
	for _, p := range belief.Planes {
		for h := range b.awake.All() {
			if word.Anchored[p] {
				b.place(h, p, now, word)
			}
		}
	}
}

func (b *Bank) place(h int, p belief.Plane, now time.Duration, word *belief.Solution) {
	variance := belief.Square(word.Sigma[p])
	if now-b.solutions[h].Located[p] <= belief.Lately {
		variance *= 2 // The word may rest on the very sources that locate this subfilter, which would count twice.
	}
	b.subfilters[h].Place(now, p, word.Position, variance)
	b.solutions[h] = b.subfilters[h].Solution(now)
}

// Solution returns a subfilter's, as of the last [Bank.Advance].
func (b *Bank) Solution(h int) belief.Solution { return b.solutions[h] }

// Compare returns how any reading differs from a subfilter, which does not take it.
func (b *Bank) Compare(h int, r *belief.Reading) belief.Innovation { return b.subfilters[h].Compare(r) }

// CopyTo puts a subfilter as it is at a time into dst.
func (b *Bank) CopyTo(dst *belief.Filter, h int, when time.Duration) {
	b.subfilters[h].CopyTo(dst, when)
}

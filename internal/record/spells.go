package record

import (
	"cmp"
	"regexp"
	"slices"
	"time"
)

// These bound the memory of Spells.
const (
	maxListed  = 100
	maxReasons = 6
)

// Spells sums up the stretches of time in which something held.
type Spells struct {
	Count   int
	Total   time.Duration
	Open    bool // The last one has not ended.
	Longest Spell
	First   []Spell // Up to a hundred.

	current Spell
	given   string // The latest reason, as it was given.
	reason  int    // Its index in the current spell.
}

// Spell is one stretch.
type Spell struct {
	Start, Length time.Duration
	Reasons       []Reason // In the order in which they were first given.
}

// Reason is why something held, and for how much of a spell that was said.
type Reason struct {
	Words  string
	Length time.Duration
}

// End returns when it ended, or the time of the last tick if it has not.
func (s *Spell) End() time.Duration { return s.Start + s.Length }

// MainReason returns the one that was given for longest, since a first guess may be put right.
func (s *Spell) MainReason() string {
	return slices.MaxFunc(s.Reasons, func(a, b Reason) int { return cmp.Compare(a.Length, b.Length) }).Words
}

// follow takes in whether it holds from now on, a step after the last call.
func (s *Spells) follow(now, step time.Duration, holds bool, reason string) {
	switch {
	case s.Open:
		s.Total += step
		s.current.Length += step
		s.current.Reasons[s.reason].Length += step
	case holds:
		s.Count++
		s.current = Spell{Start: now}
	default:
		return
	}
	if holds && (!s.Open || reason != s.given) {
		s.given, s.reason = reason, s.current.indexOf(reason)
	}

	if s.Open = holds; s.current.Length >= s.Longest.Length {
		s.Longest = s.current
	}
	if s.Count <= maxListed {
		s.First = append(s.First[:s.Count-1], s.current)
	}
}

var (
	// A reason is worded when a sensor is taken out, so a time at its end is how long that took, and not the outage.
	timeToDetect = regexp.MustCompile(` for [0-9.]+ s$`)

	figures = regexp.MustCompile(`(^| )[-+]?[0-9][0-9.]*`)
)

func withoutTimeToDetect(reason string) string { return timeToDetect.ReplaceAllString(reason, "") }

// indexOf adds a reason unless the spell has it already, with the same or other figures.
func (s *Spell) indexOf(words string) int {
	words = withoutTimeToDetect(words)
	gist := figures.ReplaceAllString(words, "")
	index := slices.IndexFunc(s.Reasons, func(known Reason) bool { return figures.ReplaceAllString(known.Words, "") == gist })
	if index >= 0 {
		return index
	}
	if len(s.Reasons) == maxReasons { // The briefest makes room.
		briefest := slices.MinFunc(s.Reasons, func(a, b Reason) int { return cmp.Compare(a.Length, b.Length) })
		s.Reasons = slices.DeleteFunc(s.Reasons, func(known Reason) bool { return known == briefest })
	}
	s.Reasons = append(s.Reasons, Reason{Words: words})
	return len(s.Reasons) - 1
}

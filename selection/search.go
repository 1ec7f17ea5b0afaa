package selection

import (
	"cmp"
	"math"
	"slices"
)

// A search is the Exact policy. It replaces its best choice only by one whose worst case it has
// proved to be lower, so it can stop at any point.
type search struct {
	step     *step
	attacker *attacker

	best   []int
	toBeat float64 // The worst-case cost of best, less the margin of a tie.

	trial   []int
	ranked  []int // The candidates that are not required, the best alone first.
	refuter []int // The failures that sank the latest trial. They often sink the next one too.
	relaxed []int
}

// run improves on s.best, first with s.trial, and reports whether the result is optimal.
func (s *search) run() bool {
	if s.step.alpha == len(s.step.candidates) || s.step.alpha == len(s.step.required) || s.step.alpha == s.step.beta {
		return true // There is one choice only, or every choice loses everything.
	}

	s.toBeat, s.refuter = math.Inf(1), s.refuter[:0]
	s.consider(s.best)
	s.consider(s.trial)

	s.ranked = s.step.appendOptional(s.ranked[:0])
	s.rank(s.ranked)
	for s.swap() {
	}

	s.trial = append(s.trial[:0], s.step.required...)
	s.branch(0)
	return !s.attacker.exhausted
}

// rank puts the best alone first.
func (s *search) rank(elements []int) {
	alone := s.attacker.model.alone
	slices.SortStableFunc(elements, func(a, b int) int { return cmp.Compare(alone[a], alone[b]) })
}

// consider makes choice the best one if its worst case is lower, and reports whether it did.
func (s *search) consider(choice []int) bool {
	a := s.attacker
	if s.isRefuted(choice, s.step.beta) {
		return false
	}

	a.search(s.toBeat)
	s.refuter = append(s.refuter[:0], a.worst...)
	if a.exhausted || a.worstCost >= s.toBeat {
		return false
	}
	s.best, s.toBeat = append(s.best[:0], choice...), a.worstCost-tieMargin(a.worstCost)
	s.rank(s.best)
	return true
}

// isRefuted spends one evaluation on showing that so many failures make set no better than the best
// choice. With the budget exhausted, everything is refuted.
func (s *search) isRefuted(set []int, failures int) bool {
	a := s.attacker
	if !a.canEvaluate() {
		return true
	}
	a.aim(set, failures)
	a.guess(s.refuter)
	return a.worstCost >= s.toBeat
}

// swap tries each outsider in place of each member of the best choice, and reports whether any helped.
// A good choice found early lets branch prune more, and is what remains if the budget runs out.
func (s *search) swap() bool {
	improved := false
	for _, outsider := range s.ranked {
		if s.attacker.exhausted {
			return false
		}
		if !slices.Contains(s.best, outsider) && s.swapIn(outsider) {
			improved = true
		}
	}
	return improved
}

// swapIn gives up the weakest member first, so that the choice also stays good when nothing fails.
func (s *search) swapIn(outsider int) bool {
	s.trial = append(s.trial[:0], s.best...)
	for i, member := range slices.Backward(s.trial) {
		if s.step.is(member, roleRequired) {
			continue
		}
		s.trial[i] = outsider
		if s.consider(s.trial) {
			return true
		}
		s.trial[i] = member
	}
	return false
}

// branch considers every way to complete s.trial from ranked[next:] that two bounds do not rule out.
func (s *search) branch(next int) {
	slots := s.step.alpha - len(s.trial)
	if slots == 0 {
		s.consider(s.trial)
		return
	}

	// Whatever fills the open slots, one failure each takes it away again.
	if slots <= s.step.beta && s.isRefuted(s.trial, s.step.beta-slots) {
		return
	}

	for i := next; i+slots <= len(s.ranked) && !s.attacker.exhausted; i++ {
		if i > next && s.isHopeless(s.ranked[i:], slots) {
			return
		}
		s.trial = append(s.trial, s.ranked[i])
		s.branch(i + 1)
		s.trial = s.trial[:len(s.trial)-1]
	}
}

// isHopeless reports whether s.trial is refuted even with all of rest added, and so with any part of it.
func (s *search) isHopeless(rest []int, slots int) bool {
	// With nothing to spare, this is the one choice that is left. With much to spare, the bound is
	// too weak to pay for an evaluation of so large a set.
	if spare := len(rest) - slots; spare == 0 || spare > max(s.step.alpha, smallSet) {
		return false
	}
	s.relaxed = append(append(s.relaxed[:0], s.trial...), rest...)
	return s.isRefuted(s.relaxed, s.step.beta)
}

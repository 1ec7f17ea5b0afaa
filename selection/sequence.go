package selection

import (
	"fmt"
	"slices"
)

// A SequenceFunc is the paper's f(S₁, …, Sₜ): the value of using sets[i] at step i+1, and nothing
// after the last of them. It must never fall when an element is added to any set, and must neither
// change nor keep its argument.
type SequenceFunc func(sets [][]int) float64

// BaitScoring says what a Sequence knows when it scores the bait.
type BaitScoring int

const (
	// WithoutHistory scores the bait as if no earlier step had happened, as line 3 of Algorithm 1 does.
	WithoutHistory BaitScoring = iota

	// WithHistory scores the bait on top of what survived the earlier steps.
	WithHistory
)

// A Sequence plays the paper's Problem 1: it selects, is told what was removed, and selects again.
//
// An objective that carries its own history, as the covariance of a Kalman filter does, needs no
// Sequence: call [Selector.Select] at each step.
type Sequence struct {
	selector *Selector
	f        SequenceFunc
	scoring  BaitScoring

	survivors [][]int // A₁∖B₁, …, Aₜ∖Bₜ.
	problem   Problem
	selection Selection
}

// NewSequence returns a Sequence that is about to take its first step.
func NewSequence(f SequenceFunc, scoring BaitScoring, options Options) *Sequence {
	return &Sequence{selector: NewSelector(options), f: f, scoring: scoring}
}

// Next takes a step. Whatever it selects survives, unless Remove says otherwise before the next step.
func (q *Sequence) Next(policy Policy, problem Problem) Selection {
	if q.scoring == WithoutHistory && problem.BaitObjective == nil && len(q.survivors) > 0 {
		problem.BaitObjective = q.after(make([][]int, len(q.survivors)))
	}

	q.problem = problem
	q.selection = q.selector.Select(policy, q.after(q.survivors), problem)
	q.survivors = append(q.survivors, slices.Clone(q.selection.Selected))
	return q.selection
}

// Bound attacks the latest selection, whose problem must not have been changed since Next.
// The costs are values of f, negated. Before the first step it returns the zero Bound.
func (q *Sequence) Bound() Bound {
	if len(q.survivors) == 0 {
		return Bound{}
	}
	return q.selector.Bound(q.after(q.survivors[:len(q.survivors)-1]), q.problem, q.selection)
}

// Remove feeds back the paper's Bₜ, the elements that failed in the latest step. There may be more
// than β. If one of them was not selected, Remove returns an error and removes nothing.
func (q *Sequence) Remove(elements ...int) error {
	for _, element := range elements {
		if !slices.Contains(q.selection.Selected, element) {
			return fmt.Errorf("cannot remove element %d: step %d did not select it", element, len(q.survivors))
		}
	}
	if len(elements) > 0 {
		latest := &q.survivors[len(q.survivors)-1]
		*latest = slices.DeleteFunc(*latest, func(element int) bool { return slices.Contains(elements, element) })
	}
	return nil
}

// Value returns f of everything that has survived so far.
func (q *Sequence) Value() float64 { return q.f(q.survivors) }

// after returns the objective of the step that follows history.
func (q *Sequence) after(history [][]int) Objective {
	sets := append(slices.Clone(history), nil)
	return ValueFunc(func(set []int) float64 {
		sets[len(history)] = set
		return q.f(sets)
	})
}

package selection_test

import (
	"slices"
	"testing"

	"github.com/sensorselector/sensor-selector/selection"
)

// overAllSteps values the union of all steps' sets.
func overAllSteps(f selection.ValueFunc) selection.SequenceFunc {
	return func(sets [][]int) float64 { return f(slices.Concat(sets...)) }
}

func TestSequenceAdaptsToWhatWasRemoved(t *testing.T) {
	f := overAllSteps(coverage("abc", "de", "f"))
	for _, test := range []struct{ removed, want []int }{{nil, []int{2}}, {[]int{0}, []int{0}}, {[]int{1}, []int{1}}} {
		sequence := selection.NewSequence(f, selection.WithoutHistory, selection.Options{})
		sequence.Next(selection.Resilient, selection.Problem{Candidates: upTo(3), Alpha: 2, Beta: 1})
		if err := sequence.Remove(test.removed...); err != nil {
			t.Fatal(err)
		}
		got := sequence.Next(selection.Resilient, selection.Problem{Candidates: upTo(3), Alpha: 1})
		if !slices.Equal(got.Selected, test.want) {
			t.Errorf("after losing %v it selected %v, want %v", test.removed, got.Selected, test.want)
		}
	}
}

func TestBaitIsScoredWithOrWithoutHistory(t *testing.T) {
	f := overAllSteps(coverage("abc", "de", "f"))
	for scoring, want := range map[selection.BaitScoring]int{selection.WithoutHistory: 0, selection.WithHistory: 1} {
		sequence := selection.NewSequence(f, scoring, selection.Options{})
		sequence.Next(selection.Resilient, selection.Problem{Candidates: []int{0}, Alpha: 1})

		got := sequence.Next(selection.Resilient, selection.Problem{Candidates: upTo(3), Alpha: 2, Beta: 1})
		if !slices.Equal(got.Bait, []int{want}) {
			t.Errorf("scoring %d: bait %v, want %d", scoring, got.Bait, want)
		}
	}
}

func TestRemovingAnUnselectedElementRemovesNothing(t *testing.T) {
	sequence := selection.NewSequence(overAllSteps(modular(3, 2, 1)), selection.WithHistory, selection.Options{})
	if sequence.Remove(0) == nil || sequence.Remove() != nil || sequence.Bound().Evaluations != 0 {
		t.Error("before the first step there is nothing to remove or to bound")
	}

	sequence.Next(selection.Greedy, selection.Problem{Candidates: upTo(3), Alpha: 2})
	if err := sequence.Remove(0, 2); err == nil || sequence.Value() != 5 {
		t.Errorf("got error %v and value %v, want an error and 5", err, sequence.Value())
	}
}

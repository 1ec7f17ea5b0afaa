package selection_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sensorselector/sensor-selector/selection"
)

func TestBoundAgreesWithBruteForceUnderEveryPolicy(t *testing.T) {
	selector := newSelector()
	forSeeds(t, 600, func(random *rand.Rand) {
		p, f := randomProblem(random, 8), powerOfSums(random, 10, 0.2+2*random.Float64())
		optimum := optimalCost(t, f, p)

		for _, policy := range selection.Policies() {
			choice := selector.Select(policy, f, p)
			got, want := selector.Bound(f, p, choice), worstCost(t, f, p, choice.Selected)
			if got.Estimate || !isClose(got.WorstCost, want) || !isClose(got.Cost, f.Cost(choice.Selected)) {
				t.Errorf("%v: got %+v, want a worst cost of %v", policy, got, want)
			}
			if after := f.Cost(without(choice.Selected, got.WorstRemoval)); !isClose(after, want) {
				t.Errorf("%v: removing %v costs %v, not %v", policy, got.WorstRemoval, after, want)
			}
			if got.LowerBound > optimum+roundingError(optimum) {
				t.Errorf("%v: the lower bound %v exceeds the optimum %v", policy, got.LowerBound, optimum)
			}
		}
	})
}

func TestBoundWorkedByHand(t *testing.T) {
	// The best word alone has a twin, so losing the other one hurts most. With all four words, 4 letters survive.
	f, p := coverage("abcd", "abcd", "efg", "a"), selection.Problem{Candidates: upTo(4), Alpha: 3, Beta: 1}

	got := newSelector().Bound(f, p, selection.Selection{Selected: []int{2, 0, 1}})
	if got.Cost != -7 || got.WorstCost != -4 || !slices.Equal(got.WorstRemoval, []int{2}) || got.LowerBound != -4 {
		t.Errorf("got %+v", got)
	}
}

func TestBoundOutOfBudgetIsAnHonestEstimate(t *testing.T) {
	estimates := 0
	forSeeds(t, 600, func(random *rand.Rand) {
		p, f, budget := randomProblem(random, 9), powerOfSums(random, 11, 0.3), 1+random.IntN(20)
		selector := selection.NewSelector(selection.Options{BoundBudget: budget})
		choice := selector.Select(selection.Resilient, f, p)
		got, worst, optimum := selector.Bound(f, p, choice), worstCost(t, f, p, choice.Selected), optimalCost(t, f, p)

		if limit := budget + len(p.Candidates) + len(p.Groups) + 3; got.Evaluations > limit {
			t.Errorf("%d evaluations, limit %d", got.Evaluations, limit)
		}
		if !isClose(got.WorstCost, f.Cost(without(choice.Selected, got.WorstRemoval))) {
			t.Errorf("%+v: the cost is not that of the removal", got)
		}
		if !got.Estimate && !isClose(got.WorstCost, worst) || got.LowerBound > optimum+roundingError(optimum) {
			t.Errorf("got %+v; the worst cost is %v and the optimum %v", got, worst, optimum)
		}
		if got.Estimate {
			estimates++
		}
	})
	if estimates < 20 {
		t.Errorf("only %d cases ran out of budget", estimates)
	}
}

func TestDefaultBoundBudgetSettlesThirteenElements(t *testing.T) {
	// Where only the number of elements matters, no branch of the search can be cut.
	size := selection.ValueFunc(func(set []int) float64 { return float64(len(set)) })
	for beta := range 14 {
		p := selection.Problem{Candidates: upTo(13), Alpha: 13, Beta: beta}
		if got := newSelector().Bound(size, p, selection.Selection{Selected: p.Candidates}); got.Estimate {
			t.Errorf("β = %d: an estimate after %d evaluations", beta, got.Evaluations)
		}
	}
}

func TestEstimateSeesPastRedundantFavorites(t *testing.T) {
	// Forty twins are best alone, yet only the ten others are worth removing.
	words := slices.Repeat([]string{"abc"}, 40)
	for letter := range 10 {
		words = append(words, string(rune('k'+letter)))
	}
	p := selection.Problem{Candidates: upTo(50), Alpha: 50, Beta: 10}

	got := newSelector().Bound(coverage(words...), p, selection.Selection{Selected: p.Candidates})
	if got.WorstCost != -3 || !slices.Equal(got.WorstRemoval, p.Candidates[40:]) {
		t.Errorf("got %+v", got)
	}
}

package selection_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sensorselector/sensor-selector/selection"
)

func mustTotalCurvature(t *testing.T, f selection.ValueFunc, elements []int) float64 {
	t.Helper()
	c, err := selection.TotalCurvature(f, elements)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestCurvaturesWorkedByHand(t *testing.T) {
	for name, test := range map[string]struct {
		f    selection.ValueFunc
		want float64
	}{
		"modular":            {modular(1, 2, 3), 0},
		"a worthless one":    {modular(1, 0, 3), 0},
		"half of bc is lost": {coverage("abd", "bc", "e"), 0.5},
		"a redundant one":    {coverage("ab", "b", "c"), 1},
	} {
		kappa, c := selection.Curvature(test.f, upTo(3)), mustTotalCurvature(t, test.f, upTo(3))
		if kappa != test.want || c != test.want {
			t.Errorf("%s: κ = %v and c = %v, want %v", name, kappa, c, test.want)
		}
	}

	// The gains of |S|² are 1, 3 and 5.
	square := func(set []int) float64 { return float64(len(set) * len(set)) }
	if c := mustTotalCurvature(t, square, upTo(3)); !isClose(c, 1-1.0/5) {
		t.Errorf("c = %v for |S|², want 0.8", c)
	}
}

func TestTheTwoCurvaturesCoincideForSubmodularFunctions(t *testing.T) {
	forSeeds(t, 100, func(random *rand.Rand) {
		f := powerOfSums(random, 6, 0.05+0.95*random.Float64())
		if kappa, c := selection.Curvature(f, upTo(6)), mustTotalCurvature(t, f, upTo(6)); math.Abs(kappa-c) > 1e-8 {
			t.Errorf("κ = %v, but c = %v", kappa, c)
		}
	})
}

func gameValues(t *testing.T, game selection.Game, scoring selection.BaitScoring) (resilient, optimal float64) {
	t.Helper()
	resilient, err := game.PolicyValue(selection.Resilient, scoring)
	if err != nil {
		t.Fatal(err)
	}
	optimal, err = game.OptimalValue()
	if err != nil {
		t.Fatal(err)
	}
	return resilient, optimal
}

func TestGameWorkedByHand(t *testing.T) {
	// Algorithm 1 takes abc first, and can add only d. Looking ahead, ef and then abcd is better.
	game := selection.Game{
		F:     overAllSteps(coverage("abc", "ef", "abcd", "abcd")),
		Steps: []selection.Problem{{Candidates: []int{0, 1}, Alpha: 1}, {Candidates: []int{2, 3}, Alpha: 2, Beta: 1}},
	}
	if resilient, optimal := gameValues(t, game, selection.WithoutHistory); resilient != 4 || optimal != 6 {
		t.Errorf("Algorithm 1 gets %v of %v, want 4 of 6", resilient, optimal)
	}
}

// randomSteps deals the elements out to up to three steps, each with its own α and β.
func randomSteps(random *rand.Rand) (steps []selection.Problem, elements []int) {
	count := 1 + random.IntN(3)
	for range count {
		size := 2 + random.IntN([]int{5, 3, 2}[count-1])
		all := upTo(len(elements) + size)
		alpha := 1 + random.IntN(size)
		steps = append(steps, selection.Problem{Candidates: all[len(elements):], Alpha: alpha, Beta: random.IntN(alpha)})
		elements = all
	}
	return steps, elements
}

// Part 1 of Theorem 1, against the whole game.
func TestAlgorithm1KeepsTheorem1sShareOfTheOptimum(t *testing.T) {
	for name, test := range map[string]struct {
		exponents [2]float64
		share     func(f selection.ValueFunc, elements []int) float64
	}{
		"modular": {[2]float64{1, 1}, func(selection.ValueFunc, []int) float64 { return 1 }},
		"submodular": {[2]float64{0.5, 1}, func(f selection.ValueFunc, elements []int) float64 {
			return math.Pow(1-selection.Curvature(f, elements), 4)
		}},
		"supermodular": {[2]float64{1, 1.5}, func(f selection.ValueFunc, elements []int) float64 {
			return math.Pow(1-mustTotalCurvature(t, f, elements), 5)
		}},
	} {
		telling, suboptimal := 0, 0
		forSeeds(t, 1000, func(random *rand.Rand) {
			steps, elements := randomSteps(random)
			low, high := test.exponents[0], test.exponents[1]
			f := powerOfSums(random, len(elements), low+random.Float64()*(high-low))
			share := test.share(f, elements)

			for _, scoring := range []selection.BaitScoring{selection.WithoutHistory, selection.WithHistory} {
				got, optimal := gameValues(t, selection.Game{F: overAllSteps(f), Steps: steps}, scoring)
				if got < share*optimal-roundingError(optimal) || got > optimal+roundingError(optimal) {
					t.Errorf("%s: Algorithm 1 gets %v of %v, and the theorem promises a share of %v",
						name, got, optimal, share)
				}
				if !isClose(got, optimal) {
					suboptimal++
				}
			}
			if share > 0.5 {
				telling++
			}
		})
		if telling < 100 || name != "modular" && suboptimal < 10 {
			t.Errorf("%s: too easy: %d cases had a share above a half, and %d missed the optimum",
				name, telling, suboptimal)
		}
	}
}

func TestBruteForceRefusesWhatWouldNotFinish(t *testing.T) {
	if _, err := selection.TotalCurvature(modular(), upTo(21)); err == nil {
		t.Error("TotalCurvature took 21 elements")
	}
	for _, steps := range [][]selection.Problem{
		{{Candidates: upTo(64), Alpha: 1}},
		slices.Repeat([]selection.Problem{{Candidates: upTo(13), Alpha: 11, Beta: 4}}, 20),
	} {
		game := selection.Game{Steps: steps}
		_, optimalErr := game.OptimalValue()
		_, policyErr := game.PolicyValue(selection.Resilient, selection.WithHistory)
		if optimalErr == nil || policyErr == nil {
			t.Errorf("a game of %d steps gave the errors %v and %v", len(steps), optimalErr, policyErr)
		}
	}
}

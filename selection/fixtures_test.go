package selection_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sensorselector/sensor-selector/selection"
)

// forSeeds runs a property on so many seeded random cases.
func forSeeds(t *testing.T, count uint64, property func(random *rand.Rand)) {
	t.Helper()
	for seed := range count {
		if property(rand.New(rand.NewPCG(seed, 0))); t.Failed() {
			t.Fatalf("failed with seed %d", seed)
		}
	}
}

func upTo(count int) []int {
	elements := make([]int, count)
	for i := range elements {
		elements[i] = i
	}
	return elements
}

func without(set, removed []int) []int {
	return slices.DeleteFunc(slices.Clone(set), func(element int) bool { return slices.Contains(removed, element) })
}

func modular(weights ...float64) selection.ValueFunc {
	return func(set []int) (sum float64) {
		for _, element := range set {
			sum += weights[element]
		}
		return sum
	}
}

// coverage counts the distinct letters in the chosen words.
func coverage(words ...string) selection.ValueFunc {
	return func(set []int) float64 {
		letters := map[rune]bool{}
		for _, element := range set {
			for _, letter := range words[element] {
				letters[letter] = true
			}
		}
		return float64(len(letters))
	}
}

// powerOfSums returns Σₖ ((1 + Σᵢ wₖᵢ)^exponent − 1) for random weights w. It is monotone for every
// positive exponent, submodular up to 1, and supermodular from 1 on.
func powerOfSums(random *rand.Rand, elements int, exponent float64) selection.ValueFunc {
	var features [3]selection.ValueFunc
	for k := range features {
		weights := make([]float64, elements)
		for i := range weights {
			weights[i] = math.Pow(random.ExpFloat64(), 2)
		}
		features[k] = modular(weights...)
	}
	return func(set []int) (sum float64) {
		for _, feature := range features {
			sum += math.Pow(1+feature(set), exponent) - 1
		}
		return sum
	}
}

// randomProblem has up to maxCandidates of the elements 0 to maxCandidates+1, in random order. Half of
// the time it has required elements, and half of the time overlapping groups.
func randomProblem(random *rand.Rand, maxCandidates int) selection.Problem {
	p := selection.Problem{Candidates: random.Perm(maxCandidates + 2)[:random.IntN(maxCandidates+1)]}
	p.Alpha = random.IntN(len(p.Candidates) + 1)
	p.Beta = random.IntN(p.Alpha + 1)
	if random.IntN(2) == 0 {
		for _, i := range random.Perm(len(p.Candidates))[:random.IntN(p.Alpha+1)] {
			p.Required = append(p.Required, p.Candidates[i])
		}
	}
	for range random.IntN(2) * random.IntN(5) {
		p.Groups = append(p.Groups, random.Perm(maxCandidates + 4)[:random.IntN(5)])
	}
	return p
}

// optimalCost is the lowest worst-case cost of one step, by brute force.
func optimalCost(t *testing.T, f selection.ValueFunc, p selection.Problem) float64 {
	t.Helper()
	game := selection.Game{F: func(sets [][]int) float64 { return f(sets[0]) }, Steps: []selection.Problem{p}}
	value, err := game.OptimalValue()
	if err != nil {
		t.Fatal(err)
	}
	return -value
}

// worstCost is the cost of selected after its worst failures, by brute force.
func worstCost(t *testing.T, f selection.ValueFunc, p selection.Problem, selected []int) float64 {
	t.Helper()
	return optimalCost(t, f, selection.Problem{Candidates: selected, Alpha: len(selected), Beta: p.Beta, Groups: p.Groups})
}

func roundingError(value float64) float64 { return 1e-10 * (1 + math.Abs(value)) }

func isClose(got, want float64) bool { return math.Abs(got-want) <= roundingError(want) }

func newSelector() *selection.Selector { return selection.NewSelector(selection.Options{}) }

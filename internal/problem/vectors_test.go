package problem

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/sensorselector/sensor-selector/selection"
)

// A vector is a problem with the answers of an independent dense reference, by policy.
type vector struct {
	problem  *Problem
	Expected map[string]Answer
}

func readVectors(t *testing.T) []vector {
	t.Helper()
	text, err := os.ReadFile("testdata/vectors.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	lines := bytes.Split(text, newline)

	var vectors []vector
	for p, err := range All(text) {
		if err != nil {
			t.Fatal(err)
		}
		v := vector{problem: p}
		if err := json.Unmarshal(lines[p.Line-1], &v); err != nil {
			t.Fatal(err)
		}
		vectors = append(vectors, v)
	}
	if len(vectors) != 56 {
		t.Fatalf("read %d vectors, want 56", len(vectors))
	}
	return vectors
}

// mustSolve uses the default budgets, which are the node's.
func mustSolve(t *testing.T, p *Problem, policy selection.Policy) Answer {
	t.Helper()
	answer, err := p.Solve(selection.NewSelector(selection.Options{}), policy)
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

const costTolerance = 1e-6

func isClose(got, want float64) bool { return math.Abs(got-want) <= costTolerance*math.Abs(want) }

func TestResilientAndGreedyMatchTheReference(t *testing.T) {
	for _, v := range readVectors(t) {
		for _, policy := range []selection.Policy{selection.Resilient, selection.Greedy} {
			got, want := mustSolve(t, v.problem, policy), v.Expected[policy.String()]
			if !slices.Equal(got.Selected, want.Selected) || !slices.Equal(got.Bait, want.Bait) {
				t.Errorf("%s, %v: selected %v with bait %v, want %v with %v",
					got.Name, policy, got.Selected, got.Bait, want.Selected, want.Bait)
			}
			if got.IsEstimate || !isClose(got.WorstCost, want.WorstCost) {
				t.Errorf("%s, %v: worst cost %v (estimate: %v), want %v",
					got.Name, policy, got.WorstCost, got.IsEstimate, want.WorstCost)
			}
		}
	}
}

func TestExactReachesAndProvesEveryOptimum(t *testing.T) {
	for _, v := range readVectors(t) {
		got, want := mustSolve(t, v.problem, selection.Exact), v.Expected["exact"].WorstCost
		if !isClose(got.WorstCost, want) || got.LowerBound != got.WorstCost {
			t.Errorf("%s: worst cost %v and lower bound %v, want both %v", got.Name, got.WorstCost, got.LowerBound, want)
		}
	}
}

func TestNoLowerBoundExceedsTheOptimum(t *testing.T) {
	for _, v := range readVectors(t) {
		optimum := v.Expected["exact"].WorstCost
		for _, policy := range selection.Policies() {
			if got := mustSolve(t, v.problem, policy); got.LowerBound > optimum*(1+1e-9) {
				t.Errorf("%s, %v: lower bound %v exceeds the optimum %v", got.Name, policy, got.LowerBound, optimum)
			}
		}
	}
}

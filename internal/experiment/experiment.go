// Package experiment repeats Section V of "Resilient Monotone Sequential Maximization": a UAV lands
// under LQG control while, at every step, an attacker removes the worst β of its α active sensors.
package experiment

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/sensorselector/sensor-selector/selection"
)

// Alpha is how many of the 13 sensors are active.
const Alpha = 11

// The paper's cases, and the order in which results are listed.
var (
	betas    = []int{1, 4, 7, 10}
	policies = []selection.Policy{selection.Exact, selection.Resilient, selection.Greedy, selection.Random}
)

// Settings are the choices that the paper leaves open, and its number of runs.
type Settings struct {
	Seed  uint64 `json:"seed"`
	Runs  int    `json:"runs"`
	Steps int    `json:"steps"` // The horizon T.

	// BaitWithoutHistory scores the bait as line 3 of Algorithm 1 does, on the covariance that no
	// reading has reduced. Otherwise it is scored as in the node, on the running covariance.
	BaitWithoutHistory bool `json:"bait_without_history"`
}

// DefaultSettings returns the settings of the documented results.
func DefaultSettings() Settings { return Settings{Seed: 1, Runs: 10, Steps: 20} }

// A Report is the outcome of the experiment.
type Report struct {
	Settings
	Results []Result `json:"results"` // By β, then by policy, with exact first.
}

// A Result is the mean over all runs of one policy at one β.
type Result struct {
	Beta   int    `json:"beta"`
	Policy string `json:"policy"`

	// LQGCost is the expected cost at the horizon, from a zero-mean start.
	LQGCost float64 `json:"lqg_cost"`
	// EstimationCost is Σₜ trace(ΘₜΣₜ), the only part of LQGCost that depends on the sensors.
	EstimationCost float64 `json:"estimation_cost"`

	// The costs of the exact policy divided by these: 1 is as good, and less is worse.
	RatioToExact           float64 `json:"ratio_to_exact"`
	EstimationRatioToExact float64 `json:"estimation_ratio_to_exact"`

	CostByStep []float64 `json:"-"` // The expected cost run up by the end of each step.
}

const maxSteps = 10_000

// Run flies every policy at every β. Within a run, all of them meet the same landmarks.
func Run(ctx context.Context, settings Settings) (*Report, error) {
	if settings.Runs < 1 {
		return nil, errors.New("runs must be at least 1")
	}
	if settings.Steps < 1 || settings.Steps > maxSteps {
		return nil, fmt.Errorf("steps must be from 1 to %d", maxSteps)
	}
	landing, err := newLanding(settings)
	if err != nil {
		return nil, err
	}

	report := &Report{Settings: settings}
	for _, beta := range betas {
		for _, policy := range policies {
			report.Results = append(report.Results,
				Result{Beta: beta, Policy: policy.String(), CostByStep: make([]float64, settings.Steps)})
		}
	}

	random := rand.New(rand.NewPCG(settings.Seed, 1))
	for range settings.Runs {
		if err := landing.equip(drawSensors(random)); err != nil {
			return nil, err
		}
		if err := report.addRun(ctx, landing); err != nil {
			return nil, err
		}
	}
	report.compareWithExact()
	return report, nil
}

func (r *Report) addRun(ctx context.Context, landing *landing) error {
	share := 1 / float64(r.Runs)
	for i := range r.Results {
		if err := ctx.Err(); err != nil {
			return err
		}
		result := &r.Results[i]
		costByStep, estimationCost, err := landing.fly(policies[i%len(policies)], result.Beta)
		if err != nil {
			return fmt.Errorf("%s at β = %d: %w", result.Policy, result.Beta, err)
		}
		floats.AddScaled(result.CostByStep, share, costByStep)
		result.EstimationCost += share * estimationCost
		result.LQGCost = result.CostByStep[r.Steps-1]
	}
	return nil
}

func (r *Report) compareWithExact() {
	for i := range r.Results {
		result, exact := &r.Results[i], &r.Results[i-i%len(policies)]
		result.RatioToExact = exact.LQGCost / result.LQGCost
		result.EstimationRatioToExact = exact.EstimationCost / result.EstimationCost
	}
}

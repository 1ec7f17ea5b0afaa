package experiment

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sensorselector/sensor-selector/selection"
)

func mustRun(t *testing.T, settings Settings) *Report {
	t.Helper()
	report, err := Run(t.Context(), settings)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// The ranges are around an independent reference, which has greedy at 86 % for β = 10.
func TestResultsAgreeWithThePaperAndTheReference(t *testing.T) {
	report := mustRun(t, DefaultSettings())
	if len(report.Results) != 16 {
		t.Fatalf("%d results, want four policies at four β", len(report.Results))
	}

	for _, result := range report.Results {
		low, high := 0.0, 1.001
		switch {
		case result.Policy == "greedy" && result.Beta == 10:
			low, high = 0.82, 0.90
		case result.Policy != "random":
			low = 0.99
		}
		if result.RatioToExact < low || result.RatioToExact > high {
			t.Errorf("%s at β = %d reaches %v of exact, want %v to %v",
				result.Policy, result.Beta, result.RatioToExact, low, high)
		}
	}
}

// By the separation principle the cost is trace(Σ₁N₁) + Σₜ trace(W·Sₜ) + Σₜ trace(ΘₜΣₜ), where N₁ = AᵀS₁A − Θ₁.
// The landing gets there another way, by following the covariance of the true state.
func TestCostAtTheHorizonObeysTheSeparationPrinciple(t *testing.T) {
	l, err := newLanding(DefaultSettings())
	if err == nil {
		err = l.equip(drawSensors(rand.New(rand.NewPCG(1, 1))))
	}
	if err != nil {
		t.Fatal(err)
	}
	costByStep, want, err := l.fly(selection.Resilient, 7)
	if err != nil {
		t.Fatal(err)
	}

	var first mat.Dense
	first.Sub(transform(l.a.T(), l.controllers[0].CostToGo), l.controllers[0].Theta)
	want += traceOfProduct(initialCovariance, &first)
	for _, controller := range l.controllers {
		want += traceOfProduct(processNoise, controller.CostToGo)
	}
	if got := costByStep[len(costByStep)-1]; math.Abs(got/want-1) > 1e-10 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestResultsFollowTheSettings(t *testing.T) {
	settings := Settings{Seed: 1, Runs: 2, Steps: 5}
	first := mustRun(t, settings).Results
	if !reflect.DeepEqual(first, mustRun(t, settings).Results) {
		t.Error("the same settings gave other results")
	}
	for _, other := range []Settings{{Seed: 2, Runs: 2, Steps: 5}, {Seed: 1, Runs: 2, Steps: 5, BaitWithoutHistory: true}} {
		if reflect.DeepEqual(first, mustRun(t, other).Results) {
			t.Errorf("%+v changed nothing", other)
		}
	}
}

func TestRunRefusesBadSettingsAndStopsWhenCanceled(t *testing.T) {
	for _, settings := range []Settings{{Runs: 0, Steps: 1}, {Runs: 1, Steps: 0}, {Runs: 1, Steps: maxSteps + 1}} {
		if _, err := Run(t.Context(), settings); err == nil {
			t.Errorf("%+v was accepted", settings)
		}
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, DefaultSettings()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestEachPanelOfTheFigureShowsEveryPolicy(t *testing.T) {
	var file bytes.Buffer
	if err := mustRun(t, Settings{Runs: 1, Steps: 3}).WriteFigure(&file); err != nil {
		t.Fatal(err)
	}
	var figure struct {
		Panels []struct {
			Texts []string `xml:"text"`
			Paths []struct {
				Class string `xml:"class,attr"`
				Data  string `xml:"d,attr"`
			} `xml:"path"`
		} `xml:"g"`
	}
	if err := xml.Unmarshal(file.Bytes(), &figure); err != nil {
		t.Fatal(err)
	}

	// A curve starts in the lower left corner, and takes its three steps to the right edge.
	curve := regexp.MustCompile(`^M0 240(L[\d.]+ [\d.]+){2}L370 [\d.]+$`)
	var got string
	for _, panel := range figure.Panels {
		got += panel.Texts[0] + ":"
		for _, path := range panel.Paths {
			if curve.MatchString(path.Data) {
				got += " " + path.Class
			}
		}
		got += "\n"
	}

	var want string
	for _, beta := range []string{"10", "7", "4", "1"} {
		want += "α = 11, β = " + beta + ": exact resilient greedy random\n"
	}
	if got != want {
		t.Errorf("the figure has\n%swant\n%s", got, want)
	}
}

package plan

import (
	"testing"

	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
)

func TestAForecastTermPartsFromTheEstimateAsItsSigmaGrowsAndReturnsAsItShrinks(t *testing.T) {
	term := integrity.Term{SeparationMeters: 1, SigmaMeters: 2, Sigmas: 5}
	grown, shrunk := withSigma(term, 4), withSigma(term, 1)
	if grown.Meters() != 1+2*partingSigmas+20 || shrunk.Meters() != 0.5+5 || withSigma(term, 2) != term {
		t.Errorf("got %+v and %+v", grown, shrunk)
	}
}

func TestPowersThatAddUpToABudgetFitIt(t *testing.T) {
	tenth, fifth := 0.1, 0.2
	if !Within(tenth+fifth, 0.3) || Within(0.3001, 0.3) {
		t.Error("rounding decides what fits")
	}
}

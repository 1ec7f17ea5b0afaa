package vehicle

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"
)

func TestWanderKeepsItsSigmaAndForgetsAtItsTimeConstant(t *testing.T) {
	const stepsPerConstant = 10
	w := NewWander(NewNoise(1), 2, stepsPerConstant*time.Second)
	values := make([]float64, 100_000)
	for i := range values {
		values[i] = w.At(time.Duration(i) * time.Second).X
	}

	if sigma := stat.StdDev(values, nil); math.Abs(sigma-2) > 0.06 {
		t.Errorf("sigma is %.3f", sigma)
	}
	kept := stat.Correlation(values[stepsPerConstant:], values[:len(values)-stepsPerConstant], nil)
	if math.Abs(kept-1/math.E) > 0.03 {
		t.Errorf("the correlation after one time constant is %.3f", kept)
	}
}

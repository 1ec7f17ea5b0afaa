package estimator_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sensorselector/sensor-selector/estimator"
)

func meanOf(f *estimator.Filter) *mat.VecDense {
	mean := mat.NewVecDense(f.Covariance().SymmetricDim(), nil)
	for i := range mean.Len() {
		mean.SetVec(i, f.Mean(i))
	}
	return mean
}

func positionReading(value [3]float64, variance float64) *estimator.Measurement {
	return &estimator.Measurement{
		Rows:  3,
		State: [3]int{0, 1, 2},
		Value: value,
		Noise: [3][3]float64{{variance}, {1: variance}, {2: variance}},
	}
}

func mustUpdate(t *testing.T, f *estimator.Filter, m *estimator.Measurement) {
	t.Helper()
	if err := f.Update(m); err != nil {
		t.Fatal(err)
	}
}

func TestPredictionWorkedByHand(t *testing.T) {
	f := estimator.NewFilter(1, 2, []estimator.Offset{{SigmaMeters: 1, Drift: 0.5}})
	f.Predict(2, estimator.Motion{Acceleration: r3.Vec{X: 3}, AccelerationNoise: 3, PositionNoise: 1})

	p := f.Covariance()
	got := []float64{f.Mean(0), f.Mean(3), p.At(0, 0), p.At(0, 3), p.At(3, 3), p.At(6, 6)}
	want := []float64{6, 6, 1 + 4*4 + 9*8/3 + 2, 2*4 + 9*4/2, 4 + 9*2, 1 + 0.25*2}
	for i := range want {
		if math.Abs(got[i]-want[i]) > 1e-12 {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func TestTwoShortPredictionsEqualOneLongOne(t *testing.T) {
	offsets := []estimator.Offset{{SigmaMeters: 2, TimeConstantSeconds: 3}}
	motion := estimator.Motion{Acceleration: r3.Vec{Y: 1}, AccelerationNoise: 2}
	reading := positionReading([3]float64{1, 2, 3}, 1)
	reading.Offset[1] = estimator.OffsetState
	reading.Noise[1][0], reading.Noise[2][1] = 0.5, -0.3

	long, short := estimator.NewFilter(5, 1, offsets), estimator.NewFilter(5, 1, offsets)
	long.Predict(1, motion)
	mustUpdate(t, long, reading)
	short.CopyFrom(long)

	long.Predict(1, motion)
	short.Predict(0.3, motion)
	short.Predict(0.7, motion)
	if !mat.EqualApprox(long.Covariance(), short.Covariance(), 1e-12) ||
		!mat.EqualApprox(meanOf(long), meanOf(short), 1e-12) {
		t.Errorf("got\n%v\nwant\n%v", mat.Formatted(short.Covariance()), mat.Formatted(long.Covariance()))
	}
}

func TestUpdateMatchesTheTextbook(t *testing.T) {
	f := estimator.NewFilter(3, 2, []estimator.Offset{{SigmaMeters: 1}, {SigmaMeters: 2}})
	f.Predict(0.5, estimator.Motion{AccelerationNoise: 1})
	m := &estimator.Measurement{
		Rows: 3, State: [3]int{0, 4, 2}, Offset: [3]int{6, 0, 7}, Value: [3]float64{1, -2, 3},
		Noise: [3][3]float64{{2}, {0.5, 1}, {-0.3, 0.2, 3}},
	}
	h := mat.NewDense(3, 8, nil)
	for _, one := range [][2]int{{0, 0}, {0, 6}, {1, 4}, {2, 2}, {2, 7}} {
		h.Set(one[0], one[1], 1)
	}
	y := mat.NewVecDense(3, m.Value[:])

	var s, inverse, gain, wantCovariance, wantMean mat.Dense
	s.Product(h, f.Covariance(), h.T())
	s.Add(&s, mat.NewDense(3, 3, []float64{2, 0.5, -0.3, 0.5, 1, 0.2, -0.3, 0.2, 3}))
	if err := inverse.Inverse(&s); err != nil {
		t.Fatal(err)
	}
	gain.Product(f.Covariance(), h.T(), &inverse)
	wantMean.Mul(&gain, y)
	wantCovariance.Product(&gain, h, f.Covariance())
	wantCovariance.Sub(f.Covariance(), &wantCovariance)

	innovation := f.Innovation(m)
	if got, want := innovation.SquaredDistance(0, 3), mat.Inner(y, &inverse, y); math.Abs(got-want) > 1e-12 {
		t.Errorf("squared distance = %v, want %v", got, want)
	}
	if got, want := innovation.SquaredDistance(2, 3), 9/s.At(2, 2); math.Abs(got-want) > 1e-12 {
		t.Errorf("squared distance of the last row = %v, want %v", got, want)
	}
	mustUpdate(t, f, m)
	if !mat.EqualApprox(meanOf(f), &wantMean, 1e-12) || !mat.EqualApprox(f.Covariance(), &wantCovariance, 1e-12) {
		t.Errorf("got\n%v\nwant\n%v", mat.Formatted(f.Covariance()), mat.Formatted(&wantCovariance))
	}
}

// The short form P − KHP rounds this variance to zero.
func TestPreciseSensorOnVaguePriorKeepsItsVariance(t *testing.T) {
	f := estimator.NewFilter(1e6, 1, nil)
	mustUpdate(t, f, positionReading([3]float64{}, 1e-6))
	if got := f.Variance(0); math.Abs(got/1e-6-1) > 1e-6 {
		t.Errorf("variance = %g, want 1e-6", got)
	}
}

func TestBadMeasurementLeavesTheFilterUnchanged(t *testing.T) {
	for name, m := range map[string]*estimator.Measurement{
		"NaN value":      positionReading([3]float64{1, 1, math.NaN()}, 1),
		"infinite value": positionReading([3]float64{1, math.Inf(1), 1}, 1),
		"zero noise":     positionReading([3]float64{1, 1, 1}, 0),
		"NaN noise":      positionReading([3]float64{1, 1, 1}, math.NaN()),
	} {
		f := estimator.NewFilter(2, 1, nil)
		if err := f.Update(m); !errors.Is(err, estimator.ErrBadMeasurement) || f.Mean(0) != 0 || f.Variance(0) != 4 {
			t.Errorf("%s: error %v, mean %v, variance %v", name, err, f.Mean(0), f.Variance(0))
		}
	}
}

// The normalized estimation error squared, eᵀP⁻¹e, summed over independent runs, is chi-square.
func TestErrorsAgreeWithTheCovariance(t *testing.T) {
	const runs, steps, states = 400, 50, 7
	const stepSeconds, accelerationNoise, timeConstant = 0.1, 2.0, 5.0
	random := rand.New(rand.NewPCG(7, 0))
	decay := math.Exp(-stepSeconds / timeConstant)

	var sums [steps]float64
	for range runs {
		f := estimator.NewFilter(1, 1, []estimator.Offset{{SigmaMeters: 1, TimeConstantSeconds: timeConstant}})
		x := make([]float64, states)
		for i := range x {
			x[i] = random.NormFloat64()
		}

		for step := range steps {
			var value [3]float64
			for axis := range 3 {
				kick := accelerationNoise * math.Sqrt(stepSeconds) * random.NormFloat64()
				bend := accelerationNoise * math.Sqrt(stepSeconds/12) * random.NormFloat64()
				x[axis] += (x[3+axis] + kick/2 + bend) * stepSeconds
				x[3+axis] += kick
				value[axis] = x[axis] + 0.5*random.NormFloat64()
			}
			x[6] = decay*x[6] + math.Sqrt(1-decay*decay)*random.NormFloat64()
			value[2] += x[6]

			reading := positionReading(value, 0.25)
			reading.Offset[2] = estimator.OffsetState
			f.Predict(stepSeconds, estimator.Motion{AccelerationNoise: accelerationNoise})
			mustUpdate(t, f, reading)

			var miss, scaled mat.VecDense
			miss.SubVec(mat.NewVecDense(states, x), meanOf(f))
			if err := scaled.SolveVec(f.Covariance(), &miss); err != nil {
				t.Fatal(err)
			}
			sums[step] += mat.Dot(&miss, &scaled)
		}
	}

	chiSquare := distuv.ChiSquared{K: runs * states}
	low, high := chiSquare.Quantile(0.0005), chiSquare.Quantile(0.9995)
	for step, sum := range sums {
		if sum < low || sum > high {
			t.Errorf("step %d: mean NEES %.2f, want %.2f to %.2f", step, sum/runs, low/runs, high/runs)
		}
	}
	t.Logf("mean NEES at the last step %.2f, bounds %.2f to %.2f", sums[steps-1]/runs, low/runs, high/runs)
}

package autopilot

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler"
)

// flight gives our position, our velocity and the autopilot's position at a time in seconds.
type flight func(t float64) (ours, velocity, theirs complex128)

func (u *Understanding) fly(from, until float64, f flight) string {
	d := scheduler.Decision{}
	for t := from; t < until; t += 0.1 {
		ours, velocity, theirs := f(t)
		d.Time = time.Duration(t * float64(time.Second))
		d.Estimate.Position = r3.Vec{X: real(ours), Y: imag(ours)}
		d.Estimate.Velocity = r3.Vec{X: real(velocity), Y: imag(velocity)}
		u.Follow(&d, true)
		u.Hear(Echo{HasPosition: true, EastMeters: real(theirs), NorthMeters: imag(theirs)}, d.Time)
	}
	return u.Objection(&d.Estimate)
}

func eastward(gain complex128) flight {
	return func(t float64) (_, _, _ complex128) { return complex(2*t, 0), 2, gain * complex(2*t, 0) }
}

func TestLagNoiseAndCorrectionsAreNoMisunderstanding(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	noise := func(sigma float64) complex128 { return complex(sigma*random.NormFloat64(), sigma*random.NormFloat64()) }

	for name, f := range map[string]flight{
		"half a second of lag on a circle of 5 m at 5 m/s": func(t float64) (_, _, _ complex128) {
			return cmplx.Rect(5, t-0.5), cmplx.Rect(5, t-0.5+math.Pi/2), cmplx.Rect(5, t)
		},
		"the same lag between two stops 20 m apart": func(t float64) (_, _, _ complex128) {
			return complex(10*math.Cos((t-0.5)/2), 0), complex(-5*math.Sin((t-0.5)/2), 0), complex(10*math.Cos(t/2), 0)
		},
		"a hover on noisy fixes": func(float64) (_, _, _ complex128) { return noise(0.7), noise(0.5), noise(0.3) },
		"a correction of ours to the north, all the way": func(t float64) (_, _, _ complex128) {
			return complex(2*t, 4*t), 2, complex(2*t, 0)
		},
		"a jump of the autopilot's home every 3 s": func(t float64) (_, _, _ complex128) {
			return complex(2*t, 0), 2, complex(2*math.Mod(t, 3), 0)
		},
	} {
		if objection := new(Understanding).fly(0, 3600, f); objection != "" {
			t.Errorf("%s: %s", name, objection)
		}
	}
}

// An autopilot may fly on its own GPS at first, and be switched over to the node later.
func TestATurnThatBeginsInFlightTakesLongerAndStandsUntilARetry(t *testing.T) {
	var u Understanding
	for _, step := range []struct {
		from, until float64
		gain        complex128
		objects     bool
	}{{0, 10, 1, false}, {10, 14, 1i, false}, {14, 20, 1i, true}, {20, 40, 1, true}} {
		if got := u.fly(step.from, step.until, eastward(step.gain)); (got != "") != step.objects {
			t.Errorf("at %v s: %q", step.until, got)
		}
	}
	if u.Retry(); u.fly(40, 60, eastward(1)) != "" {
		t.Error("the objection outlasts a retry")
	}
}

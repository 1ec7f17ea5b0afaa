package fault

import (
	"math"
	"time"
)

// multipathTimeConstant is about how long a slow vehicle keeps one reflection.
const multipathTimeConstant = 10 * time.Second

// echo is one sensor's multipath: a first-order Gauss-Markov process of unit variance on each axis.
type echo struct {
	value [3]float64
	time  time.Duration
}

// reflect leaves a velocity alone. A range only ever reads long, since no path is shorter than the direct one.
func (f *scheduled) reflect(sensor string, r reading, now time.Duration) {
	if r.velocity {
		return
	}
	e, seen := f.echoes[sensor]
	kept := 0.0
	if seen {
		kept = math.Exp(-(now - e.time).Seconds() / multipathTimeConstant.Seconds())
	}
	for axis, value := range e.value {
		e.value[axis] = kept*value + math.Sqrt(1-kept*kept)*f.random.NormFloat64()
	}
	f.echoes[sensor] = echo{e.value, now}

	if isRange := r.values[0] == nil && !r.hasNoZero; isRange {
		e.value[2] = math.Abs(e.value[2])
	}
	r.shift(e.value, f.Sigma)
}

package report

import "math"

// extent is the range of some finite numbers.
type extent struct {
	low, high float64
	count     int
}

func isFinite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

func (e *extent) include(value float64) {
	switch {
	case !isFinite(value):
	case e.count == 0:
		*e = extent{value, value, 1}
	default:
		*e = extent{min(e.low, value), max(e.high, value), e.count + 1}
	}
}

// admit takes in the values that lie no further outside the range than its own size, or than a least size. The rest
// is clipped, so that a line that has gone astray does not flatten those that the chart is about.
func (e *extent) admit(values []float64, leastSize float64) {
	core, reach := *e, max(e.high-e.low, leastSize)
	for _, value := range values {
		if core.count == 0 || value >= core.low-reach && value <= core.high+reach {
			e.include(value)
		}
	}
}

package scheduler

import "github.com/sensorselector/sensor-selector/scheduler/internal/belief"

// Subfilter returns the mean and the covariance of a cause's, or nil while it has none.
func (s *Scheduler) Subfilter(cause string) []float64 {
	for h := range s.bank.Awake().All() {
		if s.bank.Cause(h).Name == cause {
			var f belief.Filter
			s.bank.CopyTo(&f, h, s.log.Now)
			return append(f.Mean[:len(f.Mean):len(f.Mean)], f.Covariance...)
		}
	}
	return nil
}

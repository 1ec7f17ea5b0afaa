package scheduler

import "github.com/sensorselector/sensor-selector/scheduler/internal/monitor"

// Standing is what a restart in flight must not forget. All its numbers are finite, so it can be stored as JSON.
type Standing struct {
	// Started says that there has been a position, so [Config.TrustStart] is not granted again.
	Started bool

	Suspicions []Suspicion

	// Datums are the sensors whose height is steadily off that of the others.
	Datums []string `json:",omitempty"`
}

// Suspicion is a cause that may be lying in one plane. Vectors are east, north and up.
type Suspicion struct {
	Cause    string
	Vertical bool

	// Excluded are the sources that the estimate leaves out because of it, and ExcludedGap is how far off they were [m].
	Excluded    []string
	ExcludedGap [3]float64
	Stuck       bool // They repeated one value.
	Witnessed   bool // More than the vehicle's inertia spoke against them.

	// If it is the liar, the vehicle is Gap from the estimate [m], which changes by GapRate [m/s],
	// with a Variance on each axis [m²].
	Gap, GapRate [3]float64
	Variance     float64
}

// Standing returns that of the last tick. It allocates only while there are suspects or datums.
func (s *Scheduler) Standing() Standing {
	if s.monitor == nil {
		return s.resumed
	}
	standing := Standing{Started: s.located || s.resumed.Started, Datums: s.monitor.Datums()}
	for _, suspicion := range s.monitor.Suspicions() {
		standing.Suspicions = append(standing.Suspicions, Suspicion(suspicion))
	}
	return standing
}

// Resume takes up the standing of a scheduler that had the same sensors. Call it straight after [New] or
// [Scheduler.Reset], which forgets it. Names that this vehicle does not have are passed over.
func (s *Scheduler) Resume(standing Standing) { s.resumed = standing }

func (s *Scheduler) resume() {
	for i := range s.resumed.Suspicions {
		s.monitor.Resume((*monitor.Suspicion)(&s.resumed.Suspicions[i]))
	}
	s.monitor.ExpectDatums(s.resumed.Datums)
	s.applyRulings()
}

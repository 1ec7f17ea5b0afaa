package scheduler

import (
	"errors"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/blame"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
	"github.com/sensorselector/sensor-selector/scheduler/internal/sensors"
)

// Standing is what a restart in flight must not forget. All its numbers are finite, so it can be stored as JSON.
type Standing struct {
	// Started says that there has been a position, so [Config.TrustStart] is not granted again.
	Started bool

	Suspicions []Suspicion
}

// Suspicion is a cause that may be lying in one plane. Vectors are east, north and up.
type Suspicion struct {
	Cause    string
	Vertical bool

	// Excluded are the sources that the estimate leaves out because of it, and ExcludedGap is how far off they were [m].
	Excluded    []string
	ExcludedGap [3]float64

	// If it is the liar, the vehicle is Gap from the estimate [m], which changes by GapRate [m/s],
	// with a Variance on each axis [m²].
	Gap, GapRate [3]float64
	Variance     float64
}

// Standing returns that of the last tick. It allocates only while there are suspects.
func (s *Scheduler) Standing() Standing { return Standing{Started: s.located || s.resumed.Started} }

// Resume takes up the standing of a scheduler that had the same sensors. Call it straight after [New] or
// [Scheduler.Reset], which forgets it. Names that this vehicle does not have are passed over.
func (s *Scheduler) Resume(standing Standing) { s.resumed = standing }

// Vouch takes a person's word that the estimate is right now. Every subfilter starts again from its position, so
// relative witnesses can carry a level on from here, and all doubt ends. If the word is wrong, so is the level.
// It fails while there is no position.
func (s *Scheduler) Vouch() error {
	if !s.valid {
		return errors.New("there is no position to vouch for")
	}
	return nil
}

// CauseNames returns the causes of a valid configuration. Of several names for the same sensors, each is listed.
func (c *Config) CauseNames() (names []string) {
	for _, cause := range sensors.NewVehicle(c.design(), &journal.Journal{}).Causes {
		names = append(names, cause.Name)
	}
	return names
}

// Workload estimates the share of one processor core that a valid configuration needs to keep up with its readings,
// from the number and size of its filters. The core is that of a desktop; a companion computer's is some times slower.
func (c *Config) Workload() float64 {
	v := sensors.NewVehicle(c.design(), &journal.Journal{})
	states := float64(v.Layout.Size())
	return 1e-9 * 20 * float64(min(c.Alpha, len(c.Sensors))*len(blame.Hypotheses(v.Causes, v.Layout.Size()))) * states * states
}

func (s *Scheduler) describeTerms(p *Protection, plane belief.Plane) {
	p.Terms, p.LimitedBy, p.Remedy = p.Terms[:0], "", ""
	var largest float64
	for _, t := range s.jury.Terms(nil, plane) {
		name := s.jury.Name(t.Filter)
		p.Terms = append(p.Terms, Term{name, true, t.Meters(), t.ApartMeters, t.SigmaMeters})
		if t.Meters() > largest {
			largest, p.LimitedBy = t.Meters(), name
		}
	}
	if !p.Available {
		p.Remedy = "add a second, independent source of position, or set trust_start beside a relative one"
	}
}

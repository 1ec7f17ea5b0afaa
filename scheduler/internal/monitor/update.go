package monitor

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// provingTime is how long a newcomer must agree with the others.
const provingTime = 3 * time.Second

// Measurement is one reading for the estimate, with what its sensor's health has to say.
type Measurement struct {
	*belief.Reading
	Sources []int            // Whose it is. If several, none may be excluded.
	Parts   []belief.Reading // If there are several, their own readings.

	Held   bool // The sensor is benched, so the estimate must not take it before it has been seen to agree.
	Barred bool // A check of its own still fails, so it cannot be readmitted.
}

// Outcome is what the estimate made of a reading.
type Outcome struct {
	Weighed    *belief.Reading // As it was completed for the estimate.
	Fused      [2]bool
	Probe      Probe
	GateMeters float64 // In the plane for which its source is carried.
}

// Update gives a reading to the estimate.
func (m *Monitor) Update(z *Measurement) (outcome Outcome) {
	s, stream := &m.sources[z.Sources[0]], m.hear(z.Reading, z.Sources)
	in := m.estimate.Weigh(z.Reading)
	if outcome.Weighed = m.estimate.Reading(); in == nil {
		return outcome
	}
	stream.lastWeighed = m.log.Now
	outcome.GateMeters = math.Sqrt(m.estimate.Gates[z.MainPlane()]) * in.Sigma[z.MainPlane()]

	if m.Detect {
		m.screen(z, s, in)
		m.findDatum(z, s, in)
		for _, p := range belief.Planes {
			if z.Has[p] && !s.excluded[p] && z.Taken > m.restarted[p] {
				stream.inEstimate[p].note(z.Reading, in, p, s.WanderMeters[p])
			}
			if in.Gated[p] {
				in.Action[p] = belief.Skip // How the estimate recovers is for the monitor to choose.
			}
		}
	}
	outcome.Fused = [...]bool{in.Action[belief.Horizontal].Uses(), in.Action[belief.Vertical].Uses()}
	if z.Held || s.isExcluded() {
		m.probe(z, in, &outcome)
	}
	m.estimate.Take(z.Parts)

	agrees := outcome.Fused[z.MainPlane()] && stream.inEstimate[z.MainPlane()].ratio() < fits
	for _, i := range z.Sources {
		s := &m.sources[i]
		if s.agreeing.Extend(z.Taken); !agrees {
			s.agreeing = journal.Streak{}
		}
		s.hasAgreed = s.hasAgreed || s.agreeing.Count >= minPasses
		s.proven = s.proven || agrees && z.Taken-s.agreeing.Since >= provingTime
	}
	if s.proven && outcome.Fused[belief.Horizontal] && z.Locates(belief.Horizontal) && !z.Ranged {
		m.reach = reach{true, z.Taken, belief.Vector(z.Value), r3.Norm(m.estimate.Velocity())}
	}
	return outcome
}

// screen refuses two kinds of reading that pass the gate: a place that no aircraft could have got to, and a newcomer that
// would move the estimate far before its own check has passed. A lone landmark is as precise as it may be wrong.
func (m *Monitor) screen(z *Measurement, s *source, in *belief.Innovation) {
	const p = belief.Horizontal
	if z.Has[p] && z.Locates(p) && !z.Ranged && !m.reach.covers(belief.Vector(z.Value), z.Taken, z.Noise[0][0]) {
		in.Gated[p], in.Jumped[p], in.Action = true, s.unreachable.Extend(z.Taken), [2]belief.Action{}
		return
	}
	if s.unreachable = (journal.Streak{}); s.rank() == unchecked && in.Foreseen[p] && in.Distance[p] > belief.Square(0.8*thresholds[p]) {
		in.Action = [2]belief.Action{}
	}
}

// reach is where the vehicle last surely was.
type reach struct {
	known    bool
	time     time.Duration
	position r3.Vec
	speed    float64 // [m/s]
}

// covers reports whether the vehicle could have got to a place that is known with some variance.
// No UAV outruns 100 m/s, unless it was seen to fly half as fast.
func (r *reach) covers(place r3.Vec, when time.Duration, variance float64) bool {
	const maxSpeed, slackMeters, noiseSigmas = 100, 300, 10
	beyond := belief.Horizontal.Distance(place, r.position) - slackMeters - max(maxSpeed, 2*r.speed)*(when-r.time).Abs().Seconds()
	return !r.known || beyond <= noiseSigmas*math.Sqrt(variance)
}

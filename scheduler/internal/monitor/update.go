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
	outcome.GateMeters = math.Sqrt(m.estimate.Gates[z.MainPlane()]) * in.Sigma[z.MainPlane()]

	if m.Detect {
		m.screen(z, s, in)
		m.findDatum(z, s, in)
		for _, p := range belief.Planes {
			if z.Has[p] && !s.exclusions[p].active && z.Taken > m.restarted[p] {
				stream.inEstimate[p].note(z.Reading, in, p, s.WanderMeters[p])
			}
			if in.Gated[p] {
				in.Action[p] = belief.Skip // How the estimate recovers is for the monitor to choose.
			}
		}
		m.waitForCheck(s, in)
	}
	outcome.Fused = [...]bool{in.Action[0].Uses(), in.Action[1].Uses()}
	if z.Held || s.excluded() != [2]bool{} {
		m.probe(z, in, &outcome)
	}
	m.estimate.Take(z.Parts)

	for _, i := range z.Sources {
		s := &m.sources[i]
		s.everFused = [...]bool{s.everFused[0] || outcome.Fused[0], s.everFused[1] || outcome.Fused[1]}
		if p := z.MainPlane(); outcome.Fused[p] && stream.inEstimate[p].ratio() < fits {
			s.provenFrom = min(s.provenFrom, m.log.Now+provingTime)
		} else if s.provenFrom > m.log.Now {
			s.provenFrom = journal.Forever
		}
	}
	if outcome.Fused[belief.Horizontal] && z.Locates(belief.Horizontal) && in.Foreseen[belief.Horizontal] && !z.Ranged {
		m.reach.note(z.Reading, m.estimate.Velocity())
	}
	return outcome
}

// screen refuses a place that no aircraft could have got to, however vague the estimate is.
func (m *Monitor) screen(z *Measurement, s *source, in *belief.Innovation) {
	const p = belief.Horizontal
	if !z.Has[p] || !z.Locates(p) || z.Ranged || m.reach.covers(belief.Vector(z.Value), z.Taken, z.Noise[0][0]) {
		s.probe.unreachable = journal.Streak{}
		return
	}
	in.Gated[p], in.Jumped[p], in.Action = true, s.probe.unreachable.Extend(z.Taken), [2]belief.Action{}
}

// waitForCheck keeps a newcomer out if it would move the estimate far, though it passes the gate.
// A lone landmark is as precise as it may be wrong.
func (m *Monitor) waitForCheck(s *source, in *belief.Innovation) {
	const p = belief.Horizontal
	if m.rank(s) == unchecked && in.Foreseen[p] && in.Distance[p] > belief.Square(0.8*thresholds[p]) {
		in.Action = [2]belief.Action{}
	}
}

// reach is where the vehicle last surely was.
type reach struct {
	track    journal.Streak // A few fixes at the start prove nothing.
	known    bool
	time     time.Duration
	position r3.Vec
	speed    float64 // [m/s]
}

func (r *reach) note(reading *belief.Reading, velocity r3.Vec) {
	r.track.Extend(reading.Taken)
	r.known = r.known || reading.Taken-r.track.Since >= provingTime
	r.time, r.position, r.speed = reading.Taken, belief.Vector(reading.Value), r3.Norm(velocity)
}

// covers reports whether the vehicle could have got to a place that is known with some variance.
// No UAV outruns 100 m/s, unless it was seen to fly half as fast.
func (r *reach) covers(place r3.Vec, when time.Duration, variance float64) bool {
	const maxSpeed, slackMeters, noiseSigmas = 100, 300, 10
	beyond := belief.Horizontal.Distance(place, r.position) - slackMeters - max(maxSpeed, 2*r.speed)*(when-r.time).Abs().Seconds()
	return !r.known || beyond <= noiseSigmas*math.Sqrt(variance)
}

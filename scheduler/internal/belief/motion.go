package belief

import (
	"math"
	"slices"
	"sort"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/kalman"
	"github.com/sensorselector/sensor-selector/internal/portable"
)

const (
	// An acceleration input holds for this long unless another follows.
	inputLifetime = 250 * time.Millisecond

	// The position is lost long before this, so a gap of years need not overflow anything.
	longestCoast = 1000 * time.Second

	// Most of an input's error is gravity, let in by the attitude's error of tilt. That leaves the vertical alone.
	verticalShare = 0.2

	// Pulling a slow error back towards zero changes a whole row, and is so slight that it is done only this often.
	relaxEvery = 500 * time.Millisecond
)

// The input's own errors are the last states of a filter, once it has taken an input.
const (
	forwardOffset = iota
	leftOffset
	upOffset
	headingError
	inputStates
)

var inputErrors = [inputStates]State{
	forwardOffset: {Plane: Horizontal, Offset: inputOffset},
	leftOffset:    {Plane: Horizontal, Offset: inputOffset},
	upOffset:      {Plane: Vertical, Offset: inputOffset},
	headingError:  {Plane: Horizontal, Offset: estimator.Offset{SigmaMeters: 0.1, Drift: 0.003}}, // [rad]
}

// inputOffset is an accelerometer's along one axis [m/s²]. A tilt of one degree in the attitude looks like 0.17.
var inputOffset = estimator.Offset{SigmaMeters: 0.3, Drift: 0.01}

// Dynamics says how freely the vehicle moves.
type Dynamics struct {
	AccelerationNoise float64 // [m/s²/√Hz] When the acceleration is not known.
	InputNoise        float64 // [m/s²/√Hz] What remains when it is.
	PositionNoise     float64 // [m/√s]
}

// Input is an acceleration in the local frame, without gravity.
type Input struct {
	Time         time.Duration
	Acceleration r3.Vec
	Forward      [2]float64 // The direction of the nose, east and north. The offsets turn with it.

	// Jolt stands in for the acceleration: something may have stopped the vehicle dead.
	Jolt bool
}

// Motion carries filters forward in time. Those of one vehicle share it, and so each span is integrated only once.
type Motion struct {
	Dynamics
	inputs []Input // In order of time.
	spans  [16]span
	oldest int // Of the spans.
}

// span is what the time between two steps does to a filter that takes the input.
type span struct {
	from, until time.Duration
	steered     [3]kalman.Leg
	perOffset   [3]kalman.Leg // What a unit offset does: forward along east and along north, and upward.
	jolted      kalman.Leg    // What jolts add for each m²/s² of speed squared.
}

// AddInput notes an acceleration, which must be later than the one before. Tell each timeline that takes it.
func (m *Motion) AddInput(input Input) {
	m.inputs = append(m.inputs, input)
	for i := range m.spans {
		if s := &m.spans[i]; s.until >= input.Time {
			s.from = s.until
		}
	}
}

// ForgetBefore drops the inputs that no timeline needs once it has settled up to a time. It works in batches, so that
// its cost for each input is constant.
func (m *Motion) ForgetBefore(t time.Duration) {
	if half := (len(m.inputs) + 1) / 2; half > 0 && m.inputs[half-1].Time < t-2*longestIdle-inputLifetime {
		m.inputs = slices.Delete(m.inputs, 0, half)
	}
}

// noise returns the unknown acceleration that a filter now predicts with [m/s²/√Hz].
func (m *Motion) noise(f *Filter, p Plane) float64 {
	if last := len(m.inputs) - 1; last >= 0 && f.time-m.inputs[last].Time < 2*inputLifetime && f.steered[p] {
		return m.InputNoise * [...]float64{Horizontal: 1, Vertical: verticalShare}[p]
	}
	return m.AccelerationNoise
}

func (m *Motion) integrate(from, until time.Duration) *span {
	for i := range m.spans {
		if s := &m.spans[i]; s.until == until && s.from == from {
			return s
		}
	}
	s := &m.spans[m.oldest]
	*s, m.oldest = span{from: from, until: until}, (m.oldest+1)%len(m.spans)

	next := sort.Search(len(m.inputs), func(i int) bool { return m.inputs[i].Time > from })
	for from < until {
		end := until
		if next < len(m.inputs) {
			end = min(end, m.inputs[next].Time)
		}
		if next > 0 && !m.inputs[next-1].Jolt && from < m.inputs[next-1].Time+inputLifetime {
			input := &m.inputs[next-1]
			expiry := min(end, input.Time+inputLifetime)
			s.extend(expiry-from, input.Acceleration, [...]float64{input.Forward[0], input.Forward[1], 1},
				[...]float64{m.InputNoise, m.InputNoise, verticalShare * m.InputNoise})
			from = expiry
		}
		if noise := m.AccelerationNoise; from < end {
			s.extend(end-from, r3.Vec{}, [3]float64{}, [...]float64{noise, noise, noise})
		}
		if next < len(m.inputs) && m.inputs[next].Time == end && m.inputs[next].Jolt {
			s.jolted.VelocityVariance++
		}
		from, next = end, next+1
	}
	return s
}

func (s *span) extend(length time.Duration, acceleration r3.Vec, perOffset, noise [3]float64) {
	seconds := length.Seconds()
	for axis, a := range Components(acceleration) {
		s.steered[axis].Extend(seconds, a, noise[axis])
		s.perOffset[axis].Extend(seconds, perOffset[axis], 0)
	}
	s.jolted.Extend(seconds, 0, 0)
}

// transition returns what the time until another does to a filter's position and velocity: a leg for each axis, and
// the gains of the input's own errors.
func (m *Motion) transition(f *Filter, until time.Duration) (legs [3]kalman.Leg, gains [6][inputStates]float64) {
	from := max(f.time, until-longestCoast)
	seconds := (until - from).Seconds()
	legs[East].Extend(seconds, 0, m.AccelerationNoise)
	legs[North], legs[Up] = legs[East], legs[East]
	var s *span
	if f.steered != [2]bool{} {
		s = m.integrate(from, until)
		gains = s.offsetGains(f.steered)
	}
	for axis := range legs {
		if f.steered[PlaneOf(axis)] {
			legs[axis] = s.steered[axis]
			if s.jolted.VelocityVariance > 0 {
				const leastSpeed = 1.0 // [m/s]
				legs[axis].AddVariances(&s.jolted, max(Square(leastSpeed), r3.Norm2(f.Velocity())))
			}
		}
		legs[axis].PositionVariance += Square(m.PositionNoise) * seconds
	}
	return legs, gains
}

// offsetGains returns what the input's own errors take off the position and the velocity, in the steered planes.
func (s *span) offsetGains(steered [2]bool) (gains [6][inputStates]float64) {
	subtract := func(axis, offset int, leg *kalman.Leg, sign float64) {
		if steered[PlaneOf(axis)] {
			gains[Position+axis][offset], gains[Velocity+axis][offset] = -sign*leg.Position, -sign*leg.Velocity
		}
	}
	subtract(East, forwardOffset, &s.perOffset[East], 1)
	subtract(East, leftOffset, &s.perOffset[North], -1)
	subtract(East, headingError, &s.steered[North], -1)
	subtract(North, forwardOffset, &s.perOffset[North], 1)
	subtract(North, leftOffset, &s.perOffset[East], 1)
	subtract(North, headingError, &s.steered[East], 1)
	subtract(Up, upOffset, &s.perOffset[Up], 1)
	return gains
}

// hasCoastedOff reports whether a filter has gone unaided for so long that its position means nothing.
func (f *Filter) hasCoastedOff(p Plane, variance float64) bool {
	return variance > f.aidedVariance[p]+Square(LostSigmaMeters)
}

// predict carries a whole filter forward to a time.
func (m *Motion) predict(f *Filter, until time.Duration) {
	if until <= f.time {
		return
	}
	start := Components(f.Position())
	legs, gains := m.transition(f, until)
	if f.Travel([...]*kalman.Leg{&legs[East], &legs[North], &legs[Up]}); f.steered != [2]bool{} {
		f.Couple(&gains)
	}
	f.time = until
	f.age(legs[East].Seconds)
	for _, p := range Planes {
		if first, end := p.Axes(); f.hasCoastedOff(p, f.variance(p)) {
			copy(f.Mean[first:end], start[first:end])
			f.lose(p)
		}
	}
}

// age lets the sensors' states wander for a span of time.
func (f *Filter) age(seconds float64) {
	var sinceRelaxed float64
	if f.time-f.relaxed >= relaxEvery {
		sinceRelaxed, f.relaxed = (f.time - f.relaxed).Seconds(), f.time
	}

	for i := range f.layout.states {
		state, index := &f.layout.states[i], estimator.OffsetState+i
		noise := Square(state.Drift) * seconds
		if state.Slope > 0 {
			noise = f.walkRate(index) * seconds
		}
		if tau := state.TimeConstantSeconds; tau > 0 {
			noise += Square(f.spreads[index]) * 2 * seconds / (tau + 2*seconds) // Close to σ²(1 − e^(−2Δt/τ)).
			if sinceRelaxed > 0 {
				f.Scale(index, portable.Exp(-sinceRelaxed/tau))
			}
		}
		f.Covariance[index*(len(f.Mean)+1)] += noise
	}
}

// walkRate is how fast the variance of a level grows [m²/s].
func (f *Filter) walkRate(index int) float64 {
	state, speedSquared := f.layout.state(index), f.speedSquared()
	if !state.Terrain {
		return kalman.WalkRate(state.Drift, state.Slope, speedSquared)
	}

	// A filter that has no idea of its speed must not take the ground for flat: E[v²] = v̂² + σ².
	if f.time-f.aided[Horizontal] > Lately {
		speedSquared = Square(Horizontal.Length(f.Velocity())) + f.Variance(Velocity+East) + f.Variance(Velocity+North)
	}
	rate := kalman.WalkRate(state.Drift, state.Slope, speedSquared)

	// Nothing tells a filter without an absolute height that a slope has ended, so σ grows as slope·distance.
	if f.anchored[Vertical] && f.time-f.located[Vertical] > Lately {
		rate = max(rate, 2*state.Slope*math.Sqrt(f.Variance(index)*speedSquared))
	}
	return rate
}

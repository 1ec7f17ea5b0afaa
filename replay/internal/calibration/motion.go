package calibration

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/spatial/r3"
)

// truthSigmaMeters is what is left of motion capture or a survey-grade reference once it is interpolated and timed.
const truthSigmaMeters = 0.02

// motionStates are a flight's unknowns that belong to no sensor.
type motionStates struct {
	// The motion's prior holds for this point of the body, which is left free. The prior would otherwise move all
	// mounts until the origin lay at the point that flies most smoothly.
	smoothest [3]unknown

	inputs      []*r3.Vec   // The accelerometer's mean about each knot, or nil.
	inputErrors [3]*process // From the attitude's error of tilt.
	inputBias   [3]unknown  // In the body's frame.
	inputDelta  [2]unknown  // Its errors of scale and heading. On a circle the latter looks just like a latency.

	truthShift [3]unknown
}

// addTrack starts a flight's track on the truth, or else on the node's own estimate.
func (m *model) addTrack(f *flight) {
	const marginSeconds = 1
	from, until := f.span()
	from, until = from-marginSeconds-m.longestLatency(), until+marginSeconds
	f.track = track{from: from, origin: m.seconds - from}
	m.seconds += until - from

	start := f.estimates
	var shift r3.Vec
	if len(f.truth) > 0 {
		if start = f.truth; f.truthHasOwnOrigin && len(f.estimates) > 0 {
			middle := f.estimates[len(f.estimates)/2]
			shift = r3.Sub(middle.value, interpolate(f.truth, middle.seconds))
		}
	}
	f.track.knots = make([][3]unknown, int((until-from)/knotSeconds)+4)
	for i := range f.track.knots {
		seconds := f.track.timeOf(i)
		for axis, value := range components(r3.Add(interpolate(start, seconds), shift)) {
			f.track.knots[i][axis] = m.newUnknown(value, f.track.origin+seconds)
		}
		f.inputs = append(f.inputs, f.meanAcceleration(seconds))
	}

	for axis := range axes {
		f.smoothest[axis] = m.newConstant(10)
		if f.truthHasOwnOrigin && len(f.truth) > 0 {
			f.truthShift[axis] = m.newConstant(unknownMeters)
			m.values[f.truthShift[axis]] = -components(shift)[axis]
		}
		if len(f.accelerations) > 0 {
			f.inputBias[axis] = m.newConstant(0.3)
			f.inputErrors[axis] = m.newProcess(f, from, until, wander{sigma: 0.15, timeConstant: 10, scale: m.inputError})
		}
	}
	if len(f.accelerations) > 0 {
		f.inputDelta = [2]unknown{m.newConstant(0.03), m.newConstant(0.1)}
	}
}

func (m *model) longestLatency() (seconds float64) {
	for _, sensor := range m.config.Sensors {
		seconds = max(seconds, sensor.Latency.Seconds())
	}
	return seconds
}

// meanAcceleration integrates the samples, joined by straight lines, over one knot's interval. A gap gives nil.
func (f *flight) meanAcceleration(seconds float64) *r3.Vec {
	const maxGapSeconds = 0.3
	samples, from, until := f.accelerations, seconds-knotSeconds/2, seconds+knotSeconds/2
	next := sort.Search(len(samples), func(i int) bool { return samples[i].seconds > from })
	var sum r3.Vec
	for ; from < until; next++ {
		if next == 0 || next == len(samples) || samples[next].seconds-samples[next-1].seconds > maxGapSeconds {
			return nil
		}
		end := min(samples[next].seconds, until)
		sum, from = r3.Add(sum, r3.Scale((end-from)/knotSeconds, interpolate(samples[next-1:next+1], (from+end)/2))), end
	}
	return &sum
}

// addMotion adds, for each knot, that the mean acceleration about it is the accelerometer's, or else white noise.
func (m *model) addMotion(f *flight) {
	// A loose tie to where it is keeps the track determined along an axis that nothing measures.
	const tieKnots, tieMeters = 50, 300
	knots := f.track.knots
	for i, knot := range knots {
		if i%tieKnots == 0 || i == len(knots)-1 {
			for _, u := range knot {
				m.depend(u, 1)
				m.add(row{sigma: tieMeters})
			}
		}
		if i > 0 && i < len(knots)-1 {
			m.addAcceleration(f, i)
		}
	}
}

func (m *model) addAcceleration(f *flight, knot int) {
	const h2 = knotSeconds * knotSeconds
	knots, seconds, input := f.track.knots, f.track.timeOf(knot), f.inputs[knot]
	weights := []float64{1. / 8, 4. / 8, -10. / 8, 4. / 8, 1. / 8}
	if knot < 2 || knot >= len(knots)-2 {
		weights = []float64{1, -2, 1}
	}
	before, _ := f.attitude(seconds - knotSeconds)
	attitude, _ := f.attitude(seconds)
	after, _ := f.attitude(seconds + knotSeconds)

	var lever r3.Vec // The input without its own noise.
	if f.inputs[knot-1] != nil && f.inputs[knot+1] != nil {
		lever = r3.Scale(0.5, r3.Add(*f.inputs[knot-1], *f.inputs[knot+1]))
	}

	for axis, along := range axes {
		var predicted float64
		for i, weight := range weights {
			predicted += m.linear(knots[knot-len(weights)/2+i][axis], weight/h2)
		}
		inBody, at := inverse(attitude).Rotate(along), f.track.origin+seconds
		if input == nil {
			bend := r3.Add(r3.Sub(inverse(before).Rotate(along), r3.Scale(2, inBody)), inverse(after).Rotate(along))
			predicted += m.linearAlong(f.smoothest, r3.Scale(1/h2, bend))
			m.add(row{residual: -predicted, sigma: m.config.AccelerationNoise / math.Sqrt(knotSeconds), scale: m.motion, seconds: at})
			continue
		}
		predicted += m.follow(f.inputErrors[axis], seconds, 1) + m.linearAlong(f.inputBias, inBody) +
			m.turnAndScale(f.inputDelta, *input, lever, along)
		m.add(row{
			residual: r3.Dot(*input, along) - predicted, sigma: m.config.InputNoise / math.Sqrt(knotSeconds),
			scale: m.input, robust: true, seconds: at,
		})
	}
}

func (m *model) linearAlong(u [3]unknown, direction r3.Vec) float64 {
	m.dependAlong(u, direction)
	return r3.Dot(m.vector(u), direction)
}

// turnAndScale returns δ·v along a direction, for a complex δ and the horizontal part of v. The row's gains are taken
// from lever, which may be v without its noise.
func (m *model) turnAndScale(delta [2]unknown, v, lever, along r3.Vec) float64 {
	m.depend(delta[0], lever.X*along.X+lever.Y*along.Y)
	m.depend(delta[1], lever.X*along.Y-lever.Y*along.X)
	return m.values[delta[0]]*(v.X*along.X+v.Y*along.Y) + m.values[delta[1]]*(v.X*along.Y-v.Y*along.X)
}

func (m *model) addTruth(f *flight) {
	for _, point := range f.truth {
		b := f.track.at(point.seconds, 0)
		miss := r3.Sub(point.value, m.evaluate(b))
		for _, along := range axes {
			m.dependOnTrack(b, along)
			m.add(row{
				residual: r3.Dot(miss, along) - m.linearAlong(f.truthShift, along), sigma: truthSigmaMeters,
				scale: m.truth, robust: true, seconds: f.track.origin + point.seconds,
			})
		}
	}
}

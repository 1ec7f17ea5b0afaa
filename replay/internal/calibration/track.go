package calibration

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// knotSeconds lets the track follow what a multirotor's body does, up to about 1.5 Hz.
const knotSeconds = 0.2

// track is the path of the body's origin, as a uniform cubic B-spline.
type track struct {
	from   float64 // [s] In its flight.
	origin float64 // The time line of all flights is this much ahead of the flight's.
	knots  [][3]unknown
}

// blend is the weights that give the position, or one of its derivatives, from four knots.
type blend struct {
	knots   [][3]unknown
	weights [4]float64
}

// timeOf returns when a knot has the most weight.
func (t *track) timeOf(knot int) float64 { return t.from + float64(knot-1)*knotSeconds }

func (t *track) at(seconds float64, derivative int) blend {
	const h = knotSeconds
	along := min(max((seconds-t.from)/h, 0), float64(len(t.knots)-3)-1e-9)
	whole, u := math.Modf(along)
	b, v := blend{knots: t.knots[int(whole):][:4]}, 1-u
	switch derivative {
	case 0:
		b.weights = [4]float64{v * v * v / 6, (3*u*u*u - 6*u*u + 4) / 6, (3*v*v*v - 6*v*v + 4) / 6, u * u * u / 6}
	case 1:
		b.weights = [4]float64{-v * v / (2 * h), (3*u*u - 4*u) / (2 * h), (4*v - 3*v*v) / (2 * h), u * u / (2 * h)}
	default:
		b.weights = [4]float64{v / (h * h), (3*u - 2) / (h * h), (3*v - 2) / (h * h), u / (h * h)}
	}
	return b
}

func (p *problem) vector(u [3]unknown) r3.Vec {
	return r3.Vec{X: p.values[u[0]], Y: p.values[u[1]], Z: p.values[u[2]]}
}

func (p *problem) dependAlong(u [3]unknown, direction r3.Vec) {
	for axis, gain := range components(direction) {
		p.depend(u[axis], gain)
	}
}

func (p *problem) evaluate(b blend) (sum r3.Vec) {
	for i, knot := range b.knots {
		sum = r3.Add(sum, r3.Scale(b.weights[i], p.vector(knot)))
	}
	return sum
}

func (p *problem) dependOnTrack(b blend, direction r3.Vec) {
	for i, knot := range b.knots {
		p.dependAlong(knot, r3.Scale(b.weights[i], direction))
	}
}

// meanRate returns the track's mean velocity, or with a derivative of 1 its mean acceleration, around a time.
// Its noise is far less than that of the derivative itself, and would otherwise pass for evidence of a latency.
func (p *problem) meanRate(t *track, seconds float64, derivative int) r3.Vec {
	const halfSeconds = 1.5 * knotSeconds
	after, before := t.at(seconds+halfSeconds, derivative), t.at(seconds-halfSeconds, derivative)
	return r3.Scale(1/(2*halfSeconds), r3.Sub(p.evaluate(after), p.evaluate(before)))
}

package calibration

import "math"

// processSeconds is the spacing of a slow error's knots. What is faster counts as white noise.
const processSeconds = 1.0

// wander describes a slow error: a Gauss-Markov process if it has a time constant, and else a random walk.
type wander struct {
	sigma        float64 // Its size, or that of a walk's start.
	timeConstant float64 // [s]
	drift, slope float64 // [m/√s] and [m/m]
	scale        *component
}

// rate returns how fast its variance grows at a horizontal speed [m²/s], as in the node.
func (w *wander) rate(speed float64) float64 {
	const slopeSeconds, leastRate = 2, 1e-8
	if w.timeConstant > 0 {
		return 2 * w.sigma * w.sigma / w.timeConstant
	}
	return max(w.drift*w.drift+w.slope*w.slope*speed*speed*slopeSeconds, leastRate)
}

// process is one axis of a slow error in one flight, as straight lines between knots.
type process struct {
	wander
	flight *flight
	from   float64
	knots  []unknown
	faulty []bool // For each step from one knot to the next.
}

func (m *model) newProcess(f *flight, from, until float64, w wander) *process {
	steps := int((until-from)/processSeconds) + 1
	p := &process{wander: w, flight: f, from: from, faulty: make([]bool, steps)}
	for i := range steps + 1 {
		p.knots = append(p.knots, m.newUnknown(0, f.track.origin+from+float64(i+1)*processSeconds))
	}
	m.processes = append(m.processes, p)
	return p
}

// stepAt returns the step in which a time falls, and how far into it.
func (p *process) stepAt(seconds float64) (int, float64) {
	whole, fraction := math.Modf(min(max((seconds-p.from)/processSeconds, 0), float64(len(p.faulty))-1e-9))
	return int(whole), fraction
}

// follow makes the next row depend on a process, unless that is nil, and returns gain times its value.
func (m *model) follow(p *process, seconds, gain float64) float64 {
	if p == nil {
		return 0
	}
	step, fraction := p.stepAt(seconds)
	return m.linear(p.knots[step], gain*(1-fraction)) + m.linear(p.knots[step+1], gain*fraction)
}

func (m *model) horizontalSpeed(f *flight, seconds float64) float64 {
	v := m.meanRate(&f.track, seconds, 0)
	return math.Hypot(v.X, v.Y)
}

// addProcess adds the rows x[k+1] = φ·x[k] + noise. A walk may step, as terrain does.
func (m *model) addProcess(p *process) {
	decay, startScale := 1.0, (*component)(nil)
	if p.timeConstant > 0 {
		decay, startScale = math.Exp(-processSeconds/p.timeConstant), p.scale
	}
	m.add(row{residual: -m.linear(p.knots[0], 1), sigma: p.sigma, scale: startScale})
	for step, faulty := range p.faulty {
		seconds := p.from + (float64(step)+0.5)*processSeconds
		m.add(row{
			residual: -(m.linear(p.knots[step+1], 1) + m.linear(p.knots[step], -decay)),
			sigma:    math.Sqrt(p.rate(m.horizontalSpeed(p.flight, seconds)) * processSeconds * decay),
			scale:    p.scale, robust: p.timeConstant == 0, ignored: faulty, seconds: p.flight.track.origin + seconds,
		})
	}
}

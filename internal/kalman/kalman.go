// Package kalman holds a Gaussian estimate, and the few sparse operations that a Kalman filter is made of.
// The covariance stays exactly symmetric, and no method allocates.
package kalman

// Gaussian is a mean and the covariance of its error.
type Gaussian struct {
	Mean       []float64
	Covariance []float64 // Row-major, both triangles.

	// Workspaces.
	cross, gain, correction []float64
	touched                 []int
}

// New returns a Gaussian of so many states, all exactly zero.
func New(states int) Gaussian {
	n := states
	memory := make([]float64, n*(n+4))
	return Gaussian{
		Mean: memory[:n], Covariance: memory[n : n*(n+1)],
		cross: memory[n*(n+1):][:n], gain: memory[n*(n+2):][:n], correction: memory[n*(n+3):],
		touched: make([]int, n),
	}
}

// Row returns one row of the covariance.
func (g *Gaussian) Row(state int) []float64 {
	n := len(g.Mean)
	return g.Covariance[state*n : (state+1)*n]
}

// Variance returns the variance of one state's error.
func (g *Gaussian) Variance(state int) float64 { return g.Covariance[state*(len(g.Mean)+1)] }

// CopyFrom takes over another estimate of the same size.
func (g *Gaussian) CopyFrom(other *Gaussian) {
	copy(g.Mean, other.Mean)
	copy(g.Covariance, other.Covariance)
}

// CopyPart takes over the marked states of another estimate, as independent of the rest. The other may be larger, or
// lack states that are not marked.
func (g *Gaussian) CopyPart(other *Gaussian, part []bool) {
	for i, inPart := range part {
		if inPart {
			g.Mean[i] = other.Mean[i]
		}
		row := g.Row(i)
		for j := range row {
			if inPart != part[j] {
				row[j] = 0
			} else if inPart {
				row[j] = other.Row(i)[j]
			}
		}
	}
}

// Restart forgets all that is known of one state, and gives it an error independent of the others.
func (g *Gaussian) Restart(state int, mean, variance float64) {
	row := g.Row(state)
	clear(row)
	row[state], g.Mean[state] = variance, mean
	g.mirror(state)
}

// AddNoise adds to the covariance of two states' errors, or to the variance of one.
func (g *Gaussian) AddNoise(i, j int, covariance float64) {
	n := len(g.Mean)
	g.Covariance[i*n+j] += covariance
	g.Covariance[j*n+i] = g.Covariance[i*n+j]
}

// Transform sets x[state] ← keep·x[state] + h·x, where h must not involve that state.
func (g *Gaussian) Transform(state int, keep float64, h *Combination) {
	row := g.Row(state)
	if keep != 1 {
		for j := range row {
			row[j] *= keep
		}
	}
	for _, term := range h.Terms() {
		for j, p := range g.Row(term.State)[:len(row)] {
			row[j] += term.Weight * p
		}
	}
	row[state] = keep*row[state] + h.Dot(row)
	g.Mean[state] = keep*g.Mean[state] + h.Dot(g.Mean)
	g.mirror(state)
}

// Anchor sets one state of h, whose weight is 1, so that h·x = value + noise. It is the update of a state of which
// nothing is known: the measurement is used up on that state, and tells nothing of the others.
func (g *Gaussian) Anchor(state int, h *Combination, value, variance float64) {
	var others Combination
	for _, term := range h.Terms() {
		if term.State != state {
			others.Add(term.State, -term.Weight)
		}
	}
	g.Transform(state, 0, &others)
	g.Mean[state] += value
	g.AddNoise(state, state, variance)
}

func (g *Gaussian) mirror(state int) {
	n, at := len(g.Mean), state
	for _, p := range g.Row(state) {
		g.Covariance[at] = p
		at += n
	}
}

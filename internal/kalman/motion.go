package kalman

// Leg is what a span of time does to one axis of a double integrator, beyond carrying its velocity on.
type Leg struct {
	Seconds            float64
	Position, Velocity float64 // From the known acceleration.

	PositionVariance, Covariance, VelocityVariance float64 // From the unknown one.
}

// Extend adds a span with a constant known acceleration, and white unknown acceleration [m/s²/√Hz].
// Q ← FQFᵀ + q·[Δt³/3, Δt²/2; Δt²/2, Δt], so two short spans equal one long one.
func (l *Leg) Extend(seconds, acceleration, noise float64) {
	l.Seconds += seconds
	l.Position += (l.Velocity + acceleration*seconds/2) * seconds
	l.Velocity += acceleration * seconds

	q := noise * noise * seconds
	l.PositionVariance += (2*l.Covariance + (l.VelocityVariance+q/3)*seconds) * seconds
	l.Covariance += (l.VelocityVariance + q/2) * seconds
	l.VelocityVariance += q
}

// AddVariances adds those of another leg, times a factor.
func (l *Leg) AddVariances(other *Leg, factor float64) {
	l.PositionVariance += factor * other.PositionVariance
	l.Covariance += factor * other.Covariance
	l.VelocityVariance += factor * other.VelocityVariance
}

// Travel moves a position over a leg on each axis, all equally long. The position is the first three states,
// and its velocity the next three.
func (g *Gaussian) Travel(legs [3]*Leg) {
	const axes = len(legs)
	n, p, seconds := len(g.Mean), g.Covariance, legs[0].Seconds

	// F changes only the position's rows, and by symmetry its columns.
	positions, velocities := p[:axes*n], p[axes*n:2*axes*n]
	for j, v := range velocities[:len(positions)] {
		positions[j] += seconds * v
	}
	for axis, leg := range legs {
		row := positions[axis*n:][:n]
		for other := axis; other < axes; other++ {
			row[other] += seconds * row[axes+other]
			positions[other*n+axis] = row[other]
		}
		row[axis] += leg.PositionVariance
		row[axes+axis] += leg.Covariance
		velocities[axis*n+axes+axis] += leg.VelocityVariance

		g.Mean[axis] += seconds*g.Mean[axes+axis] + leg.Position
		g.Mean[axes+axis] += leg.Velocity
	}
	east, north, up := p[:n], p[n:][:n], p[2*n:][:n]
	for j := axes; j < n; j++ {
		*(*[axes]float64)(p[j*n:]) = [axes]float64{east[j], north[j], up[j]}
	}
}

// Scale multiplies one state by a factor.
func (g *Gaussian) Scale(state int, factor float64) {
	row := g.Row(state)
	for j := range row {
		row[j] *= factor
	}
	row[state] *= factor
	g.Mean[state] *= factor
	g.mirror(state)
}

// Relax is one step of a Gauss-Markov process that stays within sigma: x ← ρx + σ√(1 − ρ²)·w.
func (g *Gaussian) Relax(state int, kept, sigma float64) {
	g.Scale(state, kept)
	g.AddNoise(state, state, sigma*sigma*(1-kept*kept))
}

// SurelySquared returns the part of two states' squared length that exceeds its own uncertainty.
// Of a hovering vehicle's speed, that is nothing.
func (g *Gaussian) SurelySquared(i, j int) float64 {
	return max(0, g.Mean[i]*g.Mean[i]+g.Mean[j]*g.Mean[j]-g.Variance(i)-g.Variance(j))
}

// WalkRate is how fast the variance of an offset grows [m²/s] that drifts with time [m/√s], and with
// horizontal travel [m/m], as the terrain under a rangefinder does.
func WalkRate(drift, slope, speedSquared float64) float64 {
	const slopeSeconds = 2 // How long a vehicle is taken to stay over one slope.
	return drift*drift + slope*slope*speedSquared*slopeSeconds
}

// Couple adds to the position and the velocity, which are the first six states, a combination of the last four:
// x[i] ← x[i] + gains[i]·x[n−4:].
func (g *Gaussian) Couple(gains *[6][4]float64) {
	n, p := len(g.Mean), g.Covariance
	a, b, c, d := g.Row(n-4), g.Row(n-3), g.Row(n-2), g.Row(n-1)
	last := func(gain *[4]float64, v []float64) float64 {
		w := (*[4]float64)(v[n-4:])
		return gain[0]*w[0] + gain[1]*w[1] + gain[2]*w[2] + gain[3]*w[3]
	}
	for i := range gains {
		row, ga, gb, gc, gd := g.Row(i), gains[i][0], gains[i][1], gains[i][2], gains[i][3]
		a, b, c, d := a[:len(row)], b[:len(row)], c[:len(row)], d[:len(row)]
		if ga == 0 && gb == 0 && gd == 0 { // As in the vertical.
			for j := range row {
				row[j] += gc * c[j]
			}
		} else {
			for j := range row {
				row[j] += ga*a[j] + gb*b[j] + gc*c[j] + gd*d[j]
			}
		}
		for j := range i + 1 {
			row[j] += last(&gains[j], row)
			p[j*n+i] = row[j]
		}
		g.Mean[i] += last(&gains[i], g.Mean)
	}
	for j := len(gains); j < n; j++ {
		*(*[6]float64)(p[j*n:]) = [...]float64{p[j], p[n+j], p[2*n+j], p[3*n+j], p[4*n+j], p[5*n+j]}
	}
}

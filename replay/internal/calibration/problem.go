package calibration

import (
	"cmp"
	"math"
	"slices"

	"github.com/sensorselector/sensor-selector/replay/internal/skyline"
)

// unknown is the index of one number that the fit finds. The zero value is none, and its value is zero.
type unknown int

// problem is a weighted least-squares problem, linearized about the present values of its unknowns.
type problem struct {
	values []float64
	due    []float64 // When each is last needed, on a time line of all flights. That order keeps the matrix narrow.
	places []int     // In that order.

	rows   []row
	terms  []skyline.Term
	first  []int // The profile of the normal matrix.
	normal *skyline.Matrix
	step   []float64 // By place.
}

// always is when an unknown is due that all flights share.
var always = math.Inf(1)

// row is one equation: residual = Σ gain·step + noise.
type row struct {
	residual float64
	sigma    float64    // Of its noise, before the component's scale.
	scale    *component // Nil if sigma is known.
	robust   bool       // Its noise may have outliers.
	ignored  bool       // It is part of a fault.
	seconds  float64    // On the time line of all flights.
	reading  *reading   // Nil if it is a prior.
	axis     int

	firstTerm, endTerm int
	weight             float64
}

// component is a factor on the noise of a set of rows, which the fit finds too.
type component struct {
	factor, least, most float64
	isHeavyTailed       bool // Its large values are as real as its small ones.

	squares, redundancy float64
}

func newComponent(least, most float64) *component {
	return &component{factor: 1, least: least, most: most}
}

func (p *problem) newUnknown(value, due float64) unknown {
	if p.values == nil {
		p.values, p.due = []float64{0}, []float64{math.Inf(-1)}
	}
	p.values, p.due = append(p.values, value), append(p.due, due)
	return unknown(len(p.values) - 1)
}

// order comes after the last unknown is made.
func (p *problem) order() {
	sorted := make([]int, len(p.values)-1)
	for i := range sorted {
		sorted[i] = i + 1
	}
	slices.SortStableFunc(sorted, func(a, b int) int { return cmp.Compare(p.due[a], p.due[b]) })
	p.places = make([]int, len(p.values))
	for place, u := range sorted {
		p.places[u] = place
	}
}

// depend says how the prediction of the next row changes with an unknown.
func (p *problem) depend(u unknown, gain float64) {
	if u != 0 && gain != 0 {
		p.terms = append(p.terms, skyline.Term{Unknown: p.places[u], Gain: gain})
	}
}

// linear is depend for a prediction that holds gain·u, which it returns.
func (p *problem) linear(u unknown, gain float64) float64 {
	p.depend(u, gain)
	return gain * p.values[u]
}

// add ends a row, whose terms are those since the last.
func (p *problem) add(r row) {
	if r.endTerm = len(p.terms); len(p.rows) > 0 {
		r.firstTerm = p.rows[len(p.rows)-1].endTerm
	}
	p.rows = append(p.rows, r)
}

// expectZero adds the prior that an unknown lies about zero.
func (p *problem) expectZero(u unknown, sigma float64) {
	p.add(row{residual: -p.linear(u, 1), sigma: sigma})
}

func (p *problem) termsOf(r *row) []skyline.Term { return p.terms[r.firstTerm:r.endTerm] }

func (r *row) scaledSigma() float64 {
	if r.scale == nil {
		return r.sigma
	}
	return r.sigma * r.scale.factor
}

// loss gives the weight of a residual of z standard deviations.
type loss func(z float64) float64

// huber is convex, so it finds its way from a poor start.
func huber(z float64) float64 { return min(1, 2/math.Abs(z)) }

// redescending leaves Gaussian noise nearly whole, and an outlier beyond the node's gate of 5σ next to nothing.
func redescending(z float64) float64 {
	square := z * z / (4.5 * 4.5)
	return 1 / (1 + square*square*square)
}

// solve finds the Gauss-Newton step and the covariances. The last shared unknowns get all their cross-covariances.
func (p *problem) solve(weigh loss, shared int) error {
	const ignoredWeight = 1e-6 // Not zero, so that a state whose rows are all ignored stays determined.
	count := len(p.values) - 1
	first := make([]int, count)
	for i := range first {
		first[i] = min(i, count-shared)
	}
	for i := range p.rows {
		terms, least := p.termsOf(&p.rows[i]), count
		for _, term := range terms {
			least = min(least, term.Unknown)
		}
		for _, term := range terms {
			first[term.Unknown] = min(first[term.Unknown], least)
		}
	}

	p.first, p.normal, p.step = first, skyline.New(first), make([]float64, count)
	for i := range p.rows {
		r := &p.rows[i]
		sigma := r.scaledSigma()
		if r.weight = 1 / (sigma * sigma); r.robust {
			r.weight *= max(weigh(r.residual/sigma), ignoredWeight)
		}
		if r.ignored {
			r.weight *= ignoredWeight
		}
		p.normal.Add(p.termsOf(r), r.weight)
		p.pull(p.step, r)
	}
	if err := p.normal.Factor(); err != nil {
		return err
	}
	p.normal.Solve(p.step)
	p.normal.Invert()
	return nil
}

// pull adds a row's part of AᵀWr.
func (p *problem) pull(sum []float64, r *row) {
	for _, term := range p.termsOf(r) {
		sum[term.Unknown] += term.Gain * r.weight * r.residual
	}
}

// advance takes a share of the step, and leaves each row with the residual that it then has.
func (p *problem) advance(share float64) {
	for u := 1; u < len(p.values); u++ {
		p.values[u] += share * p.step[p.places[u]]
	}
	for i := range p.rows {
		for _, term := range p.termsOf(&p.rows[i]) {
			p.rows[i].residual -= share * term.Gain * p.step[term.Unknown]
		}
	}
}

// rescale is one step of variance component estimation. With h a row's leverage, its residual has a variance of
// σ²(1 − h), so σ² ← σ²·Σz²/Σ(1 − h), whose fixed point is the restricted maximum of the likelihood.
// Each z² is clipped, as in Huber's second proposal, so that faults in up to a third of the rows stay out of it.
func (p *problem) rescale() {
	const (
		clip, clippedMean = 1.5, 0.7785 // E[min(z², clip²)] for a standard normal z.
		priorRedundancy   = 2           // Draws a factor that the flight does not show towards 1.
	)
	var components []*component
	seen := map[*component]bool{}
	for i := range p.rows {
		r := &p.rows[i]
		c := r.scale
		if c == nil {
			continue
		}
		if !seen[c] {
			seen[c], components, c.squares, c.redundancy = true, append(components, c), 0, 0
		}
		free := min(max(1-r.weight*p.normal.Variance(p.termsOf(r)), 0), 1)
		if r.reading != nil {
			r.reading.residual[r.axis], r.reading.leverage[r.axis] = r.residual, 1-free
		}
		if r.ignored {
			continue
		}
		square := r.residual * r.residual / (r.scaledSigma() * r.scaledSigma())
		if !c.isHeavyTailed {
			square = min(square, clip*clip*free) / clippedMean
		}
		c.squares, c.redundancy = c.squares+square, c.redundancy+free
	}
	for _, c := range components {
		old := c.factor * c.factor
		prior := min(1, 4*old) // Far below 1 it gives way, or it would outweigh the rows of a very quiet sensor.
		variance := (c.squares*old + priorRedundancy*prior) / (c.redundancy + priorRedundancy)
		c.factor = min(max(math.Sqrt(variance), c.least), c.most)
	}
}

// scatter returns the variance of each unknown, by place, from how the parts of the flights pull it to and fro: the
// sandwich estimate N⁻¹(Σ gᵦgᵦᵀ)N⁻¹, with gᵦ = AᵀWr over one part. Unlike N⁻¹, it grows when the errors last longer
// than the model says.
func (p *problem) scatter(totalSeconds float64) []float64 {
	const parts = 10
	pulls := make([][]float64, parts)
	for part := range pulls {
		pulls[part] = make([]float64, len(p.step))
	}
	for i := range p.rows {
		if r := &p.rows[i]; r.seconds > 0 {
			p.pull(pulls[min(int(parts*r.seconds/totalSeconds), parts-1)], r)
		}
	}
	variances := make([]float64, len(p.step))
	for _, pull := range pulls {
		p.normal.Solve(pull)
		for place, shift := range pull {
			variances[place] += shift * shift * parts / (parts - 1)
		}
	}
	return variances
}

// jackknife returns the variance of each unknown, by place, from leaving out the readings of each part of the flights
// in turn. It is as large as the estimate itself if that rests on one event, such as the edge of a fault.
func (p *problem) jackknife(totalSeconds float64) ([]float64, error) {
	const parts, leftWeight = 5, 1e-6
	variances, step, normal := make([]float64, len(p.step)), make([]float64, len(p.step)), skyline.New(p.first)
	for part := range parts {
		normal.Clear()
		clear(step)
		for _, r := range p.rows {
			if r.reading != nil && int(parts*r.seconds/totalSeconds) == part {
				r.weight *= leftWeight
			}
			normal.Add(p.termsOf(&r), r.weight)
			p.pull(step, &r)
		}
		if err := normal.Factor(); err != nil {
			return nil, err
		}
		normal.Solve(step)
		for place, shift := range step {
			variances[place] += shift * shift * (parts - 1) / parts
		}
	}
	return variances, nil
}

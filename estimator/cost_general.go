package estimator

import "slices"

// A factoredCovariance is Σ = LDLᵀ together with Z = FL, where M = FᵀF. Then
//
//	trace(MΣ) = Σⱼ Dⱼ·‖column j of Z‖²,
//
// a sum in which nothing cancels, so the cost stays accurate and positive when a precise sensor
// meets a vague prior. Each column holds L as factorLDL leaves it, followed by Z.
type factoredCovariance struct {
	states, stride int
	data           []float64
}

func (f factoredCovariance) column(j int) []float64 { return f.data[j*f.stride : (j+1)*f.stride] }

// cost returns the part of trace(MΣ) that is due to the columns from first on.
func (f factoredCovariance) cost(first int) float64 {
	total := 0.0
	for j := first; j < f.states; j++ {
		column, squares := f.column(j), 0.0
		for _, z := range column[f.states:] {
			squares += z * z
		}
		total += column[j] * squares
	}
	return total
}

// update fuses a scalar measurement of unit variance by Bierman's algorithm, which needs no square
// root and cannot make a variance negative. Z follows L, as its rows are combinations of L's.
// It takes O(n²) time. gain is a workspace of one column.
func (f factoredCovariance) update(row []sparseTerm, gain []float64) {
	clear(gain)
	variance, inverse := 1.0, 1.0 // Of the innovation, from the columns so far.
	first := len(row)             // row[first:] are the terms on states after j.

	for j := row[len(row)-1].state; j >= 0; j-- {
		column := f.column(j)
		projection := 0.0 // Entry j of Lᵀh.
		for _, term := range row[first:] {
			projection += term.coefficient * column[term.state]
		}
		if first > 0 && row[first-1].state == j {
			first--
			projection += row[first].coefficient
		}
		if projection == 0 {
			continue
		}

		weighted, step := column[j]*projection, projection*inverse
		before := variance
		variance += weighted * projection
		inverse = 1 / variance
		column[j] *= before * inverse

		below := column[j+1:]
		gains := gain[j+1:][:len(below)]
		for i, l := range below {
			below[i] = l - step*gains[i]
			gains[i] += weighted * l
		}
		gain[j] = weighted
	}
}

// A fusionStack is the general path. It keeps the covariance after each sensor of the latest set,
// so that the next set pays only from where it differs.
type fusionStack struct {
	states, stride int
	levels         []float64 // The prior, then one covariance for each of fused.
	fused          []int
	gain           []float64
}

func (s *fusionStack) level(depth int) factoredCovariance {
	size := s.states * s.stride
	return factoredCovariance{s.states, s.stride, s.levels[depth*size : (depth+1)*size]}
}

// setPrior takes the result of factorLDL, and F.
func (s *fusionStack) setPrior(states int, covariance []float64, weight *sparseRows) {
	stride := states + len(weight.ends)
	prior := slices.Grow(s.levels[:0], states*stride)[:states*stride]
	s.states, s.stride, s.levels, s.fused = states, stride, prior, s.fused[:0]
	s.gain = slices.Grow(s.gain[:0], stride)[:stride]

	clear(prior)
	for j := range states {
		copy(prior[j*stride:], covariance[j*states:(j+1)*states])
	}

	// Row k of Z is a combination of the rows of L.
	for k := range weight.ends {
		for _, term := range weight.row(k) {
			z := states + k
			for l := term.state; l < term.state*stride; l, z = l+stride, z+stride {
				prior[z] += term.coefficient * prior[l]
			}
			prior[z] += term.coefficient
		}
	}
}

// fuse returns the covariance after set. It is valid until the next call.
func (s *fusionStack) fuse(set []int, sensors []whitenedSensor) factoredCovariance {
	depth := 0
	for depth < len(set) && depth < len(s.fused) && set[depth] == s.fused[depth] {
		depth++
	}

	size := s.states * s.stride
	for ; depth < len(set); depth++ {
		s.fused = append(s.fused[:depth], set[depth])
		s.levels = append(s.levels[:(depth+1)*size], s.level(depth).data...)

		covariance, sensor := s.level(depth+1), &sensors[set[depth]]
		for i := range sensor.ends {
			covariance.update(sensor.row(i), s.gain)
		}
	}
	return s.level(len(set))
}

package calibration

import (
	"math"
	"slices"
)

// A fault is a stretch in which a sensor's error is far beyond both its configured size and its own quiet stretches.
// It takes no part in the fit, and none in the noise.
const (
	faultWindowSeconds = 2.0
	faultFactor        = 5.0 // Times the usual error.
	faultEdgeFactor    = 1.5 // A fault reaches as far as the error stays this far up, which takes in a ramp's start.
)

// window is a stretch of one series.
type window struct {
	readings []reading
	seconds  float64 // Its middle.
}

// windows cuts a series at multiples of a time, and where an odometry's frame ends.
func (s *series) windows(seconds float64) (all []window) {
	for rest := s.readings; len(rest) > 0; {
		number := math.Floor(rest[0].seconds / seconds)
		end := slices.IndexFunc(rest, func(r reading) bool {
			return math.Floor(r.seconds/seconds) != number || r.frame != rest[0].frame
		})
		if end < 0 {
			end = len(rest)
		}
		all, rest = append(all, window{rest[:end], (number + 0.5) * seconds}), rest[end:]
	}
	return all
}

// walks returns the random walks that a reading's errors hold, by axis. Such an error is judged by how fast it grows.
func (s *series) walks(r *reading) [3]*process {
	switch {
	case r.frame != nil:
		return r.frame.levels
	case s.form == fix:
		return [3]*process{}
	default:
		return s.own
	}
}

func (m *model) findFaults() {
	for _, p := range m.processes {
		clear(p.faulty)
	}
	for _, source := range m.sources {
		for _, s := range source.series {
			m.markFaults(s)
		}
	}
}

func (m *model) markFaults(s *series) {
	windows := s.windows(faultWindowSeconds)
	var faulty []bool
	for _, sizes := range m.errorSizes(s, windows) {
		// The quietest tenth of the windows shows the usual error even if a fault takes most of the flight. A receiver's
		// error is slow, and passes through zero for that long, so it takes a quarter.
		quiet := quantile(sizes, 0.1)
		if s.form == fix {
			quiet = quantile(sizes, 0.25)
		}
		usual, edge := max(0.7, 2*quiet), faultEdgeFactor*max(1, quiet)
		marks := make([]bool, len(sizes))
		for i, size := range sizes {
			marks[i] = size > faultFactor*usual || i > 0 && marks[i-1] && size > edge
		}
		for i := len(sizes) - 1; i >= 0; i-- {
			marks[i] = marks[i] || i+1 < len(sizes) && marks[i+1] && sizes[i] > edge
		}
		for i := range faulty {
			marks[i] = marks[i] || faulty[i]
		}
		faulty = marks
	}

	for i, w := range windows {
		for j := range w.readings {
			r := &w.readings[j]
			r.faulty = faulty[i]
			for _, p := range s.walks(r) {
				if p != nil && r.faulty {
					step, _ := p.stepAt(r.seconds)
					p.faulty[step] = true
				}
			}
		}
	}
}

// errorSizes returns, for each plane, each window's error in units of the size that the node expects. That is the
// median over its readings, so that single outliers are left to the weights.
func (m *model) errorSizes(s *series, windows []window) (sizes [2][]float64) {
	var slowSigmas, datums [3]float64
	if s.form == fix {
		slowSigmas = [3]float64{s.slowSigma(0), s.slowSigma(0), s.slowSigma(1)}
		datums[up] = m.values[s.offset[up]]
	}
	for _, w := range windows {
		var inWindow [2][]float64
		for i := range w.readings {
			r := &w.readings[i]
			var z [3]float64
			for axis, p := range s.walks(r) {
				switch {
				case r.sigma[axis] == 0:
				case p == nil:
					z[axis] = (r.residual[axis] + r.slow[axis] - datums[axis]) / math.Hypot(r.sigma[axis], slowSigmas[axis])
				default:
					first := &w.readings[0]
					growth := r.residual[axis] + r.slow[axis] - first.residual[axis] - first.slow[axis]
					variance := p.rate(m.horizontalSpeed(s.flight, w.seconds)) * (r.seconds - first.seconds)
					z[axis] = growth / math.Sqrt(variance+2*r.sigma[axis]*r.sigma[axis])
				}
			}
			inWindow[0], inWindow[1] = append(inWindow[0], math.Hypot(z[0], z[1])), append(inWindow[1], math.Abs(z[up]))
		}
		for plane := range sizes {
			sizes[plane] = append(sizes[plane], quantile(inWindow[plane], 0.5))
		}
	}
	return sizes
}

// faults lists the stretches that were left out.
func (m *model) faults() (all []Fault) {
	all = []Fault{}
	for _, source := range m.sources {
		for _, s := range source.series {
			isOpen, offset := false, s.flight.offsetSeconds
			for _, r := range s.readings {
				if r.faulty && !isOpen {
					all = append(all, Fault{Sensor: source.label(), Recording: s.flight.recording, FromSeconds: offset + r.seconds})
				}
				if isOpen = r.faulty; isOpen {
					all[len(all)-1].UntilSeconds = offset + r.seconds
				}
			}
		}
	}
	return all
}

func (s *source) label() string {
	if s.form == velocity {
		return s.Name + " velocity"
	}
	return s.Name
}

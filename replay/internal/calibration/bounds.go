package calibration

import "math"

// The noise that the fit works with is that of the middle of the errors. What goes into the file bounds their tails,
// and the part of them that does not average down.

// bound is a factor on the node's noise, and what it rests on.
type bound struct {
	factor float64
	count  int  // Of independent errors.
	isOver bool // The errors exceed the node's noise by more than chance.

	isPassing bool // They do so in only a part of the flights.
}

// newBound judges errors that are in the order of time. Without truth, one sensor's fault shows in the errors of the
// others too, and a mild one is not found as such. So an excess counts only if it is there in every quarter.
func (m *model) newBound(factor float64, sizes []float64, isOver bool, sigmaOf func([]float64) float64) bound {
	const parts, least = 4, 1.2
	b := bound{factor: factor, count: len(sizes), isOver: isOver}
	if isOver && !m.hasTruth {
		for part := range parts {
			sigma := sigmaOf(sizes[part*len(sizes)/parts : (part+1)*len(sizes)/parts])
			b.isPassing = b.isPassing || !(sigma > max(least, sigmaOf(sizes)/3))
		}
		b.isOver = !b.isPassing
	}
	return b
}

// minErrors is the fewest independent errors from which a size is taken.
const minErrors = 10

// exceeds reports whether a σ from so many errors is above 1 by more than chance, and by enough to matter.
func exceeds(sigma float64, count int) bool {
	return count >= minErrors && sigma > max(1.2, 1+3*relativeSigma(count))
}

func (b bound) or(other bound) bound {
	isPassing := b.isPassing || other.isPassing
	if other.isOver && !b.isOver || other.isOver == b.isOver && other.factor > b.factor {
		b = other
	}
	b.isPassing = isPassing
	return b
}

func axesOf(plane int) []int { return [][]int{{0, 1}, {up}}[plane] }

// whiteBound goes by single readings. A residual is divided by √(1 − h), since the fit has absorbed a share h of it.
func (m *model) whiteBound(s *source, plane int) bound {
	const mostLeverage = 0.8
	var sizes []float64
	for _, series := range s.series {
		for i := range series.readings {
			r := &series.readings[i]
			for _, axis := range axesOf(plane) {
				if !r.faulty && r.sigma[axis] > 0 && r.leverage[axis] < mostLeverage {
					sizes = append(sizes, math.Abs(r.residual[axis])/(r.sigma[axis]*math.Sqrt(1-r.leverage[axis])))
				}
			}
		}
	}
	if len(sizes) < minErrors {
		return bound{}
	}
	factor := overbound(sizes)
	return m.newBound(factor, sizes, exceeds(factor, len(sizes)/3), overbound) // A tail is less sure than the middle.
}

// average is the mean error of a window on one axis.
type average struct {
	meters   float64
	variance float64 // That the node expects of it from white noise, at the sensor's full rate.
	isWhole  bool    // It has readings, and no fault.
}

func (s *series) average(w window, axis int) (a average) {
	var count float64
	for i := range w.readings {
		r := &w.readings[i]
		if r.faulty {
			return average{}
		}
		const gateSigmas = 5
		if sigma := r.sigma[axis]; sigma > 0 && math.Abs(r.residual[axis]) < gateSigmas*sigma*max(1, s.source.white[planeOf(axis)].factor) {
			a.meters, a.variance, count = a.meters+r.residual[axis]+r.slow[axis], a.variance+sigma*sigma, count+1
		}
	}
	return average{a.meters / count, a.variance / (count * count), count > 0}
}

// thinning is how many readings the node takes for each one that the fit has kept.
func (s *source) thinning() float64 {
	var heard, kept int
	for _, series := range s.series {
		heard, kept = heard+series.heard, kept+len(series.readings)
	}
	return float64(heard) / float64(kept)
}

// atFullRate turns a factor that holds for the kept readings into one for all. The white part stays as it is, and the
// rest is counted once more for each further reading.
func (s *source) atFullRate(factor, white float64) float64 {
	return math.Sqrt(factor*factor + (s.thinning()-1)*max(0, factor*factor-white*white))
}

// lastingBound is for a sensor to which the node gives no slow error. Its white noise must then cover the means of
// its errors over some seconds, or the node would average away what is still there.
func (m *model) lastingBound(s *source, plane int, seconds, white float64) bound {
	var unsure float64 // Without truth, a range's bias is known too roughly to be called an error.
	if !m.hasTruth {
		unsure = m.values[s.bias] + m.values[s.radioBias]
	}
	var sizes []float64
	for _, series := range s.series {
		for _, w := range series.windows(seconds) {
			for _, axis := range axesOf(plane) {
				if a := series.average(w, axis); a.isWhole {
					sizes = append(sizes, math.Abs(a.meters-unsure)/math.Sqrt(a.variance))
				}
			}
		}
	}
	if len(sizes) < minErrors || !m.hasTruth && len(sizes) < 3*minErrors {
		return bound{}
	}
	return m.newBound(s.atFullRate(overbound(sizes), white), sizes, exceeds(middle(sizes), len(sizes)), middle)
}

// change is the difference between the mean errors of two windows in a row, with the variances that the node expects
// of it: σ²/n from each window's white noise, and 2qT/3 from a slow error whose variance grows at a rate of q.
type change struct{ meters, white, slow float64 }

func (m *model) changes(s *source, plane int, seconds float64) (all []change) {
	for _, series := range s.series {
		windows := series.windows(seconds)
		for i := 1; i < len(windows); i++ {
			before, after := windows[i-1], windows[i]
			if after.seconds-before.seconds > 1.5*seconds || before.readings[0].frame != after.readings[0].frame {
				continue
			}
			for _, axis := range axesOf(plane) {
				p := series.own[axis]
				if frame := after.readings[0].frame; frame != nil {
					p = frame.levels[axis]
				}
				if a, b := series.average(before, axis), series.average(after, axis); a.isWhole && b.isWhole && p != nil {
					rate := m.meanGrowth(p, before.seconds, after.seconds)
					all = append(all, change{b.meters - a.meters, a.variance + b.variance, rate * seconds * 2 / 3})
				}
			}
		}
	}
	return all
}

func (m *model) meanGrowth(p *process, from, until float64) (rate float64) {
	const samples = 5
	for i := range samples {
		rate += p.rate(m.horizontalSpeed(p.flight, from+(until-from)*float64(i)/(samples-1))) / samples
	}
	return rate
}

// changeBound returns the least factor with which the changes, over every time from 1 s to 16 s, stay within the
// variance that a function gives them. This is the Allan variance, overbounded.
func (m *model) changeBound(s *source, plane int, variance func(c change, factor float64) float64) (worst bound) {
	for seconds := 1.0; seconds <= 16; seconds *= 2 {
		changes := m.changes(s, plane, seconds)
		if len(changes) < minErrors {
			break
		}
		sizes := func(factor float64) (sizes []float64) {
			for _, c := range changes {
				sizes = append(sizes, math.Abs(c.meters)/math.Sqrt(variance(c, factor)))
			}
			return sizes
		}
		low, high := 0.01, 1e4
		for high > 1.02*low {
			if factor := math.Sqrt(low * high); overbound(sizes(factor)) > 1 {
				low = factor
			} else {
				high = factor
			}
		}
		worst = worst.or(m.newBound(high, sizes(1), exceeds(middle(sizes(1)), len(changes)), middle))
	}
	return worst
}

// offsetBound compares the size of a receiver's slow error with the node's. A flight holds few independent samples of
// it, so it counts as exceeded only by a wide margin. Without truth the datum of its height is no error.
func (m *model) offsetBound(s *source, plane int) bound {
	const seconds, leastWindows = 10, 6
	margin := 3.5
	if m.hasTruth {
		margin = 1.5
	}
	var sizes []float64
	for _, series := range s.series {
		sigma := series.slowSigma(plane)
		for _, w := range series.windows(seconds) {
			for _, axis := range axesOf(plane) {
				a := series.average(w, axis)
				if axis == up && (!m.hasTruth || series.flight.truthHasOwnOrigin) {
					a.meters -= m.values[series.offset[up]]
				}
				if a.isWhole {
					sizes = append(sizes, math.Abs(a.meters)/math.Sqrt(sigma*sigma+a.variance))
				}
			}
		}
	}
	if len(sizes) < len(axesOf(plane))*leastWindows {
		return bound{}
	}
	b := m.newBound(overbound(sizes), sizes, middle(sizes) > margin, middle)
	b.count = len(axesOf(plane)) + len(sizes)*seconds/(2*gpsSeconds)
	return b
}

package calibration

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// scaled is a parameter that a bound multiplies.
type scaled struct {
	key, unit   string
	old         float64
	least, most float64
	base        float64 // What the factor is on, if that is not the old value.
}

// apply returns the findings for the parameters that one bound is about.
func (m *model) apply(b bound, isLowered bool, evidence string, parameters ...scaled) (findings []Finding) {
	const mostWithoutTruth, flyAgain = 15, "fly again, with truth if you can"
	for _, p := range parameters {
		f := Finding{Key: p.key, Unit: p.unit, Old: []float64{p.old}, Verdict: Confirmed, Evidence: evidence + " " + m.against()}
		value := min(max(roundUp(b.factor*cmp.Or(p.base, p.old)), p.least), p.most)
		switch {
		case p.old == 0 && p.base == 0:
			continue
		case b.count == 0:
			f.Verdict, f.Evidence = NotShown, ""
			f.Advice = "fly for longer, with truth or with a second sensor of the same quantity that is not GPS"
		case b.isOver && b.factor > mostWithoutTruth && !m.hasTruth:
			f.Verdict, f.Evidence = NotShown, fmt.Sprintf("exceeded %.0f times, which is more like a fault", b.factor)
			f.Advice = flyAgain
		case b.isOver && value > p.old || isLowered && value < p.old:
			f.Verdict, f.Estimate = Changed, []float64{value}
			f.Sigma = figures(value * max(relativeSigma(b.count), 0.05))
		case b.isPassing:
			f.Verdict, f.Evidence = NotShown, "exceeded for a part of the flight, which may be a fault"
			f.Advice = flyAgain
		}
		findings = append(findings, f)
	}
	return findings
}

// roundUp keeps two digits.
func roundUp(value float64) float64 {
	if !(value > 0) {
		return 0
	}
	exponent := int(math.Floor(math.Log10(value))) - 1
	digits := math.Ceil(value / math.Pow10(exponent))
	if exponent < 0 {
		return digits / math.Pow10(-exponent) // This is the nearest float to the decimal, which a product may not be.
	}
	return digits * math.Pow10(exponent)
}

func (s *source) scaled(key, unit string, old, least, most float64) scaled {
	return scaled{key: s.Name + "." + key, unit: unit, old: old, least: least, most: most}
}

func (s *source) reports() bool {
	for _, series := range s.series {
		if series.reports {
			return true
		}
	}
	return false
}

// whiteParameters returns those that together scale a source's white noise.
func (s *source) whiteParameters() []scaled {
	n := &s.Noise
	perMeter := s.scaled("sigma_per_meter", "m/m", n.SigmaPerMeter, 0, 1)
	switch {
	case s.form == velocity || s.form == bodyVelocity:
		p := s.scaled("velocity_sigma", "m/s", n.VelocitySigma, 0.001, 100)
		p.base = typicalSigma(s.series, 0)
		return []scaled{p}
	case !s.reports():
		return []scaled{s.scaled("sigma", "m", n.SigmaMeters, 0.001, 1000), perMeter}
	case s.form == sighting:
		perMeter.old = 0 // The node does not add it to a detector's own figure.
	}
	return []scaled{s.scaled("sigma_scale", "", n.Scale, 0.001, 1000), s.scaled("min_sigma", "m", n.MinSigmaMeters, 0, 1000), perMeter}
}

// noise says what the flights showed of each sensor's errors, and of the motion.
func (m *model) noise() (findings []Finding) {
	for _, s := range m.sources {
		switch {
		case s.form == fix:
			findings = append(findings, m.receiverNoise(s)...)
		case s.form == displacement || s.series[0].own[up] != nil:
			findings = append(findings, m.driftingNoise(s)...)
		default:
			findings = append(findings, m.plainNoise(s)...)
		}
	}
	return append(findings, m.motionNoise()...)
}

func bounding(b bound, what string) string { return fmt.Sprintf("bounds %d %s", b.count, what) }

// plainNoise lowers a noise only against truth, which alone shows the errors that all sensors share. It then looks at
// longer means, and leaves a margin for the flights to come.
func (m *model) plainNoise(s *source) []Finding {
	const usualSeconds, longSeconds, margin, mostLowered = 1, 8, 1.5, 0.25
	var b, long bound
	for plane := range s.white {
		white := m.whiteBound(s, plane)
		b = b.or(white).or(m.lastingBound(s, plane, usualSeconds, white.factor))
		long = long.or(m.lastingBound(s, plane, longSeconds, white.factor))
	}
	needed := margin * max(b.factor, long.factor)
	isSpeed := s.form == velocity || s.form == bodyVelocity
	hidesError := slices.ContainsFunc([]*parameter{s.latency, s.mount, s.rotation, s.heading, s.position}, func(p *parameter) bool {
		return p != nil && p.isFree && !p.isWritten // The fit has taken out an error that the node will still have.
	})
	isLowered := m.hasTruth && long.count > 0 && needed < 1/margin && !isSpeed && !hidesError
	if isLowered {
		b.factor = max(needed, mostLowered)
	}
	return m.apply(b, isLowered, bounding(b, "errors"), s.whiteParameters()...)
}

// hasWitness reports whether the truth, or another sensor of one of these forms, measures a plane.
func (m *model) hasWitness(s *source, plane int, forms ...form) bool {
	return m.hasTruth || slices.ContainsFunc(m.sources, func(other *source) bool {
		return other.sensor != s.sensor && slices.Contains(forms, other.form) && (plane == 1 || !other.measuresHeight())
	})
}

// driftingNoise does not hold a drift against GPS alone, whose own wander may be far more than it claims.
func (m *model) driftingNoise(s *source) []Finding {
	white := m.whiteBound(s, 0).or(m.whiteBound(s, 1))
	var drift bound
	for plane := range s.slow {
		if !m.hasWitness(s, plane, position, sighting, distance, displacement, pressure, height) {
			continue
		}
		drift = drift.or(m.changeBound(s, plane, func(c change, factor float64) float64 {
			return max(1, white.factor*white.factor)*c.white + factor*factor*c.slow
		}))
	}

	level := s.VerticalOffset
	keys, mostSlope := [2]string{"offset_drift", "terrain_slope"}, 2.0
	if s.form == displacement {
		keys, mostSlope = [2]string{"drift", "drift_per_meter"}, 1
	}
	return append(m.apply(white, false, bounding(white, "errors"), s.whiteParameters()...),
		m.apply(drift, false, bounding(drift, "changes of its error"),
			s.scaled(keys[0], "m/√s", level.Drift, 0, 10), s.scaled(keys[1], "m/m", level.Slope, 0, mostSlope))...)
}

// receiverNoise sizes the slow error first. The white noise then has to cover what changes faster than that can.
func (m *model) receiverNoise(s *source) (findings []Finding) {
	var whites [2]bound
	for plane, prefix := range [...]string{"", "vertical_"} {
		offset, slowFactor := m.offsetBound(s, plane), 1.0
		hasWitness := m.hasWitness(s, plane, fix, position, sighting, distance)
		if offset.isOver = offset.isOver && hasWitness; offset.isOver {
			slowFactor = offset.factor
		}
		p := s.scaled(prefix+"offset_sigma", "m", s.offsetSigma(plane), 0, 100)
		p.base = s.series[0].slowSigma(plane)
		if !m.hasTruth && !offset.isOver && !offset.isPassing {
			offset.count = 0 // What the sensors share does not show.
		}
		if offset.isOver && offset.factor*p.base <= plainOffsetMeters[plane] && p.base < p.old {
			whites[plane] = offset // For RTK only the scale of its reports can raise the slow error that little.
			continue
		}
		found := m.apply(offset, false, "bounds its mean errors over 10 s", p)
		if offset.count == 0 {
			found[0].Advice = "fly for several minutes with truth"
		}
		findings = append(findings, found...)

		var reportedPart float64 // The node takes the slow error to grow with the scaled report.
		if s.reports() {
			reportedPart = min(reportedShare*typicalSigma(s.series, plane)/p.base, 1)
		}
		white := m.whiteBound(s, plane)
		fast := m.changeBound(s, plane, func(c change, factor float64) float64 {
			slow := max(slowFactor, factor*reportedPart)
			return factor*factor*c.white + slow*slow*c.slow
		})
		fast.factor = s.atFullRate(fast.factor, white.factor)
		if whites[plane] = white; hasWitness {
			whites[plane] = white.or(fast)
		}
	}

	if s.reports() {
		return append(findings, m.reportedNoise(s, whites)...)
	}
	for plane, p := range [...]scaled{
		s.scaled("sigma", "m", s.Noise.SigmaMeters, 0.001, 1000), s.scaled("vertical_sigma", "m", s.Noise.VerticalSigmaMeters, 0.001, 1000),
	} {
		findings = append(findings, m.apply(whites[plane], false, bounding(whites[plane], "errors"), p)...)
	}
	return findings
}

// reportedNoise scales a receiver's reports if they are a little low. Far too low, they do not know of the error, as with
// multipath, and their ups and downs are no guide to it. They then get a floor.
func (m *model) reportedNoise(s *source, byPlane [2]bound) []Finding {
	const mostScaled = 2
	b := byPlane[0].or(byPlane[1])
	floor := s.scaled("min_sigma", "m", s.Noise.MinSigmaMeters, 0, 1000)
	for plane, own := range byPlane {
		if own.isOver {
			floor.base = max(floor.base, typicalSigma(s.series, plane)*own.factor/b.factor)
		}
	}
	if b.factor > mostScaled && b.factor*floor.base > plainFloorMeters { // A lower floor gives way for RTK.
		return m.apply(b, false, bounding(b, "errors"), floor)
	}
	return m.apply(b, false, bounding(b, "errors"), s.whiteParameters()...)
}

// motionNoise bounds the changes of velocity in a second, on the worst axis. It is never lowered, since the next flight
// may be the harder one.
func (m *model) motionNoise() []Finding {
	var sizes [3][]float64
	for _, f := range m.flights {
		from, until := f.span()
		for seconds := from; seconds+1 < until; seconds++ {
			gained := r3.Sub(m.meanRate(&f.track, seconds+1, 0), m.meanRate(&f.track, seconds, 0))
			for axis, speed := range components(gained) {
				sizes[axis] = append(sizes[axis], math.Abs(speed)/m.config.AccelerationNoise)
			}
		}
	}
	var b bound
	for _, axis := range sizes {
		if len(axis) >= minErrors {
			b = b.or(bound{factor: overbound(axis), count: len(axis), isOver: exceeds(sigmaAt(axis, 0.68), len(axis))})
		}
	}
	return m.apply(b, false, bounding(b, "changes of velocity"),
		scaled{key: "motion.acceleration_noise", unit: "m/s²/√Hz", old: m.config.AccelerationNoise, least: 0.001, most: 100})
}

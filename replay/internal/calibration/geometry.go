package calibration

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// estimate is what the flights say of a parameter's departure from its given value.
type estimate struct {
	departure, sigma [3]float64
}

// estimate leaves free every parameter of the same device, since a lever arm along the track can pass for a latency.
// Its σ is the larger of the model's and the scatter's, and covers what freeing those others would change.
// It is never less than the error that a right value is allowed.
func (m *model) estimate(p *parameter, scatter []float64) (e estimate) {
	siblings := slices.DeleteFunc(slices.Clone(m.parameters), func(other *parameter) bool { return other.device != p.device })
	b := m.marginal(siblings)
	for _, sibling := range siblings {
		if !sibling.isFree {
			b.free(sibling)
		}
	}
	for axis, u := range p.unknowns[:p.kind.size] {
		unsettled := math.Abs(m.step[m.places[u]])
		e.departure[axis], e.sigma[axis] = b.value(u), max(math.Hypot(b.sigma(u), unsettled), p.kind.heldSigma)
		if p.isFree {
			e.departure[axis] = m.values[u]
			e.sigma[axis] = max(e.sigma[axis], math.Sqrt(scatter[m.places[u]]), math.Abs(b.value(u)-m.values[u]))
		}
		if !p.isExcited[axis] {
			e.departure[axis], e.sigma[axis] = 0, math.Inf(1)
		}
	}
	return e
}

// geometry says what the flights showed of each latency, mount, rotation and position.
// A landmark may well be seen in one pass only, so its uncertainty cannot come from the jackknife.
func (m *model) geometry() (findings []Finding, err error) {
	sandwich := m.scatter(m.seconds)
	jackknife := sandwich
	if slices.ContainsFunc(m.parameters, func(p *parameter) bool { return p.isFree && p.kind != positionKind }) {
		if jackknife, err = m.jackknife(m.seconds); err != nil {
			return nil, err
		}
	}
	isUnsettled := map[string]bool{} // A device's latency comes before its mount.
	for _, p := range m.parameters {
		scatter := jackknife
		switch p.kind {
		case headingKind:
			continue
		case positionKind:
			scatter = sandwich
		}
		finding := m.judge(p, m.estimate(p, scatter))
		if p.kind == latencyKind {
			isUnsettled[p.device] = p.isFree && finding.Verdict != Changed
		} else if p.kind == mountKind && isUnsettled[p.device] && finding.Verdict == Changed {
			finding.Verdict, finding.Estimate, finding.Sigma = NotShown, nil, nil
			finding.Evidence, finding.Advice = "it depends on the latency, which is in doubt", p.kind.advice
		}
		p.isWritten = finding.Verdict == Changed
		for _, owner := range p.owners {
			finding.Key = owner + "." + p.kind.key
			findings = append(findings, finding)
		}
		if p.isWritten && p.kind.key == positionKind.key {
			findings = append(findings, surveyCovariances(p, &finding)...)
		}
	}
	return findings, nil
}

// surveyCovariances tells the node how well a new position is known, where that is worse than it has been told.
// Adding to the diagonal keeps a covariance sound.
func surveyCovariances(p *parameter, position *Finding) (findings []Finding) {
	for _, s := range p.sources {
		old := slices.Concat(s.MapCovariance[0][:], s.MapCovariance[1][:], s.MapCovariance[2][:])
		f := Finding{Key: s.Name + ".covariance", Verdict: Changed, Unit: "m²", Old: old, Estimate: slices.Clone(old)}
		for axis, sigma := range position.Sigma {
			if float64(sigma) > 2*p.kind.heldSigma {
				f.Estimate[4*axis] = max(old[4*axis], roundUp(float64(sigma*sigma)))
			}
		}
		if f.Evidence = "the uncertainty of the new position"; !slices.Equal(f.Estimate, old) {
			findings = append(findings, f)
		}
	}
	return findings
}

func (m *model) judge(p *parameter, e estimate) Finding {
	const clearSigmas, surveySigmaMeters = 4, 3
	k, hint := p.kind, "the readings hint at another value, but not clearly"
	if k == latencyKind {
		hint = fmt.Sprintf("the readings hint at %.3f ± %.3f s, which is not clear enough", p.given.X+e.departure[0], e.sigma[0])
	}
	var applied [3]float64
	var isClear, isShown, isDoubted bool
	var hidden []string
	for axis := range k.size {
		differs := math.Abs(e.departure[axis]) > clearSigmas*e.sigma[axis] || p.isSurveyed && e.sigma[axis] < surveySigmaMeters
		if isClear = isClear || differs; differs || e.sigma[axis] <= k.goodSigma {
			// An axis that is only roughly known, and agrees, is more likely right as it is given.
			if isShown = true; differs || e.sigma[axis] <= k.goodSigma/3 || !p.isFree {
				applied[axis] = e.departure[axis]
			} else {
				e.sigma[axis] = math.Hypot(e.sigma[axis], e.departure[axis])
			}
			isDoubted = isDoubted || math.Abs(e.departure[axis]) > k.goodSigma
		} else {
			hidden, e.sigma[axis] = append(hidden, p.axisName(axis)), math.NaN()
		}
	}

	f := Finding{Unit: k.unit, Verdict: NotShown, Old: m.valueOf(p, r3.Vec{}), Advice: k.advice}
	switch {
	case p.isFree && p.rival != nil:
		f.Evidence = fmt.Sprintf("this or %s is wrong, and the flight cannot tell which", p.rival.name())
		return f
	case p.isFree && m.isTroubled(p):
		f.Evidence = "no one value fits all of the flight, so something may have failed"
		return f
	case !isShown && !p.isFree:
		return f
	case p.isFree && isClear:
		f.Verdict = Changed
	case p.isFree || isClear || isDoubted:
		f.Evidence = hint
		return f
	default:
		f.Verdict = Confirmed
	}

	f.Estimate, f.Sigma = m.valueOf(p, r3.Vec{X: applied[0], Y: applied[1], Z: applied[2]}), figures(e.sigma[:k.size]...)
	f.Evidence = m.evidence(p)
	if hidden == nil {
		f.Advice = ""
	} else {
		f.Evidence += "; " + list(hidden) + " not shown"
	}
	if f.Verdict == Changed && k == latencyKind && f.Estimate[0] < 0 {
		if lead := -f.Estimate[0]; lead > clearSigmas*e.sigma[0] {
			f.Evidence += fmt.Sprintf("; its readings lead by %.3f s, so what they are compared with is itself late", lead)
		}
		if f.Estimate[0] = 0; p.given.X == 0 {
			f.Verdict, f.Estimate, f.Sigma = NotShown, nil, nil
		}
	}
	return f
}

// isTroubled reports whether the landmarks of a parameter's camera still disagree with the fit for seconds at a time.
// A camera outweighs the other sensors, so its fault bends the track and is hard to tell from a wrong value.
func (m *model) isTroubled(p *parameter) bool {
	const troubledShare, mostSigmas = 0.05, 3
	if p.sources[0].form != sighting {
		return false
	}
	var all, troubled float64
	for _, source := range m.sources {
		if source.form != sighting || source.Camera != p.sources[0].Camera {
			continue
		}
		for _, s := range source.series {
			for _, w := range s.windows(faultWindowSeconds) {
				var sum r3.Vec
				for _, r := range w.readings {
					sum = r3.Add(sum, r3.Scale(1/r.sigma[0], r3.Vec{X: r.residual[0], Y: r.residual[1], Z: r.residual[up]}))
				}
				count := float64(len(w.readings))
				if all += count; r3.Norm(sum)/count > 1+mostSigmas/math.Sqrt(count) {
					troubled += count
				}
			}
		}
	}
	return troubled > troubledShare*all
}

func (p *parameter) axisName(axis int) string {
	switch p.kind {
	case positionKind, anchorKind:
		return [...]string{"east", "north", "up"}[axis]
	case rotationKind:
		return "the turn about " + [...]string{"forward", "left", "up"}[axis]
	default:
		return [...]string{"forward", "left", "up"}[axis]
	}
}

func (m *model) evidence(p *parameter) string {
	var count int
	for _, source := range p.sources {
		for _, s := range source.series {
			count += len(s.readings)
		}
	}
	if p.reference != nil && p.isFree {
		return fmt.Sprintf("%d readings, taking %s as right", count, p.reference.name())
	}
	return fmt.Sprintf("%d readings %s", count, m.against())
}

func (m *model) against() string {
	switch {
	case m.hasTruth:
		return "against the truth"
	case m.input.redundancy > 0:
		return "against the other sensors and the accelerometer"
	default:
		return "against the other sensors"
	}
}

// valueOf returns a parameter's value as the file has it, at a departure from the given one.
func (m *model) valueOf(p *parameter, departure r3.Vec) []float64 {
	value := components(r3.Add(p.given, departure))
	if p.kind == rotationKind {
		value = rollPitchYaw(turned(departure, m.config.Cameras[p.sources[0].Camera].Rotation))
	}
	for axis := range value {
		if departure != (r3.Vec{}) && (p.kind == rotationKind || components(departure)[axis] != 0) {
			value[axis] = math.Round(value[axis]*1e3)/1e3 + 0 // Adding zero turns −0 into 0.
		}
	}
	return value[:p.kind.size]
}

// rollPitchYaw returns the angles of R = Rz(yaw)·Ry(pitch)·Rx(roll). Of the two sets that give it, it takes the one
// with the less roll and yaw. Looking straight down only their difference counts, so they may both be large.
func rollPitchYaw(r r3.Rotation) [3]float64 {
	x, y, z := r.Rotate(axes[0]), r.Rotate(axes[1]), r.Rotate(axes[2])
	const gimbalLock = 1e-6
	flat := math.Hypot(x.X, x.Y)
	if flat < gimbalLock {
		return [3]float64{0, math.Atan2(-x.Z, flat), math.Atan2(-y.X, y.Y)}
	}
	near := [3]float64{math.Atan2(y.Z, z.Z), math.Atan2(-x.Z, flat), math.Atan2(x.Y, x.X)}
	if math.Abs(near[0])+math.Abs(near[2]) <= math.Pi {
		return near
	}
	return [3]float64{math.Atan2(-y.Z, -z.Z), math.Atan2(-x.Z, -flat), math.Atan2(-x.Y, -x.X)}
}

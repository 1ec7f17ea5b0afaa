package sensors

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/portable"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
)

const (
	// The sums below fade with this time constant.
	patternSeconds = 2.0

	// With one slot the camera takes its landmarks in turn. A sighting then pairs with the one before, up to this old.
	pairingTime = 250 * time.Millisecond

	// An explanation counts when it takes this much off the misfit's chi-square, and wins by this ratio.
	minGain   = 30.0
	winsRatio = 1.2

	minCorrectingGain = 10.0 // Putting a heading right takes less than benching a camera.

	// Less than these is what surveys and compasses are like. A heading that is less wrong is put right.
	maxHeadingRadians  = 17 * math.Pi / 180
	maxScaleError      = 0.1
	maxMisplacedMeters = 1.0
	surveyMeters       = 0.15

	// A pattern that is surely within this of the map's, in radians and in scale, proves the camera.
	provenError = 0.2

	// Two landmarks cannot tell one explanation from another. A third gets this long to show up.
	patienceTime = time.Second

	// A finding stands for this long without two landmarks to test it again.
	findingLifetime = 30 * time.Second
)

// Pattern checks a camera's landmarks against each other and the map, which needs no other sensor.
//
// Each landmark i at mᵢ implies a position. If all are seen turned by ψ and s times too far away, those differ from their
// mean by dᵢ = z·(mᵢ − m̄), with z = 1 − s·e^(iψ). If one is not where the map has it, only its own d stands out.
// Weighted least squares says how much of the misfit each of these explains.
type Pattern struct {
	members   []*Landmark
	sightings []sighting
	last      [2]sighting
	time      time.Duration

	// The sums w·m·d and w·m×d, and their weights w·|m|².
	along, across             float64
	alongWeight, acrossWeight float64
	weight, mapVariance       float64 // The sums w and w·σ² of the map.

	unclearSince time.Duration
	unclear      bool
	turnedBy     float64 // [rad] The error of heading that is put right.
	wrongBy      float64 // |z| at the finding that stands, or zero.
}

type sighting struct {
	landmark *Landmark
	taken    time.Duration
	implied  r3.Vec
	variance float64
}

// landmarkFit holds the sums w·d and w·(1 − w/Σw) of one landmark.
type landmarkFit struct {
	time   time.Duration
	misfit r3.Vec
	weight float64

	implied r3.Vec // By its last sighting.
	named   bool   // It was found misplaced, and is left out until it is believed again.
}

// Finding is what the pattern shows.
type Finding struct {
	Proven   bool
	Reason   string // Empty if nothing is wrong.
	Landmark int    // The one that is, or −1 for the whole camera.
}

// Wrong reports whether the heading or the scale has been found wrong, and not right since.
func (p *Pattern) Wrong(now time.Duration) bool { return p.wrongBy > 0 && now-p.time < findingLifetime }

// Sight adds a reading of the image in hand.
func (l *Landmark) Sight(r *belief.Reading, believed bool) {
	if l.fit.named = l.fit.named && !believed; l.fit.named {
		return
	}
	variance := max(r.Noise[0][0], r.Noise[1][1], r.Noise[2][2])
	l.fit.implied = l.uncorrected
	l.Seer.sightings = append(l.Seer.sightings, sighting{l, r.Taken, l.fit.implied, variance})
}

// Check ends an image. It may ask where the other sensors put the vehicle, and how surely [m].
func (p *Pattern) Check(outside func() (r3.Vec, float64)) Finding {
	sightings := p.sightings
	p.sightings = p.sightings[:0]
	if len(sightings) == 0 {
		return Finding{}
	}

	recent := [...]sighting{p.last[0], p.last[1], sightings[0]}
	if p.last = [...]sighting{recent[1], recent[2]}; len(sightings) == 1 {
		if sightings = pair(sightings[:0], recent); len(sightings) == 0 {
			return Finding{}
		}
	}
	p.add(sightings)
	return p.explain(sightings, outside)
}

// pair makes two sightings of one time out of three in a row, of which two are of the same landmark. The vehicle moves
// between images, so those two are carried along their line to the time of the third.
func pair(dst []sighting, recent [3]sighting) []sighting {
	for odd, other := range recent {
		a, b := recent[(odd+1)%3], recent[(odd+2)%3]
		if a.landmark == nil || other.landmark == nil || a.landmark != b.landmark || a.landmark == other.landmark ||
			a.taken == b.taken || recent[2].taken-recent[0].taken > 2*pairingTime {
			continue
		}
		const uses = 2 // Each of the two is in about so many pairs.
		w := float64(other.taken-a.taken) / float64(b.taken-a.taken)
		a.implied = r3.Add(a.implied, r3.Scale(w, r3.Sub(b.implied, a.implied)))
		a.variance = uses * (belief.Square(1-w)*a.variance + w*w*b.variance)
		a.taken = recent[2].taken
		return append(dst, a, other)
	}
	return dst
}

func fading(since time.Duration) float64 {
	return portable.Exp(-max(0, since.Seconds()) / patternSeconds)
}

func (p *Pattern) add(sightings []sighting) {
	now := sightings[0].taken
	kept := fading(now - p.time)
	for _, sum := range [...]*float64{&p.along, &p.across, &p.alongWeight, &p.acrossWeight, &p.weight, &p.mapVariance} {
		*sum *= kept
	}

	var total float64
	var meanImplied, meanMapped r3.Vec
	for _, s := range sightings {
		total += 1 / s.variance
		meanImplied = r3.Add(meanImplied, r3.Scale(1/s.variance, s.implied))
		meanMapped = r3.Add(meanMapped, r3.Scale(1/s.variance, s.landmark.Position))
	}
	for _, s := range sightings {
		w := 1 / s.variance
		d, m := r3.Sub(s.implied, r3.Scale(1/total, meanImplied)), r3.Sub(s.landmark.Position, r3.Scale(1/total, meanMapped))
		p.along, p.alongWeight = p.along+w*r3.Dot(m, d), p.alongWeight+w*r3.Norm2(m)
		p.across, p.acrossWeight = p.across+w*(m.X*d.Y-m.Y*d.X), p.acrossWeight+w*(m.X*m.X+m.Y*m.Y)
		p.weight, p.mapVariance = p.weight+w, p.mapVariance+w*s.landmark.lastingVariance()

		fit, keptOfOwn := &s.landmark.fit, kept
		if fit.time != p.time {
			keptOfOwn = fading(now - fit.time)
		}
		fit.time, fit.weight = now, keptOfOwn*fit.weight+w*(1-w/total)
		fit.misfit = r3.Add(r3.Scale(keptOfOwn, fit.misfit), r3.Scale(w, d))
	}
	p.time = now
}

func (f *landmarkFit) gain() float64 { return r3.Norm2(f.misfit) / (f.weight + 1e-12) }

func (l *Landmark) standsOut() bool {
	const mapSigmas = 5
	squaredMeters := l.fit.gain() / (l.fit.weight + 1e-12)
	return l.fit.gain() > minGain &&
		squaredMeters > max(belief.Square(maxMisplacedMeters), mapSigmas*mapSigmas*l.lastingVariance())
}

func (p *Pattern) explain(sightings []sighting, outside func() (r3.Vec, float64)) Finding {
	const tiny, mapSigmas = 1e-9, 3
	a, b := p.along/(p.alongWeight+tiny), p.across/(p.acrossWeight+tiny)
	size, gain := math.Sqrt(a*a+b*b), a*p.along+b*p.across

	// What a survey gets wrong does not average out.
	beyondSurvey := gain > max(belief.Square(surveyMeters)*p.weight, mapSigmas*mapSigmas*p.mapVariance)
	heading, scale := 0.0, 1.0
	if gain > minCorrectingGain && beyondSurvey {
		heading, scale = math.Atan2(-b, 1-a), math.Hypot(1-a, b)
	}
	distorted := gain > minGain && (math.Abs(heading) > maxHeadingRadians || math.Abs(scale-1) > maxScaleError)
	misplaced := false
	for _, s := range sightings {
		misplaced = misplaced || s.landmark.standsOut()
	}

	if !distorted && !misplaced {
		// It must be well back inside the limits, by enough readings that it would show if it were not.
		const back = 0.7
		if size < back*p.wrongBy && belief.Square(p.wrongBy)*p.alongWeight > minGain {
			p.wrongBy = 0
		}
		const provenSigmas = 2.5
		p.unclear, p.turnedBy = false, heading
		uncorrected := math.Sqrt(max(0, size*size-heading*heading))
		return Finding{Proven: p.wrongBy == 0 && uncorrected+provenSigmas/math.Sqrt(p.alongWeight+tiny) < provenError}
	}

	if !p.unclear {
		p.unclear, p.unclearSince = true, p.time
	}
	waited := p.time-p.unclearSince >= patienceTime || len(p.members) == 2 || p.wrongBy > 0
	worst, next, worstGain, nextGain := p.worstFits()
	pure := min(math.Abs(heading), math.Abs(scale-1)) < maxScaleError

	switch {
	case worst.standsOut() && worstGain > winsRatio*max(gain, nextGain):
		return p.name(worst)
	case distorted && (gain > winsRatio*worstGain || waited && pure && winsRatio*gain > worstGain):
		p.wrongBy = size
		return Finding{Landmark: -1, Reason: describeDistortion(heading, scale)}
	case waited && misplaced:
		if culprit := furtherOff(worst, next, outside); culprit != nil {
			return p.name(culprit)
		}
	}
	return Finding{}
}

// worstFits returns the two landmarks that explain the most by being misplaced.
func (p *Pattern) worstFits() (worst, next *Landmark, worstGain, nextGain float64) {
	for _, l := range p.members {
		switch gain := l.fit.gain() * fading(p.time-l.fit.time); {
		case worst == nil || gain > worstGain:
			worst, next, worstGain, nextGain = l, worst, gain, worstGain
		case next == nil || gain > nextGain:
			next, nextGain = l, gain
		}
	}
	return worst, next, worstGain, nextGain
}

// furtherOff lets the other sensors say which of two landmarks that disagree is wrong, if they can.
func furtherOff(a, b *Landmark, outside func() (r3.Vec, float64)) *Landmark {
	const p, clearRatio = belief.Horizontal, 1.5
	position, sigma := outside()
	toA, toB := p.Distance(a.fit.implied, position), p.Distance(b.fit.implied, position)
	switch margin := 2 * sigma; {
	case toA > max(clearRatio*toB, toB+margin):
		return a
	case toB > max(clearRatio*toA, toA+margin):
		return b
	default:
		return nil
	}
}

// name blames one landmark, and forgets the sums that it spoiled.
func (p *Pattern) name(culprit *Landmark) Finding {
	meters := r3.Norm(culprit.fit.misfit) / culprit.fit.weight
	*p = Pattern{members: p.members, sightings: p.sightings}
	for _, l := range p.members {
		l.fit = landmarkFit{named: l.fit.named || l == culprit}
	}
	return Finding{Landmark: culprit.Index, Reason: fmt.Sprintf("it is %.1f m from where the map and the other "+
		"landmarks put it: a duplicate of the tag, a moved one, or a wrong position in the map", meters)}
}

func describeDistortion(headingRadians, scale float64) string {
	if math.Abs(headingRadians)/maxHeadingRadians > math.Abs(scale-1)/maxScaleError {
		return fmt.Sprintf("the landmarks are turned by %+.0f° from the map: the heading is wrong, "+
			"or the camera's mounting", headingRadians*180/math.Pi)
	}
	return fmt.Sprintf("the landmarks are %.2f times as far apart as in the map: the scale is wrong, "+
		"as from a wrong tag size in the detector", scale)
}

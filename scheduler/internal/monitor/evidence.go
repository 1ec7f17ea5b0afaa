package monitor

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
)

// falseAlarmRate is the chance that one test fires on one independent sample of honest errors. Those last for minutes,
// so this is about one alarm in 100 hours for each source. Every threshold on a statistic comes from it.
const falseAlarmRate = 1e-4

// thresholds are the sizes, in standard deviations, that a normal error passes with that chance in each plane.
var thresholds = [...]float64{
	belief.Horizontal: math.Sqrt(-2 * math.Log(falseAlarmRate)),
	belief.Vertical:   math.Sqrt2 * math.Erfcinv(falseAlarmRate),
}

// A test ratio is a statistic over its threshold.
const (
	alarm = 1.0  // It refutes a hypothesis.
	fits  = 0.65 // Only under this is a hypothesis worth following, or a source worth readmitting.
)

const (
	// biasWeight is that of each reading in the mean innovation.
	biasWeight = 0.2

	// memory is the time over which a drift is measured, and for which a silent stream's evidence still sways a choice.
	memory = 10 * time.Second
)

// stream is the evidence from one source, or from the landmarks that one camera sees together.
type stream struct {
	source       int // One of those last heard in it.
	lastHeard    time.Duration
	lastWeighed  time.Duration // By the estimate, which is not given all that the bank is.
	inEstimate   [2]evidence
	inSubfilters [][2]evidence
	weighedBy    integrity.Set
}

// evidence is how one stream has fitted one filter in one plane.
type evidence struct {
	gated, jumped bool
	jump          r3.Vec // The residual of the last reading that was gated.

	// The bias test low-passes the normalized miss: m ← m + w(ν/σ − m). That removes the noise but not the errors that
	// are correlated in time, so its threshold is that of a single miss.
	bias      r3.Vec
	biasRatio float64
	samples   int
	surprise  float64 // The test ratio of the largest recent innovation that passed the gate. It fades like the bias.

	drift drift
	harm  float64 // In a subfilter that leaves out only aids: see [Monitor.weighAids].
}

func (e *evidence) ratio() float64 {
	switch {
	case e.jumped:
		return max(alarm, e.biasRatio)
	case e.gated:
		return max(fits, e.biasRatio)
	default:
		return max(e.biasRatio, e.drift.ratio)
	}
}

func (e *evidence) note(r *belief.Reading, in *belief.Innovation, p belief.Plane, wanderMeters float64) {
	// A filter that has had to start again fits the next readings. The evidence fades with those, and not at once.
	givenIn := p.Part(r3.Vec{X: 2 * thresholds[p], Z: 2 * thresholds[p]})
	switch {
	case in.Gated[p] || in.Jumped[p]:
		e.gated, e.jumped, e.jump = true, in.Jumped[p], p.Part(in.Residual)
		if in.Action[p].Uses() {
			e.bias = givenIn
		}
	case in.Action[p] == belief.Skip:
	case in.Action[p] == belief.Unlearn:
		*e = evidence{bias: givenIn, biasRatio: 2, harm: e.harm}
	case in.Action[p] != belief.Fuse:
		*e = evidence{harm: e.harm}
	default:
		e.gated, e.jumped, e.samples = false, false, e.samples+1
		e.bias = r3.Add(e.bias, r3.Scale(biasWeight, r3.Sub(r3.Scale(1/in.MissSigma[p], p.Part(in.Miss)), e.bias)))
		e.biasRatio = p.Length(e.bias) / thresholds[p]
		e.surprise = max(math.Sqrt(in.Distance[p])/thresholds[p], (1-biasWeight)*e.surprise)
		if wanderMeters > 0 {
			e.drift.note(r, p, &in.Offset[p], wanderMeters)
		}
	}
}

// drift follows the estimate of a source's offset. Two precise sources that drift apart leave hardly an innovation,
// because the offset takes up the difference. But an estimate moves by only as much as its variance falls, on average:
// Var(Δx̂) = P(before) + Q − P(after). Both sides are summed here with a fading memory.
type drift struct {
	known  bool
	time   time.Duration
	spread float64
	offset belief.Offset

	moved    r3.Vec
	expected float64
	ratio    float64
}

func (d *drift) note(r *belief.Reading, p belief.Plane, offset *belief.Offset, slackMeters float64) {
	if seconds := (r.Taken - d.time).Seconds(); d.known && seconds > 0 && r.Spread[p] == d.spread {
		kept := 1 / (1 + seconds/memory.Seconds())
		d.moved = r3.Add(r3.Scale(kept, d.moved), r3.Sub(offset.Mean, d.offset.Mean))
		d.expected = kept*kept*d.expected + max(0, d.offset.Variance+offset.Rate*seconds-offset.Variance)
		d.ratio = p.Length(d.moved) / (slackMeters + thresholds[p]*math.Sqrt(d.expected))
	}
	d.known, d.time, d.spread, d.offset = true, r.Taken, r.Spread[p], *offset
}

// Witness gives a reading of some sources to the bank, and notes how each subfilter took it.
func (m *Monitor) Witness(r *belief.Reading, parts []belief.Reading, sources []int) {
	weighed, innovations := m.bank.Update(r, parts, sources)
	s := m.hear(r, sources)
	if s.inSubfilters == nil {
		s.inSubfilters = make([][2]evidence, len(m.hypotheses))
	}
	for h := range weighed.All() {
		if !s.weighedBy.Has(h) {
			s.inSubfilters[h], s.weighedBy = s.inSubfilters[integrity.NoFault], s.weighedBy|integrity.Only(h) // It was forked from that.
			m.chargeAids(s, h)
		}
		if standIn := m.hypotheses[h].standIn; standIn != nil && standIn.Weigh(r) != nil {
			standIn.Take(parts)
		}
	}

	first := &m.sources[sources[0]]
	for _, p := range belief.Planes {
		if !r.Has[p] {
			continue
		}
		for h := range weighed.All() {
			s.inSubfilters[h][p].note(r, &innovations[h], p, first.WanderMeters[p])
		}
		if first.Rank > Aid && weighed.Has(integrity.NoFault) {
			m.weighAids(p, s, weighed, innovations)
		}
	}
}

func (m *Monitor) hear(r *belief.Reading, sources []int) *stream {
	for _, i := range sources {
		s := &m.sources[i]
		s.lastHeard = m.log.Now
		for _, p := range belief.Planes {
			if r.Has[p] || r.Ranged {
				s.heard[p], s.locates[p] = true, r.Locates(p)
			}
		}
	}
	if len(sources) == 1 {
		m.sources[sources[0]].last = *r
	}
	s := &m.streams[r.Stream]
	s.source, s.lastHeard = sources[0], m.log.Now
	return s
}

// ratio returns the worst test ratio against a hypothesis: among the sources that the estimate takes, and among all.
func (m *Monitor) ratio(p belief.Plane, h int) (ofTaken, ofAll float64) {
	for i := range m.streams {
		s := &m.streams[i]
		source := &m.sources[s.source]
		explained := p == belief.Vertical && source.datum.held // No subfilter knows of a datum.
		if !s.weighedBy.Has(h) || m.log.Now-s.lastHeard > memory || explained {
			continue
		}
		ratio := s.inSubfilters[h][p].ratio()
		if ofAll = max(ofAll, ratio); !source.excluded[p] {
			ofTaken = max(ofTaken, ratio)
		}
	}
	return ofTaken, ofAll
}

// isClean reports whether a subfilter fits all that it takes.
func (m *Monitor) isClean(p belief.Plane, h int) bool {
	_, ratio := m.ratio(p, h)
	return ratio < fits
}

// worstStream returns the one that the estimate explains least well, with its test ratio.
func (m *Monitor) worstStream(p belief.Plane) (worst *stream, ratio float64) {
	for i := range m.streams {
		if s := &m.streams[i]; s.inEstimate[p].ratio() > ratio && m.isRecent(s.lastWeighed) && !m.sources[s.source].excluded[p] {
			worst, ratio = s, s.inEstimate[p].ratio()
		}
	}
	return worst, ratio
}

// isUneasy reports whether the estimate fits some source badly, though perhaps not yet badly enough for an alarm.
func (m *Monitor) isUneasy(p belief.Plane) bool {
	_, ratio := m.worstStream(p)
	return ratio >= fits
}

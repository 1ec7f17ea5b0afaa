package monitor

import (
	"math"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
)

// An aid has to earn its place: with it, a filter must foresee the readings of position better than without. Its harm
// is Page's cumulative sum of twice the log of the likelihood ratio against it. Wald's threshold for that is
// −2·ln(false alarm rate), and the sum counts each reading as independent where it is not, hence the factor.
var maxHarm = 2 * -2 * math.Log(falseAlarmRate)

// weighAids holds "no fault" against the hypotheses that leave out only aids, on a reading that both took.
func (m *Monitor) weighAids(p belief.Plane, s *stream, weighed integrity.Set, innovations []belief.Innovation) {
	isBroken := func(s *source) bool {
		return s.locates[p] && (s.stuck || !s.available) && m.log.Now-s.lastHeard <= memory
	}
	if m.ofAids&weighed == 0 || m.anyInput(integrity.NoFault, isBroken) {
		return // Both filters have lately taken a broken source, against which an honest aid does harm too.
	}
	with := &innovations[integrity.NoFault]
	first, end := p.Axes()
	for h := range (m.ofAids & weighed).All() {
		without, harm := &innovations[h], &s.inSubfilters[h][p].harm
		if with.Action[p] != belief.Fuse || without.Action[p] != belief.Fuse {
			continue
		}

		// An aid makes a filter vaguer only by making it sure of its speed, and so of passing terrain. That is no harm.
		sharpening := min(with.Sigma[p]/without.Sigma[p], 1)
		ratio := with.Distance[p] - without.Distance[p] + 2*float64(end-first)*math.Log(sharpening)

		// One spike is nobody's fault. The sum may run well past its threshold, since a wrong aid also agrees for a
		// while whenever the vehicle keeps still.
		*harm = min(max(0, *harm+min(ratio, maxHarm/4)), 8*maxHarm)
	}
}

// chargeAids gives the aids that are excluded for a hypothesis a full harm on one stream, which they have to work off.
func (m *Monitor) chargeAids(s *stream, h int) {
	for _, i := range m.hypotheses[h].members {
		if aid := &m.sources[i]; m.ofAids.Has(h) && aid.isExcluded() && aid.hypothesis == h {
			harm := &s.inSubfilters[h][aid.plane].harm
			*harm = max(*harm, maxHarm)
		}
	}
}

// harm returns that of a hypothesis's aids: as much as two kinds of source agree on, and the most that any one says.
// One source may be the liar, so its word counts only if it is the only one and gives the position.
func (m *Monitor) harm(p belief.Plane, h int) (agreed, worst float64) {
	var absolute, relative, secondRelative float64
	hasRelative := false
	for i := range m.streams {
		s := &m.streams[i]
		source := &m.sources[s.source]
		switch speaks := s.weighedBy.Has(h) && m.canAid(source, p) && m.log.Now-s.lastHeard <= memory; {
		case !speaks || source.excluded[p]:
		case source.locates[p]:
			absolute = max(absolute, s.inSubfilters[h][p].harm)
		default:
			harm := s.inSubfilters[h][p].harm
			hasRelative, relative, secondRelative = true, max(relative, harm), max(secondRelative, min(relative, harm))
		}
	}
	if !hasRelative {
		return absolute, absolute
	}
	return max(secondRelative, min(absolute, relative)), max(absolute, relative)
}

// reviewAids excludes the aids that do harm while nothing else explains it, and readmits those that have made it good.
func (m *Monitor) reviewAids(p belief.Plane) {
	for h := range (m.ofAids & m.bank.Awake()).All() {
		agreed, worst := m.harm(p, h)
		harmful := agreed >= maxHarm && !m.hypotheses[h].Contains(m.Heading)
		if harmful && !m.isFollowed(p, h) && m.isClean(p, h) && !m.isDisputed(p, integrity.NoFault) {
			m.follow(&choice{plane: p, hypothesis: h, restart: true})
		}
		for _, i := range m.hypotheses[h].members {
			s := &m.sources[i]
			if s.isExcluded() && s.hypothesis == h && s.plane == p && worst == 0 && m.isRecent(m.solution.Located[p]) {
				m.lift(i, "it helps the prediction again")
			}
		}
	}
}

package monitor

import (
	"math"
	"slices"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
)

// An aid has to earn its place: with it, a filter must foresee the readings of position better than without. Its harm
// is Page's cumulative sum of twice the log of the likelihood ratio against it. Wald's threshold for that is
// −2·ln(false alarm rate), and the sum counts each reading as independent where it is not, hence the factor.
var maxHarm = 2 * -2 * math.Log(falseAlarmRate)

// weighAids holds "no fault" against the hypotheses that leave out only aids, on a reading that both took.
func (m *Monitor) weighAids(p belief.Plane, s *stream, weighed integrity.Set, innovations []belief.Innovation) {
	with := &innovations[integrity.NoFault]
	first, end := p.Axes()
	for h := range (m.ofAids & weighed).All() {
		without, harm := &innovations[h], &s.harms[h][p]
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

// harm returns that of a hypothesis's aids: as much as two kinds of source agree on, and the most that any one says.
// One source may be the liar, so its word counts only if it is the only one and gives the position.
func (m *Monitor) harm(p belief.Plane, h int) (agreed, worst float64) {
	located, relative, second := 0.0, math.Inf(-1), 0.0
	for i := range m.streams {
		s := &m.streams[i]
		switch source := &m.sources[s.source]; {
		case s.harms == nil || source.Rank <= Aid || !source.heard[p] || source.exclusions[p].active || m.log.Now-s.lastHeard > memory:
		case source.locates[p]:
			located = max(located, s.harms[h][p])
		default:
			relative, second = max(relative, s.harms[h][p]), max(second, min(relative, s.harms[h][p]))
		}
	}
	return max(second, min(located, math.Abs(relative))), max(located, relative)
}

// reviewAids excludes the aids that do harm, and readmits those that have made it good.
func (m *Monitor) reviewAids() {
	for h := range (m.ofAids & m.bank.Awake()).All() {
		for _, p := range belief.Planes {
			cause := &m.hypotheses[h]
			harm, worst := m.harm(p, h)
			_, ratio := m.ratio(p, h)
			switch excluding := m.isExcluding(p, h); {
			case harm >= maxHarm && ratio < fits && !excluding && !cause.Contains(m.Heading) && m.takesAny(p, h) && !m.isAnyExcluded(p):
				m.follow(&choice{plane: p, hypothesis: h, restart: true})
			case worst == 0 && excluding && m.isRecent(m.solution.Located[p]) && (p == belief.Horizontal || !m.isExcluding(belief.Horizontal, h)):
				for _, i := range slices.Clone(cause.members) {
					m.lift(i, p, "it helps the prediction again")
				}
			}
		}
	}
}

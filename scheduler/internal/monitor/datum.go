package monitor

import (
	"slices"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// datum says whether the estimate measures a receiver's height from a level of its own. Drivers mix up sea level and
// the ellipsoid, which differ by tens of meters. To the subfilters that is a lie like any other.
type datum struct {
	tried, held bool
	fromFirst   bool // It has been there from the first reading.
}

// mayHaveDatum reports whether a reading's height can be put down to a level, although it normally needs none.
func mayHaveDatum(r *belief.Reading) bool {
	return r.Model != nil && r.Has[belief.Vertical] && !r.Relative[belief.Vertical] && r.Level[belief.Up] != 0
}

// findDatum looks at a source's first height. Only a difference that is there from the first is taken for a datum
// without any doubt.
func (m *Monitor) findDatum(z *Measurement, s *source, in *belief.Innovation) {
	const p = belief.Vertical
	if !mayHaveDatum(z.Reading) || s.datum.tried || in.Gated[belief.Horizontal] || s.exclusions[p].active {
		return
	}
	s.datum.tried = true
	if in.Foreseen[p] && in.Distance[p] > belief.Square(0.75*thresholds[p]) {
		in.Action[p], in.Gated[p], s.datum = belief.Relevel, false, datum{tried: true, held: true, fromFirst: true}
		m.log.Say(journal.Notice, z.Sensor, "its height is %+.1f m from the estimate; taking that as a different datum",
			in.Residual.Z)
	}
}

// reviewDatums gives up those that have gone. A difference of datums never does, so one source was simply wrong.
// The subfilter of "no fault" has none, and shows it by fitting every height.
func (m *Monitor) reviewDatums() {
	const p, wellInside = belief.Vertical, fits / 2
	if !slices.ContainsFunc(m.sources, func(s source) bool { return s.datum.fromFirst }) {
		return
	}
	fitting := 0
	for i := range m.streams {
		s := &m.streams[i]
		source := &m.sources[s.source]
		if s.weighedBy == 0 || !source.locates[p] || !source.datum.held && !m.isRecent(s.lastHeard) {
			continue
		}
		if e := &s.inSubfilters[integrity.NoFault][p]; !m.isRecent(s.lastHeard) || e.ratio() > wellInside || e.samples < minPasses/biasWeight {
			return
		}
		fitting++
	}
	if fitting < 2 {
		return
	}

	meters, _ := m.copyFrom(p, integrity.NoFault)
	m.log.Say(journal.FilterReset, journal.NoSensor, "the height is reset by %.1f m: what looked like a datum has gone", meters)
}

// spoilsDatum reports whether a subfilter's height is off by a datum that the estimate knows of. One that was there from
// the first may be the fault of the other height, so it does not count against a cause that holds one.
func (m *Monitor) spoilsDatum(h int) bool {
	holdsHeight := slices.ContainsFunc(m.hypotheses[h].members, func(i int) bool { return m.sources[i].locates[belief.Vertical] })
	for i := range m.sources {
		if d := m.sources[i].datum; d.held && !m.hypotheses[h].Contains(i) && !(d.fromFirst && holdsHeight) {
			return true
		}
	}
	return false
}

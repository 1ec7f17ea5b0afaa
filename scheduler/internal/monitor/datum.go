package monitor

import (
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

// datum says whether the estimate measures a receiver's height from a level of its own. Drivers mix up sea level and
// the ellipsoid, which differ by tens of meters. To the subfilters that is a lie like any other.
type datum struct {
	tried, held bool
	fromFirst   bool // It has been there from the first reading.
	expected    bool // It was held before a restart, so this source must not be the one to set the height.
}

// findDatum looks at a source's first height. Only a difference that is there from the first is taken for a datum
// without any doubt.
func (m *Monitor) findDatum(z *Measurement, s *source, in *belief.Innovation) {
	const p = belief.Vertical
	mayHaveOne := z.Has[p] && !z.Relative[p] && z.Level[belief.Up] != 0
	if !mayHaveOne || s.datum.tried || in.Gated[belief.Horizontal] || s.excluded[p] {
		return
	}
	if s.datum.expected && !in.Foreseen[p] && m.Covered(p, z.Sources[0]) {
		in.Action[p] = belief.Skip
		return
	}
	s.datum = datum{tried: true}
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
	if !m.anyInput(integrity.NoFault, func(s *source) bool { return s.datum.fromFirst }) {
		return
	}
	heights := 0
	for i := range m.streams {
		s := &m.streams[i]
		source, recent := &m.sources[s.source], m.isRecent(s.lastHeard)
		if s.weighedBy != 0 && source.locates[p] && (recent || source.datum.held) {
			e := &s.inSubfilters[integrity.NoFault][p]
			if heights++; !recent || e.ratio() > wellInside || e.samples < minPasses/biasWeight {
				return
			}
		}
	}
	if heights <= 1 {
		return
	}
	if meters, isReset := m.copyFrom(p, integrity.NoFault); isReset {
		m.log.Say(journal.FilterReset, journal.NoSensor, "the height is reset by %.1f m: what looked like a datum has gone", meters)
	} else {
		m.log.Say(journal.Notice, journal.NoSensor, "what looked like a datum has gone")
	}
}

// spoilsDatum reports whether a subfilter's height is off by a datum that the estimate knows of. One that was there from
// the first may be the fault of the other height, so it does not count against a cause that holds one.
func (m *Monitor) spoilsDatum(h int) bool {
	holdsHeight := m.anyMember(h, func(s *source) bool { return s.locates[belief.Vertical] })
	return m.anyInput(h, func(s *source) bool { return s.datum.held && (!s.datum.fromFirst || !holdsHeight) })
}

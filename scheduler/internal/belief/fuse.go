package belief

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/kalman"
)

// Action is what a filter does with a reading in one plane.
type Action uint8

// The actions.
const (
	Skip      Action = iota
	Fuse             // Weigh it against the estimate.
	Relevel          // Put all of its residual down to the level that it measures from.
	Relocate         // Start the position again from it.
	Unlearn          // Leave it out, and forget the sensors' errors.
	DropDatum        // Leave it out, and return its level to zero.
)

// Uses reports whether the reading goes into the filter.
func (a Action) Uses() bool { return a == Fuse || a == Relevel || a == Relocate }

// measurement is a reading as rows of the state.
type measurement struct {
	*Reading
	rows   [3]kalman.Combination
	values [3]float64
	white  kalman.Combination
}

func (m *measurement) load(r *Reading, f *Filter) {
	if m.Reading, m.values = r, r.Value; r.Curved {
		m.values[Up] -= Curvature(f.Position())
	}
	for axis, end := r.Axes(); axis < end && !r.Ranged; axis++ {
		r.Row(&m.rows[axis], axis, r3.Vec{})
	}
}

// take does what was decided for a reading.
func (f *Filter) take(m *measurement, actions [2]Action) {
	fuseFrom := Up
	for _, p := range Planes {
		action := actions[p]
		if action == Fuse && !m.Ranged {
			action = f.reconsider(m, p)
		}
		if action.Uses() && m.Locates(p) {
			f.located[p] = f.time
		}

		first, end := p.Axes()
		switch {
		case action == Unlearn:
			f.unlearn(p)
		case action == DropDatum:
			f.Restart(m.Level[first], 0, Square(f.spreads[m.Level[first]]))
		case action == Skip:
		case m.Ranged:
			f.takeRange(m, action == Relocate)
		case action == Relevel:
			f.relevel(m, p)
		case action == Relocate:
			f.relocate(m, p)
		default:
			fuseFrom = min(fuseFrom, first)
			f.fuse(m, fuseFrom, first, end)
			f.noteAid(p)
		}
	}
}

// reconsider is for a reading that is fused again after a change of the past, which may have taken away what it is
// measured from.
func (f *Filter) reconsider(m *measurement, p Plane) Action {
	first, _ := p.Axes()
	switch {
	case m.Relative[p] && !f.foresees(m.Reading, p, f.Covary(&m.rows[first], &m.rows[first])):
		return Relevel
	case m.Locates(p) && !f.anchored[p]:
		return Relocate
	default:
		return Fuse
	}
}

func (f *Filter) noteAid(p Plane) { f.aided[p], f.aidedVariance[p] = f.time, f.variance(p) }

// fuse takes the axes from first up to end. Whitened together with those from an earlier one on, their rows have
// independent unit noise, so they go in one by one and nothing is inverted.
func (f *Filter) fuse(m *measurement, from, first, end int) {
	var w [3][3]float64
	ok := true
	if noise := &m.Noise; noise[North][East] == 0 && noise[Up][East] == 0 && noise[Up][North] == 0 {
		for axis := first; axis < end; axis++ {
			w[axis][axis] = 1 / math.Sqrt(noise[axis][axis])
		}
	} else {
		w, ok = kalman.Whitener(noise, from, end) // The sensors' checks rule out noise that is no covariance.
	}

	for row := first; row < end && ok; row++ {
		var value float64
		m.white.Reset()
		for axis := from; axis <= row; axis++ {
			if weight := w[row][axis]; weight != 0 {
				m.white.AddScaled(&m.rows[axis], weight)
				value += weight * m.values[axis]
			}
		}
		f.update(&m.white, value)
	}
}

// update fuses value = h·x + unit noise.
func (f *Filter) update(h *kalman.Combination, value float64) {
	if considered := f.layout.considered; len(considered) > 0 && f.time-f.located[Horizontal] > Lately {
		f.UpdateConsidering(h, value, considered)
	} else {
		f.Update(h, value)
	}
}

func (f *Filter) relocate(m *measurement, p Plane) {
	before := f.Position()
	f.lose(p)
	for axis, end := p.Axes(); axis < end; axis++ {
		f.Anchor(Position+axis, &m.rows[axis], m.values[axis], m.Noise[axis][axis])
	}
	if p == Horizontal {
		f.AddNoise(East, North, m.Noise[North][East])
	}
	f.moved(p, before)
	f.noteAid(p)
}

func (f *Filter) relevel(m *measurement, p Plane) {
	f.restartFactors(m, p)
	for axis, end := p.Axes(); axis < end; axis++ {
		if level := m.Level[axis]; level != 0 {
			f.Anchor(level, &m.rows[axis], m.values[axis], m.Noise[axis][axis])
		}
	}
}

func (f *Filter) restartFactors(m *measurement, p Plane) {
	first, _ := p.Axes()
	variance := Square(m.FactorSigma)
	for _, state := range m.Factors[first] {
		if state != 0 && variance > 0 && (m.NewFrame || f.Variance(state) > variance) {
			f.Restart(state, 0, variance)
		}
	}
}

// takeWithdrawn leaves unknown what the reading would have set afresh, so that the source's next one sets it.
// Those that follow have been judged already, and would else be fused against the old level or position.
func (f *Filter) takeWithdrawn(m *measurement, actions [2]Action) {
	for _, p := range Planes {
		switch first, end := p.Axes(); actions[p] {
		case Relevel:
			f.restartFactors(m, p)
			for _, level := range m.Level[first:end] {
				if level != 0 {
					f.Restart(level, f.Mean[level], Square(UnknownLevelSigmaMeters))
				}
			}
		case Relocate:
			f.lose(p)
		default:
		}
	}
}

package record

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// These bound a Trace, and with it the page.
const (
	usualRows = 32 // With more, it keeps so many times fewer samples.
	maxLabels = 2000
)

// State is what a sensor, a camera or a radio does in one tick.
type State uint8

// The states, which are exclusive.
const (
	Off       State = iota
	OutOfView       // A landmark that the camera does not see.
	Active
	Bait    // Active, and expected to be lost.
	Removed // Selected, and then lost for this one tick.
	Probed  // Out, and running to find whether it works again.
	Out     // Benched, or reported failed.

	StateCount = iota
)

// StateOf returns a sensor's state in a decision. That it is Removed only the next one tells.
func StateOf(d *scheduler.Decision, sensor int) State {
	switch status := &d.Sensors[sensor]; {
	case status.State.Failed() && status.Active:
		return Probed
	case status.State.Failed():
		return Out
	case status.Active && slices.Contains(d.Bait, sensor):
		return Bait
	case status.Active:
		return Active
	case status.State == scheduler.OutOfView:
		return OutOfView
	default:
		return Off
	}
}

// Sample is one tick as the report draws it. What is unknown or not set is NaN.
// Triples are meters east, north and up, and pairs are horizontal, then vertical.
type Sample struct {
	Seconds                              float64 // Elapsed.
	Estimate, Sigma, Compared, Autopilot [3]float64
	Level, Error, Limit                  [2]float64
	Watts, BudgetWatts                   float64

	// These are indices into [Trace.Labels].
	LimitedBy [2]uint16
	Rows      []uint16 // The sensors, and then the cameras and radios.

	harm float64
}

// Label is a state with its reason, or only words. The first ones are each state without a reason.
type Label struct {
	State State
	Words string
}

// Trace keeps ticks for the pictures. Whenever it is full it keeps only the worse of each two, so that a bad moment
// is not lost and every sample is still a real tick.
type Trace struct {
	Labels []Label
	Stride int // The ticks that each sample stands for.

	samples    []Sample
	limit      int
	inLast     int    // The ticks that the last sample stands for so far.
	pending    Sample // It waits for the next tick to say which of its sensors were lost.
	hasPending bool
	indices    map[Label]uint16
}

func newTrace(detail Detail, rows int) *Trace {
	limit := max(int(detail)*usualRows/max(rows, usualRows), 64) &^ 1 // It is halved, so it is even.
	t := &Trace{Stride: 1, limit: limit, indices: map[Label]uint16{}}
	t.pending.Rows = make([]uint16, rows)
	for state := range State(StateCount) {
		t.Labels = append(t.Labels, Label{State: state})
	}
	return t
}

// Samples returns the samples in order of time. The run must have ended.
func (t *Trace) Samples() []Sample {
	t.keepPending()
	return t.samples
}

func (t *Trace) label(state State, words string) uint16 {
	if words == "" {
		return uint16(state)
	}
	index, known := t.indices[Label{state, words}]
	if !known && len(t.Labels) == maxLabels {
		return uint16(state)
	} else if !known {
		index, t.Labels = uint16(len(t.Labels)), append(t.Labels, Label{state, withoutTimeToDetect(words)})
		t.indices[Label{state, words}] = index
	}
	return index
}

func (t *Trace) add(tick *Tick, integrity *protection.Tick) {
	d, s := tick.Decision, &t.pending
	for _, lost := range d.Removed {
		if t.Labels[s.Rows[lost]].State < Removed {
			s.Rows[lost] = uint16(Removed)
		}
	}
	t.keepPending()

	t.hasPending, *s = true, Sample{
		Seconds: tick.Elapsed.Seconds(), Estimate: tick.Estimate().OrNaN(), Sigma: tick.Sigma().OrNaN(),
		Compared: tick.Compared.OrNaN(), Autopilot: tick.Autopilot.OrNaN(),
		Watts: d.PowerWatts, BudgetWatts: orNaN(d.Budget.PowerWatts, d.Budget.PowerWatts > 0),
		Rows: s.Rows,
	}
	for i, plane := range integrity.Planes() {
		s.Level[i], s.Error[i] = orNaN(plane.LevelMeters, plane.HasLevel), orNaN(plane.ErrorMeters, plane.HasError)
		s.Limit[i], s.LimitedBy[i] = orNaN(plane.LimitMeters, plane.LimitMeters > 0), t.label(Off, plane.LimitedBy)
	}
	for i := range d.Sensors {
		s.Rows[i] = t.label(StateOf(d, i), d.Sensors[i].Reason)
	}
	for i := range d.Devices {
		s.Rows[len(d.Sensors)+i] = uint16(deviceState(d, &d.Devices[i]))
	}
	s.harm = harmOf(tick, integrity)
}

func deviceState(d *scheduler.Decision, device *scheduler.DeviceStatus) State {
	switch out := allOut(d, device.Sensors); {
	case out && device.Active:
		return Probed
	case out:
		return Out
	case device.Active:
		return Active
	default:
		return Off
	}
}

// harmOf ranks ticks: an error outside its level, no position, a missed limit, sensors that are out, and last the error.
func harmOf(tick *Tick, integrity *protection.Tick) (harm float64) {
	h, v := &integrity.Horizontal, &integrity.Vertical
	for _, isBad := range [...]bool{
		h.Outside() || v.Outside(), !tick.Decision.Estimate.Valid, !h.Held() || !v.Held(), len(tick.Decision.Failed) > 0,
	} {
		if harm *= 2; isBad {
			harm++
		}
	}
	if meters := r3.Norm(r3.Sub(tick.Position, tick.Compared.Vec)); tick.Compared.Known && meters < math.MaxFloat32 {
		harm += meters / (1 + meters)
	}
	return harm
}

func (t *Trace) keepPending() {
	if !t.hasPending {
		return
	}
	t.hasPending = false
	sample, last := t.pending, len(t.samples)-1
	if last >= 0 && t.inLast < t.Stride {
		if t.inLast++; sample.harm > t.samples[last].harm {
			sample.Rows = append(t.samples[last].Rows[:0], sample.Rows...)
			t.samples[last] = sample
		}
		return
	}

	if len(t.samples) == t.limit {
		for i := range t.limit / 2 {
			if t.samples[i] = t.samples[2*i]; t.samples[2*i+1].harm > t.samples[i].harm {
				t.samples[i] = t.samples[2*i+1]
			}
		}
		t.samples, t.Stride = t.samples[:t.limit/2], 2*t.Stride
	}
	sample.Rows = slices.Clone(sample.Rows)
	t.samples, t.inLast = append(t.samples, sample), 1
}

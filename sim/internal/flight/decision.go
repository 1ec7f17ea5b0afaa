package flight

import (
	"slices"
	"strconv"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// listener puts the node's decision together again from what it published, since it may run in another process.
// What a tick's messages do not say stays as it was last heard.
type listener struct {
	decision scheduler.Decision
	indices  map[string]int // Of the sensors.
}

func newListener(config *scheduler.Config) *listener {
	l := &listener{indices: map[string]int{}}
	for i, sensor := range config.Sensors {
		l.indices[sensor.Name] = i
		l.decision.Sensors = append(l.decision.Sensors, scheduler.SensorStatus{Name: sensor.Name})
	}
	for _, device := range config.Devices() {
		l.decision.Devices = append(l.decision.Devices, scheduler.DeviceStatus{Device: device})
	}
	if config.Origin != nil {
		l.decision.Estimate.Frame, l.decision.Estimate.HasAltitude = new(estimator.NewFrame(*config.Origin)), true
	}
	return l
}

// hear returns a decision that is valid until the next call.
func (l *listener) hear(t *tick) *scheduler.Decision {
	d := &l.decision
	l.hearSelection(t.selection)
	l.hearDiagnostics(t.diagnostics)

	if d.Estimate.Valid = t.estimate != nil; d.Estimate.Valid {
		pose := &t.estimate.Pose
		d.Estimate.Position, d.Estimate.Attitude = r3.Vec(pose.Pose.Position), vehicle.Rotation(pose.Pose.Orientation)
		for axis := range 3 {
			copy(d.Estimate.Covariance[axis][:3], pose.Covariance[6*axis:])
		}
	}

	h, v := &d.Integrity.Horizontal, &d.Integrity.Vertical
	if m := t.integrity; m != nil {
		d.Integrity.Suspects, d.PowerWatts, d.Budget.PowerWatts = m.Suspects, m.Power, m.PowerBudget
		for plane, p := range map[*scheduler.Protection]*msgs.Protection{h: &m.Horizontal, v: &m.Vertical} {
			plane.Available, plane.LevelMeters, plane.Unchecked, plane.DisagreementMeters = p.Available, p.Level, p.Unchecked, p.Disagreement
		}
	}
	if m := t.terms; m != nil {
		h.LimitedBy, h.Remedy, v.LimitedBy, v.Remedy = m.Horizontal.LimitedBy, m.Horizontal.Remedy, m.Vertical.LimitedBy, m.Vertical.Remedy
	}

	for i := range d.Sensors {
		// The diagnostics only tell a failure's kind. Whether there is one, the selection tells in every tick.
		if s := &d.Sensors[i]; slices.Contains(d.Failed, i) && !s.State.Failed() {
			s.State, s.Reason = scheduler.Benched, ""
		} else if !slices.Contains(d.Failed, i) && s.State.Failed() {
			s.State, s.Reason = scheduler.Usable, ""
		}
	}
	return d
}

func (l *listener) hearSelection(m *msgs.Selection) {
	d := &l.decision
	set := func(names []string) (indices []int) {
		for _, name := range names {
			indices = append(indices, l.indices[name])
		}
		return indices
	}
	d.Active, d.Bait, d.Failed, d.Removed = set(m.Active), set(m.Bait), set(m.Failed), set(m.Removed)
	d.ExpectedCost, d.WorstCost = m.ExpectedCost, m.WorstCost

	// The handshake may have reset the node before the first tick.
	if d.Events = nil; d.Tick > 0 && m.Resets > d.Resets {
		d.Events = []scheduler.Event{{Kind: scheduler.FilterReset, Sensor: scheduler.NoSensor}}
	}
	d.Tick, d.Resets = m.Tick, m.Resets

	for i := range d.Sensors {
		d.Sensors[i].Active = slices.Contains(d.Active, i)
	}
	for i := range d.Devices {
		d.Devices[i].Active = slices.ContainsFunc(d.Devices[i].Sensors, func(sensor int) bool { return d.Sensors[sensor].Active })
	}
}

var sensorStates = []scheduler.State{scheduler.Usable, scheduler.OutOfView, scheduler.Benched, scheduler.Reported}

func (l *listener) hearDiagnostics(m *msgs.DiagnosticArray) {
	if m == nil {
		return
	}
	for _, status := range m.Status {
		i, isSensor := l.indices[status.HardwareID]
		if !isSensor {
			continue
		}
		s := &l.decision.Sensors[i]
		for _, entry := range status.Values {
			switch entry.Key {
			case "state":
				isNamed := func(state scheduler.State) bool { return state.String() == entry.Value }
				s.State = sensorStates[max(0, slices.IndexFunc(sensorStates, isNamed))]
			case "reason":
				s.Reason = entry.Value
			case "fused":
				s.Counts.Fused, _ = strconv.ParseUint(entry.Value, 10, 64) // The node wrote it as one.
			}
		}
	}
}

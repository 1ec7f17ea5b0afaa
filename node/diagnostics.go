package node

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// diagnosticsMessage has a status for the node, then one for each sensor, then one for the integrity,
// and one for the autopilot if the estimate goes to one.
func (c *Core) diagnosticsMessage(d *scheduler.Decision) *msgs.DiagnosticArray {
	m := &c.outgoing.diagnostics
	m.Header.Stamp = msgs.NewTime(d.Time)
	if m.Status == nil {
		prefix := strings.TrimPrefix(c.config.Name, "/") + ": "
		m.Status = append(m.Status, msgs.DiagnosticStatus{Name: prefix + "estimate", HardwareID: c.config.Name})
		for _, sensor := range c.config.Sensors {
			m.Status = append(m.Status, msgs.DiagnosticStatus{Name: prefix + sensor.Name, HardwareID: sensor.Name})
		}
		m.Status = append(m.Status, msgs.DiagnosticStatus{Name: prefix + "integrity", HardwareID: c.config.Name})
		if c.steering != nil {
			m.Status = append(m.Status, msgs.DiagnosticStatus{Name: prefix + "autopilot", HardwareID: c.config.Name})
		}
	}

	c.describeNode(&m.Status[0], d)
	for i := range d.Sensors {
		describeSensor(&m.Status[1+i], &d.Sensors[i])
	}
	c.describeIntegrity(&m.Status[1+len(d.Sensors)], d)
	if c.steering != nil {
		c.steering.describe(&m.Status[len(m.Status)-1])
	}
	return m
}

func (c *Core) describeNode(status *msgs.DiagnosticStatus, d *scheduler.Decision) {
	e := &d.Estimate
	switch {
	case !e.Valid:
		status.Level, status.Message = msgs.DiagnosticError, "no position"
	case d.ShortOfSensors && len(d.Failed) > 0:
		status.Level, status.Message = msgs.DiagnosticWarn, "fewer than alpha sensors are usable, so all of them run"
	case len(d.Failed) > 0:
		status.Level, status.Message = msgs.DiagnosticWarn, "running without "+strings.Join(c.names(nil, d.Failed), ", ")
	default:
		status.Level, status.Message = msgs.DiagnosticOK, "running"
	}

	origin := "unknown"
	if e.Frame != nil {
		place := e.Frame.Origin()
		origin = fmt.Sprintf("%.8f, %.8f, %.2f", place.LatitudeDegrees, place.LongitudeDegrees, place.AltitudeMeters)
	}
	var unusable uint64
	for _, in := range c.inputs {
		unusable += in.unusable
	}

	status.Values = append(status.Values[:0],
		msgs.KeyValue{Key: "origin", Value: origin},
		figure("horizontal sigma [m]", autopilot.HorizontalSigma(e)),
		figure("vertical sigma [m]", math.Sqrt(e.Covariance[2][2])),
		count("resets", d.Resets),
		count("ticks", d.Tick),
		count("missed ticks", d.MissedTicks),
		count("unusable messages", unusable),
	)
}

func describeSensor(status *msgs.DiagnosticStatus, s *scheduler.SensorStatus) {
	status.Level = msgs.DiagnosticOK
	if s.State.Failed() {
		status.Level = msgs.DiagnosticError
	}

	switch {
	case s.State != scheduler.Usable:
		status.Message = s.State.String() + ": " + s.Reason
	case s.Active:
		status.Message = "active"
	default:
		status.Message = "switched off"
	}

	var rateHertz float64
	if s.Period > 0 {
		rateHertz = 1 / s.Period.Seconds()
	}
	status.Values = append(status.Values[:0],
		msgs.KeyValue{Key: "state", Value: s.State.String()},
		msgs.KeyValue{Key: "reason", Value: s.Reason},
		msgs.KeyValue{Key: "active", Value: strconv.FormatBool(s.Active)},
		figure("rate [Hz]", rateHertz),
		figure("gate [m]", s.GateMeters),
		figure("height offset [m]", s.OffsetUp),
		figure("clock offset [s]", s.ClockOffset.Seconds()),
		count("received", s.Counts.Received),
		count("fused", s.Counts.Fused),
		count("withdrawn", s.Counts.Withdrawn),
		count("ignored", s.Counts.Ignored),
		count("untimely", s.Counts.Untimely),
		count("invalid", s.Counts.Invalid),
		count("refused", s.Counts.Refused),
		msgs.KeyValue{Key: "last refusal", Value: s.LastRefusal},
	)
}

func figure(key string, value float64) msgs.KeyValue {
	return msgs.KeyValue{Key: key, Value: strconv.FormatFloat(value, 'f', 2, 64)}
}

func count(key string, value uint64) msgs.KeyValue {
	return msgs.KeyValue{Key: key, Value: strconv.FormatUint(value, 10)}
}

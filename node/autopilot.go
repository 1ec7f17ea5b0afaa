package node

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/ros/dds"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// usualWait is the time from a first position to the output, with room for the gate and for an answer of the autopilot.
const usualWait = 4 * time.Second

// steering is the estimate's way to the autopilot. Only a live node has one: nothing in it acts on the selection,
// so a replay needs none.
type steering struct {
	link          autopilot.Link
	gate          autopilot.Gate
	understanding autopilot.Understanding
	publish       autopilot.Publish

	stopped      string // Why nothing was sent in the last tick.
	waitingSince time.Duration
	sending      bool
	hasSent      bool
	warnings     []string
}

// connectAutopilot makes the link's publishers, and adds what it hears to the core's inputs.
func (l *live) connectAutopilot() {
	if l.config.autopilot.link == nil {
		return
	}
	link := l.config.autopilot.link(l.core)
	inputs, outputs := link.Ports()

	senders := make([]func(msgs.Message), len(outputs))
	for i, port := range outputs {
		qos := dds.QoS{Reliable: port.Reliable, Depth: 1}
		publisher := l.publisher(l.config.autopilotTopic(port), port.Message, qos)
		senders[i] = func(m msgs.Message) { l.send(publisher, m) }
	}
	l.core.steering = &steering{
		link: link, gate: l.config.autopilot.gate, publish: func(output int, m msgs.Message) { senders[output](m) },
	}
	for _, port := range inputs {
		in := l.core.input(l.config.autopilotTopic(port), port.Message)
		in.handlers, in.ofAutopilot, in.latched = append(in.handlers, l.core.steering.hear), true, port.Latched
	}
}

func (s *steering) hear(m msgs.Message, now time.Duration) {
	s.understanding.Hear(s.link.Hear(m, now), now)
}

// steer passes the estimate on, or stops it. It reports whether that, or what is wrong, has changed.
func (c *Core) steer(d *scheduler.Decision) (changed bool) {
	s := c.steering
	if s == nil {
		return false
	}
	objection := cmp.Or(s.understanding.Objection(&d.Estimate), s.gate.Check(d))
	report := s.link.Tick(d, objection == "", s.publish)
	s.stopped = cmp.Or(objection, report.Held)

	sending := s.stopped == ""
	s.understanding.Follow(d, sending)
	changed = sending != s.sending || !slices.Equal(report.Warnings, s.warnings)
	switch {
	case sending && !s.sending:
		c.log.Info("sending the estimate to the autopilot, as " + c.config.autopilot.name)
	case !sending && s.sending:
		c.log.Error("stopped sending the estimate, so that the autopilot enters its failsafe: " + s.stopped)
	case !sending && d.Estimate.Valid && d.Time-s.waitingSince > usualWait:
		c.warn("autopilot", "not sending the estimate to the autopilot: "+s.stopped)
	}
	if sending || !d.Estimate.Valid || d.Tick == 1 {
		s.waitingSince = d.Time
	}
	for _, warning := range report.Warnings {
		c.warn(warning, warning)
	}

	s.sending, s.hasSent, s.warnings = sending, s.hasSent || sending, append(s.warnings[:0], report.Warnings...)
	return changed
}

func (s *steering) describe(status *msgs.DiagnosticStatus) {
	switch {
	case !s.sending && s.hasSent:
		status.Level, status.Message = msgs.DiagnosticError, "stopped: "+s.stopped
	case !s.sending:
		status.Level, status.Message = msgs.DiagnosticWarn, "waiting: "+s.stopped
	case len(s.warnings) > 0:
		status.Level, status.Message = msgs.DiagnosticWarn, strings.Join(s.warnings, "; ")
	default:
		status.Level, status.Message = msgs.DiagnosticOK, "sending"
	}
}

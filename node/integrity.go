package node

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func (c *Core) integrityMessage(d *scheduler.Decision) *msgs.Integrity {
	m := &c.outgoing.integrity
	m.Header, m.Risk, m.Power = c.header(d), c.config.Scheduler.IntegrityRisk, d.PowerWatts
	m.PowerBudget, m.Horizontal.Limit, m.Vertical.Limit = d.Budget.PowerWatts, d.Budget.HorizontalMeters, d.Budget.VerticalMeters
	m.Suspects = append(m.Suspects[:0], d.Integrity.Suspects...)
	setProtection(&m.Horizontal, &d.Integrity.Horizontal)
	setProtection(&m.Vertical, &d.Integrity.Vertical)
	return m
}

func setProtection(m *msgs.Protection, p *scheduler.Protection) {
	m.Available, m.Level, m.Disagreement = p.Available, levelMeters(p), p.DisagreementMeters
	m.Unchecked = append(m.Unchecked[:0], p.Unchecked...)
	m.OutOfReach = p.OutOfReach
}

func levelMeters(p *scheduler.Protection) float64 {
	if !p.Available {
		return math.Inf(1)
	}
	return p.LevelMeters
}

// roundedUpMeters is the level to a decimeter, and still a bound.
func roundedUpMeters(p *scheduler.Protection) float64 { return math.Ceil(10*p.LevelMeters) / 10 }

// describeIntegrity warns only of suspects and of a limit that is out of reach. A vehicle with one GPS never has a witness,
// and a warning that never ends hides the others.
func (c *Core) describeIntegrity(status *msgs.DiagnosticStatus, d *scheduler.Decision) {
	i := &d.Integrity
	status.Level = msgs.DiagnosticOK
	status.Message = describeProtection("horizontally", &i.Horizontal) + "; " +
		describeProtection("vertically", &i.Vertical)
	if i.Horizontal.OutOfReach || i.Vertical.OutOfReach {
		status.Level, status.Message = msgs.DiagnosticWarn, "no set of sensors holds the protection limit; "+status.Message
	}
	if len(i.Suspects) > 0 {
		status.Level, status.Message = msgs.DiagnosticWarn, describeSuspects(i.Suspects)+"; "+status.Message
	}

	status.Values = append(status.Values[:0],
		figure("horizontal protection level [m]", levelMeters(&i.Horizontal)),
		figure("vertical protection level [m]", levelMeters(&i.Vertical)),
		msgs.KeyValue{Key: "suspects", Value: strings.Join(i.Suspects, ", ")},
		figure("horizontal disagreement [m]", i.Horizontal.DisagreementMeters),
		figure("vertical disagreement [m]", i.Vertical.DisagreementMeters),
		msgs.KeyValue{Key: "unchecked horizontally", Value: strings.Join(i.Horizontal.Unchecked, ", ")},
		msgs.KeyValue{Key: "unchecked vertically", Value: strings.Join(i.Vertical.Unchecked, ", ")},
		figure("power [W]", d.PowerWatts),
	)
	for plane, p := range planesOf(i) {
		status.Values = append(status.Values,
			msgs.KeyValue{Key: planeNames[plane] + " level limited by", Value: p.LimitedBy},
			msgs.KeyValue{Key: planeNames[plane] + " remedy", Value: p.Remedy},
		)
	}
}

func describeProtection(plane string, p *scheduler.Protection) string {
	words := "no level " + plane
	if p.Available {
		words = fmt.Sprintf("within %.1f m %s", roundedUpMeters(p), plane)
	}
	if len(p.Unchecked) > 0 {
		words += " (nothing checks " + strings.Join(p.Unchecked, ", ") + ")"
	} else if p.LimitedBy != "" {
		words += " (limited by " + p.LimitedBy + ")"
	}
	return words
}

func describeSuspects(suspects []string) string { return strings.Join(suspects, " or ") + " is lying" }

// caption is the text over the vehicle in RViz. It is worded only when it changes, so that a tick allocates nothing.
type caption struct {
	suspects, unchecked []string
	text                string
}

func (c *caption) of(i *scheduler.Integrity) string {
	if slices.Equal(c.suspects, i.Suspects) && slices.Equal(c.unchecked, i.Horizontal.Unchecked) {
		return c.text
	}
	c.suspects, c.unchecked = append(c.suspects[:0], i.Suspects...), append(c.unchecked[:0], i.Horizontal.Unchecked...)

	var lines []string
	if len(c.suspects) > 0 {
		lines = append(lines, describeSuspects(c.suspects))
	}
	if len(c.unchecked) > 0 {
		lines = append(lines, "nothing checks "+strings.Join(c.unchecked, ", "))
	}
	c.text = strings.Join(lines, "\n")
	return c.text
}

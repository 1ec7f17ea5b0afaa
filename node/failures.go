package node

import (
	"fmt"
	"math"
	"strings"
	"time"
	"unicode"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func (c *Core) handleFailures(m *msgs.Failures, now time.Duration) {
	if !m.Clear && !(m.Duration >= 0) {
		c.drop(c.reports, fmt.Sprintf("has the duration %v, which must be 0 or more", m.Duration))
		return
	}

	failure := scheduler.Failure{Duration: math.MaxInt64, Clear: m.Clear, Reason: printable(m.Reason)}
	if m.Duration < failure.Duration.Seconds()/2 {
		failure.Duration = time.Duration(math.Ceil(m.Duration * float64(time.Second)))
	}

	for _, name := range m.Sensors {
		sensors, isGroup := c.config.groups[name]
		if index := c.config.sensorIndex(name); index >= 0 {
			sensors = []int{index}
		} else if !isGroup {
			quoted := fmt.Sprintf("%.40q", name)
			c.warn(quoted, "a failure report names "+quoted+", which is neither a sensor nor a group")
		}

		for _, failure.Sensor = range sensors {
			c.scheduler.Report(stampOf(&m.Header, now), failure)
		}
	}
}

// printable makes a sender's words safe for one line of a log.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, fmt.Sprintf("%.200s", text))
}

package node

import (
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/blackbox"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// inheritance is what a core has taken over from the one that flew before a restart.
type inheritance struct {
	resets    uint64 // Added to the scheduler's count.
	hasOrigin bool   // The scheduler takes it for a configured one, but a reset must forget it.
}

// handleStartUp is called by the live node, and by a replay where that node recorded the call.
func (c *Core) handleStartUp(m *blackbox.StartUp, _ time.Duration) {
	if m.Resets > 0 {
		c.inherited.resets = m.Resets
	}
	if origin := append(slices.Clip(m.Origin), math.NaN()); len(origin) >= 3 {
		c.inherited.hasOrigin = c.replaceScheduler(&estimator.Geodetic{
			LatitudeDegrees: origin[0], LongitudeDegrees: origin[1], AltitudeMeters: origin[2],
		})
	}
	if m.Standing != "" {
		var standing scheduler.Standing
		if err := json.Unmarshal([]byte(m.Standing), &standing); err != nil {
			c.log.Warn("the recorded doubt and exclusions cannot be read, so the replay may differ: " + err.Error())
			standing = scheduler.Standing{Started: true}
		}
		c.scheduler.Resume(standing)
	}
	if until := m.ExcusedUntil.Duration(); until != 0 {
		c.scheduler.ExcuseSilence(until)
	}
}

// disinherit goes before a reset.
func (c *Core) disinherit() {
	if c.inherited.hasOrigin && c.replaceScheduler(c.config.Scheduler.Origin) {
		c.inherited = inheritance{resets: max(c.inherited.resets, c.resets)}
	}
}

func (c *Core) replaceScheduler(origin *estimator.Geodetic) (replaced bool) {
	config := c.config.Scheduler
	config.Origin, config.Tuning, config.Budget = origin, c.tuning, c.budget
	s, err := scheduler.New(config)
	if err != nil {
		c.log.Warn("cannot change the origin: " + err.Error())
		return false
	}
	if c.observer == c.scheduler { // Diverted readings stay so.
		c.observer = s
	}
	c.scheduler = s
	return true
}

// standingText returns what a start-up record holds of a standing.
func standingText(standing scheduler.Standing) string {
	text, _ := json.Marshal(standing) // Its numbers are finite.
	return string(text)
}

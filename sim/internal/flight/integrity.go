package flight

import (
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/pilot"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// integrityLog follows what the node says of its integrity, and what the pilot's orders make of that.
type integrityLog struct {
	caution  pilot.Caution
	suspects []string

	waitingSince  time.Duration
	waitingHeight float64 // [m] The true one, at that time.
}

// add adds the news to the entry's events.
func (l *integrityLog) add(m *msgs.Integrity, e *entry) {
	if !slices.Equal(l.suspects, m.Suspects) {
		l.suspects, e.events = m.Suspects, append(e.events, describeSuspects(m.Suspects))
	}
	wasWaiting := l.caution.Waiting()
	if l.caution.Observe(m); l.caution.Waiting() != wasWaiting {
		l.waitingSince, l.waitingHeight = e.Elapsed, e.Reference.Z
		e.events = append(e.events, describePilot(&l.caution))
	}
}

// held reports whether the vehicle has by now waited for as long as the scenario counts as a pass. The orders say
// when it should, and the truth whether it did.
func (l *Log) held(frame vehicle.Frame) bool {
	const brakingMeters = 1.5
	wanted, i := l.plan.Scenario.Criteria.HoldTime, &l.integrity
	return wanted > 0 && i.caution.Waiting() && frame.Time-i.waitingSince >= wanted &&
		frame.Truth.Position.Z > i.waitingHeight-brakingMeters
}

func describeSuspects(suspects []string) string {
	switch len(suspects) {
	case 0:
		return "nothing is suspected any more"
	case 1:
		return "blamed: " + suspects[0]
	default:
		return "suspected: " + strings.Join(suspects, " or ")
	}
}

func describePilot(caution *pilot.Caution) string {
	switch {
	case !caution.Waiting():
		return "the pilot goes on to land"
	case caution.InDoubt == pilot.GoAround:
		return "the pilot goes around"
	default:
		return "the pilot holds"
	}
}

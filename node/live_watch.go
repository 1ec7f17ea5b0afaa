package node

import (
	"fmt"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros"
)

// These are on the system's clock, since /clock may be the very topic that is missing.
const (
	watchPeriod = time.Second

	// Discovery alone can take 3 s.
	silentTopicTime = 5 * time.Second
)

// watch names a subscription that hears nothing, which in ROS 2 otherwise fails without a word.
type watch struct {
	subscription *ros.Subscription
	received     *uint64
	maySleep     bool  // Silence is good news on this topic.
	sensors      []int // Those that it serves. While they are all off, their driver may rightly be silent.

	expected     time.Duration // For how long its publisher should have been sending.
	warnedSilent bool
	mismatches   []string
	dropped      uint64
}

func (l *live) watchInputs(running time.Duration) {
	isOn := func(sensor int) bool { return l.core.outgoing.enabled[sensor] }
	for _, w := range l.watches {
		if len(w.sensors) == 0 || slices.ContainsFunc(w.sensors, isOn) {
			w.expected += watchPeriod
		}
		for _, warning := range w.check(running) {
			l.log.Warn(warning)
		}
	}
}

// check returns what is newly wrong.
func (w *watch) check(running time.Duration) (warnings []string) {
	topic := w.subscription.Topic()

	mismatches := w.subscription.Mismatches()
	for _, mismatch := range mismatches {
		if !slices.Contains(w.mismatches, mismatch) {
			warnings = append(warnings, mismatch)
		}
	}
	w.mismatches = mismatches

	connected := w.subscription.Matched() > 0
	overdue := w.expected >= silentTopicTime || !connected && running >= silentTopicTime
	if overdue && *w.received == 0 && !w.maySleep && !w.warnedSilent {
		w.warnedSilent = true
		cause := "nobody publishes it"
		if connected {
			cause = "its publisher is silent"
		} else if len(mismatches) > 0 {
			cause = "its publisher does not match"
		}
		warnings = append(warnings,
			fmt.Sprintf("nothing has arrived on %s in %.0f s: %s", topic, running.Seconds(), cause))
	}

	// At each doubling, so that a lasting overload does not flood the log too.
	if dropped := w.subscription.Dropped(); dropped > 2*w.dropped {
		w.dropped = dropped
		warnings = append(warnings, fmt.Sprintf("%d messages on %s have been dropped unread", dropped, topic))
	}
	return warnings
}

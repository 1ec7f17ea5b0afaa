package flight

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/msgs"
)

const (
	matchPollInterval = 2 * time.Millisecond
	maxSettleTime     = time.Second
	knockInterval     = 250 * time.Millisecond

	// Retries run this far ahead of the flight, so that no answer to one can pass for an answer in the flight.
	handshakeEpoch = 24 * time.Hour
)

// handshake returns once the tick at time zero has gone all the way round.
//
// No node can see whether the others have found each other, so that tick may be lost. The clock then runs ahead
// until a tick comes back, and returns to zero. That resets every node, so the flight is the same either way.
func (l *link) handshake(ctx context.Context) error {
	started := time.Now()
	giveUp := started.Add(patience)
	for len(l.unmatched()) > 0 && time.Now().Before(giveUp) {
		if err := l.idle(ctx, matchPollInterval); err != nil {
			return err
		}
	}
	// Allowing the others as long again to find each other usually spares a recording the reset.
	if err := l.idle(ctx, min(time.Since(started), maxSettleTime)); err != nil {
		return err
	}

	if missing, err := l.knock(ctx, 0, 0); err != nil || len(missing) == 0 {
		return err
	}
	for now := handshakeEpoch; ; now += l.tickPeriod {
		missing, err := l.knock(ctx, now, handshakeEpoch)
		if err != nil {
			return err
		}
		if len(missing) == 0 {
			break
		}
		if time.Now().After(giveUp) {
			return fmt.Errorf("the nodes did not find each other: %s", strings.Join(missing, ", "))
		}
	}

	if err := l.publishClock(0); err != nil {
		return err
	}
	return l.awaitTick(ctx, 0)
}

func (l *link) idle(ctx context.Context, span time.Duration) error {
	return l.await(ctx, time.Now().Add(span), func() bool { return false })
}

// knock sets the clock, waits briefly for the answers to a tick at or after due, and says what is still missing.
func (l *link) knock(ctx context.Context, now, due time.Duration) (missing []string, err error) {
	if err := l.publishClock(now); err != nil {
		return nil, err
	}
	err = l.await(ctx, time.Now().Add(knockInterval), func() bool {
		missing = append(l.unmatched(), l.unanswered(due)...)
		for _, status := range l.status.Status {
			if status.Level == msgs.DiagnosticStale {
				missing = append(missing, "nobody subscribes to "+status.Name)
			}
		}
		return len(missing) == 0
	})
	return missing, err
}

func (l *link) unmatched() (missing []string) {
	for _, input := range l.inputs {
		if input.Matched() == 0 {
			missing = append(missing, "nobody publishes "+input.Topic())
		}
	}
	for topic, output := range l.outputs {
		if output.Matched() == 0 {
			missing = append(missing, "nobody subscribes to "+topic)
		}
	}
	return missing
}

package journal

import (
	"testing"
	"time"
)

func TestResetsAreCountedThoughTheEventsOverflow(t *testing.T) {
	var j Journal
	for range 2 * maxEvents {
		j.Say(FilterReset, NoSensor, "reset by %d m", 3)
	}
	if len(j.Events) != maxEvents || j.Resets != 2*maxEvents || j.Events[0].Message != "reset by 3 m" {
		t.Errorf("%d events and %d resets", len(j.Events), j.Resets)
	}
}

func TestAStreakIsAGlitchUntilItHasBothLengthAndDuration(t *testing.T) {
	var burst, slow Streak
	for at := time.Duration(0); at < 250*time.Millisecond; at += 10 * time.Millisecond {
		if burst.Extend(at) {
			t.Fatalf("a burst of %v is no glitch", at)
		}
	}
	if !burst.Extend(250*time.Millisecond) || slow.Extend(time.Hour) || !slow.Extend(2*time.Hour) {
		t.Errorf("got %+v and %+v", burst, slow)
	}
}

package record

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler"
)

func TestSpellsKeepTheLongestAndTheReasonThatLasted(t *testing.T) {
	var s Spells
	for second, reason := range []string{
		"", "it was silent for 0.6 s", "", "it has no fix", "it has no fix", "gps0 is 20 m off", "gps0 is 21.5 m off", "gps0 is 23 m off", "", "",
	} {
		s.follow(time.Duration(second)*time.Second, time.Second, reason != "", reason)
	}
	if s.Count != 2 || s.Total != 6*time.Second || s.Open || s.First[0].MainReason() != "it was silent" {
		t.Errorf("got %+v", s)
	}
	if l := s.Longest; l.Start != 3*time.Second || l.End() != 8*time.Second || l.MainReason() != "gps0 is 20 m off" || len(l.Reasons) != 2 {
		t.Errorf("the longest is %+v", l)
	}
}

// fly ticks one sensor of 2 W once a second. It starts on, with a position and a level of 5 m.
func fly(detail Detail, ticks int, change func(i int, t *Tick)) *Run {
	run := New(&scheduler.Config{Sensors: []scheduler.Sensor{{Name: "gps", Kind: scheduler.GPS, PowerWatts: 2}}}, detail)
	for i := range ticks {
		d := &scheduler.Decision{Sensors: []scheduler.SensorStatus{{Name: "gps", Active: true}}, PowerWatts: 2}
		d.Estimate.Valid, d.Integrity.Horizontal = true, scheduler.Protection{Available: true, LevelMeters: 5}
		tick := &Tick{Elapsed: time.Duration(i) * time.Second, Decision: d, Reference: Point{Known: true}, TestsLevel: true}
		change(i, tick)
		run.Add(tick)
	}
	return run
}

func TestALongRunKeepsItsOneBadTickInBoundedMemory(t *testing.T) {
	const ticks, badTick = 20_000, 7777
	run := fly(Sketch, ticks, func(i int, t *Tick) {
		if t.Position = (r3.Vec{Z: float64(i)}); i == badTick {
			t.Position.X = 40
		}
	})

	samples, bad := run.Trace.Samples(), 0
	for _, s := range samples {
		if s.Estimate[2] != s.Seconds {
			t.Fatalf("a sample is no real tick: %+v", s)
		}
		if s.Error[0] == 40 && s.Seconds == badTick {
			bad++
		}
	}
	if len(samples) > int(Sketch) || len(samples) != ticks/run.Trace.Stride || bad != 1 {
		t.Errorf("%d samples, of %d ticks each, have the bad tick %d times", len(samples), run.Trace.Stride, bad)
	}
}

func TestTheSensorsEnergyAddsUpToTheRuns(t *testing.T) {
	run := fly(FiguresOnly, 10, func(i int, t *Tick) {
		if i >= 3 && i < 7 {
			t.Decision.Sensors[0].Active, t.Decision.PowerWatts = false, 0
		}
	})
	run.Hold(time.Second)
	gps := run.Sensors[0]
	if gps.Joules() != 12 || math.Abs(run.Energy.Joules()-12) > 1e-9 || gps.OnTicks != 6 || gps.Switches != 2 || gps.Rest != 4*time.Second {
		t.Errorf("the run used %v J, and its sensor %+v", run.Energy.Joules(), gps)
	}
}

func TestAMissedLimitHasItsTimeAndItsCause(t *testing.T) {
	run := fly(Sketch, 10, func(i int, t *Tick) {
		t.Limits.HorizontalMeters, t.Decision.Estimate.Valid = 6, i > 0
		if level := &t.Decision.Integrity.Horizontal; i == 4 || i == 5 {
			level.LevelMeters, level.LimitedBy = 7, "camera"
		}
	})
	missed := run.Incidents.Missed
	if missed[0].Count != 2 || missed[1].Count != 0 || missed[0].First[0].MainReason() != "there was no position" {
		t.Fatalf("got %+v", missed)
	}
	if l := missed[0].Longest; l.Start != 4*time.Second || l.Length != 2*time.Second ||
		l.MainReason() != "the level was limited by a possible fault of camera" {
		t.Errorf("got %+v", l)
	}
}

func TestASensorIsLostInTheTickBeforeTheOneThatSaysSo(t *testing.T) {
	samples := fly(Sketch, 3, func(i int, t *Tick) {
		if i == 2 {
			t.Decision.Removed = []int{0}
		}
	}).Trace.Samples()
	if got := [3]State{State(samples[0].Rows[0]), State(samples[1].Rows[0]), State(samples[2].Rows[0])}; got != [3]State{Active, Removed, Active} {
		t.Errorf("got %v", got)
	}
}

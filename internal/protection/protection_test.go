package protection

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// flight has 10 ticks without a position, then levels of 1 to 90 m. Its error is 2.5 m, and so twice outside.
func flight() Summary {
	var tally Tally
	for i := range 100 {
		tick := Tick{
			Horizontal: PlaneTick{HasLevel: i >= 10, LevelMeters: float64(i - 9), HasError: true, ErrorMeters: 2.5},
			Vertical:   PlaneTick{HasLevel: i >= 55, LevelMeters: 3},
		}
		if i < 55 {
			tick.Vertical.Unchecked, tick.Vertical.Remedy = []string{"baro"}, []string{"wait", "add one"}[min(i/20, 1)]
		}
		if i >= 28 {
			tick.Horizontal.LimitedBy = "camera"
		}
		if i >= 60 {
			tick.Suspects = []string{"camera"}
		} else if i >= 40 {
			tick.Suspects, tick.Horizontal.DisagreementMeters = []string{"camera", "all GPS"}, float64(i)/10
		}
		tally.Add(time.Duration(i)*time.Second, i >= 10, &tick)
	}
	return tally.Summary()
}

func TestSummary(t *testing.T) {
	want := Summary{
		Horizontal: Plane{Availability: 0.9, Coverage: 1, Levels: &Levels{46, 90}, TicksCompared: 90, TicksOutside: 2},
		Vertical:   Plane{Availability: 0.45, Coverage: 0.5, Levels: &Levels{3, 3}, Unchecked: []CauseShare{{"baro", 0.5}}},
		Suspicions: []Suspicion{{[]string{"camera", "all GPS"}, 40, new(60.0), 5.9}, {[]string{"camera"}, 60, nil, 0}},
	}
	want.Horizontal.LimitedBy = []CauseShare{{"camera", 0.8}, {"", 0.2}}
	want.Vertical.LimitedBy, want.Vertical.Remedy = []CauseShare{{"", 1}}, "add one"
	if diff := cmp.Diff(want, flight(), cmpopts.EquateApprox(0.01, 0), cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
}

func TestALimitIsHeldByALevelAtOrUnderItInBothPlanes(t *testing.T) {
	level := func(meters, limit float64) PlaneTick {
		return PlaneTick{HasLevel: meters > 0, LevelMeters: meters, LimitMeters: limit}
	}
	var tally Tally
	tally.Add(0, false, &Tick{Horizontal: level(0, 8)})
	for _, tick := range []Tick{
		{Horizontal: level(0, 8)},
		{Horizontal: level(8, 8)},
		{Horizontal: level(8.1, 8)},
		{Horizontal: level(5, 8), Vertical: level(4, 3)},
		{Horizontal: level(50, 0), Vertical: level(2, 3)},
		{Horizontal: level(50, 0)},
	} {
		tally.Add(0, true, &tick)
	}

	s := tally.Summary()
	if both, h, v := *s.LimitHeld, *s.Horizontal.LimitHeld, *s.Vertical.LimitHeld; both != 2.0/6 || h != 2.0/5 || v != 0.5 {
		t.Errorf("held %v, horizontally %v and vertically %v", both, h, v)
	}
}

func TestFlickeringSuspectsTakeBoundedMemory(t *testing.T) {
	var tally Tally
	for i := range 1000 {
		tally.Add(time.Duration(i), true, &Tick{Suspects: []string{fmt.Sprint("gps", i%2)}})
	}
	if s := tally.Summary(); len(s.Suspicions) != maxSuspicions || s.SuspicionsLeftOut != 1000-maxSuspicions {
		t.Errorf("%d are listed and %d left out", len(s.Suspicions), s.SuspicionsLeftOut)
	}
}

func TestALimitIsMetOnlyByWhatWasMeasured(t *testing.T) {
	flown, inside, empty := flight(), flight(), new(Tally).Summary()
	inside.Horizontal.TicksOutside, inside.LimitHeld = 0, new(0.95)
	for name, c := range map[string]struct {
		limits  Limits
		summary *Summary
		met     bool
	}{
		"a level at its limit":       {Limits{MaxHorizontalMeters: new(90.0)}, &flown, true},
		"a level over it":            {Limits{MaxHorizontalMeters: new(89.0)}, &flown, false},
		"a level for half the time":  {Limits{MaxVerticalMeters: new(10.0)}, &flown, false},
		"no level":                   {Limits{MaxHorizontalMeters: new(10.0)}, &empty, false},
		"enough availability":        {Limits{MinAvailability: new(0.9)}, &flown, true},
		"too little":                 {Limits{MinAvailability: new(0.91)}, &flown, false},
		"a limit held long enough":   {Limits{MinLimitHeld: new(0.95)}, &inside, true},
		"one that is not":            {Limits{MinLimitHeld: new(0.96)}, &inside, false},
		"no limit to hold":           {Limits{MinLimitHeld: new(0.0)}, &flown, false},
		"errors inside":              {Limits{RequireInside: true}, &inside, true},
		"errors outside":             {Limits{RequireInside: true}, &flown, false},
		"no error that was compared": {Limits{RequireInside: true}, &empty, false},
	} {
		if checks := c.limits.Checks(c.summary); len(checks) != 1 || checks[0].Met() != c.met {
			t.Errorf("%s: %+v", name, checks)
		}
	}
}

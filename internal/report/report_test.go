package report

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/protection"
)

func write(t *testing.T, r *Report) string {
	t.Helper()
	var page strings.Builder
	if err := r.Write(&page); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(page.String(), "NaN") || strings.Contains(page.String(), "ZgotmplZ") {
		t.Error("the page holds a value that was not meant for it")
	}
	return page.String()
}

func TestALongFlightKeepsItsOneBadTickAndStaysSmall(t *testing.T) {
	const ticks, badTick = 100_000, 77_777
	names := strings.Fields("a b c d e f g h i j k l m")
	run := NewRun(names)
	tick := Tick{
		HasEstimate:  true,
		HasReference: true,
		Sigma:        r3.Vec{X: 1, Y: 1, Z: 1},
		Sensors:      make([]SensorTick, len(names)),
	}
	for i := range ticks {
		sin, cos := math.Sincos(float64(i) / 50)
		tick.Time, tick.Reference = time.Duration(i)*time.Second, r3.Vec{X: 100 * sin, Y: 100 * cos}
		tick.Estimate = tick.Reference
		for sensor := range tick.Sensors {
			tick.Sensors[sensor] = SensorTick{State: State((i / (37 * (sensor + 1))) % int(stateCount))}
		}
		if tick.Sensors[0].State = Active; i == badTick {
			tick.Estimate.Y += 40
			tick.Sensors[0].State = Out
		}
		run.Add(&tick)
	}

	drawn := drawView(View{Run: run}, nil)
	if east, north := drawn.Errors[0].Y.from, drawn.Errors[1].Y.from; math.Abs(east-3.6) > 1e-9 || math.Abs(north-48) > 1e-9 {
		t.Errorf("the error charts reach %v and %v, want 1.2 times 3σ and 1.2 times the spike", east, north)
	}
	if row := drawn.Timeline.Rows[0]; row.Paths[0].Class != "area failed" || row.Duty != ">99 %" {
		t.Errorf("the failure of one tick does not show: %+v", row)
	}
	if size := len(write(t, &Report{Views: []View{{Run: run}}})); size > 800_000 || len(run.buckets) > maxBuckets ||
		len(run.outages) > maxOutages {
		t.Errorf("the page has %d bytes, from %d buckets and %d outages", size, len(run.buckets), len(run.outages))
	}
}

func TestATimelineRowShowsWhenAndWhy(t *testing.T) {
	run := NewRun([]string{"gps"})
	for second, state := range []State{Active, Active, Out, Off, Off} {
		run.Add(&Tick{Time: time.Duration(second) * time.Second, Sensors: []SensorTick{{state, "it was silent"}}})
	}

	drawn := drawView(View{Run: run}, nil)
	failed, active := drawn.Timeline.Rows[0].Paths[0], drawn.Timeline.Rows[0].Paths[1]
	if failed.Data != "M5000 10000H7500V0H5000z" || active.Data != "M0 10000H5000V0H0z" {
		t.Errorf("got %v and %v", failed, active)
	}
	if got := strings.Join(drawn.Outages.Rows[0].Cells, "|"); got != "gps|2.0|3.0|it was silent" || drawn.Track != nil {
		t.Errorf("got %q, and the track %v", got, drawn.Track)
	}
}

func TestPowerIsDrawnInStepsUnderTheLimitThatItBought(t *testing.T) {
	run := NewRun(nil)
	for second, watts := range []float64{1, 1, 5, 5, 1} {
		level := protection.PlaneTick{HasLevel: true, LevelMeters: 10 - watts, LimitMeters: 8}
		run.Add(&Tick{
			Time: time.Duration(second) * time.Second, HasEstimate: true, PowerWatts: watts,
			Integrity: protection.Tick{Horizontal: level},
		})
	}

	// The axes reach 4 s, 6 W and 10.8 m.
	drawn := drawView(View{Run: run, Energy: &energy.Summary{AllOnWatts: 5}}, nil)
	want := "M0 10000L0 10000L0 8333L5000 8333L5000 1667L10000 1667L10000 8333L10000 8333L10000 10000"
	if got := drawn.Power.Paths[0].Data; got != want {
		t.Errorf("the power is %s", got)
	}
	unheld, limit := drawn.Protection[0].Paths[0], drawn.Protection[0].Paths[1]
	if !strings.HasPrefix(unheld.Data, "M0 500H5000V0H0z") || !strings.HasPrefix(limit.Data, "M0 2593L2500 2593") {
		t.Errorf("got %v and %v", unheld, limit)
	}
	if drawView(View{Run: run}, nil).Power != nil {
		t.Error("a run without powers has a chart of them")
	}
}

func TestEachRunIsAPointOfPowerAgainstProtection(t *testing.T) {
	level := protection.Summary{Horizontal: protection.Plane{Coverage: 1, Levels: &protection.Levels{MedianMeters: 4}}}
	charts := drawTrades([]Trade{{"cheap", "greedy", 1, &protection.Summary{}}, {"dear", "all", 5, &level}})
	if len(charts) != 1 || len(charts[0].Dots) != 2 {
		t.Fatalf("the charts are %+v", charts)
	}
	dear, cheap := charts[0].Dots[0], charts[0].Dots[1]
	if dear.X != "92.59%" || dear.Y != "20.00%" || cheap.X != "18.52%" || cheap.Class != "series1 lost" {
		t.Errorf("got %+v and %+v", dear, cheap)
	}
}

func TestAllTextIsEscaped(t *testing.T) {
	const hostile = `"><script>x</script>` + "\x1b\u202e\xff"
	run := NewRun([]string{hostile})
	run.Add(&Tick{HasEstimate: true, HasReference: true, Sensors: []SensorTick{{Out, hostile}}})
	view := View{Name: hostile, Reference: hostile, Run: run, Faults: []Fault{{Label: hostile, Sensors: []string{hostile}}}}
	table := Table{Title: hostile, Note: hostile, Columns: []Column{{Name: hostile}}, Rows: []Row{{Cells: []string{hostile}}}}

	var terminal strings.Builder
	table.Print(&terminal)
	page := write(t, &Report{
		Title:    hostile,
		Subtitle: hostile,
		Verdict:  hostile,
		Notes:    []string{hostile},
		Warnings: []string{hostile},
		Figures: []Figure{
			{hostile, hostile},
		},
		Views:  []View{view, view},
		Marks:  []Mark{{Name: hostile}},
		Tables: []Table{table},
		Trades: slices.Repeat([]Trade{{hostile, hostile, 1, &protection.Summary{
			Vertical: protection.Plane{Coverage: 1, Levels: &protection.Levels{}},
		}}}, 2),
		Sweeps: []Sweep{{Title: hostile, Lines: []Line{{hostile, []Point{{Alpha: 1}, {Alpha: 2, Lost: true}}}}}},
	})

	all := page + terminal.String()
	if strings.Contains(page, "<script") || strings.ContainsAny(all, "\x1b\u202e") || !utf8.ValidString(all) {
		t.Error("text got out as it was")
	}
	if want := `&lt;/script&gt;\x1b\u202e\xff`; !strings.Contains(page, want) {
		t.Errorf("the page lacks %s", want)
	}
}

func TestRunsWithoutNumbersStillGiveAPage(t *testing.T) {
	notFinite := NewRun(nil)
	notFinite.Add(&Tick{HasEstimate: true, Estimate: r3.Vec{X: math.NaN(), Z: math.Inf(1)}})
	lost := Sweep{Lines: []Line{{"greedy", []Point{{1, math.NaN(), true}}}}}

	page := write(t,
		&Report{Verdict: "Nothing flew.", Views: []View{{Run: NewRun(nil)}, {Run: notFinite}}, Sweeps: []Sweep{lost}})
	if !strings.Contains(page, "<h1>Nothing flew.</h1>") || !strings.Contains(page, "Every run loses the position.") {
		t.Error(page)
	}
}

func TestNumbersKeepAboutThreeDigits(t *testing.T) {
	for value, want := range map[float64]string{
		0: "0.00", 0.0123: "0.012", 1.234: "1.23", 9.999: "10.0", -123.4: "-123", math.Inf(1): "–",
	} {
		if got := Number(value); got != want {
			t.Errorf("Number(%v) = %q, want %q", value, got, want)
		}
	}
}

package report

import (
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/scheduler"
)

var ownScript = regexp.MustCompile(`(?s)<script type="module">.*`)

// write returns the page without the script and the data that it is given.
func write(t *testing.T, r *Report) string {
	t.Helper()
	var page strings.Builder
	if err := r.Write(&page); err != nil {
		t.Fatal(err)
	}
	text := regexp.MustCompile(`"packed":"[^"]*"`).ReplaceAllString(ownScript.ReplaceAllString(page.String(), ""), "")
	if strings.Contains(text, "NaN") || strings.Contains(text, "ZgotmplZ") {
		t.Error("the page holds a value that was not meant for it")
	}
	return text
}

// fly ticks some receivers once a second. They start on, with a position at the reference and a σ of 1 m.
func fly(names []string, ticks int, change func(i int, t *record.Tick)) *record.Run {
	var config scheduler.Config
	for _, name := range names {
		config.Sensors = append(config.Sensors, scheduler.Sensor{Name: name, Kind: scheduler.GPS, PowerWatts: 5})
	}
	run := record.New(&config, record.Full)
	for i := range ticks {
		d := &scheduler.Decision{Estimate: scheduler.Estimate{Valid: true, Covariance: [6][6]float64{{1}, {1: 1}, {2: 1}}}}
		for _, name := range names {
			d.Sensors = append(d.Sensors, scheduler.SensorStatus{Name: name, Active: true})
		}
		known := record.Point{Known: true}
		tick := &record.Tick{Elapsed: time.Duration(i) * time.Second, Decision: d, Reference: known, Compared: known, TestsLevel: true}
		change(i, tick)
		run.Add(tick)
	}
	return run
}

func bench(t *record.Tick, sensor int, reason string) {
	s := &t.Decision.Sensors[sensor]
	s.State, s.Active, s.Reason, t.Decision.Failed = scheduler.Benched, false, reason, []int{sensor}
}

func (v *drawnView) lane(t *testing.T, title string) *lane {
	t.Helper()
	i := slices.IndexFunc(v.Lanes, func(l *lane) bool { return strings.HasPrefix(l.Title, title) })
	if i < 0 {
		t.Fatalf("no chart is called %q", title)
	}
	return v.Lanes[i]
}

func TestTheFullestPageShowsItsOneBadTickAndStaysUnder5MB(t *testing.T) {
	const badTick = 7777
	random := rand.New(rand.NewPCG(1, 2))
	noise := func() r3.Vec { return r3.Vec{X: random.Float64(), Y: random.Float64(), Z: random.Float64()} }
	run := fly(strings.Fields("a b c d e f g h i j k l m"), int(record.Full), func(i int, t *record.Tick) {
		t.Position, t.Autopilot, t.Decision.PowerWatts = noise(), record.Point{Vec: noise(), Known: true}, float64(random.IntN(13))
		level := scheduler.Protection{Available: true, LevelMeters: 5 + random.Float64()}
		t.Decision.Integrity.Horizontal, t.Decision.Integrity.Vertical = level, level
		for sensor := range t.Decision.Sensors[1:] {
			t.Decision.Sensors[1+sensor].Active = random.IntN(2) == 0
		}
		if i == badTick {
			t.Position.Y = 40
			bench(t, 0, "")
		}
	})

	drawn := drawView(View{Run: run}, nil)
	if east, north := drawn.lane(t, "East").High, drawn.lane(t, "North").High; math.Abs(east-3.45) > 1e-9 || math.Abs(north-46) > 1e-9 {
		t.Errorf("the error charts reach %v and %v, want 1.15 times 3σ and 1.15 times the spike", east, north)
	}
	if row := drawn.Rows[0]; row.Paths[0].Class != "area out" || !strings.HasPrefix(row.Usage, ">99 % on, 91.0 Wh") {
		t.Errorf("the failure of one tick does not show: %+v", row)
	}
	var page strings.Builder
	if err := (&Report{Views: []View{{Run: run}}}).Write(&page); err != nil || page.Len() > 5e6 {
		t.Errorf("the page has %d bytes (%v)", page.Len(), err)
	}
}

func TestARowShowsWhenAndWhy(t *testing.T) {
	drawn := drawView(View{Run: fly([]string{"gps"}, 5, func(i int, t *record.Tick) {
		if t.Decision.Sensors[0].Active, t.Decision.Estimate.Valid, t.Compared.Known = i < 2, false, false; i == 2 {
			bench(t, 0, "it was silent for 0.6 s")
		}
	})}, nil)

	out, active := drawn.Rows[0].Paths[0], drawn.Rows[0].Paths[1]
	if out.Data != "M5000 10000H7500V0H5000z" || active.Data != "M0 10000H5000V0H0z" {
		t.Errorf("got %v and %v", out, active)
	}
	if got := strings.Join(drawn.Tables[1].Rows[0].Cells, "|"); got != "gps|2.0|3.0|1.0|it was silent" {
		t.Errorf("got %q", got)
	}
	if drawn.Track != nil || len(drawn.Lanes) != 1 {
		t.Errorf("a run without a position has the track %v, and %d charts beside that of its power", drawn.Track, len(drawn.Lanes)-1)
	}
}

func TestPowerIsDrawnInStepsUnderTheLimitThatItBought(t *testing.T) {
	drawn := drawView(View{Run: fly([]string{"gps"}, 5, func(i int, t *record.Tick) {
		t.Decision.PowerWatts, t.Limits.HorizontalMeters = []float64{1, 1, 5, 5, 1}[i], 8
		t.Decision.Integrity.Horizontal = scheduler.Protection{Available: true, LevelMeters: 10 - t.Decision.PowerWatts}
	})}, nil)

	// The axes reach 4 s and 5.75 W.
	want := "M0 10000L0 10000L0 8261L5000 8261L5000 1304L10000 1304L10000 8261L10000 8261L10000 10000"
	if got := drawn.lane(t, "Sensors' power").Plot.Paths[0].Data; got != want {
		t.Errorf("the power is %s", got)
	}
	if missed := drawn.Bands[0]; missed.Name != "horizontal limit missed" || missed.Spans[0].Link() != "#t=0.000,2.000" {
		t.Errorf("got %+v", missed)
	}
}

func TestAnAutopilotThatGoesAstrayDoesNotSetTheScale(t *testing.T) {
	drawn := drawView(View{Run: fly(nil, 20, func(i int, t *record.Tick) {
		if t.Position.X, t.Autopilot.Known = float64(i), true; i > 10 {
			t.Autopilot.Vec = r3.Vec{X: 300e3, Z: 5000}
		}
	})}, nil)
	if east, up := drawn.Track.X.to, drawn.lane(t, "Height").High; east > 50 || up > 10 {
		t.Errorf("the charts reach %v m east and %v m up", east, up)
	}
}

func TestTheHeadlineHasTheCauseBeforeItsEffect(t *testing.T) {
	story := NewStory(fly([]string{"gps", "baro"}, 200, func(i int, t *record.Tick) {
		t.Decision.Estimate.Valid = i < 30 || i >= 80
		t.Decision.Integrity.Horizontal.Remedy = "add a camera"
		if i >= 20 && i < 80 {
			bench(t, 0, "it was silent for 0.6 s")
		}
		if i >= 100 { // This is longer, and explains nothing.
			bench(t, 1, "it is stuck")
		}
	}))

	want := []string{
		"Here gps was out for 60 s from 20 s (it was silent), and then the position was lost for 50 s from 30 s.",
		"baro was out from 100 s to the end, 99 s later (it is stuck).",
	}
	if got := story.Sentences("Here "); !slices.Equal(got, want) || story.Grade(true) != Failed {
		t.Errorf("got %q", got)
	}
	want = []string{
		"Check gps, and what was around the vehicle at 20 s.", "To keep a position through this, add a source that does not fail with gps.",
		"Where there is no horizontal protection level: add a camera.",
	}
	if got := story.Advice(false); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestOnlyALimitThatIsMissedAfterTheStartDegradesAFlight(t *testing.T) {
	for missedTick, want := range map[int]Grade{0: Clean, 15: Degraded} {
		story := NewStory(fly(nil, 20, func(i int, t *record.Tick) {
			t.Limits.HorizontalMeters = 8
			t.Decision.Integrity.Horizontal = scheduler.Protection{Available: i > 1 && i != missedTick, LevelMeters: 5}
		}))
		if got := story.Grade(true); got != want || story.Grade(false) != Failed {
			t.Errorf("a miss at %d s is graded %s: %q", missedTick, got, story.Sentences(""))
		}
	}
}

func TestThePageHasTheDigitsOfTheCSV(t *testing.T) {
	for i := -2000; i < 2000; i++ {
		value := float64(i)/1000 + 0.0005
		want, _ := strconv.ParseInt(strings.Replace(strconv.FormatFloat(value, 'f', 3, 64), ".", "", 1), 10, 64)
		if got := fixedPoint(value, 3); got != want {
			t.Fatalf("%v gives %d, want %d", value, got, want)
		}
	}
}

func TestThePageHasNoPathOfThisMachine(t *testing.T) {
	page := write(t, &Report{
		Warnings: []string{"/home/ann/logs/bag/a.db3 is cut", "see ./me/uav.yaml:3 and the topic /gps/fix"},
		Origin: Origin{
			Paths:      []string{"/home/ann/logs/bag/", "./me/uav.yaml", "/fix", "/bad\xff/name"},
			Parameters: "  alpha: 3\n  record: \"/home/ann/flights\"\n",
		},
	})
	for _, want := range []string{">bag/a.db3 is cut", "see uav.yaml:3 and the topic /gps/fix", "alpha: 3"} {
		if !strings.Contains(page, want) || strings.Contains(page, "/home") {
			t.Errorf("the page lacks %q, or has a path", want)
		}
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
	run := fly([]string{hostile}, 3, func(_ int, t *record.Tick) {
		bench(t, 0, hostile)
		t.Limits.HorizontalMeters, t.Decision.Integrity.Suspects = 1, []string{hostile, hostile}
		t.Decision.Integrity.Horizontal = scheduler.Protection{Available: true, LevelMeters: 2, LimitedBy: hostile}
	})
	view := View{Name: hostile, Reference: hostile, Run: run, Faults: []Fault{{Label: hostile}}, Phases: []Phase{{Name: hostile}}}
	table := Table{Title: hostile, Note: hostile, Columns: []Column{{Name: hostile}}, Rows: []Row{{Cells: []string{hostile}}}}

	var terminal strings.Builder
	table.Print(&terminal)
	page := write(t, &Report{
		Title:    hostile,
		Subtitle: hostile,
		Verdict:  hostile,
		Notes:    []string{hostile},
		Warnings: []string{hostile},
		Advice:   []string{hostile},
		Origin:   Origin{Version: hostile, Command: hostile, Parameters: hostile},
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
	if strings.Contains(page, "<script>") || strings.ContainsAny(all, "\x1b\u202e") || !utf8.ValidString(all) {
		t.Error("text got out as it was")
	}
	if want := `&lt;/script&gt;\x1b\u202e\xff`; !strings.Contains(page, want) {
		t.Errorf("the page lacks %s", want)
	}
}

func TestRunsWithoutNumbersStillGiveAPage(t *testing.T) {
	notFinite := fly(nil, 1, func(_ int, t *record.Tick) { t.Position = r3.Vec{X: math.NaN(), Z: math.Inf(1)} })
	lost := Sweep{Lines: []Line{{"greedy", []Point{{1, math.NaN(), true}}}}}

	page := write(t,
		&Report{Verdict: "Nothing flew.", Views: []View{{Run: fly(nil, 0, nil)}, {Run: notFinite}}, Sweeps: []Sweep{lost}})
	if !strings.Contains(page, "<h1>Nothing flew.</h1>") || strings.Contains(page, "Error against α") {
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

package flight

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/term"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/printable"
	"github.com/sensorselector/sensor-selector/internal/record"
)

// A flight that may last longer than this gets a row every 5 s, and any other one every second.
const shortFlight = 3 * time.Minute

// symbols tell the states apart without their colors too.
var symbols = []struct {
	state         record.State
	mark, meaning string
	color         int // As ANSI counts them.
}{
	{record.Active, "●", "active", 32},
	{record.Bait, "○", "bait", 33},
	{record.Removed, "!", "removed for a tick", 35},
	{record.Out, "×", "failed", 31},
	{record.Off, "·", "off", 90},
}

// timeline prints a flight as it goes: a row at each interval, and one for every event.
type timeline struct {
	out               io.Writer
	colored, powered  bool
	interval, nextRow time.Duration
	heads             []string // Of the sensors' columns.
	pad               r3.Vec
}

func newTimeline(plan Plan, sensors []string) *timeline {
	file, isFile := plan.Progress.(*os.File)
	t := &timeline{
		out: plan.Progress, interval: time.Second, powered: plan.AllOnWatts > 0, pad: plan.Scenario.Pilot.Pad,
		colored: isFile && term.IsTerminal(int(file.Fd())) && os.Getenv("NO_COLOR") == "",
	}
	if plan.Scenario.Criteria.FlightTime > shortFlight {
		t.interval = 5 * time.Second
	}
	t.nextRow = t.interval

	var legend, key []string
	for _, symbol := range symbols {
		legend = append(legend, t.mark(symbol.state)+" "+symbol.meaning)
	}
	for _, sensor := range sensors {
		kind := stem(sensor)
		initial := abbreviate(kind, sensors)
		t.heads = append(t.heads, fmt.Sprintf("%-2s", initial+sensor[len(kind):]))
		key = append(key, initial+" is "+kind)
	}
	fmt.Fprintf(t.out, "\n%s   (blank: out of view)\n", strings.Join(legend, "   "))
	fmt.Fprintf(t.out, "%s.\n", strings.Join(slices.Compact(key), ", "))
	fmt.Fprint(t.out,
		"Meters are true. Error is the estimate's, and level its protection level; both are horizontal.\n\n")
	head := fmt.Sprintf("%6s %6s %6s %6s %6s", "time", "height", "to pad", "error", "level")
	if t.powered {
		head += fmt.Sprintf(" %6s", "watts")
	}
	fmt.Fprintf(t.out, "%s  %s\n", head, strings.Join(t.heads, " "))
	return t
}

func stem(sensor string) string { return strings.TrimRight(sensor, "0123456789") }

// abbreviate returns the shortest start of a stem that no other sensor's has.
func abbreviate(kind string, sensors []string) string {
	length := 1
	for _, other := range sensors {
		for stem(other) != kind && length < len(kind) && strings.HasPrefix(other, kind[:length]) {
			length++
		}
	}
	return strings.ToUpper(kind[:1]) + kind[1:length]
}

func (t *timeline) print(e entry) {
	if e.Elapsed < t.nextRow && len(e.events) == 0 {
		return
	}
	t.nextRow = e.Elapsed.Truncate(t.interval) + t.interval

	miss, level := "none", "none"
	if plane := &e.Decision.Integrity.Horizontal; plane.Available {
		level = fmt.Sprintf("%.1f", plane.LevelMeters)
	}
	if e.Decision.Estimate.Valid {
		miss = fmt.Sprintf("%.2f", horizontal(e.Error().Vec))
	}
	row := fmt.Sprintf("%6.1f %6.1f %6.1f %6s %6s",
		e.Elapsed.Seconds(), e.Reference.Z, horizontal(r3.Sub(e.Reference.Vec, t.pad)), miss, level)
	if t.powered {
		row += fmt.Sprintf(" %6.2f", e.Decision.PowerWatts)
	}
	row += " "
	for i, state := range e.states {
		row += " " + t.mark(state) + strings.Repeat(" ", len(t.heads[i])-1)
	}
	fmt.Fprintln(t.out, strings.TrimRight(row, " "))

	for _, event := range e.events {
		fmt.Fprintf(t.out, "%6s └ %s\n", "", printable.Line(event))
	}
}

func (t *timeline) mark(state record.State) string {
	for _, symbol := range symbols {
		if symbol.state == state && t.colored {
			return fmt.Sprintf("\x1b[%dm%s\x1b[0m", symbol.color, symbol.mark)
		} else if symbol.state == state {
			return symbol.mark
		}
	}
	return " "
}

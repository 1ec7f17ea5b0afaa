package calibration

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/printable"
	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

// Result is everything that a calibration found.
type Result struct {
	Findings []Finding    `json:"findings"`
	Faults   []Fault      `json:"faults"`
	Replays  []Comparison `json:"replays"`
	Notes    []string     `json:"notes"`
	Warnings []string     `json:"warnings"`
}

// Verdict says what became of a parameter.
type Verdict string

// The verdicts. Only the first changes the file.
const (
	Changed   Verdict = "changed"
	Confirmed Verdict = "confirmed" // The readings agree with it, or for a noise stay within it.
	NotShown  Verdict = "not_shown"
)

// Finding is what the flights showed of one parameter. A single number is a list of one.
type Finding struct {
	Key      string    `json:"key"`
	Verdict  Verdict   `json:"verdict"`
	Unit     string    `json:"unit"`
	Old      []float64 `json:"old"`
	Estimate []float64 `json:"estimate,omitempty"`

	// Sigma is unknown for an axis that was not shown. For a rotation it is about the body's axes.
	Sigma []study.Figure `json:"sigma,omitempty"`

	Evidence string `json:"evidence,omitempty"`
	Advice   string `json:"advice,omitempty"` // How to fly so that it shows.
}

// Fault is a stretch of readings that was left out. Its times count from the start of the recording.
type Fault struct {
	Sensor       string  `json:"sensor"`
	Recording    string  `json:"recording"`
	FromSeconds  float64 `json:"from_s"`
	UntilSeconds float64 `json:"until_s"`
}

// Comparison is a recording's replay with all sensors, on the old parameters and on the new.
type Comparison struct {
	Recording string          `json:"recording"`
	Reference string          `json:"reference"` // What the errors are against, as in a replay's result.
	Before    study.RunResult `json:"before"`
	After     study.RunResult `json:"after"`
}

// figures rounds uncertainties up to two digits.
func figures(sigmas ...float64) (rounded []study.Figure) {
	for _, sigma := range sigmas {
		if !math.IsNaN(sigma) {
			sigma = roundUp(sigma)
		}
		rounded = append(rounded, study.Figure(sigma))
	}
	return rounded
}

func numbers[N ~float64](values []N) string {
	var words []string
	for _, value := range values {
		word := strconv.FormatFloat(math.Round(float64(value)*1e6)/1e6+0, 'f', -1, 64)
		words = append(words, strings.Replace(word, "NaN", "?", 1))
	}
	if len(words) <= 1 {
		return strings.Join(words, "")
	}
	return "[" + strings.Join(words, ", ") + "]"
}

func list(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}

func (f *Finding) value() param.Value {
	if len(f.Estimate) == 1 {
		return f.Estimate[0]
	}
	return f.Estimate
}

func (f *Finding) comment() string {
	if f.Sigma == nil {
		return fmt.Sprintf("Calibrated: was %s; %s.", numbers(f.Old), f.Evidence)
	}
	return fmt.Sprintf("Calibrated: was %s, now ± %s (1σ); %s.",
		numbers(f.Old), strings.TrimSpace(numbers(f.Sigma)+" "+f.Unit), f.Evidence)
}

// Print writes the result for a terminal.
func (r *Result) Print(out io.Writer) {
	for _, verdict := range []Verdict{Changed, Confirmed} {
		r.printValues(out, verdict)
	}
	r.printAdvice(out)

	const mostFaults = 10
	for i, fault := range r.Faults[:min(len(r.Faults), mostFaults)] {
		if i == 0 {
			fmt.Fprintf(out, "\nLeft out as faults (%d):\n", len(r.Faults))
		}
		fmt.Fprintf(out, "  %s from %.0f to %.0f s of %s\n",
			fault.Sensor, fault.FromSeconds, fault.UntilSeconds, printable.Line(fault.Recording))
	}
	for _, note := range r.Notes {
		fmt.Fprintln(out, "\n"+note)
	}
	for i := range r.Replays {
		r.Replays[i].print(out)
	}
}

func (r *Result) printValues(out io.Writer, verdict Verdict) {
	title, column := "Changed", "now"
	if verdict == Confirmed {
		title, column = "\nLeft as they are, since the readings agree", "found"
	}
	table := report.Table{
		Columns: []report.Column{{Name: "parameter"}, {Name: "given"}, {Name: column}, {Name: "± 1σ"}, {Name: "unit"}},
	}
	var covering []string
	for _, f := range r.Findings {
		switch {
		case f.Verdict != verdict:
		case f.Estimate == nil:
			covering = append(covering, f.Key)
		default:
			table.Add(f.Key, numbers(f.Old), numbers(f.Estimate), numbers(f.Sigma), f.Unit)
		}
	}
	if len(table.Rows) > 0 {
		fmt.Fprintln(out, title+":")
		table.Print(out)
	} else if verdict == Changed {
		fmt.Fprintln(out, "No value is changed.")
	}
	if covering != nil {
		fmt.Fprintf(out, "\nThe errors do not clearly exceed: %s.\n", abridged(covering))
	}
}

func abridged(keys []string) string {
	const most = 12
	if len(keys) > most {
		keys = append(slices.Clone(keys[:most-1]), fmt.Sprintf("%d more", len(keys)-most+1))
	}
	return list(keys)
}

func (r *Result) printAdvice(out io.Writer) {
	var advice []string
	keys := map[string][]string{}
	for _, f := range r.Findings {
		key := f.Key
		switch {
		case f.Advice == "":
			continue
		case f.Verdict != NotShown:
			key += " (in part)"
		case f.Evidence != "":
			key += " (" + f.Evidence + ")"
		}
		if keys[f.Advice] == nil {
			advice = append(advice, f.Advice)
		}
		keys[f.Advice] = append(keys[f.Advice], key)
	}
	for i, words := range advice {
		if i == 0 {
			fmt.Fprintln(out, "\nNot shown, and left alone:")
		}
		fmt.Fprintf(out, "  %s\n    To show that, %s.\n", abridged(keys[words]), words)
	}
}

func benchings(run *study.RunResult) (count int) {
	for _, sensor := range run.Sensors {
		count += sensor.Failures
	}
	return count
}

func outside(run *study.RunResult) int {
	return run.Integrity.Horizontal.TicksOutside + run.Integrity.Vertical.TicksOutside
}

func (c *Comparison) hasTruth() bool { return c.Reference != "all_sensors" }

func (c *Comparison) print(out io.Writer) {
	table := report.Table{
		Columns: []report.Column{{Name: "all sensors"}, {Name: "before", Numeric: true}, {Name: "after", Numeric: true}},
	}
	add := func(name string, format func(float64) string, figure func(*study.RunResult) float64) {
		if before, after := figure(&c.Before), figure(&c.After); !math.IsNaN(before) || !math.IsNaN(after) {
			table.Add(name, format(before), format(after))
		}
	}
	whole := func(count float64) string { return strconv.Itoa(int(count)) }

	add("with a position", report.Percent, func(r *study.RunResult) float64 { return float64(r.Availability) })
	if c.hasTruth() {
		add("horizontal RMS error [m]", report.Number, func(r *study.RunResult) float64 { return float64(r.Error.Horizontal) })
		add("vertical RMS error [m]", report.Number, func(r *study.RunResult) float64 { return float64(r.Error.Vertical) })
		add("within 3σ", report.Percent, func(r *study.RunResult) float64 { return float64(r.WithinThreeSigma) })
		add("ticks outside a level", whole, func(r *study.RunResult) float64 { return float64(outside(r)) })
	}
	add("median horizontal level [m]", report.Number, func(r *study.RunResult) float64 { return r.Integrity.Horizontal.TypicalMeters() })
	add("median vertical level [m]", report.Number, func(r *study.RunResult) float64 { return r.Integrity.Vertical.TypicalMeters() })
	add("benchings", whole, func(r *study.RunResult) float64 { return float64(benchings(r)) })
	add("resets", whole, func(r *study.RunResult) float64 { return float64(r.Resets) })

	fmt.Fprintf(out, "\nReplay of %s:\n", printable.Line(c.Recording))
	table.Print(out)
}

// setbacks names what the new parameters do worse than the old.
func (c *Comparison) setbacks() (words []string) {
	const availabilitySlack, errorSlack, errorSlackMeters = 0.01, 1.1, 0.01
	before, after := &c.Before, &c.After
	hasTruth := c.hasTruth()
	for _, setback := range []struct {
		happened bool
		words    string
	}{
		{after.Availability < before.Availability-availabilitySlack, "fewer ticks with a position"},
		{hasTruth && after.Error.RMS > errorSlack*before.Error.RMS+errorSlackMeters, "a larger error"},
		{hasTruth && outside(after) > outside(before), "more ticks outside a level"},
		{benchings(after) > benchings(before), "more benchings"},
		{after.Resets > before.Resets, "more resets"},
	} {
		if setback.happened {
			words = append(words, setback.words)
		}
	}
	return words
}

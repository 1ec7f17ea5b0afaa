package study

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/sensorselector/sensor-selector/internal/printable"
	"github.com/sensorselector/sensor-selector/internal/report"
)

func columns(text []string, numeric ...string) (all []report.Column) {
	for _, name := range text {
		all = append(all, report.Column{Name: name})
	}
	for _, name := range numeric {
		all = append(all, report.Column{Name: name, Numeric: true})
	}
	return all
}

// runsTable lists some runs. The main one stands out.
func (r *Result) runsTable(runs []int) report.Table {
	bounds, power := []string{"budget (W)", "limit (m)", "vertical limit (m)"}, []string{"held", "energy (Wh)", "of all on"}
	errors := []string{"RMS (m)", "max (m)", "level (m)", "position", "LQG cost", "in 3σ", "NEES", "switches"}
	table := report.Table{
		Columns: columns([]string{"failures", "policy"}, slices.Concat([]string{"α", "β"}, bounds, power, errors)...),
	}

	for _, i := range runs {
		run := &r.Runs[i]
		used, rms, largest := run.Energy.OrUnknown(), run.Error.RMS.String(), run.Error.Max.String()
		if run.FromFixes != nil && run.Availability > 0 {
			rms, largest = "ref.", "ref."
		}
		table.Rows = append(table.Rows, report.Row{Strong: i == 0, Cells: []string{
			string(run.Failures), run.Policy, strconv.Itoa(run.Alpha), strconv.Itoa(run.Beta),
			report.Bound(run.PowerWatts), report.Bound(run.HorizontalMeters), report.Bound(run.VerticalMeters),
			report.FinePercent(run.limitHeld()), report.WattHours(used.WattHours), report.Percent(used.Share),
			rms, largest, run.medianLevel().String(), run.Availability.percent(),
			run.LQGCost.String(), run.WithinThreeSigma.percent(), run.NEES.String(), strconv.Itoa(run.Switches),
		}})
	}
	table.DropIfUnknown(slices.Concat(bounds, power)...)
	return table
}

// runsWhere returns the runs that pass a test, by kind of failure, then β, then α, then budget and limits.
func (r *Result) runsWhere(keep func(index int) bool) (runs []int) {
	for i := range r.Runs {
		if keep(i) {
			runs = append(runs, i)
		}
	}
	slices.SortStableFunc(runs, func(a, b int) int { return slices.Compare(r.Runs[a].rank(), r.Runs[b].rank()) })
	return runs
}

func (v Variant) rank() []float64 {
	beta := v.Beta
	if v.isReference() {
		beta = v.Alpha // After every sweep, all of which it ends.
	}
	failures := slices.Index([]Failures{Recorded, Injected, Attacked}, v.Failures)
	orLast := func(bound float64) float64 { return cmp.Or(bound, math.Inf(1)) }
	return []float64{
		float64(failures), float64(beta), float64(v.Alpha),
		orLast(v.PowerWatts), orLast(v.HorizontalMeters), orLast(v.VerticalMeters),
	}
}

// shortRows is how many runs the short table may list before it keeps to those at the α of the verdict.
const shortRows = 12

func (r *Result) shortTable() report.Table {
	return r.runsTable(r.runsWhere(func(i int) bool {
		run := &r.Runs[i]
		if len(r.Runs) <= shortRows || run.Policy == AllSensors || run.Alpha == r.Runs[0].Alpha {
			return true
		}
		return slices.ContainsFunc(r.featured, func(featured int) bool {
			other := &r.Runs[featured]
			return run.Alpha == other.Alpha && run.Beta == other.Beta && run.Failures == other.Failures
		})
	}))
}

func (r *Result) sensorsTable() report.Table {
	main := &r.Runs[0]
	table := report.Table{
		Title: "Each sensor (" + main.describe() + ")",
		Note:  "Duty cycle: the share of ticks in which it was on, probes included. Out: the share in which it was excluded.",
		Columns: columns([]string{"sensor", "topic"},
			"duty cycle", "switches", "readings fused", "failures", "out", "energy (Wh)"),
	}
	wattHours := func(u Usage) string { return report.WattHours(float64(u.EnergyJoules) / time.Hour.Seconds()) }

	for i, sensor := range main.Sensors {
		table.Add(sensor.Name, r.Sensors[i].Topic, sensor.Duty.percent(), strconv.Itoa(sensor.Switches),
			strconv.FormatUint(sensor.Fused, 10), strconv.Itoa(sensor.Failures), sensor.FailedShare.percent(),
			wattHours(sensor.Usage))
	}
	for _, device := range main.Devices {
		table.Add(device.Name, "", device.Duty.percent(), strconv.Itoa(device.Switches), "", "", "", wattHours(device))
	}
	table.DropIfUnknown("energy (Wh)")
	return table
}

func (r *Result) faultsTable() report.Table {
	table := report.Table{
		Title:   "Injected faults",
		Note:    "The time to detect counts from when the sensor first ran during the fault, and the time to recover from its end.",
		Columns: columns([]string{"fault", "sensor", "outcome"}, "start (s)", "to detect (s)", "to recover (s)"),
	}
	for _, d := range r.Runs[0].Detections {
		table.Rows = append(table.Rows, report.Row{
			Cells: []string{
				d.Fault, d.Sensor, string(d.Outcome), Figure(d.StartSeconds).String(), d.DetectSeconds.String(), d.RecoverSeconds.String(),
			},
			Link: report.TimeLink(d.StartSeconds, d.StartSeconds+float64(d.DetectSeconds.orZero())), Missed: d.Outcome == Undetected,
		})
	}
	return table
}

func (r *Result) checksTable() report.Table {
	table := report.Table{Title: "Limits", Columns: columns([]string{"limit", "result"})}
	for _, check := range r.Checks {
		outcome := map[bool]string{true: "met", false: "MISSED"}[check.Passed]
		table.Rows = append(table.Rows, report.Row{Missed: !check.Passed, Cells: []string{outcome, check.Words}})
	}
	return table
}

// Print writes the verdict and the short tables for a terminal.
func (r *Result) Print(out io.Writer) {
	for _, sentence := range append([]string{r.Verdict}, r.Notes...) {
		fmt.Fprintln(out, printable.Line(sentence))
	}
	for _, sentence := range r.Advice {
		fmt.Fprintln(out, "What to do:", printable.Line(sentence))
	}
	suspects := report.SuspectsTable(&r.Runs[0].Integrity)
	suspects.Rows = suspects.Rows[:min(len(suspects.Rows), shortRows)]
	for _, table := range []report.Table{r.shortTable(), r.sensorsTable(), r.faultsTable(), suspects, r.checksTable()} {
		if len(table.Rows) > 0 {
			fmt.Fprintln(out)
			table.Print(out)
		}
	}
}

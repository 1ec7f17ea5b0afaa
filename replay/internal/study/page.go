package study

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/selection"
	"github.com/sensorselector/sensor-selector/sim/fault"
)

// page lays the result out as a report.
func (s *study) page(r *Result) *report.Report {
	page := &report.Report{
		Title:    filepath.Base(r.Recording),
		Subtitle: fmt.Sprintf("%s · %v s · %d ticks", s.flight.Recording.Format, Figure(r.Seconds), r.Ticks),
		Verdict:  r.Verdict, Notes: r.Notes, Advice: r.Advice, Warnings: r.Warnings,
		Grade:   r.Grade,
		Figures: s.figures(r), Sweeps: s.sweepCharts(r), SweepReference: s.truth.name(), Trades: r.trades(),
		Origin: OriginOf(r.Recording, s.Options),
	}
	page.Origin.Parameters = s.config.YAML()

	for _, i := range r.featured {
		page.Views = append(page.Views, s.view(s.lanes[i], &r.Gaps))
	}
	for _, sensor := range s.config.Scheduler.Sensors {
		if sensor.Kind == scheduler.Landmark || sensor.Kind == scheduler.Beacon {
			page.Marks = append(page.Marks, report.Mark{Name: sensor.Name, Position: sensor.Position})
		}
	}

	policies := r.shortTable()
	policies.Title = "Policies"
	policies.Note = "RMS and max: the distance from " + s.truth.name() + ". " +
		"Level: the median horizontal protection level. Position: the share of ticks that have one. " +
		"LQG cost: what the estimate's uncertainty adds in a tick. " +
		"NEES: 3 for an honest filter against ground truth."
	page.Tables = []report.Table{r.checksTable(), r.faultsTable(), policies, r.sensorsTable()}

	if len(policies.Rows) < len(r.Runs) {
		all := r.runsTable(r.runsWhere(func(int) bool { return true }))
		all.Title, all.Folded = fmt.Sprintf("All %d runs", len(r.Runs)), true
		page.Tables = append(page.Tables, all)
	}
	page.Tables = append(page.Tables, s.topicsTable(), r.logTable())
	return page
}

func (s *study) figures(r *Result) []report.Figure {
	main := &r.Runs[0]
	figures := []report.Figure{{Label: "sensors", Value: strconv.Itoa(len(r.Sensors))}}
	add := func(label string, value Figure, text string) {
		if value.known() {
			figures = append(figures, report.Figure{Label: label, Value: text})
		}
	}

	add("ticks with a position", main.Availability, main.Availability.percent())
	if main.FromFixes != nil {
		rms := s.main.score.fromAccepted.result().RMS
		add("RMS distance from "+s.truth.acceptedFixes(), rms, rms.String()+" m")
	} else {
		what := "distance from " + s.truth.name()
		if s.truth.kind == groundTruth {
			what = "error against " + s.truth.name()
		}
		add("RMS "+what, main.Error.RMS, main.Error.RMS.String()+" m")
		add("largest "+what, main.Error.Max, main.Error.Max.String()+" m")
	}
	if a := r.Autopilot; a != nil {
		add("horizontal RMS distance from the autopilot", a.HorizontalRMS, a.HorizontalRMS.String()+" m")
	}
	add("horizontal protection level, median", main.medianLevel(), main.medianLevel().String()+" m")
	add("sensor failures", 0, strconv.Itoa(main.failures()))
	if r.Gaps.Count > 0 {
		add("gaps in the log", 0, strconv.Itoa(r.Gaps.Count))
	}
	used := main.Energy.OrUnknown()
	add("energy, against all sensors on", Figure(used.Share), report.Percent(used.Share))
	add("protection limit held", Figure(main.limitHeld()), report.FinePercent(main.limitHeld()))
	return figures
}

func (s *study) view(l *lane, gaps *Gaps) report.View {
	view := report.View{Name: l.describe(), Reference: s.truth.name(), Run: l.record}
	for _, gap := range gaps.First {
		view.Gaps = append(view.Gaps, report.Gap{Start: time.Duration(gap.Start * 1e9), End: time.Duration(gap.End * 1e9)})
	}
	if l.isOwnReference() {
		view.Reference = s.truth.acceptedFixes()
	}
	for _, f := range s.faults {
		if l.Failures != Injected || f.Kind == fault.Clear {
			continue
		}
		drawn := report.Fault{Label: f.String(), Start: f.Start}
		for _, sensor := range s.targets(f) {
			drawn.End = max(drawn.End, s.faultEnd(f, sensor))
		}
		view.Faults = append(view.Faults, drawn)
	}
	return view
}

// sweepCharts has one chart for each kind of failure, each β and each budget.
func (s *study) sweepCharts(r *Result) (sweeps []report.Sweep) {
	if s.isBudgeted() && len(s.Alphas) < 2 {
		return nil
	}
	var drawn []Variant
	for _, i := range r.runsWhere(func(i int) bool { return r.Runs[i].Policy != AllSensors }) {
		chart := Variant{Beta: r.Runs[i].Beta, Failures: r.Runs[i].Failures, Budget: r.Runs[i].Budget}
		if slices.Contains(drawn, chart) || !(r.Runs[slices.Index(s.lanes, s.reference)].Availability > 0) {
			continue
		}
		drawn = append(drawn, chart)
		if !slices.ContainsFunc(r.Runs, func(run RunResult) bool { return run.Failures == chart.Failures && !run.lost() }) {
			continue
		}

		title := map[Failures]string{
			Recorded: "As recorded",
			Injected: "With the faults",
			Attacked: "Under the worst-case attacker",
		}
		sweep := report.Sweep{
			Title:           fmt.Sprintf("%s, β = %d%s", title[chart.Failures], chart.Beta, chart.Budget.describe()),
			ToleranceMeters: float64(s.enoughMeters(r)),
		}
		for _, policy := range selection.Policies() {
			chart.Policy = policy.String()
			sweep.Lines = append(sweep.Lines, r.line(chart))
		}
		sweeps = append(sweeps, sweep)
	}
	return sweeps
}

// line is one policy's runs in a chart. It ends in the run with all sensors, where all policies are one.
func (r *Result) line(of Variant) report.Line {
	line := report.Line{Name: of.Policy}
	for _, i := range r.runsWhere(func(i int) bool { return r.Runs[i].Failures == of.Failures }) {
		run := &r.Runs[i]
		ends := run.Policy == AllSensors && len(line.Points) > 0
		if (run.Policy == of.Policy && run.Budget == of.Budget || ends) && (run.Beta == of.Beta || run.isReference()) {
			line.Points = append(line.Points,
				report.Point{Alpha: run.Alpha, ErrorMeters: float64(run.Error.RMS), Lost: run.lost()})
		}
	}
	return line
}

func (s *study) topicsTable() report.Table {
	table := report.Table{Title: "Topics and their oddities", Folded: true}
	table.Columns = append(columns([]string{"topic"}, "messages", "rate (Hz)"), report.Column{Name: "notes"})
	for _, source := range s.sources {
		stream := source.stream
		table.Add(stream.Name, strconv.Itoa(stream.Count), report.Number(stream.RateHz()), strings.Join(stream.Notes(), "; "))
	}

	for _, stream := range s.flight.Streams() {
		isSource := slices.ContainsFunc(s.sources, func(known source) bool { return known.stream == stream })
		if !isSource && s.ParametersPath == "" && strings.HasPrefix(stream.Role, "not") {
			table.Add(stream.Name, strconv.Itoa(stream.Count), report.Number(stream.RateHz()), stream.Role)
		}
	}
	return table
}

func (r *Result) logTable() report.Table {
	table := report.Table{Title: "The node's log (" + r.Runs[0].describe() + ")", Folded: true}
	table.Columns = append(columns(nil, "time (s)"), columns([]string{"level", "message"})...)
	if len(r.Log) == maxLogLines {
		table.Note = fmt.Sprintf("These are its first %d lines.", maxLogLines)
	}
	for _, line := range r.Log {
		at := float64(line.Seconds)
		table.Rows = append(table.Rows, report.Row{
			Cells: []string{fmt.Sprintf("%.1f", at), line.Level, line.Message}, Link: report.TimeLink(at, at),
		})
	}
	return table
}

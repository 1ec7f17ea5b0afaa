package flight

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/report"
)

// Report returns the page of the flight.
func (l *Log) Report() *report.Report {
	r, story, view := &l.Result, report.NewStory(l.run), l.View("ground truth")
	page := &report.Report{
		Title: r.Scenario, Subtitle: "A simulated flight: " + l.plan.Setup.String(),
		Verdict: r.Verdict(), Grade: story.Grade(r.Passed), Advice: story.Advice(true), Views: []report.View{view}, Marks: l.Marks(),
	}

	if !r.Passed && len(r.Outages) == 0 && len(view.Faults) > 0 {
		first := view.Faults[0]
		story.Reported = []string{
			fmt.Sprintf("a fault began at %s (%s) and no sensor was taken out", report.Duration(first.Start), first.Label),
		}
	}

	// What went wrong goes before an outcome that it may explain.
	if page.Notes = story.Sentences("In this flight "); page.Grade == report.Failed && len(page.Notes) > 0 {
		page.Verdict, page.Notes = page.Notes[0]+" "+page.Verdict, page.Notes[1:]
	}
	if l.plan.Scenario.Description != "" {
		page.Notes = append(page.Notes, "The scenario: "+l.plan.Scenario.Description)
	}

	criteria := report.Table{
		Title: "Pass criteria",
		Columns: []report.Column{
			{Name: "criterion"}, {Name: "measured", Numeric: true}, {Name: "limit", Numeric: true}, {Name: "result"},
		},
	}
	for _, c := range r.checks(l.plan.Scenario.Criteria) {
		outcome := "met"
		if !c.met {
			outcome = "missed"
		}
		page.Figures = append(page.Figures, report.Figure{Label: c.name, Value: c.measured})
		criteria.Rows = append(criteria.Rows, report.Row{
			Cells: []string{c.name, c.measured, c.limit, outcome}, Missed: !c.met,
		})
	}
	page.Tables = []report.Table{criteria, phasesTable(r.Phases), l.events}
	page.Notes = slices.Concat(page.Notes, report.DescribeEnergy(r.Energy), report.DescribeLimit(&r.Integrity))
	if r.Estimate == nil {
		page.Warnings = append(page.Warnings, "The node never had a position, so the pilot never steered.")
	} else {
		page.Figures = append(page.Figures, report.Figure{
			Label: "horizontal RMS error against ground truth", Value: report.Number(r.RMSErrorMeters) + " m",
		})
	}

	for _, outage := range r.Outages {
		if outage.FalseAlarm {
			page.Warnings = append(page.Warnings, fmt.Sprintf("%s was taken out at %.1f s with no scheduled fault on it: %s",
				outage.Sensor, outage.StartSeconds, outage.Reason))
		}
	}
	return page
}

// noteEvents lists an entry's events for the page.
func (l *Log) noteEvents(e *entry) {
	const maxEvents = 300
	table, at := &l.events, e.Elapsed.Seconds()
	if table.Columns == nil {
		*table = report.Table{Title: "Events", Folded: true, Columns: []report.Column{{Name: "time (s)", Numeric: true}, {Name: "event"}}}
	}
	for _, event := range e.events {
		if len(table.Rows) == maxEvents {
			table.Note = fmt.Sprintf("These are the first %d.", maxEvents)
			return
		}
		table.Rows = append(table.Rows, report.Row{Cells: []string{fmt.Sprintf("%.1f", at), event}, Link: report.TimeLink(at, at)})
	}
}

func phasesTable(phases []PhaseResult) report.Table {
	largest := func(levels *protection.Levels) string {
		return report.Number(cmp.Or(levels, &protection.Levels{MaxMeters: math.NaN()}).MaxMeters)
	}

	table := report.Table{Title: "Phases", Columns: []report.Column{{Name: "phase"}}}
	for _, name := range []string{
		"from (s)", "horizontal limit (m)", "largest horizontal level (m)", "vertical limit (m)", "largest vertical level (m)",
		"limit held", "budget (W)", "mean power (W)",
	} {
		table.Columns = append(table.Columns, report.Column{Name: name, Numeric: true})
	}
	for _, p := range phases {
		table.Add(p.Name, fmt.Sprintf("%.1f", p.StartSeconds),
			report.Bound(p.HorizontalLimitMeters), largest(p.Horizontal), report.Bound(p.VerticalLimitMeters), largest(p.Vertical),
			report.FinePercent(*cmp.Or(p.LimitHeld, new(math.NaN()))),
			report.Bound(p.BudgetWatts), report.Number(p.Energy.OrUnknown().MeanWatts))
		table.Rows[len(table.Rows)-1].Link = report.TimeLink(p.StartSeconds, p.StartSeconds)
	}
	table.DropIfUnknown("horizontal limit (m)", "vertical limit (m)", "limit held", "budget (W)", "mean power (W)")
	return table
}

// View returns the pictures of the flight, which call the truth by a name.
func (l *Log) View(truth string) report.View {
	r := &l.Result
	view := report.View{
		Name: r.Policy, Reference: truth, Run: l.run,
		Faults: l.scheduledFaults(time.Duration(r.FlightSeconds * float64(time.Second))),
	}
	for _, phase := range r.Phases {
		view.Phases = append(view.Phases, report.Phase{Name: phase.Name, Start: time.Duration(phase.StartSeconds * float64(time.Second))})
	}
	for _, phase := range l.plan.Phases {
		view.Zones = append(view.Zones, phase.Zone)
	}
	for _, f := range l.plan.Scenario.Faults {
		view.Zones = append(view.Zones, f.Zone)
	}
	view.Zones = slices.DeleteFunc(view.Zones, func(zone [][2]float64) bool { return zone == nil })
	return view
}

// Marks returns the pad, the landmarks and the beacons.
func (l *Log) Marks() []report.Mark {
	marks := []report.Mark{{Name: "pad", Position: l.plan.Scenario.Pilot.Pad}}
	for _, s := range l.plan.Design.Surveyed() {
		if slices.Contains(l.sensors, s.Name) {
			marks = append(marks, report.Mark{Name: s.Name, Position: s.Position})
		}
	}
	return marks
}

package preflight

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/printable"
	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/report"
)

// Verdict is the answer in a sentence or two.
func (p *Prediction) Verdict() string {
	switch e := p.longest; {
	case !p.isLimited():
		return "There is no protection limit to hold; set protection_limit in the parameters or in a phase."
	case e == nil:
		return "The protection limits hold from take-off to landing."
	case p.Holds:
		return fmt.Sprintf("The protection limits hold, but for moments of up to %.1f s.", e.seconds())
	default:
		words := fmt.Sprintf("The %s limit of %g m cannot be held for %.1f s from %s to %s: ",
			e.Plane, e.LimitMeters, e.seconds(), place(e.From), place(e.To))
		if !p.outlastsGrace() {
			words = fmt.Sprintf("The limits are passed for over %.0f %% of the time. At the longest, from %s, ",
				100*mostShare, place(e.From))
		}
		return printable.Line(words + e.explain())
	}
}

func place(at [3]float64) string {
	whole := func(meters float64) int { return int(math.Round(meters)) }
	return fmt.Sprintf("[%d, %d, %d]", whole(at[0]), whole(at[1]), whole(at[2]))
}

func (w *Worst) explain() string {
	switch {
	case !w.hasPosition:
		return "there is no position."
	case w.LevelMeters != nil:
		return fmt.Sprintf("the level reaches %s m, limited by %s.", w.level(), protection.DescribeTerm(w.LimitedBy))
	case w.Remedy != "":
		return "there is no level: " + strings.TrimSuffix(w.Remedy, ".") + "."
	default:
		return "there is no level."
	}
}

func (w *Worst) level() string {
	if w.LevelMeters == nil {
		return "none"
	}
	return report.Number(*w.LevelMeters)
}

func (w *Worst) cause() string {
	if !w.hasPosition {
		return "no position"
	}
	return cmp.Or(w.LimitedBy, "noise")
}

func (w *Worst) isOver() bool {
	return w.LimitMeters > 0 && (w.LevelMeters == nil || *w.LevelMeters > w.LimitMeters)
}

func (p *Prediction) notes() []string {
	notes := slices.Concat(p.Untried, report.DescribeLevels(&p.Integrity), report.DescribeRemedies(&p.Integrity),
		report.DescribeEnergy(p.Energy))
	if p.GainedSeconds != nil {
		notes = append(notes, fmt.Sprintf("At a hover power of %g W, that gains %s s on this flight of %.0f s.",
			p.HoverWatts, report.Number(*p.GainedSeconds), p.FlightSeconds))
	}
	if d := p.Draws; d != nil && p.isLimited() {
		notes = append(notes, fmt.Sprintf("The limits hold with %d of %d seeds, of which %d is the most typical and is shown.",
			d.Holding, d.Count, p.Seed))
	}

	switch t := p.Trade; {
	case t == nil || !p.isLimited():
	case t.Cheapest == nil:
		notes = append(notes, "No set of these devices holds the limits.")
	default:
		notes = append(notes, fmt.Sprintf("The cheapest set %s is %s, with %s W fitted.",
			map[bool]string{true: "that holds", false: "that was found to hold"}[t.Exhaustive],
			strings.Join(t.Cheapest.Devices, ", "), report.Number(t.Cheapest.FittedWatts)))
	}
	return notes
}

// columns marks a numeric one by a leading #.
func columns(names ...string) (all []report.Column) {
	for _, name := range names {
		bare, isNumeric := strings.CutPrefix(name, "#")
		all = append(all, report.Column{Name: bare, Numeric: isNumeric})
	}
	return all
}

func (p *Prediction) sectionsTable() report.Table {
	table := report.Table{
		Title: "Along the route",
		Note:  "Levels are the largest, in m. A device in brackets runs for less than half of the time.",
		Columns: columns("#from (s)", "at (m)", "phase", "#horizontal", "#limit", "limited by",
			"#vertical", "#vertical limit", "#watts", "running"),
	}
	for _, s := range p.Sections {
		var most, some []string
		for _, name := range slices.Sorted(maps.Keys(s.Running)) {
			if s.Running[name] >= 0.5 {
				most = append(most, name)
			} else {
				some = append(some, "("+name+")")
			}
		}
		watts := s.MeanWatts
		if p.Energy == nil {
			watts = math.NaN()
		}
		table.Rows = append(table.Rows, report.Row{
			Cells: []string{
				fmt.Sprintf("%.0f", s.StartSeconds), place(s.From), s.Phase,
				s.Horizontal.level(), report.Bound(s.Horizontal.LimitMeters), s.Horizontal.cause(),
				s.Vertical.level(), report.Bound(s.Vertical.LimitMeters), report.Number(watts), strings.Join(append(most, some...), " "),
			},
			Missed: s.Horizontal.isOver() || s.Vertical.isOver(), Link: report.TimeLink(s.StartSeconds, s.StartSeconds),
		})
	}
	table.DropIfUnknown("limit", "vertical limit", "watts")
	return table
}

func (p *Prediction) excessTable() report.Table {
	table := report.Table{
		Title:   "Over the limit",
		Columns: columns("#from (s)", "#for (s)", "from (m)", "to (m)", "plane", "#level (m)", "#limit (m)", "limited by"),
	}
	if len(p.Excesses) == maxExcesses {
		table.Note = fmt.Sprintf("These are the first %d.", maxExcesses)
	}
	for _, e := range p.Excesses {
		table.Rows = append(table.Rows, report.Row{
			Cells: []string{
				fmt.Sprintf("%.1f", e.StartSeconds), fmt.Sprintf("%.1f", e.seconds()), place(e.From), place(e.To),
				e.Plane, e.level(), report.Bound(e.LimitMeters), e.cause(),
			},
			Missed: e.seconds() > grace.Seconds(), Link: report.TimeLink(e.StartSeconds, e.EndSeconds),
		})
	}
	return table
}

func (p *Prediction) tradeTable() report.Table {
	table := report.Table{
		Title: "Trade study",
		Note:  "The level is the largest horizontal one. The cause and the place are those of the longest time over a limit.",
		Columns: columns("devices", "holds", "#held in flight", "#level (m)", "#with a level", "#mean (W)", "#fitted (W)",
			"limited by", "from (m)"),
	}
	add := func(name string, f *Forecast) {
		unknown := report.Number(math.NaN())
		holds, held, level, cause, from := unknown, unknown, unknown, "", ""
		if share := f.HeldShare; share != nil {
			holds, held = map[bool]string{true: "yes", false: "no"}[f.Holds], report.FinePercent(*share)
		}
		if levels := f.Integrity.Horizontal.Levels; levels != nil {
			level = report.Number(levels.MaxMeters)
		}
		if !f.Holds {
			cause, from = f.longest.cause(), place(f.longest.From)
		}
		used := f.Energy.OrUnknown()
		table.Rows = append(table.Rows, report.Row{Missed: !f.Holds, Cells: []string{
			name, holds, held, level, report.Percent(f.Integrity.Horizontal.Availability),
			report.Number(used.MeanWatts), report.Number(used.AllOnWatts), cause, from,
		}})
	}

	if p.Trade == nil {
		return table
	}
	add("as fitted", &p.Forecast)
	for _, o := range p.Trade.Without {
		add("without "+o.Change, &o.Forecast)
	}
	for _, o := range p.Trade.With {
		add("with "+o.Change, &o.Forecast)
	}
	if o := p.Trade.Cheapest; o != nil {
		add("cheapest", &o.Forecast)
	}
	table.DropIfUnknown("holds", "held in flight", "mean (W)", "fitted (W)")
	return table
}

func (p *Prediction) tables() []report.Table {
	return slices.DeleteFunc([]report.Table{p.sectionsTable(), p.excessTable(), p.tradeTable()},
		func(t report.Table) bool { return len(t.Rows) == 0 })
}

// Print writes the prediction for a terminal, with the verdict last.
func (p *Prediction) Print(to io.Writer) {
	for _, table := range p.tables() {
		fmt.Fprintln(to, strings.TrimSpace(table.Title+". "+table.Note))
		table.Print(to)
		fmt.Fprintln(to)
	}
	for _, note := range p.notes() {
		fmt.Fprintln(to, printable.Line(note))
	}
	fmt.Fprintln(to, p.Verdict())
}

// Page returns the report.
func (p *Prediction) Page() *report.Report {
	page := &report.Report{
		Title: p.Scenario, Subtitle: fmt.Sprintf("A prediction: the node's own code along the route, with seed %d", p.Seed),
		Verdict: p.Verdict(), Grade: report.Clean, Notes: p.notes(), Tables: p.tables(),
		Views: []report.View{p.log.View("the route")}, Marks: p.log.Marks(),
	}
	if !p.Holds {
		page.Grade = report.Failed
	}
	return page
}

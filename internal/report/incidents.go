package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/record"
)

const (
	maxListedSpells = 200
	unfoldedRows    = 12
)

// spellsTable lists the spells of several things in order of time, each with a link to it.
func spellsTable(title, subject, why string, names []string, all []record.Spells) Table {
	type listed struct {
		name   string
		spell  *record.Spell
		isOpen bool
	}
	var spells []listed
	count := 0
	for i := range all {
		count += all[i].Count
		for j := range all[i].First {
			spells = append(spells, listed{names[i], &all[i].First[j], all[i].Open && j == all[i].Count-1})
		}
	}
	slices.SortStableFunc(spells, func(a, b listed) int { return cmp.Compare(a.spell.Start, b.spell.Start) })
	spells = spells[:min(len(spells), maxListedSpells)]

	table := Table{
		Title: fmt.Sprintf("%s (%d)", title, count), Folded: len(spells) > unfoldedRows,
		Columns: []Column{{Name: subject}, {"from (s)", true}, {"until (s)", true}, {"length (s)", true}, {Name: why}},
	}
	if len(spells) < count {
		table.Note = fmt.Sprintf("Only %d early ones are listed.", len(spells))
	}
	for _, s := range spells {
		until := seconds(s.spell.End())
		if s.isOpen {
			until = "the end"
		}
		table.Rows = append(table.Rows, Row{
			Cells: []string{s.name, seconds(s.spell.Start), until, seconds(s.spell.Length), describeReasons(s.spell)},
			Link:  TimeLink(s.spell.Start.Seconds(), s.spell.End().Seconds()),
		})
	}
	return table
}

// describeReasons gives the main reason first.
func describeReasons(spell *record.Spell) string {
	if len(spell.Reasons) == 1 {
		return spell.MainReason()
	}
	reasons := slices.Clone(spell.Reasons)
	slices.SortStableFunc(reasons, func(a, b record.Reason) int { return cmp.Compare(b.Length, a.Length) })
	var clauses []string
	for _, reason := range reasons {
		clauses = append(clauses, fmt.Sprintf("%s (%s s)", cmp.Or(reason.Words, "no reason given"), seconds(reason.Length)))
	}
	return strings.Join(clauses, "; ")
}

func sensorNames(run *record.Run) (names []string) {
	for _, sensor := range run.Sensors {
		names = append(names, sensor.Name)
	}
	return names
}

func outagesTable(run *record.Run) Table {
	return spellsTable("Sensors that were out", "sensor", "reason", sensorNames(run), run.Incidents.Out)
}

func missedTable(in *record.Incidents) Table {
	return spellsTable("Times when the protection limit was missed", "limit", "cause", planeNames[:], in.Missed[:])
}

// SuspectsTable lists the times in which some cause was held to be lying.
func SuspectsTable(s *protection.Summary) Table {
	table := Table{
		Title:   fmt.Sprintf("Suspects (%d)", len(s.Suspicions)+s.SuspicionsLeftOut),
		Columns: []Column{{Name: "suspected"}, {"from (s)", true}, {"until (s)", true}, {"apart (m)", true}},
		Folded:  len(s.Suspicions) > unfoldedRows,
	}
	if s.SuspicionsLeftOut > 0 {
		table.Note = fmt.Sprintf("These are the first %d.", len(s.Suspicions))
	}
	for _, suspicion := range s.Suspicions {
		until, apart := "the end", "blamed"
		if suspicion.EndSeconds != nil {
			until = fmt.Sprintf("%.1f", *suspicion.EndSeconds)
		}
		if len(suspicion.Causes) > 1 {
			apart = Number(suspicion.DisagreementMeters)
		}
		table.Rows = append(table.Rows, Row{
			Cells: []string{strings.Join(suspicion.Causes, " or "), fmt.Sprintf("%.1f", suspicion.StartSeconds), until, apart},
			Link:  TimeLink(suspicion.StartSeconds, *cmp.Or(suspicion.EndSeconds, &suspicion.StartSeconds)),
		})
	}
	return table
}

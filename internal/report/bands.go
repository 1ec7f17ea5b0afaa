package report

import (
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/record"
)

const maxFaultBands = 12

// band is a labelled row of stretches of time, above the charts.
type band struct {
	Name, Class string
	Spans       []span
}

type span struct {
	Start, End float64 // [s]
	Title      string  // All that there is to say of it.
	Words      string  // What is written on it.
}

func (s span) Link() string { return TimeLink(s.Start, s.End) }

// addSpan uses the first band of that name which is free by then, so stretches must come in order of their start.
func (v *drawnView) addSpan(name, class string, start, end time.Duration, title, words string) {
	added := span{start.Seconds(), min(end.Seconds(), v.Seconds), title, words}
	if added.Start > v.Seconds {
		return
	}
	i := slices.IndexFunc(v.Bands, func(b band) bool { return b.Name == name && b.Spans[len(b.Spans)-1].End <= added.Start })
	if i < 0 {
		i, v.Bands = len(v.Bands), append(v.Bands, band{Name: name, Class: class})
	}
	v.Bands[i].Spans = append(v.Bands[i].Spans, added)
}

// drawBands puts causes above their effects.
func (v *drawnView) drawBands() {
	var names []string // A brief phase has no room for its own.
	for _, phase := range v.Phases {
		if !slices.Contains(names, phase.Name) {
			names = append(names, phase.Name)
		}
	}
	for i, phase := range v.Phases {
		end := v.Run.Elapsed
		if i+1 < len(v.Phases) {
			end = v.Phases[i+1].Start
		}
		v.addSpan("phases: "+List(names, "and"), "phase", phase.Start, end, "phase: "+phase.Name, phase.Name)
	}
	for _, fault := range slices.SortedStableFunc(slices.Values(v.Faults), byStart) {
		// A brief fault has no room for its label, so that goes beside it until the rows would fill the screen.
		name, words := "injected: "+fault.Label, ""
		if len(v.Bands) > maxFaultBands {
			name, words = "injected", fault.Label
		}
		v.addSpan(name, "injected", fault.Start, fault.End, "injected: "+fault.Label, words)
	}
	for _, gap := range v.Gaps {
		v.addSpan("gap in the log", "gap", gap.Start, gap.End, "the log lost messages", "")
	}

	addSpells := func(name, class string, spells *record.Spells) {
		for _, spell := range spells.First {
			v.addSpan(name, class, spell.Start, spell.End(), name+aside(spell.MainReason()), "")
		}
	}
	in := v.Run.Incidents
	addSpells("sensors disagree", "doubt", &in.Disputed)
	addSpells("position lost", "bad", &in.Lost)
	for plane, name := range planeNames {
		addSpells(name+" limit missed", "bad", &in.Missed[plane])
		addSpells(name+" error over its level", "bad", &in.Outside[plane])
	}
}

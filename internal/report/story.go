package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/record"
)

const (
	// A first position or level that takes longer than this is late: an origin needs only a few fixes.
	promptStart = 10 * time.Second

	// An effect may show this long before a sensor is taken out for it, or after the sensor is back.
	causeSlack = 3 * time.Second
)

// Grade says at a glance how a flight went.
type Grade string

// The grades.
const (
	Clean    Grade = "clean"
	Degraded Grade = "degraded" // A sensor or a protection limit gave trouble, and the position held.
	Failed   Grade = "failed"   // A limit was missed, the position was lost, or the error left its protection level.
)

// Story is what went wrong in a run, as clauses.
type Story struct {
	run *record.Run

	// Reported is what is known from outside the node, such as a receiver's own complaints. It goes before the rest.
	Reported []string

	causes, effects []clause // The gravest first.
}

type clause struct {
	words string
	spell record.Spell // The longest that it speaks of.
	who   []string
}

// NewStory tells of a run that kept its incidents.
func NewStory(run *record.Run) *Story {
	s, in := &Story{run: run}, run.Incidents
	s.addOutages()
	if d := &in.Disputed; d.Count > 0 {
		words := fmt.Sprintf("the sensors disagreed %s (%s was wrong)", when(d, false), d.Longest.MainReason())
		s.causes = append(s.causes, clause{words: words, spell: d.Longest})
	}

	addSpells := func(what string, spells *record.Spells, why string) {
		if spells.Count > 0 {
			s.effects = append(s.effects, clause{words: what + " " + when(spells, false) + why, spell: spells.Longest})
		}
	}
	for plane, name := range planeNames {
		addSpells("the "+name+" error was over its protection level", &in.Outside[plane], "")
	}
	addSpells("the position was lost", &in.Lost, "")
	if reset := in.FirstReset; in.Resets > 0 {
		times := "at"
		if in.Resets > 1 {
			times = fmt.Sprintf("%d times, first at", in.Resets)
		}
		words := fmt.Sprintf("the estimate was reset %s %s%s", times, Duration(reset.Elapsed), aside(reset.Words))
		s.effects = append(s.effects, clause{words: words, spell: record.Spell{Start: reset.Elapsed}})
	}
	for plane, name := range planeNames {
		if missed := afterStartUp(in.Missed[plane]); missed.Count > 0 {
			addSpells("the "+name+" protection limit was missed", &missed, aside(missed.Longest.MainReason()))
		}
	}
	if in.FirstFix > promptStart {
		s.effects = append(s.effects, clause{words: "the first position came at " + Duration(in.FirstFix)})
	}
	return s
}

// afterStartUp leaves out the first moments of a flight, in which no level has been worked out yet.
func afterStartUp(missed record.Spells) record.Spells {
	if missed.Count == 0 || missed.Count == 1 && missed.Open || missed.First[0].End() > promptStart ||
		missed.First[0].Start > time.Second {
		return missed
	}
	missed.Count, missed.Total = missed.Count-1, missed.Total-missed.First[0].Length
	if missed.Count > 0 && missed.Longest.Start == missed.First[0].Start {
		missed.Longest = slices.MaxFunc(missed.First[1:], func(a, b record.Spell) int { return cmp.Compare(a.Length, b.Length) })
	}
	return missed
}

func aside(words string) string {
	if words == "" {
		return ""
	}
	return " (" + words + ")"
}

// when continues a sentence such as "gps0 was out".
func when(s *record.Spells, fromStart bool) string {
	length, start := Duration(s.Longest.Length), Duration(s.Longest.Start)
	switch {
	case s.Count == 2:
		return fmt.Sprintf("twice, for %s in all and longest from %s", Duration(s.Total), start)
	case s.Count > 2:
		return fmt.Sprintf("%d times, for %s in all and longest from %s", s.Count, Duration(s.Total), start)
	case s.Open && fromStart:
		return "all the time"
	case s.Open:
		return fmt.Sprintf("from %s to the end, %s later", start, length)
	case fromStart:
		return "until " + Duration(s.Longest.End())
	default:
		return fmt.Sprintf("for %s from %s", length, start)
	}
}

// addOutages has the longest first. Sensors that one failure took together share a clause.
func (s *Story) addOutages() {
	in := s.run.Incidents
	var order []int
	for i := range in.Out {
		if in.Out[i].Count > 0 {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(in.Out[b].Total, in.Out[a].Total) })

	for len(order) > 0 {
		first, fromStart := &in.Out[order[0]], slices.Contains(in.NeverWorked, order[0])
		var together []int
		order = slices.DeleteFunc(order, func(i int) bool {
			other := &in.Out[i]
			isAlike := other.Count == first.Count && slices.Contains(in.NeverWorked, i) == fromStart &&
				other.Longest.MainReason() == first.Longest.MainReason()
			isAtOnce := (other.Longest.Start-first.Longest.Start).Abs() < time.Second && (other.Total-first.Total).Abs() < 2*time.Second
			if isAlike && isAtOnce {
				together = append(together, i)
			}
			return isAlike && isAtOnce
		})

		who, verb := s.nameAll(slices.Sorted(slices.Values(together))), "were"
		if len(who) == 1 {
			verb = "was"
		}
		words := fmt.Sprintf("%s %s out %s%s", List(who, "and"), verb, when(first, fromStart), aside(first.Longest.MainReason()))
		s.causes = append(s.causes, clause{words, first.Longest, who})
	}
}

// nameAll names a camera or a radio in the place of all its sensors.
func (s *Story) nameAll(sensors []int) (names []string) {
	for _, device := range s.run.Devices {
		isMissing := func(member int) bool { return !slices.Contains(sensors, member) }
		if len(device.Sensors) > 1 && !slices.ContainsFunc(device.Sensors, isMissing) {
			names = append(names, device.Name)
			sensors = slices.DeleteFunc(sensors, func(i int) bool { return slices.Contains(device.Sensors, i) })
		}
	}
	for _, i := range sensors {
		names = append(names, s.run.Sensors[i].Name)
	}
	return names
}

// IsEmpty reports whether nothing went wrong.
func (s *Story) IsEmpty() bool { return len(s.Reported)+len(s.causes)+len(s.effects) == 0 }

// Grade grades the run, which has or has not passed the limits that were set for it.
func (s *Story) Grade(passed bool) Grade {
	switch in := s.run.Incidents; {
	case !passed || !in.Started || in.Lost.Count+in.Outside[0].Count+in.Outside[1].Count > 0:
		return Failed
	case !s.IsEmpty() || len(in.Warnings) > 0:
		return Degraded
	default:
		return Clean
	}
}

// mainCause returns the index of the gravest cause that was at work when the gravest effect began, or -1.
func (s *Story) mainCause() int {
	return slices.IndexFunc(s.causes, func(c clause) bool {
		if len(s.effects) == 0 {
			return true
		}
		began := s.effects[0].spell.Start
		return c.spell.Start <= began+causeSlack && began <= c.spell.End()+causeSlack
	})
}

// Sentences returns a headline that has the cause before its effect, and one more sentence for each other trouble.
// The opening continues with a clause, as "On this flight " does.
func (s *Story) Sentences(opening string) []string {
	causes, effects := wordsOf(s.causes), wordsOf(s.effects)
	joint := ", and "
	if main := s.mainCause(); main >= 0 {
		causes = slices.Concat(causes[main:main+1], causes[:main], causes[main+1:])
		if len(effects) > 0 && s.causes[main].spell.Start <= s.effects[0].spell.Start {
			joint = ", and then "
		}
	}

	var headline []string
	rest := [][]string{s.Reported, causes, effects}
	for i, clauses := range rest {
		if len(clauses) > 0 {
			headline, rest[i] = append(headline, clauses[0]), clauses[1:]
		}
	}
	if len(headline) == 0 {
		return nil
	}
	last := len(headline) - 1
	words := headline[last]
	if last > 0 {
		words = strings.Join(headline[:last], ", ") + joint + words
	}

	const maxOthers = 6
	sentences, others := []string{opening + words + "."}, slices.Concat(rest[0], rest[2], rest[1])
	for _, other := range others[:min(len(others), maxOthers)] {
		if article, rest, _ := strings.Cut(other, " "); article == "the" { // A sensor's name keeps its case.
			other = "The " + rest
		}
		sentences = append(sentences, other+".")
	}
	if len(others) > maxOthers {
		sentences = append(sentences, fmt.Sprintf("The report's tables have %d more troubles.", len(others)-maxOthers))
	}
	return sentences
}

func wordsOf(clauses []clause) (words []string) {
	for _, c := range clauses {
		words = append(words, c.words)
	}
	return words
}

// Advice says what to do. For faults that were injected it does not send the reader to look at the sensors.
func (s *Story) Advice(areFaultsInjected bool) (sentences []string) {
	in, integrity := s.run.Incidents, s.run.Integrity.Summary()
	if main := s.mainCause(); main >= 0 && len(s.causes[main].who) > 0 {
		who, start := List(s.causes[main].who, "and"), Duration(s.causes[main].spell.Start)
		if !areFaultsInjected {
			sentences = append(sentences, fmt.Sprintf("Check %s, and what was around the vehicle at %s.", who, start))
		}
		if in.Lost.Count > 0 && in.Outside[0].Count+in.Outside[1].Count == 0 {
			sentences = append(sentences, "To keep a position through this, add a source that does not fail with "+who+".")
		}
	}
	if in.Outside[0].Count+in.Outside[1].Count > 0 {
		sentences = append(sentences, "Do not rely on the protection level yet. Check that no sensor claims less error than "+
			"it has, that sensors which fail together are in one group, and that the reference is right.")
	}

	for i, plane := range integrity.Planes() {
		if missed := afterStartUp(in.Missed[i]); missed.Count > 0 && plane.Levels != nil {
			sentences = append(sentences, fmt.Sprintf("Raise the %s limit around %s, or add a sensor that helps there: %s.",
				planeNames[i], Duration(missed.Longest.Start), missed.Longest.MainReason()))
		}
	}
	return append(sentences, DescribeRemedies(&integrity)...)
}

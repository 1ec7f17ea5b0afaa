package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/scheduler"
)

const (
	// A first position that takes longer than this is late: an origin needs only a few fixes.
	promptStart = 10 * time.Second

	// It takes this long to find that a sensor never worked.
	firstVerdict = 3 * time.Second

	// A GPS is called poor if this share of its fixes says so, and this many.
	poorShare = 0.05
	poorFixes = 10

	maxNodeWarnings = 3

	// Within this of its first height, a vehicle may well be on the ground.
	groundMeters = 1.5
)

// spells sums up the stretches of time in which something held.
type spells struct {
	count            int
	total            time.Duration
	current, longest spell
	open             bool
	fromStart        bool // The first is of a sensor that never worked before it.

	latest spell // The part of the current one that has had the latest cause.
}

type spell struct {
	start, length time.Duration
	cause         string // The one that was given for longest, since a first guess may be put right.
	causeLength   time.Duration
}

// follow takes in whether it holds from now on, a step after the last call.
func (s *spells) follow(now, step time.Duration, holds bool, cause string) {
	if s.open {
		s.total += step
		s.current.length += step
		if s.latest.length += step; s.latest.length > s.current.causeLength {
			s.current.cause, s.current.causeLength = s.latest.cause, s.latest.length
		}
	} else if holds {
		s.count++
		s.current = spell{start: now, cause: cause}
	}
	if !s.open || cause != s.latest.cause {
		s.latest = spell{cause: cause}
	}
	if s.open = holds; s.current.length >= s.longest.length {
		s.longest = s.current
	}
}

// when continues a sentence such as "gps0 was out".
func (s *spells) when() string {
	length, start := secondsOf(s.longest.length), secondsOf(s.longest.start)
	switch {
	case s.count == 2:
		return fmt.Sprintf("twice, for %s in all and longest at %s", secondsOf(s.total), start)
	case s.count > 2:
		return fmt.Sprintf("%d times, for %s in all and longest at %s", s.count, secondsOf(s.total), start)
	case s.open && s.fromStart:
		return "all the time"
	case s.open:
		return fmt.Sprintf("from %s to the end", start)
	case s.fromStart:
		return "until " + secondsOf(s.longest.start+s.longest.length)
	default:
		return fmt.Sprintf("for %s at %s", length, start)
	}
}

func secondsOf(d time.Duration) string { return Figure(d.Seconds()).seconds() }

// incidents is what went wrong in one run, in constant memory.
type incidents struct {
	last     time.Duration
	started  bool // There has been a position.
	paused   bool // The log has paused between two flights, and the second has had no position yet.
	firstFix time.Duration
	firstUp  float64 // [m]

	lost, disputed spells
	out            []spells // For each sensor.
	grounded       spells   // A rangefinder was out only as it is on the ground.

	resets     int
	firstReset spell
	warnings   []spell
}

func (in *incidents) add(now time.Duration, d *scheduler.Decision) {
	step := min(now-in.last, maxSilence)
	in.last = now
	if in.paused {
		in.paused = !d.Estimate.Valid
		return
	}
	if d.Estimate.Valid && !in.started {
		in.started, in.firstFix, in.firstUp = true, now, d.Estimate.Position.Z
	}
	in.lost.follow(now, step, in.started && !d.Estimate.Valid, "")

	var suspects string
	if len(d.Integrity.Suspects) > 1 {
		suspects = list(slices.Sorted(slices.Values(d.Integrity.Suspects)), "or")
	}
	in.disputed.follow(now, step, len(d.Integrity.Suspects) > 1, suspects)

	var grounded string
	low := !in.started || math.Abs(d.Estimate.Position.Z-in.firstUp) < groundMeters
	for i := range in.out {
		status := &d.Sensors[i]
		failed := status.State.Failed()
		if failed && low && strings.HasSuffix(status.Reason, "too close") {
			failed, grounded = false, status.Name
		}
		if failed && in.out[i].count == 0 {
			in.out[i].fromStart = now < firstVerdict && status.Counts.Fused == 0
		}
		in.out[i].follow(now, step, failed, status.Reason)
	}
	in.grounded.follow(now, step, grounded != "", grounded)

	for i := range d.Events {
		in.addEvent(now, &d.Events[i], d)
	}
}

func (in *incidents) addEvent(now time.Duration, event *scheduler.Event, d *scheduler.Decision) {
	isWarning := event.Kind == scheduler.Warning && len(in.warnings) < maxNodeWarnings &&
		!in.lost.open // That has a clause of its own.
	if event.Kind != scheduler.FilterReset && !isWarning {
		return
	}
	message := event.Message
	if event.Sensor != scheduler.NoSensor {
		message = d.Sensors[event.Sensor].Name + ": " + message
	}

	if !isWarning {
		if in.resets++; in.resets == 1 {
			in.firstReset = spell{start: now, cause: message}
		}
	} else if !slices.ContainsFunc(in.warnings, func(known spell) bool { return known.cause == message }) {
		in.warnings = append(in.warnings, spell{start: now, cause: message})
	}
}

// troubles returns a clause for each thing that went wrong in the main run, the gravest first.
func (s *study) troubles() (clauses []string) {
	in := s.main.incidents
	if in.lost.count > 0 {
		clauses = append(clauses, "the position was lost "+in.lost.when())
	}
	if s.endsEarly && !in.lost.open {
		clauses = append(clauses, "every sensor fell silent for good at "+secondsOf(in.last)+" (the recording goes on)")
	}
	if at := secondsOf(in.firstReset.start); in.resets == 1 {
		clauses = append(clauses, fmt.Sprintf("the estimate was reset at %s (%s)", at, in.firstReset.cause))
	} else if in.resets > 1 {
		clauses = append(clauses,
			fmt.Sprintf("the estimate was reset %d times, first at %s (%s)", in.resets, at, in.firstReset.cause))
	}
	clauses = append(clauses, s.complaints()...) // Often the cause of what follows.
	clauses = append(clauses, in.outages(s.sensorNames())...)
	if in.disputed.count > 0 {
		clauses = append(clauses, fmt.Sprintf("the sensors disagreed %s (%s was wrong)",
			in.disputed.when(), in.disputed.longest.cause))
	}
	if in.firstFix > promptStart {
		clauses = append(clauses, "the first position came at "+secondsOf(in.firstFix))
	}
	return clauses
}

func (in *incidents) groundSentence() string {
	if in.grounded.count == 0 {
		return ""
	}
	return fmt.Sprintf("%s was out for %s near the starting height, reading too close as it would on the ground.",
		in.grounded.longest.cause, secondsOf(in.grounded.total))
}

// outages has the longest first. Sensors that one failure took together share a clause.
func (in *incidents) outages(names []string) (clauses []string) {
	var order []int
	for i := range in.out {
		if in.out[i].count > 0 {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(in.out[b].total, in.out[a].total) })

	for len(order) > 0 {
		first := &in.out[order[0]]
		var together []int
		order = slices.DeleteFunc(order, func(i int) bool {
			other := &in.out[i]
			same := other.count == first.count && other.fromStart == first.fromStart &&
				other.longest.cause == first.longest.cause &&
				(other.longest.start-first.longest.start).Abs() < time.Second && (other.total-first.total).Abs() < 2*time.Second
			if same {
				together = append(together, i)
			}
			return same
		})

		var who []string
		for _, i := range slices.Sorted(slices.Values(together)) {
			who = append(who, names[i])
		}
		clauses = append(clauses, fmt.Sprintf("%s %s out %s (%s)",
			list(who, "and"), agree(who, "was", "were"), first.when(), first.longest.cause))
	}
	return clauses
}

// complaints are what the receivers themselves said was wrong.
func (s *study) complaints() (clauses []string) {
	for _, sensor := range s.config.Sensors {
		stream := s.fixesOf(&sensor)
		if stream == nil {
			continue
		}
		fixes := stream.Reports(sensor.Frame)
		if fixes.Spoofed > 0 {
			clauses = append(clauses, fmt.Sprintf("%s reported spoofing in %s of its fixes",
				sensor.Name, per(fixes.Spoofed, fixes.Count).percent()))
		}
		if fixes.Jammed > 0 {
			clauses = append(clauses, fmt.Sprintf("%s reported interference in %s of its fixes",
				sensor.Name, per(fixes.Jammed, fixes.Count).percent()))
		}
		if share := per(fixes.Poor, fixes.Usable); share >= poorShare && fixes.Poor >= poorFixes {
			clauses = append(clauses, fmt.Sprintf("%s reported poor accuracy in %s of its fixes "+
				"(at worst %.1f m horizontally and %.1f m in height)",
				sensor.Name, share.percent(), fixes.WorstHorizontalMeters, fixes.WorstVerticalMeters))
		}
	}
	return clauses
}

package record

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/scheduler"
)

const (
	// It takes this long to find that a sensor never worked.
	firstExclusion = 3 * time.Second

	maxWarnings = 3

	// Within this of its first height, a vehicle may well be on the ground.
	groundMeters = 1.5
)

// Incidents is what went wrong in a run. Pairs are horizontal, then vertical.
type Incidents struct {
	Started  bool // There has been a position.
	FirstFix time.Duration

	Lost     Spells
	Disputed Spells   // Its reasons are the suspects.
	Out      []Spells // For each sensor.
	Grounded Spells   // A rangefinder was out only as it is on the ground. Its reasons are their names.

	// NeverWorked lists the sensors whose first outage came before any reading of theirs was fused.
	NeverWorked []int

	Missed  [2]Spells // The protection limit was not held.
	Outside [2]Spells // The error was outside the protection level.

	Resets     int
	FirstReset Note
	Warnings   []Note // The node's first few.

	firstUpMeters float64
	paused        bool // The log has paused between two flights, and the second has had no position yet.
}

// Note is something that the node said.
type Note struct {
	Elapsed time.Duration
	Words   string
}

func (in *Incidents) add(t *Tick, step time.Duration, integrity *protection.Tick) {
	now, d := t.Elapsed, t.Decision
	if in.paused || t.Resumes {
		in.paused = !d.Estimate.Valid
		return
	}
	if d.Estimate.Valid && !in.Started {
		in.Started, in.FirstFix, in.firstUpMeters = true, now, d.Estimate.Position.Z
	}
	in.Lost.follow(now, step, in.Started && !d.Estimate.Valid, "")

	var suspects string
	if len(d.Integrity.Suspects) > 1 {
		suspects = strings.Join(slices.Sorted(slices.Values(d.Integrity.Suspects)), " or ")
	}
	in.Disputed.follow(now, step, suspects != "", suspects)

	for i, plane := range integrity.Planes() {
		why := whyMissed(plane, d.Estimate.Valid)
		in.Missed[i].follow(now, step, why != "", why)
		in.Outside[i].follow(now, step, plane.Outside(), "")
	}
	in.addOutages(now, step, d)
	for i := range d.Events {
		in.addEvent(now, &d.Events[i], d)
	}
}

// whyMissed is empty while the limit is held, or there is none.
func whyMissed(p *protection.PlaneTick, hasPosition bool) string {
	switch {
	case p.LimitMeters == 0 || hasPosition && p.Held():
		return ""
	case !hasPosition:
		return "there was no position"
	case !p.HasLevel && len(p.Unchecked) > 0:
		return "there was no level, since nothing could check " + strings.Join(p.Unchecked, " or ")
	case !p.HasLevel:
		return "there was no level"
	default:
		return "the level was limited by " + protection.DescribeTerm(p.LimitedBy)
	}
}

func (in *Incidents) addOutages(now, step time.Duration, d *scheduler.Decision) {
	var grounded string
	low := !in.Started || math.Abs(d.Estimate.Position.Z-in.firstUpMeters) < groundMeters
	for i := range in.Out {
		status := &d.Sensors[i]
		out := status.State.Failed()
		if out && low && strings.HasSuffix(status.Reason, "too close") {
			out, grounded = false, status.Name
		}
		if out && in.Out[i].Count == 0 && now < firstExclusion && status.Counts.Fused == 0 {
			in.NeverWorked = append(in.NeverWorked, i)
		}
		in.Out[i].follow(now, step, out, status.Reason)
	}
	in.Grounded.follow(now, step, grounded != "", grounded)
}

func (in *Incidents) addEvent(now time.Duration, event *scheduler.Event, d *scheduler.Decision) {
	// A warning while the position is lost only says so again.
	isWarning := event.Kind == scheduler.Warning && len(in.Warnings) < maxWarnings && !in.Lost.Open
	if event.Kind != scheduler.FilterReset && !isWarning {
		return
	}
	note := Note{now, event.Message}
	if event.Sensor != scheduler.NoSensor {
		note.Words = d.Sensors[event.Sensor].Name + ": " + note.Words
	}

	if !isWarning {
		if in.Resets++; in.Resets == 1 {
			in.FirstReset = note
		}
	} else if !slices.ContainsFunc(in.Warnings, func(known Note) bool { return known.Words == note.Words }) {
		in.Warnings = append(in.Warnings, note)
	}
}

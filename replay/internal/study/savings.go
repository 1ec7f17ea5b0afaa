package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/report"
)

const (
	// A sensor that rests for less than the first share of the flight is needed, and for more than the second, idle.
	neededShare = 0.1
	idleShare   = 0.99
)

// sweep returns the runs of the leading policy at the main β, in order of α, up to the one with all sensors.
func (s *study) sweep(r *Result, failures Failures) (runs []int) {
	for i, run := range r.Runs {
		if run.Failures == failures && s.inLeadingSweep(run.Variant, r.Runs[0].Variant) {
			runs = append(runs, i)
		}
	}
	slices.SortStableFunc(runs, func(a, b int) int { return cmp.Compare(r.Runs[a].Alpha, r.Runs[b].Alpha) })
	return runs
}

// enoughMeters is the RMS error up to which a run counts as good as all sensors with nothing injected.
func (s *study) enoughMeters(r *Result) Figure {
	return r.Runs[slices.Index(s.lanes, s.reference)].Error.RMS.orZero() + Figure(s.ToleranceMeters)
}

func (s *study) isEnough(r *Result, run *RunResult) bool {
	return !run.lost() && !(run.Error.RMS > s.enoughMeters(r)) && !r.losesLevel(run)
}

// losesLevel reports whether a run keeps the protection level much less often than all sensors do under its failures.
func (r *Result) losesLevel(run *RunResult) bool {
	return slices.ContainsFunc(r.Runs, func(all RunResult) bool {
		isPeer := all.Policy == AllSensors && all.Failures == run.Failures && (all.Beta == run.Beta || all.isReference())
		return isPeer && run.LevelKept < minCoverage*all.LevelKept
	})
}

// fewest returns the run of a sweep from which on all are good enough, so that no lucky α counts, or noRun.
// The page shows that run, or else the last if it has a position.
func (s *study) fewest(r *Result, sweep []int) int {
	found, shown := noRun, sweep[len(sweep)-1]
	for _, i := range slices.Backward(sweep) {
		if !s.isEnough(r, &r.Runs[i]) {
			break
		}
		found, shown = i, i
	}
	if !slices.Contains(r.featured, shown) && !r.Runs[shown].lost() {
		r.featured = append(r.featured, shown)
	}

	switch {
	case found == noRun:
	case r.Runs[found].Failures == Attacked:
		r.FewestSensorsAttacked = r.Runs[found].Alpha
	default:
		r.FewestSensors = r.Runs[found].Alpha
	}
	return found
}

// savingsSentence answers: what could have been off, for how long, and at what price?
func (s *study) savingsSentence(r *Result, sweep []int) string {
	found := s.fewest(r, sweep)
	if found == noRun { // Only faults can make all sensors fall short of themselves.
		return "With these faults, " + s.shortfall(&r.Runs[sweep[len(sweep)-1]]) + "."
	}
	run := &r.Runs[found]
	if run.Policy == AllSensors {
		fewer := &r.Runs[sweep[len(sweep)-2]]
		price := fmt.Sprintf("is %v m RMS from %s", fewer.Error.RMS, s.truth.name())
		if fewer.lost() {
			price = "has a position only " + fewer.Coverage.orZero().percent() + " of the time"
		} else if r.losesLevel(fewer) {
			price = "loses or more than doubles the protection level " + (1 - fewer.LevelKept).percent() + " of the time"
		}
		return fmt.Sprintf("The sensors could not have taken turns: the run with α = %d %s.", fewer.Alpha, price)
	}

	return fmt.Sprintf("In this flight of %s, %s. That run (%s) keeps within %v m RMS of %s%s%s%s.",
		Figure(r.Seconds).seconds(), restClause(s.switched(run), r.Seconds), run.describe(), run.Error.RMS, s.truth.name(),
		energyClause(run), levelClause(run), witnessesLost(run, &r.Runs[sweep[len(sweep)-1]]))
}

func levelClause(run *RunResult) string {
	if !run.medianLevel().known() {
		return ""
	}
	return fmt.Sprintf(", with a median horizontal protection level of %v m", run.medianLevel())
}

// switched returns what saves power when it is off. That is a camera or a radio, and not one of its landmarks or beacons.
func (s *study) switched(run *RunResult) (all []Usage) {
	carried := make([]bool, len(run.Sensors))
	for _, device := range s.config.Scheduler.Devices() {
		for _, i := range device.Sensors {
			carried[i] = true
		}
	}
	for i, sensor := range run.Sensors {
		if !carried[i] {
			all = append(all, sensor.Usage)
		}
	}
	return append(all, run.Devices...)
}

func restClause(sensors []Usage, flightSeconds float64) string {
	slices.SortStableFunc(sensors, func(a, b Usage) int { return cmp.Compare(b.RestSeconds, a.RestSeconds) })

	var idle, rested, needed []string
	for _, sensor := range sensors {
		switch share := float64(sensor.RestSeconds) / flightSeconds; {
		case share >= idleShare:
			idle = append(idle, sensor.Name)
		case share >= neededShare && sensor.LongestRest == sensor.RestSeconds:
			rested = append(rested, fmt.Sprintf("%s for %s", sensor.Name, sensor.RestSeconds.seconds()))
		case share >= neededShare:
			rested = append(rested, fmt.Sprintf("%s for %s (up to %s at a stretch)",
				sensor.Name, sensor.RestSeconds.seconds(), sensor.LongestRest.seconds()))
		case sensor.Duty >= neededShare:
			needed = append(needed, sensor.Name)
		}
	}

	switch {
	case len(idle) > 0:
		rested = slices.Insert(rested, 0, report.List(idle, "and")+" could have been off throughout")
	case len(rested) > 0:
		rested[0] = strings.Replace(rested[0], " ", " could have been off ", 1)
	default:
		return "no sensor could have been off for long, though they could have taken turns"
	}
	if len(needed) == 0 {
		return report.List(rested, "and")
	}
	return fmt.Sprintf("%s, with %s left on", report.List(rested, "and"), report.List(needed, "and"))
}

// witnessesLost names the price of a run that its error does not show.
func witnessesLost(run, all *RunResult) string {
	var causes []string
	for _, u := range run.Unwitnessed {
		anyway := slices.ContainsFunc(all.Unwitnessed,
			func(o Unwitnessed) bool { return o.Cause == u.Cause && o.Plane == u.Plane })
		if !anyway && !slices.Contains(causes, u.Cause) {
			causes = append(causes, u.Cause)
		}
	}
	if len(causes) == 0 {
		return ""
	}
	return ", and at times takes away the witness of " + report.List(causes, "and")
}

// attackSentence answers: how many sensors does it take to survive the worst failures?
// That nothing survives the loss of the only source of position is said only to one who asked.
func (s *study) attackSentence(r *Result, sweep []int) string {
	condition := fmt.Sprintf("If the most useful %d sensors fail in every tick", r.Runs[0].Beta)
	if r.Runs[0].Beta == 1 {
		condition = "If the most useful sensor fails in every tick"
	}

	switch found, all := s.fewest(r, sweep), &r.Runs[sweep[len(sweep)-1]]; {
	case found != noRun:
		return fmt.Sprintf("%s, it takes %d of the %d at a time to keep within %v m RMS of %s.",
			condition, r.Runs[found].Alpha, len(r.Sensors), r.Runs[found].Error.RMS, s.truth.name())
	case all.lost() && !s.Attacker:
		return ""
	default:
		return fmt.Sprintf("%s, %s.", condition, s.shortfall(all))
	}
}

func (s *study) shortfall(all *RunResult) string {
	if all.lost() {
		return "no choice of sensors keeps a position"
	}
	return fmt.Sprintf("even all sensors together are %v m RMS from %s", all.Error.RMS, s.truth.name())
}

package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

const noRun = -1

// conclude puts the result into words. The verdict is the one sentence that matters most, and the rest are notes.
func (s *study) conclude(r *Result) {
	var sentences []string
	if missed := slices.IndexFunc(r.Checks, func(c Check) bool { return !c.Passed }); missed >= 0 {
		sentences = append(sentences, "A limit is missed: "+r.Checks[missed].Words+".")
	}
	if r.Match != nil {
		sentences = append(sentences, r.Match.sentence())
	}

	r.featured = []int{0}
	if reference := &r.Runs[slices.Index(s.lanes, s.reference)]; reference.Availability > 0 {
		if !s.isScored() {
			sentences = append(sentences, s.unscoredSentence())
		}
		sentences = append(sentences, s.whatHappened(&r.Runs[0])...)
		sentences = slices.Concat(sentences, report.DescribeEnergy(r.Runs[0].Energy), report.DescribeLimit(&r.Runs[0].Integrity))
		sentences = append(sentences, witnessSentence(reference.Unwitnessed))
		sentences = append(sentences, report.DescribeLevels(&r.Runs[0].Integrity)...)
		if s.isScored() {
			sentences = append(append(sentences, s.whatWouldHaveDone(r)...), s.thriftSentence(r))
		}
		sentences = append(sentences,
			s.budgetChangesSentence(), r.Autopilot.sentence(), s.accelerometerSentence(), r.Gaps.sentence())
		if s.isScored() && (len(r.Runs) > 1 || s.truth.kind != allSensors) {
			sentences = append(sentences, s.truth.sentence(), s.coverageSentence())
		}
	} else {
		sentences = append(sentences, "There is no position: "+s.whyNoPosition(reference)+".", r.Gaps.sentence())
	}

	if s.ParametersPath == "" && s.flight.Recorder == nil {
		sentences = append(sentences, s.flight.UnreadSentence())
	}
	if s.flight.Recorder != nil && (len(r.Runs) > 2 || !r.Runs[0].isReference() || !s.repeatsFlight()) {
		sentences = append(sentences,
			"A driver that the node switched off recorded nothing, so to a run that selects otherwise it looks failed.")
	}
	sentences = slices.DeleteFunc(sentences, func(sentence string) bool { return sentence == "" })
	r.Verdict, r.Notes = sentences[0], append([]string{}, sentences[1:]...)
}

func (s *study) grade(r *Result) report.Grade {
	in, integrity := s.main.incidents, &r.Runs[0].Integrity
	switch {
	case !r.Passed || !in.started || in.lost.count > 0 || integrity.Horizontal.TicksOutside+integrity.Vertical.TicksOutside > 0:
		return report.Failed
	case len(s.troubles())+len(in.warnings) > 0:
		return report.Degraded
	default:
		return report.Clean
	}
}

// whatHappened tells of the main run. What went wrong by itself comes first, and what was asked for before the rest.
func (s *study) whatHappened(main *RunResult) (sentences []string) {
	if main.Failures == Attacked { // There is a failure in every tick.
		return []string{s.runSentence(main)}
	}

	troubles := s.troubles()
	opening := "On this flight "
	if main.Failures == Injected {
		opening = "In that run "
	} else if s.flight.Recorder != nil && !s.repeatsFlight() {
		opening = "In the replay "
	}
	warnings := s.main.incidents.warnings
	flawless := len(troubles)+len(warnings) == 0
	switch {
	case len(troubles) == 0 && len(warnings) > 0:
		sentences = []string{fmt.Sprintf("%sthe position held, but at %s the node warned: %s.",
			opening, secondsOf(warnings[0].start), warnings[0].cause)}
		warnings = warnings[1:]
	case len(troubles) == 0:
		sentences = []string{fmt.Sprintf("%sno sensor was found at fault, and the position held from %s to the end.",
			opening, secondsOf(s.main.incidents.firstFix))}
	case len(troubles) <= 2:
		sentences = []string{opening + strings.Join(troubles, ", and ") + "."}
	default:
		sentences = []string{opening + strings.Join(troubles[:2], ", and ") + ".", "Also, " + list(troubles[2:], "and") + "."}
	}
	for _, warning := range warnings {
		sentences = append(sentences, fmt.Sprintf("At %s the node warned: %s.", secondsOf(warning.start), warning.cause))
	}
	sentences = append(sentences, s.main.incidents.groundSentence())

	switch {
	case !s.main.incidents.started:
		return []string{s.runSentence(main)}
	case main.FromFixes != nil:
		return sentences
	case main.Failures == Injected || main.lost() || flawless && !main.isReference():
		return append([]string{s.runSentence(main)}, sentences...)
	default:
		return append(sentences, s.runSentence(main))
	}
}

// whatWouldHaveDone tells of the sweeps of α, if there are any to speak of.
func (s *study) whatWouldHaveDone(r *Result) (sentences []string) {
	main := &r.Runs[0]
	sweep := s.sweep(r, main.Failures)
	if len(sweep) < 2 || len(sweep) == 2 && main.Policy != AllSensors {
		return nil
	}
	if main.Failures != Attacked {
		sentences = append(sentences, s.savingsSentence(r, sweep))
	}
	if attacked := s.sweep(r, Attacked); len(attacked) > 0 {
		sentences = append(sentences, s.attackSentence(r, attacked))
	}
	return sentences
}

func (s *study) runSentence(run *RunResult) string {
	if !s.isScored() {
		return fmt.Sprintf("With %s, there is a position %s of the time.", run.describe(), run.Availability.percent())
	}
	if run.lost() {
		return fmt.Sprintf("With %s, there is a position to score only %s of the time.", run.describe(),
			run.Coverage.orZero().percent())
	}
	return fmt.Sprintf("With %s, the position keeps within %v m RMS of %s, and %v m at worst.",
		run.describe(), run.Error.RMS, s.truth.name(), run.Error.Max)
}

// withoutPosition says why a sensor other than a GPS gave none.
var withoutPosition = map[scheduler.Kind]string{
	scheduler.Landmark: "no landmark was seen",
	scheduler.MapPose:  "no pose could be used",
	scheduler.Beacon:   "too few beacons agree on one",
	scheduler.Odometry: "odometry tells only how the vehicle moves",
	scheduler.Flow:     "flow tells only how the vehicle moves",
}

func (s *study) whyNoPosition(reference *RunResult) string {
	var causes []string
	for i, sensor := range s.config.Sensors {
		kind := s.config.Scheduler.Sensors[i].Kind
		if kind != scheduler.GPS {
			if cause := withoutPosition[kind]; cause != "" && !slices.Contains(causes, cause) {
				causes = append(causes, cause)
			}
			continue
		}

		switch stream := s.flight.Stream(sensor.Topic, (*msgs.NavSatFix).TypeName(nil)); {
		case stream == nil:
			causes = append(causes, fmt.Sprintf("the GPS %s has no messages on %s", sensor.Name, sensor.Topic))
		case stream.Usable == 0:
			causes = append(causes, "the GPS has no valid fix ("+stream.WhyUnusable()+")")
		default:
			causes = append(
				causes,
				fmt.Sprintf("of the %d valid fixes of %s, %d were fused; the first few must agree, to give an origin",
					stream.Reports(sensor.Frame).Usable, sensor.Name, reference.Sensors[i].Fused),
			)
		}
	}

	if len(causes) == 0 {
		return "the recording has no GPS and no landmarks, and height alone is not a position"
	}
	return strings.Join(causes, "; ")
}

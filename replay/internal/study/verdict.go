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

	story := s.story()
	r.featured, r.Grade, r.Advice = []int{0}, story.Grade(r.Passed), []string{}
	if len(s.complaints()) > 0 {
		r.Advice = append(r.Advice, "Check the GPS antenna's view of the sky, and look for a transmitter near it or near the route.")
	}
	if r.Runs[0].Failures != Attacked {
		r.Advice = append(r.Advice, story.Advice(r.Runs[0].Failures == Injected)...)
	}
	if reference := &r.Runs[slices.Index(s.lanes, s.reference)]; reference.Availability > 0 {
		if !s.isScored() {
			sentences = append(sentences, s.unscoredSentence())
		}
		sentences = append(sentences, s.whatHappened(&r.Runs[0], story)...)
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

// whatHappened tells of the main run. What went wrong comes first, and otherwise what was asked for.
func (s *study) whatHappened(main *RunResult, story *report.Story) (sentences []string) {
	if main.Failures == Attacked { // There is a failure in every tick.
		return []string{s.runSentence(main)}
	}

	opening := "On this flight "
	if main.Failures == Injected {
		opening = "In that run "
	} else if s.flight.Recorder != nil && !s.repeatsFlight() {
		opening = "In the replay "
	}
	in := s.main.record.Incidents
	warnings := in.Warnings
	flawless := story.IsEmpty() && len(warnings) == 0
	switch sentences = story.Sentences(opening); {
	case flawless:
		sentences = []string{fmt.Sprintf("%sno sensor was found at fault, and the position held from %s to the end.",
			opening, report.Duration(in.FirstFix))}
	case story.IsEmpty():
		sentences = []string{fmt.Sprintf("%sthe position held, but at %s the node warned: %s.",
			opening, report.Duration(warnings[0].Elapsed), warnings[0].Words)}
		warnings = warnings[1:]
	}
	for _, warning := range warnings {
		sentences = append(sentences, fmt.Sprintf("At %s the node warned: %s.", report.Duration(warning.Elapsed), warning.Words))
	}
	sentences = append(sentences, s.groundSentence())

	switch {
	case !in.Started:
		return []string{s.runSentence(main)}
	case main.FromFixes != nil:
		return sentences
	case story.IsEmpty() && (main.Failures == Injected || main.lost()) || flawless && !main.isReference():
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

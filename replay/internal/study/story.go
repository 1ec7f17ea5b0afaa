package study

import (
	"fmt"

	"github.com/sensorselector/sensor-selector/internal/report"
)

// A GPS is called poor if this share of its fixes says so, and this many.
const (
	poorShare = 0.05
	poorFixes = 10
)

// story adds to the main run's own troubles those that only the recording shows.
func (s *study) story() *report.Story {
	run := s.main.record
	story := report.NewStory(run)
	if s.endsEarly && !run.Incidents.Lost.Open {
		story.Reported = []string{"every sensor fell silent for good at " + report.Duration(run.Elapsed) + " (the recording goes on)"}
	}
	story.Reported = append(story.Reported, s.complaints()...)
	return story
}

func (s *study) groundSentence() string {
	grounded := &s.main.record.Incidents.Grounded
	if grounded.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%s was out for %s near the starting height, reading too close as it would on the ground.",
		grounded.Longest.MainReason(), report.Duration(grounded.Total))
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

package report

import (
	"fmt"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/protection"
)

var planeNames = [2]string{"horizontal", "vertical"}

// DescribeProtection says in a sentence for each plane how large its level was, and what nothing could check.
func DescribeProtection(s *protection.Summary) (sentences []string) {
	for i, plane := range s.Planes() {
		sentences = append(sentences, describeLevel(planeNames[i], plane)+describeUnchecked(plane.Unchecked)+".")
	}
	return sentences
}

// DescribeLevels is [DescribeProtection] for only the levels that there were.
func DescribeLevels(s *protection.Summary) (sentences []string) {
	for i, plane := range s.Planes() {
		if plane.Levels != nil {
			sentences = append(sentences, describeLevel(planeNames[i], plane)+".")
		}
	}
	return sentences
}

// DescribeRemedies says what would give a level, where there was none for a good part of the flight.
func DescribeRemedies(s *protection.Summary) (sentences []string) {
	const enoughCoverage = 0.9
	var planes, remedies []string
	for i, plane := range s.Planes() {
		if remedy := strings.TrimSuffix(plane.Remedy, "."); remedy != "" && plane.Coverage < enoughCoverage {
			planes, remedies = append(planes, planeNames[i]), append(remedies, remedy)
		}
	}
	if len(remedies) == 2 && remedies[0] == remedies[1] {
		planes = []string{"horizontal or vertical"}
	}
	for i, plane := range planes {
		sentences = append(sentences, fmt.Sprintf("Where there is no %s protection level: %s.", plane, remedies[i]))
	}
	return sentences
}

// DescribeLimit says for how much of the time the protection limit was held. Without a limit it says nothing.
func DescribeLimit(s *protection.Summary) (sentences []string) {
	switch h, v := s.Horizontal.LimitHeld, s.Vertical.LimitHeld; {
	case h != nil && v != nil:
		return []string{fmt.Sprintf("The protection limits are held %s of the time: the horizontal %s, and the vertical %s.",
			FinePercent(*s.LimitHeld), FinePercent(*h), FinePercent(*v))}
	case h != nil:
		return []string{"The horizontal protection limit is held " + FinePercent(*h) + " of the time."}
	case v != nil:
		return []string{"The vertical protection limit is held " + FinePercent(*v) + " of the time."}
	default:
		return nil
	}
}

func describeLevel(name string, plane *protection.Plane) string {
	if plane.Levels == nil {
		return "There is no " + name + " protection level"
	}
	words := fmt.Sprintf("In %s of the ticks there is a %s protection level, of %s m at the median and %s m at most",
		Percent(plane.Availability), name, Number(plane.MedianMeters), Number(plane.MaxMeters))
	if len(plane.LimitedBy) > 0 {
		mostly := plane.LimitedBy[0]
		words += fmt.Sprintf(", limited %s of that time by %s", Percent(mostly.Share), protection.DescribeTerm(mostly.Cause))
	}
	switch {
	case plane.TicksOutside > 0:
		return words + fmt.Sprintf("; the error leaves it in %d ticks", plane.TicksOutside)
	case plane.TicksCompared > 0:
		return words + "; the error never leaves it"
	default:
		return words
	}
}

// describeUnchecked leaves out what is brief, such as the moment between the first two sensors' first readings.
func describeUnchecked(unchecked []protection.CauseShare) string {
	const leastShare = 0.05
	var causes []string
	for _, u := range unchecked {
		if u.Share >= leastShare {
			causes = append(causes, fmt.Sprintf("%s (%s of the time)", u.Cause, Percent(u.Share)))
		}
	}
	if len(causes) == 0 {
		return ""
	}
	return "; nothing can check " + strings.Join(causes, ", ")
}

package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/report"
)

// A cause that is alone for less than the first share of the flight is not worth a word, and one that is alone
// for more than the second always is.
const (
	rarelyAlone = 0.1
	alwaysAlone = 0.9
)

var planeNames = [2]string{"the horizontal position", "the height"}

// Unwitnessed is a cause whose lie nothing could have shown, for a good part of the flight.
type Unwitnessed struct {
	Cause string `json:"cause"`
	Plane string `json:"plane"` // "horizontal" or "vertical".
	Share Figure `json:"share"` // Of the ticks with a position.

	what string
}

func unwitnessed(integrity *protection.Summary) []Unwitnessed {
	result := []Unwitnessed{}
	for plane, unchecked := range [2][]protection.CauseShare{integrity.Horizontal.Unchecked, integrity.Vertical.Unchecked} {
		for _, u := range unchecked {
			if name := [2]string{"horizontal", "vertical"}[plane]; u.Share >= rarelyAlone {
				result = append(result, Unwitnessed{u.Cause, name, Figure(u.Share), planeNames[plane]})
			}
		}
	}
	return result
}

func witnessSentence(all []Unwitnessed) string {
	if len(all) == 0 {
		return ""
	}

	var causes, clauses []string
	for _, u := range all {
		if !slices.Contains(causes, u.Cause) {
			causes = append(causes, u.Cause)
		}
	}
	for _, cause := range causes {
		var planes []string
		for _, u := range all {
			if u.Cause == cause && u.Share >= alwaysAlone {
				planes = append(planes, "in "+u.what)
			} else if u.Cause == cause {
				planes = append(planes, fmt.Sprintf("%s of the time in %s", u.Share.percent(), u.what))
			}
		}
		clauses = append(clauses, cause+" "+report.List(planes, "or"))
	}
	if len(clauses) > report.MaxNamed {
		clauses = append(clauses[:report.MaxNamed-1], fmt.Sprintf("%d more causes", len(clauses)-report.MaxNamed+1))
	}
	return "There is no witness for " + strings.Join(clauses, ", nor for ") + ": a slow lie there would go unseen."
}

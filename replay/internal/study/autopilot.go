package study

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Autopilot compares the main run with the estimate that the autopilot made in flight.
type Autopilot struct {
	Topic         string `json:"topic"`
	HorizontalRMS Figure `json:"horizontal_rms_m"` // Unknown if it only ever had a height.
	VerticalRMS   Figure `json:"vertical_rms_m"`

	// ErrorRMS is its own distance from the ground truth, if there is one.
	ErrorRMS Figure `json:"error_rms_m"`
}

// findAutopilot has the autopilot's estimate followed, to be shown beside ours.
func (s *study) findAutopilot() error {
	if stream := s.flight.AutopilotEstimate(); stream != nil && stream.Topic != s.truth.topic() {
		s.autopilot = stream
		s.addSource(stream, asAutopilot)
	}
	return nil
}

// autopilotScore adds up the distances from the autopilot's estimate.
type autopilotScore struct {
	horizontal, vertical, fromTruth errorSums
}

func (a *autopilotScore) add(b *baseline, position r3.Vec) {
	if !b.hasAutopilot {
		return
	}
	miss := r3.Sub(position, b.autopilot)
	a.vertical.add(r3.Vec{Z: miss.Z})
	if math.IsNaN(miss.X) {
		return
	}
	a.horizontal.add(r3.Vec{X: miss.X, Y: miss.Y})
	if b.known {
		a.fromTruth.add(r3.Sub(b.autopilot, b.position))
	}
}

func (s *study) autopilotResult() *Autopilot {
	sums := &s.main.score.autopilot
	if sums.vertical.count == 0 {
		return nil
	}
	result := &Autopilot{
		Topic: s.autopilot.Topic.Name, ErrorRMS: unknown,
		HorizontalRMS: sums.horizontal.result().RMS, VerticalRMS: sums.vertical.result().RMS,
	}
	if s.truth.kind == groundTruth {
		result.ErrorRMS = sums.fromTruth.result().RMS
	}
	return result
}

func (a *Autopilot) sentence() string {
	switch {
	case a == nil:
		return ""
	case !a.HorizontalRMS.known():
		return fmt.Sprintf("The autopilot had only a height, which is %v m RMS from ours.", a.VerticalRMS)
	}

	sentence := fmt.Sprintf("The autopilot's own estimate is %v m RMS from ours horizontally, and %v m in height.",
		a.HorizontalRMS, a.VerticalRMS)
	if a.ErrorRMS.known() {
		return fmt.Sprintf("%s Its own error is %v m RMS.", sentence, a.ErrorRMS)
	}
	return sentence + " It had the same sensors, so both can be wrong together."
}

package study

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// recordOf describes one of the run's ticks for its record.
func (l *lane) recordOf(t *tick, d *scheduler.Decision) record.Tick {
	b, isTruth := &t.baseline, l.study.truth.kind != allSensors
	result := record.Tick{
		Stamp: t.time, Elapsed: t.elapsed, Resumes: t.resumes,
		Decision: d, Position: inFrame(b.frame, d.Estimate.Frame, d.Estimate.Position),
		Reference: record.Point{Vec: b.position, Known: b.known}, IsTruth: isTruth,
		Autopilot: record.Point{Vec: b.autopilot, Known: b.hasAutopilot}, Limits: scheduler.Budget(l.bounds),

		// All sensors on can show a level to be wrong only for a fault that was injected: whatever misled the run on
		// the recording misled them too.
		TestsLevel: isTruth || l.Failures == Injected,
	}

	if result.Compared = result.Reference; l.isOwnReference() {
		result.Compared = record.Point{Vec: b.fix, Known: b.hasFix && l.acceptsFix(d, r3.Sub(b.fix, result.Position))}
	}
	return result
}

// acceptsFix reports whether the node would have used a fix that is so far from its estimate. One that it rejects may
// lie hundreds of kilometers away, and would leave nothing else to see in a chart.
func (l *lane) acceptsFix(d *scheduler.Decision, miss r3.Vec) bool {
	receiver := &d.Sensors[l.study.truth.gpsIndex]
	return d.Estimate.Valid && !receiver.State.Failed() && !(receiver.GateMeters > 0 && r3.Norm(miss) > 2*receiver.GateMeters)
}

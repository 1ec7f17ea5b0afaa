package study

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// picture fills a report's run. It keeps each tick back until the next says which of its sensors were lost.
type picture struct {
	run        *report.Run
	pending    report.Tick
	hasPending bool
}

func newPicture(sensors []string) *picture {
	return &picture{run: report.NewRun(sensors), pending: report.Tick{Sensors: make([]report.SensorTick, len(sensors))}}
}

func (p *picture) add(t *tick, d *scheduler.Decision, position r3.Vec, integrity *protection.Tick, againstFixes bool) {
	sensors := p.pending.Sensors
	for _, lost := range d.Removed {
		if sensors[lost].State != report.Out {
			sensors[lost].State = report.Removed
		}
	}
	p.flush()

	covariance := &d.Estimate.Covariance
	p.hasPending, p.pending = true, report.Tick{
		Time: t.elapsed, HasEstimate: d.Estimate.Valid, Estimate: position,
		Sigma:        r3.Vec{X: math.Sqrt(covariance[0][0]), Y: math.Sqrt(covariance[1][1]), Z: math.Sqrt(covariance[2][2])},
		HasReference: t.baseline.known, Reference: t.baseline.position,
		HasAutopilot: t.baseline.hasAutopilot, Autopilot: t.baseline.autopilot,
		Sensors: sensors, Integrity: *integrity, PowerWatts: d.PowerWatts, BudgetWatts: d.Budget.PowerWatts,
	}
	if againstFixes {
		p.pending.HasReference, p.pending.Reference = t.baseline.hasFix, t.baseline.fix
	}

	for i := range sensors {
		sensors[i] = report.SensorTick{State: stateOf(&d.Sensors[i]), Reason: d.Sensors[i].Reason}
	}
	for _, bait := range d.Bait {
		if sensors[bait].State == report.Active {
			sensors[bait].State = report.Bait
		}
	}
}

func stateOf(status *scheduler.SensorStatus) report.State {
	switch {
	case status.State.Failed():
		return report.Out
	case status.Active:
		return report.Active
	case status.State == scheduler.OutOfView:
		return report.OutOfView
	default:
		return report.Off
	}
}

func (p *picture) flush() {
	if p.hasPending {
		p.run.Add(&p.pending)
		p.hasPending = false
	}
}

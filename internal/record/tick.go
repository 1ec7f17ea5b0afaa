// Package record keeps the record of one run of the node, whether it is replayed or simulated.
//
// The caller describes each tick once, as a [Tick]. A [Run] sums the ticks up in bounded memory, package results
// writes them to files, and package report draws the run and puts it into words. So a figure means the same everywhere.
package record

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// Tick is one decision, and what it is judged against. Positions are meters east, north and up in one frame.
type Tick struct {
	Stamp    time.Duration // On the flight's own clock.
	Elapsed  time.Duration // Since the start. It never falls.
	Resumes  bool          // It is the first after a pause of the log between two flights.
	Decision *scheduler.Decision

	// Position is the decision's, moved to the frame of the others if the node has found another origin.
	Position r3.Vec

	Reference Point // What the error is measured against.
	IsTruth   bool  // The reference does not come from this program's own estimate.

	// TestsLevel says that the reference could show a protection level to be wrong.
	TestsLevel bool

	// Compared is what the report draws beside the estimate. It is the reference, unless that is this very run.
	Compared Point

	Autopilot Point // Its own estimate. East and north are NaN while it has only a height.

	// Limits are the protection limits that the run is measured against, even if the node was not told of them.
	Limits scheduler.Budget
}

// Point is a position that may be unknown.
type Point struct {
	r3.Vec
	Known bool
}

// OrNaN returns east, north and up, which are NaN if they are unknown.
func (p Point) OrNaN() [3]float64 {
	return [3]float64{orNaN(p.X, p.Known), orNaN(p.Y, p.Known), orNaN(p.Z, p.Known)}
}

func orNaN(value float64, known bool) float64 {
	if !known {
		return math.NaN()
	}
	return value
}

// Estimate returns the node's position, if it has one.
func (t *Tick) Estimate() Point { return Point{t.Position, t.Decision.Estimate.Valid} }

// Sigma returns the estimate's standard deviation on each axis.
func (t *Tick) Sigma() Point {
	e := &t.Decision.Estimate
	return Point{r3.Vec{X: math.Sqrt(e.Covariance[0][0]), Y: math.Sqrt(e.Covariance[1][1]), Z: math.Sqrt(e.Covariance[2][2])}, e.Valid}
}

// Error returns the estimate less the reference.
func (t *Tick) Error() Point {
	return Point{r3.Sub(t.Position, t.Reference.Vec), t.Decision.Estimate.Valid && t.Reference.Known}
}

// Integrity holds the decision's protection levels against its error and its limits.
func (t *Tick) Integrity() protection.Tick {
	miss, integrity := t.Error(), &t.Decision.Integrity
	plane := func(p *scheduler.Protection, errorMeters, limitMeters float64) protection.PlaneTick {
		return protection.PlaneTick{
			HasLevel: p.Available, LevelMeters: p.LevelMeters, HasError: miss.Known && t.TestsLevel, ErrorMeters: errorMeters,
			Unchecked: p.Unchecked, DisagreementMeters: p.DisagreementMeters, LimitMeters: limitMeters,
			LimitedBy: p.LimitedBy, Remedy: p.Remedy,
		}
	}
	return protection.Tick{
		Horizontal: plane(&integrity.Horizontal, math.Hypot(miss.X, miss.Y), t.Limits.HorizontalMeters),
		Vertical:   plane(&integrity.Vertical, math.Abs(miss.Z), t.Limits.VerticalMeters),
		Suspects:   integrity.Suspects,
	}
}

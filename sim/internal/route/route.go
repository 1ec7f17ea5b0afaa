// Package route holds the way of a flight from the ground to the ground, and reads it from a scenario or a plan.
package route

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// How the vehicle flies a route.
const (
	WaitBeforeTakeOff = 5 * time.Second // It lets the sensors warm up.
	Acceleration      = 1.5             // [m/s²]

	climbSpeed = 2.0 // [m/s]
	sinkSpeed  = 1.5 // [m/s]
)

// Waypoint ends a straight leg.
type Waypoint struct {
	Position r3.Vec
	Speed    float64 // [m/s] On the leg.
	Hold     time.Duration
}

// Route begins and ends on the ground, with a vertical leg each. Leg i ends at waypoint i, so the first is leg 1.
type Route []Waypoint

// Landing returns the number of the last leg.
func (r Route) Landing() int { return len(r) - 1 }

// Direction returns the unit vector of a leg.
func (r Route) Direction(leg int) r3.Vec { return r3.Unit(r3.Sub(r[leg].Position, r[leg-1].Position)) }

// ToGo returns how far the end of a leg is ahead of a position, along the leg.
func (r Route) ToGo(leg int, at r3.Vec) float64 {
	return r3.Dot(r3.Sub(r[leg].Position, at), r.Direction(leg))
}

// Speed returns that of a leg, as far as the vehicle can climb or sink.
func (r Route) Speed(leg int) float64 {
	rise := r.Direction(leg).Z
	if rise < 0 {
		return min(r[leg].Speed, sinkSpeed/-rise)
	}
	return min(r[leg].Speed, climbSpeed/math.Abs(rise))
}

// Meters returns the length of the legs after a waypoint.
func (r Route) Meters(from int) (meters float64) {
	for leg := from + 1; leg < len(r); leg++ {
		meters += r3.Norm(r3.Sub(r[leg].Position, r[leg-1].Position))
	}
	return meters
}

// Duration returns about how long the flight takes.
func (r Route) Duration() time.Duration {
	total := WaitBeforeTakeOff + r[0].Hold
	for leg := 1; leg < len(r); leg++ {
		total += r.legDuration(leg)
	}
	return total
}

// legDuration allows for the stop at each waypoint, and for the slow descent and the flare of the landing.
func (r Route) legDuration(leg int) time.Duration {
	meters, speed := r.ToGo(leg, r[leg-1].Position), r.Speed(leg)
	seconds := meters/speed + min(speed, math.Sqrt(meters*Acceleration))/Acceleration
	if leg == r.Landing() {
		seconds = meters + 4
	}
	return time.Duration(seconds*float64(time.Second)) + r[leg].Hold
}

// Progress follows a flight along a route from outside. The zero value with a Route is on the ground.
type Progress struct {
	Route  Route
	passed int // The last waypoint that was reached.
}

// Observe takes in the position that the pilot steers by.
func (p *Progress) Observe(at r3.Vec) {
	const nearMeters = 2 // Wider than the pilot's own, so that no waypoint that it reaches is missed here.
	for !p.IsLanding() && p.Route.ToGo(p.passed+1, at) < nearMeters {
		p.passed++
	}
}

// IsLanding reports whether only the last leg is left.
func (p *Progress) IsLanding() bool { return p.passed+1 >= p.Route.Landing() }

// MetersLeft returns how far there is still to fly from a position.
func (p *Progress) MetersLeft(at r3.Vec) float64 {
	return r3.Norm(r3.Sub(p.Route[p.passed+1].Position, at)) + p.Route.Meters(p.passed+1)
}

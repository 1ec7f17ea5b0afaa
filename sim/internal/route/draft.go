package route

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/yamlfile"
)

// The limits of a route.
const (
	MaxDuration = time.Hour
	MinSpeed    = 0.1 // [m/s]
	MaxSpeed    = 30  // [m/s]

	usualSpeed         = 5 // [m/s]
	maxWaypoints       = 10_000
	maxRangeMeters     = 20_000
	minClearanceMeters = 1
	maxClearanceMeters = 1000

	verticalMeters = 5   // A slanting leg from or to the ground is vertical below this.
	sameMeters     = 0.1 // Waypoints nearer than this are one.
)

// draft is waypoints as a file gives them.
type draft struct {
	ground site.Ground
	points []point
}

type point struct {
	Waypoint
	source yamlfile.Value
}

// Read reads a list of waypoints. A speed of zero is the usual one. After an error in the file the result is nil.
func Read(list yamlfile.Value, speed float64, ground site.Ground) Route {
	d := draft{ground: ground}
	if speed == 0 {
		speed = usualSpeed
	}
	for _, item := range list.Items() {
		w, at := Waypoint{Speed: speed}, item
		if item.IsMapping() {
			fields := item.Fields("at", "speed", "hold_s")
			at, w.Speed = fields["at"].Required(), fields["speed"].Number(speed, MinSpeed, MaxSpeed)
			w.Hold = fields["hold_s"].Seconds(0, 0)
		}
		numbers := at.Numbers(3, 1e9)
		w.Position = r3.Vec{X: numbers[0], Y: numbers[1], Z: numbers[2]}
		d.add(w, item)
	}
	return d.route(list)
}

func (d *draft) add(w Waypoint, source yamlfile.Value) {
	clearance, away := d.ground.Clearance(w.Position), math.Hypot(w.Position.X, w.Position.Y)
	switch {
	case len(d.points) == maxWaypoints:
		source.Failf("the route is over the limit of %d waypoints", maxWaypoints)
	case away > maxRangeMeters:
		source.Failf("this waypoint is %.4g km from the origin, and the limit is %d km", away/1000, maxRangeMeters/1000)
	case clearance < -minClearanceMeters:
		source.Failf("this waypoint is %.4g m under the ground; heights count upwards", -clearance)
	case clearance > maxClearanceMeters:
		source.Failf("this waypoint is %.4g m above the ground, and the limit is %d m", clearance, maxClearanceMeters)
	default:
		d.append(point{w, source})
	}
}

func (d *draft) append(p point) {
	if last := len(d.points) - 1; last >= 0 && r3.Norm(r3.Sub(p.Position, d.points[last].Position)) < sameMeters {
		d.points[last].Hold = min(d.points[last].Hold+p.Hold, 2*MaxDuration)
		return
	}
	d.points = append(d.points, p)
}

func (d *draft) isLow(p point) bool { return d.ground.Clearance(p.Position) < minClearanceMeters-1e-9 }

// route takes off below the first waypoint, and lands below the last.
func (d *draft) route(whole yamlfile.Value) Route {
	given := d.points
	if !slices.ContainsFunc(given, func(p point) bool { return !d.isLow(p) }) {
		whole.Failf("the route needs a waypoint [east, north, up] that is at least %d m above the ground", minClearanceMeters)
	}
	for i := 1; i < len(given)-1; i++ {
		if d.isLow(given[i]) {
			given[i].source.Failf("this waypoint is under %d m above the ground, as only the first and the last may be",
				minClearanceMeters)
		}
	}
	if !whole.Present() {
		return nil
	}

	first, last := given[0], given[len(given)-1]
	wait := time.Duration(0)
	if d.isLow(first) {
		wait, given[0] = first.Hold, d.above(first, given[1])
	}
	if d.isLow(last) {
		given[len(given)-1] = d.above(last, given[len(given)-2])
	}
	d.points = []point{d.onGround(first)}
	d.points[0].Hold = wait
	for _, p := range append(given, d.onGround(last)) {
		d.append(p)
	}
	d.straighten(1)
	d.straighten(len(d.points) - 2)

	var r Route
	for _, p := range d.points {
		r = append(r, p.Waypoint)
	}
	elapsed := WaitBeforeTakeOff + wait
	for leg := 1; leg < len(r); leg++ {
		if elapsed += r.legDuration(leg); elapsed > MaxDuration {
			d.points[leg].source.Failf("the route takes about %.0f minutes up to this waypoint, and the limit is %.0f",
				math.Ceil(elapsed.Minutes()), MaxDuration.Minutes())
			return nil
		}
	}
	return r
}

// straighten leaves out a point that only splits a vertical leg, at which the vehicle would stop for nothing.
func (d *draft) straighten(i int) {
	before, at, after := d.points[i-1].Position, d.points[i].Position, d.points[i+1].Position
	isVertical := math.Hypot(after.X-before.X, after.Y-before.Y) < sameMeters
	if isVertical && d.points[i].Hold == 0 && (at.Z-before.Z)*(after.Z-at.Z) > 0 {
		d.points = slices.Delete(d.points, i, i+1)
	}
}

func (d *draft) onGround(p point) point {
	p.Position, p.Hold = d.ground.Below(p.Position), 0
	return p
}

// above lifts an end of the route towards the height of its neighbor, so that no leg grazes the ground.
func (d *draft) above(end, neighbor point) point {
	end = d.onGround(end)
	end.Position.Z += min(d.ground.Clearance(neighbor.Position), verticalMeters)
	return end
}

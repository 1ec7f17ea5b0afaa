package pilot

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/sim/internal/route"
)

// arrivalMeters is how near the end of a leg counts as there.
const arrivalMeters = 1.0

// idle keeps a vehicle on the ground against any gust.
var idle = r3.Vec{Z: -maxAcceleration}

func (p *Pilot) waitsOnGround(now time.Duration) bool {
	r := p.caution.Route
	return r != nil && (!p.hasEstimate || now < route.WaitBeforeTakeOff+r[0].Hold)
}

func (p *Pilot) isLanding() bool { return p.passed+1 >= p.caution.Route.Landing() }

// passWaypoint begins the next leg once the vehicle has arrived, and has stayed for the waypoint's time.
func (p *Pilot) passWaypoint(now time.Duration) {
	r, leg := p.caution.Route, p.passed+1
	if p.arrivedAt == 0 && r.ToGo(leg, p.position) < arrivalMeters {
		p.arrivedAt = now
	}
	if p.arrivedAt > 0 && now-p.arrivedAt >= r[leg].Hold {
		p.passed, p.arrivedAt = leg, 0
	}
}

// alongLeg returns x̂ − x* for a reference that runs ahead on the leg, and stops at its end. It gains and
// loses speed gently enough to leave thrust for keeping to the line.
func (p *Pilot) alongLeg() r3.Vec {
	r, leg := p.caution.Route, p.passed+1
	toGo := r.ToGo(leg, p.position)
	fromEnd := min(toGo, r.ToGo(leg, r[leg-1].Position)-toGo)
	speed := min(r.Speed(leg), math.Sqrt(2*route.Acceleration*max(fromEnd, arrivalMeters)))
	lead := p.errorFor(0, speed)
	reference := r3.Sub(r[leg].Position, r3.Scale(max(toGo-lead, 0), r.Direction(leg)))
	return limit(r3.Sub(p.position, reference), max(lead, p.errorFor(0, cruiseSpeed)))
}

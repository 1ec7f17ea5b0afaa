package autopilot

import (
	"fmt"
	"math"
	"time"

	"github.com/sensorselector/sensor-selector/scheduler"
)

// How long an estimate must be good before it is released. One that hovers about a limit would otherwise come and
// go, and restart the autopilot's failsafe timer each time. The first wait is short, because a node that has been
// restarted in flight must be back before that timer runs out.
const (
	firstSettlingTime = 500 * time.Millisecond
	settlingTime      = 2 * time.Second
)

// Limits say how far off the estimate may be in one plane.
type Limits struct {
	SigmaMeters      float64
	ProtectionMeters float64 // Zero is no limit.
}

// A Gate stops the estimate when it is too poor to fly on. Silence is the only word for that which autopilots
// heed: they average our samples as if each were news, and so stay sure of a position whose variance we let grow.
type Gate struct {
	Horizontal, Vertical Limits

	open      bool
	released  bool // It has been open.
	good      bool
	goodSince time.Duration
}

// Check returns why this tick's estimate must not be sent, or nothing.
func (g *Gate) Check(d *scheduler.Decision) string {
	if objection := g.Objection(&d.Estimate, &d.Integrity); objection != "" {
		g.good, g.open = false, false
		return objection
	}
	if !g.good || d.Time < g.goodSince {
		g.good, g.goodSince = true, d.Time
	}

	wait := firstSettlingTime
	if g.released {
		wait = settlingTime
	}
	if !g.open && d.Time-g.goodSince < wait {
		return "the estimate has been within its limits for less than " + wait.String()
	}
	g.open, g.released = true, true
	return ""
}

// Objection returns which limit an estimate is beyond, or nothing. Its covariance is the published one, doubt included.
func (g *Gate) Objection(e *scheduler.Estimate, i *scheduler.Integrity) string {
	if !e.Valid {
		return "there is no position"
	}
	if objection := g.Horizontal.objection("horizontal", HorizontalSigma(e), &i.Horizontal); objection != "" {
		return objection
	}
	return g.Vertical.objection("vertical", math.Sqrt(e.Covariance[2][2]), &i.Vertical)
}

// objection is written so that NaN passes no limit.
func (l Limits) objection(plane string, sigmaMeters float64, p *scheduler.Protection) string {
	switch {
	case !(sigmaMeters <= l.SigmaMeters):
		return fmt.Sprintf("the %s sigma is %.1f m, over the limit of %g m", plane, sigmaMeters, l.SigmaMeters)
	case l.ProtectionMeters == 0:
		return ""
	case !p.Available:
		return fmt.Sprintf("there is no %s protection level to hold against its limit", plane)
	case !(p.LevelMeters <= l.ProtectionMeters):
		return fmt.Sprintf("the %s protection level is %.1f m, over the limit of %g m",
			plane, p.LevelMeters, l.ProtectionMeters)
	default:
		return ""
	}
}

// HorizontalSigma returns the standard deviation in meters along the worst horizontal direction: the root of the
// larger eigenvalue.
func HorizontalSigma(e *scheduler.Estimate) float64 {
	east, north, both := e.Covariance[0][0], e.Covariance[1][1], e.Covariance[0][1]
	return math.Sqrt((east+north)/2 + math.Hypot((east-north)/2, both))
}

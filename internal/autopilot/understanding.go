package autopilot

import (
	"fmt"
	"math"
	"math/cmplx"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler"
)

const (
	// The flight is cut into legs of this length. Three of them fit into 5 m of travel.
	legMeters = 1.25

	// A misunderstanding is there from the first meter, and lag in a maneuver can look like one for a few legs. So the
	// short run counts only for a turn, and only until the autopilot has agreed for as long.
	shortRun, longRun = 3, 10

	// The lag of either estimate turns a leg by up to 30° on a tight circle, and stretches it while the speed changes.
	mostTurnRadians, mostScale = math.Pi / 4, 1.5

	// An autopilot that moves less than this share of our way is not following us, which says nothing of its frame.
	leastScale = 0.2

	// The legs of a run differ from its first by no more than this share.
	runTolerance = 0.3

	// Two receivers' first fixes can be this far apart, and so can two origins that are meant to be the same.
	mostOriginMeters = 10
)

// An Echo is what a message of the autopilot shows of its own estimate.
type Echo struct {
	HasPosition             bool
	EastMeters, NorthMeters float64 // From any zero.

	// Origin is where it takes our zero to be, or nil. A link that counts from the autopilot's origin gives none.
	Origin *estimator.Geodetic
}

// Understanding checks that an autopilot takes the estimate as it is meant. With east and north as a complex number,
// the autopilot's displacement over ours is 1 on each leg if it does. Its argument is a turn and its size a scale.
// The zero value is ready to use.
type Understanding struct {
	// The last estimate that was sent.
	sending            bool
	sentTime           time.Duration
	resets             uint64
	position, velocity complex128
	flown              complex128 // The integral of the velocity, which unlike the position takes no corrections.

	leg    waypoint // Where the leg in hand began.
	inLeg  bool
	first  complex128 // The ratio on the first leg of the run.
	run    int
	proven bool

	theirOrigin *estimator.Geodetic
	verdict     string // It stands, because an autopilot that is sent nothing agrees again.
}

type waypoint struct{ ours, flown, theirs complex128 }

// Follow takes in a tick's estimate, and whether it was sent.
func (u *Understanding) Follow(d *scheduler.Decision, sent bool) {
	e := &d.Estimate
	velocity := complex(e.Velocity.X, e.Velocity.Y)
	if u.sending && sent && d.Resets == u.resets {
		u.flown += (u.velocity + velocity) * seconds(d.Time-u.sentTime) / 2
	} else {
		u.inLeg, u.run = false, 0
	}
	u.sending, u.sentTime, u.resets = sent, d.Time, d.Resets
	u.position, u.velocity = complex(e.Position.X, e.Position.Y), velocity
}

func seconds(d time.Duration) complex128 { return complex(d.Seconds(), 0) }

// Hear takes in what arrived from the autopilot at a time.
func (u *Understanding) Hear(echo Echo, now time.Duration) {
	if echo.Origin != nil {
		u.theirOrigin = echo.Origin
	}
	if !echo.HasPosition || !u.sending || u.verdict != "" {
		return
	}

	ahead := u.velocity * seconds(now-u.sentTime)
	here := waypoint{u.position + ahead, u.flown + ahead, complex(echo.EastMeters, echo.NorthMeters)}
	if u.inLeg {
		ours := here.ours - u.leg.ours
		if cmplx.Abs(ours) < legMeters {
			return
		}

		// A correction of our position is no motion, and the autopilot is right not to follow it at once.
		if cmplx.Abs((here.flown-u.leg.flown)/ours-1) <= runTolerance {
			u.judge((here.theirs - u.leg.theirs) / ours)
		}
	}
	u.leg, u.inLeg = here, true
}

func (u *Understanding) judge(ratio complex128) {
	if u.run == 0 || !(cmplx.Abs(ratio/u.first-1) <= runTolerance) {
		u.first, u.run = ratio, 0
	}
	u.run++

	scale, turn := cmplx.Polar(ratio)
	isTurned, isScaled := math.Abs(turn) > mostTurnRadians, scale > mostScale || scale < 1/mostScale
	switch {
	case !(scale >= leastScale) || u.run < shortRun:
	case isTurned && (!u.proven || u.run >= longRun):
		u.verdict = fmt.Sprintf("the autopilot's own estimate moves turned by %.0f° to the %s of ours, so it takes our "+
			"axes for others; check its release and its frames", math.Abs(turn)*180/math.Pi, sideOf(turn))
	case isScaled && !isTurned && u.run >= longRun:
		u.verdict = fmt.Sprintf("the autopilot's own estimate moves %.2g times as far as ours, so it has another scale; "+
			"check for a factor such as VISO_SCALE", scale)
	case !isTurned && !isScaled:
		u.proven = true
	}
}

func sideOf(turnRadians float64) string {
	if turnRadians > 0 {
		return "left"
	}
	return "right"
}

// Objection returns how the autopilot misunderstands an estimate, or nothing.
func (u *Understanding) Objection(e *scheduler.Estimate) string {
	if u.verdict != "" || u.theirOrigin == nil || e.Frame == nil {
		return u.verdict
	}

	theirs := *u.theirOrigin
	theirs.AltitudeMeters = e.Frame.Origin().AltitudeMeters
	if meters := r3.Norm(e.Frame.ToLocal(theirs)); meters > mostOriginMeters {
		return fmt.Sprintf("the autopilot's origin, at %.6f°, %.6f°, is %.0f m from ours; set origin to the autopilot's",
			theirs.LatitudeDegrees, theirs.LongitudeDegrees, meters)
	}
	return ""
}

// Retry forgets what the legs have shown.
func (u *Understanding) Retry() { *u = Understanding{theirOrigin: u.theirOrigin} }

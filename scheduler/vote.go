package scheduler

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// A benched sensor's last reading speaks for it until its next probe.
const opinionLifetime = 2 * lastBackOff

// opinion is where a sensor last put the vehicle, relative to the estimate.
type opinion struct {
	time      time.Duration
	has       [2]bool
	miss      r3.Vec
	missSigma [2]float64
}

func (o *opinion) note(now time.Duration, r *reading, c *comparison) {
	*o = opinion{time: now, has: r.has, miss: c.miss, missSigma: c.missSigma}
}

// ballot is how the sensors line up when one of them challenges the estimate.
type ballot struct {
	supporters []*sensor // The challenger first.
	opponents  []*sensor // Healthy, running, and in contradiction with it.
	won        bool

	onlyLevelsOppose bool // Every opponent measures its height from a level that is only estimated.
}

func (s *Scheduler) vote(challenger *sensor, p plane) ballot {
	b := ballot{supporters: []*sensor{challenger}}

	// Every other height is measured from some level of its own, so the first landmark's has the last word.
	if p == vertical && challenger.Kind == Landmark && !s.usedMapHeight {
		b.won = true
		return b
	}

	undecided := false
	for i := range s.sensors {
		switch other := &s.sensors[i]; {
		case other == challenger:
		case s.supports(other, challenger, p):
			b.supporters = append(b.supporters, other)
		case !other.covers(p):
		case other.active && other.opinion.differs(&challenger.opinion, p, readmitSigma):
			b.opponents = append(b.opponents, other)
		default:
			undecided = true // It is off, or too coarse to tell.
		}
	}

	notGPS := func(s *sensor) bool { return s.Kind != GPS }
	absolute := func(s *sensor) bool { return !s.relative() }
	mixed := slices.ContainsFunc(b.supporters, notGPS) || slices.ContainsFunc(b.opponents, notGPS)
	ayes, noes := s.countVotes(b.supporters, mixed), s.countVotes(b.opponents, mixed)
	b.onlyLevelsOppose = len(b.opponents) > 0 && !slices.ContainsFunc(b.opponents, absolute)

	// One vote is enough only where nobody else has one. Landmarks that agree also win a tie against levels.
	b.won = ayes > noes && (ayes > 1 || !undecided) ||
		ayes == noes && b.onlyLevelsOppose && challenger.Kind == Landmark && len(b.supporters) > 1
	return b
}

// supports reports whether a sensor lately put the vehicle where the challenger does, and not at the estimate.
func (s *Scheduler) supports(other, challenger *sensor, p plane) bool {
	theirs, ours := &other.opinion, &challenger.opinion
	if s.now-theirs.time > opinionLifetime || !theirs.has[p] || other.announced || other.fault == stuck {
		return false
	}
	fromEstimate := p.length(theirs.miss)
	return fromEstimate > max(readmitSigma*theirs.missSigma[p], p.length(r3.Sub(theirs.miss, ours.miss))) &&
		!theirs.differs(ours, p, driftSigma)
}

// differs reports whether two opinions are more than so many standard deviations apart.
func (o *opinion) differs(other *opinion, p plane, sigmas float64) bool {
	return p.length(r3.Sub(o.miss, other.miss)) > sigmas*math.Hypot(o.missSigma[p], other.missSigma[p])
}

func (s *Scheduler) benchOutvoted(b ballot, c *comparison, p plane) {
	for _, opponent := range b.opponents {
		reason := fmt.Sprintf("its %v is outvoted by %s and %s", p, b.supporters[0].Name, b.supporters[1].Name)
		s.bench(opponent, drift, reason)
		opponent.wrongBy = r3.Scale(-1, c.residual)
	}
}

// countVotes gives one vote to sensors that one fault can take together: a failure group or,
// against sensors of another kind, all GPS receivers, since one spoofer reaches them all.
func (s *Scheduler) countVotes(voters []*sensor, mixed bool) (votes int) {
	for i, voter := range voters {
		together := func(earlier *sensor) bool {
			return mixed && voter.Kind == GPS && earlier.Kind == GPS ||
				slices.ContainsFunc(s.config.Groups, func(group []int) bool {
					return slices.Contains(group, voter.index) && slices.Contains(group, earlier.index)
				})
		}
		if !slices.ContainsFunc(voters[:i], together) {
			votes++
		}
	}
	return votes
}

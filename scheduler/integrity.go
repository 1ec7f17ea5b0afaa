package scheduler

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
	"github.com/sensorselector/sensor-selector/scheduler/internal/sensors"
)

// Integrity says how far off the estimate may be, even if any one cause lies in any way.
//
// A cause is what one failure takes, and goes by a name: that of a sensor, a camera or a group,
// "all GPS", or a receiver's with " velocity" after it.
type Integrity struct {
	Horizontal, Vertical Protection

	// Suspects are the causes of which one must be lying. It is empty while the readings fit "no fault".
	// The estimate leaves out the sensors of one of them.
	Suspects []string
}

// Protection is the integrity of the position in one plane.
type Protection struct {
	// LevelMeters bounds the error, at a risk of [Config.IntegrityRisk] under each hypothesis. It means nothing unless
	// Available. The vertical one is for the altitude over the curved earth. A learned origin is taken to be right.
	LevelMeters float64
	Available   bool

	// Unchecked are the causes that have no witness: without them there is no position in this plane.
	Unchecked []string

	// DisagreementMeters is how far apart the suspects put the vehicle. It is zero with fewer than two.
	DisagreementMeters float64

	// OutOfReach says that no set of sensors can hold the plane's limit in [Budget], so the best one runs.
	OutOfReach bool

	// Terms has one for "no fault", which comes first, and one for each cause that has been heard in this plane.
	// The level is the largest.
	Terms []Term

	// LimitedBy is the cause of the largest term, or of one that is not available. It is empty for "no fault".
	LimitedBy string

	// Remedy says in a sentence what would give a level. It is empty while there is one.
	Remedy string
}

// Term is how far off the estimate may be if one cause is the liar: |x − xₕ| + k·σₕ, where xₕ and σₕ are those of
// the subfilter that leaves the cause out.
type Term struct {
	Cause     string // Empty for "no fault".
	Available bool   // The subfilter has a position. If not, the lengths are zero.

	Meters           float64
	SeparationMeters float64 // |x − xₕ|
	SigmaMeters      float64 // σₕ
}

// Vouch takes a person's word that the estimate is right now. Every subfilter starts again from its position, so
// relative witnesses can carry a level on from here, and all doubt ends. If the word is wrong, so is the level.
// It fails while there is no position.
func (s *Scheduler) Vouch() error {
	if !s.valid {
		return errors.New("there is no position to vouch for")
	}
	s.monitor.Vouch()
	s.log.Say(journal.Notice, NoSensor, "the operator vouches for the position; every subfilter starts again from it")
	return nil
}

// CauseNames returns the causes of a valid configuration. Of several names for the same sensors, each is listed.
func (c *Config) CauseNames() (names []string) {
	for _, cause := range sensors.NewVehicle(c.design(), &journal.Journal{}).Causes {
		names = append(names, cause.Name)
	}
	return names
}

func (c *Config) checkProbabilities() error {
	for _, name := range slices.Sorted(maps.Keys(c.CauseProbabilities)) {
		if names := c.CauseNames(); !slices.Contains(names, name) {
			return fmt.Errorf("there is a probability for %q, which is not one of the causes %q", name, names)
		}
		if probability := c.CauseProbabilities[name]; !(probability >= 0 && probability <= 1) {
			return fmt.Errorf("the probability that %s lies is %v, but must be from 0 to 1", name, probability)
		}
	}
	return nil
}

func (c *Config) hypotheses(v *sensors.Vehicle) []integrity.Cause {
	for i := range v.Causes {
		// Several names can stand for the same sensors. The largest probability under 1 among those is theirs.
		cause, largest := &v.Causes[i], -1.0
		for _, alias := range v.Causes {
			if probability, given := c.CauseProbabilities[alias.Name]; given && probability < 1 && alias.Equals(*cause) {
				largest = max(largest, probability)
			}
		}
		if cause.Probability = largest; largest < 0 {
			cause.Probability = 1
		}
	}
	return integrity.Hypotheses(v.Causes, v.Layout.Size())
}

func (s *Scheduler) describeIntegrity(main *belief.Filter, d *Decision) {
	d.Integrity.Suspects = s.monitor.Suspects(d.Integrity.Suspects[:0])
	estimate := main.Solution()
	for i, protection := range [...]*Protection{&d.Integrity.Horizontal, &d.Integrity.Vertical} {
		p, level := belief.Plane(i), &s.levels[i]
		s.bank.Protect(level, p, &estimate)
		*protection = Protection{
			LevelMeters: level.Meters, Available: level.Available, LimitedBy: s.bank.Cause(level.LimitedBy).Name,
			Unchecked: s.monitor.Unchecked(protection.Unchecked[:0], p), DisagreementMeters: s.monitor.Disagreement(p),
			Terms: protection.Terms[:0], Remedy: s.remedy(p, level),
		}
		for _, t := range level.Terms {
			term := Term{Cause: s.bank.Cause(t.Hypothesis).Name}
			if t.Available {
				term = Term{term.Cause, true, t.Meters(), t.SeparationMeters, t.SigmaMeters}
			}
			protection.Terms = append(protection.Terms, term)
		}
	}
}

// want is what a plane lacks for a level.
type want struct {
	hypothesis int
	relative   bool // Its subfilter has a witness, which can keep a position but not find one.
	remedy     string
}

// remedy says what would give a level. It allocates only when that changes.
func (s *Scheduler) remedy(p belief.Plane, level *integrity.Level) string {
	h, last := level.LimitedBy, &s.wants[p]
	relative := s.log.Now-s.bank.Solution(h).Aided[p] <= belief.Lately
	switch name := s.bank.Cause(h).Name; {
	case level.Available:
		return ""
	case h == integrity.NoFault:
		return "no sensor has located the vehicle yet, or none has for too long"
	case last.hypothesis == h && last.relative == relative:
	case !relative:
		*last = want{h, relative, fmt.Sprintf("nothing checks the %v that %s gives: run a second source that does not "+
			"depend on it, or give it a probability of 0 if it cannot lie", p, name)}
	case s.config.TrustStart:
		*last = want{h, relative, fmt.Sprintf("only changes of the %v check %s, and trust_start is spent: vouch for the "+
			"position, or run a second absolute source", p, name)}
	default:
		*last = want{h, relative, fmt.Sprintf("only changes of the %v check %s: set trust_start if nothing lies at "+
			"take-off, vouch for the position, or run a second absolute source", p, name)}
	}
	return last.remedy
}

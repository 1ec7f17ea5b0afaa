package scheduler

// Integrity says how far off the estimate may be, even if any one cause lies in any way.
//
// A cause is what one failure takes, and goes by a name: that of a sensor, a camera or a group,
// "all GPS", or a receiver's with " velocity" after it.
type Integrity struct {
	Horizontal, Vertical Protection

	// Suspects are the causes of which one must be lying. It is empty while the readings fit "no fault".
	// A single suspect has been blamed, and its sensors are benched.
	Suspects []string
}

// Protection is the integrity of the position in one plane.
type Protection struct {
	// LevelMeters bounds the error at [Config.IntegrityRisk]. It means nothing unless Available.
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

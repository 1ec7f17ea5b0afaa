package scheduler_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/testsize"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func TestACauseWithoutAWitnessIsNamedAndLeavesNoLevel(t *testing.T) {
	for _, test := range []struct {
		sensors   []string
		unchecked []string
	}{
		{[]string{"gps", "baro"}, []string{"gps"}},
		{[]string{"gps0", "gps1", "range"}, []string{"all GPS"}},
		{[]string{"gps", "odometry"}, []string{"gps"}},
		{[]string{"tag0", "tag1"}, []string{"camera"}},
		{[]string{"gps", "tag"}, nil},
	} {
		r := newRig(t, vehicle(test.sensors...), 1)
		r.fly(5 * second)
		for _, level := range []scheduler.Protection{r.decision.Integrity.Horizontal, r.decision.Integrity.Vertical} {
			if !slices.Equal(level.Unchecked, test.unchecked) || level.Available != (test.unchecked == nil) {
				r.fatalf("%v give %+v, want %v unchecked", test.sensors, level, test.unchecked)
			}
		}
	}
}

func TestATrustedStartLetsARelativeWitnessCarryTheLevel(t *testing.T) {
	config := vehicle("gps", "odometry")
	config.TrustStart = true
	r := newRig(t, config, 2)
	r.source("gps").bias = driftAt(r3.Vec{X: 0.3}, 15*second)
	var all coverage
	all.watch(r, 3*second)
	r.fly(60 * second)

	r.wantNear("the level's availability", all.availability(0), 1, 0)
	r.wantSuspects("gps", "odometry")
}

func TestTheLevelFollowsTheRisk(t *testing.T) {
	level := func(risk float64) float64 {
		config := vehicle("gps", "tag")
		config.IntegrityRisk = risk
		r := newRig(t, config, 3)
		r.fly(3 * second)
		return r.decision.Integrity.Horizontal.LevelMeters
	}

	// It is |x − xₕ| + √(−2 ln r)·σₕ, so a line in that root.
	root := func(risk float64) float64 { return math.Sqrt(-2 * math.Log(risk)) }
	slope := (level(1e-9) - level(1e-2)) / (root(1e-9) - root(1e-2))
	if got, want := level(0), level(1e-2)+slope*(root(1e-5)-root(1e-2)); slope < 1 || math.Abs(got-want) > 1e-9 {
		t.Errorf("the default level is %v, want %v, on a slope of %v", got, want, slope)
	}
}

func TestASlowlyDriftingCameraLeavesTwoSuspectsUntilItJumpsBack(t *testing.T) {
	r := newRig(t, padVehicle(4), 4)
	drift := driftAt(r3.Vec{X: 0.5}, 10*second)
	r.each("tag", func(s *source) {
		s.bias = func(t time.Duration) r3.Vec { return drift(t % (40 * second)) }
	})
	var all coverage
	all.watch(r, 0)
	r.fly(39 * second)

	r.wantSuspects("camera", "all GPS")
	r.wantNear("the disagreement", r.decision.Integrity.Horizontal.DisagreementMeters, 14.5, 3)
	r.wantNear("the sigma, which shows the doubt", r.sigma(0), 14.5/3, 1)

	r.fly(49 * second)
	r.wantState("gps0", scheduler.Usable)
	r.wantNear("the error", r.horizontalMiss(), 0, 2)
}

func TestASecondFaultAfterTheFirstHasEndedIsBlamedToo(t *testing.T) {
	r := newRig(t, padVehicle(4), 5)
	r.each("tag", func(s *source) { s.bias = jumpBy(r3.Vec{X: 10}, 10*second, 15*second) })
	r.each("gps", func(s *source) { s.bias = jumpBy(r3.Vec{Y: 15}, 40*second, always) })
	var all coverage
	all.watch(r, 0)

	r.fly(14 * second)
	r.wantSuspects("camera")
	r.fly(39 * second)
	r.wantSuspects()
	r.fly(50 * second)
	r.wantSuspects("all GPS")
	r.wantNear("the error", r.horizontalMiss(), 0, 1)
}

func TestASmallJumpStaysBlamedThoughTheWitnessesAreTooCoarseToSeeIt(t *testing.T) {
	for seed := range uint64(testsize.Pick(2, 20)) {
		r := newRig(t, padVehicle(allSensors), seed).steady()
		r.each("tag", func(s *source) { s.bias = jumpBy(r3.Vec{X: 3.5}, 10*second, always) })
		r.fly(25 * second)
		r.wantSuspects("camera")
		r.wantNo(scheduler.SensorBack, "")
	}
}

func TestAMapThatIsTwoMetersOffIsNoFault(t *testing.T) {
	const flights = 40
	benchings := 0
	for seed := range uint64(testsize.Pick(2, flights)) {
		r := newRig(t, padVehicle([...]int{4, allSensors}[seed%2]), seed)
		r.each("gps", func(s *source) { s.bias = jumpBy(r3.Vec{X: 2}, 0, always) })
		r.each("gps", func(s *source) { s.wanderSigma, s.wandered = 0.8, r3.Scale(0.8, s.wandered) })
		r.each("tag", func(s *source) { s.tamper = during(0, 5*second, lose) })
		r.fly(15 * second)
		r.fly(30 * second)
		r.wantNo(scheduler.FilterReset, "")
		r.wantWithin(1, 1)
		benchings += len(r.failedNames())
	}

	// A receiver whose own error adds nearly 3 m in the same direction is as far off as a spoofed one.
	if t.Logf("%d sensors were benched", benchings); benchings > 1 {
		t.Errorf("want at most one in %d flights", flights)
	}
}

func TestAUsersGroupIsACause(t *testing.T) {
	config := vehicle("gps", "pose", "tag0", "tag1")
	config.Groups, config.GroupNames = [][]int{{1, 2, 3}}, []string{"companion"}
	r := newRig(t, config, 6)
	jump := jumpBy(r3.Vec{Y: 12}, 10*second, always)
	r.source("pose").bias, r.source("tag0").bias, r.source("tag1").bias = jump, jump, jump
	r.fly(20 * second)

	r.wantSuspects("companion")
	r.wantNo(scheduler.SensorOut, "gps")
}

func TestAPlaceThatNoAircraftCouldReachGivesNoPosition(t *testing.T) {
	r := newRig(t, vehicle("gps0", "gps1", "baro"), 7)
	r.each("gps", func(s *source) { s.bias = jumpBy(r3.Vec{X: 2e4}, 10*second, 60*second) })
	r.fly(59 * second)
	r.wantEvent(scheduler.SensorOut, "gps0", "no aircraft", 10*second, 11*second)
	if r.wantNo(scheduler.FilterReset, ""); r.decision.Estimate.Valid {
		r.fatalf("there is a position, %v off", r.miss())
	}
	r.fly(65 * second)
	r.fly(70 * second)
	r.wantWithin(4, 5)
}

func TestCausesShareFiltersWhenThereAreMany(t *testing.T) {
	var names []string
	for i := range 14 {
		names = append(names, fmt.Sprint("gps", i))
	}
	config := vehicle(names...)
	config.Alpha = len(names)
	r := newRig(t, config, 8)
	r.source("gps5").bias = jumpBy(r3.Vec{X: 20}, 2*second, always)
	r.fly(4 * second)
	r.wantSet("the failed sensors", r.decision.Failed, "gps5")
}

func TestAnRTKHeightThatSlipsIsBlamed(t *testing.T) {
	r := newRig(t, vehicle("gps0", "gps1", "baro"), 9)
	rtk := r.source("gps0")
	rtk.sigma, rtk.wanderSigma, rtk.wandered = 0.02, 0, r3.Vec{}
	rtk.bias = func(t time.Duration) r3.Vec { return r3.Vec{Z: 6 * min(max(0, (t-20*second).Seconds()/5), 1)} }
	r.source("gps1").tamper = func(m *message) { m.fix.Covariance = [9]float64{0: 1, 4: 1, 8: 4} }
	r.fly(19 * second)
	r.wantNear("the sigma of the height", r.sigma(2), 0, 0.4)
	r.fly(45 * second)

	r.wantNear("the error of the height", r.miss().Z, 0, min(4, 3*r.sigma(2)))
	r.wantNo(scheduler.SensorOut, "gps1")
}

func TestAHeadingThatIsALittleWrongIsPutRight(t *testing.T) {
	for _, alpha := range []int{4, allSensors} {
		r := newRig(t, padVehicle(alpha), 10)
		r.headingError = func(time.Duration) float64 { return 0.2 } // Uncorrected, that is 2 m at the end of a swing.
		r.fly(5 * second)
		r.fly(30 * second)

		r.wantCalm()
		r.wantEvent(scheduler.Warning, "", "the heading is wrong", 0, 10*second)
		r.wantWithin(1.2, 1)
	}
}

func TestSettingsThatWouldSpoilTheLevelOrThePowerAreRefused(t *testing.T) {
	for words, change := range map[string]func(*scheduler.Config){
		"IntegrityRisk is 1e-18":                  func(c *scheduler.Config) { c.IntegrityRisk = 1e-18 },
		`"radar", which is not one of the causes`: func(c *scheduler.Config) { c.CauseProbabilities = map[string]float64{"radar": 0.1} },
		"that gps lies is 2":                      func(c *scheduler.Config) { c.CauseProbabilities = map[string]float64{"gps": 2} },
		"camera 1 needs a name of its own": func(c *scheduler.Config) {
			c.Cameras[0].Name, c.Sensors[2].Camera = "down", 1
			c.Cameras = append(c.Cameras, c.Cameras[0])
		},
	} {
		config := vehicle("gps", "tag0", "tag1")
		change(&config)
		if _, err := scheduler.New(config); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}

func TestTheLevelIsItsLargestTermAndAProbabilityShrinksOrWaivesOne(t *testing.T) {
	fly := func(probabilities map[string]float64, sensors ...string) scheduler.Protection {
		config := vehicle(sensors...)
		config.CauseProbabilities = probabilities
		r := newRig(t, config, 11)
		r.fly(5 * second)
		return r.decision.Integrity.Horizontal
	}
	sigmas := func(p scheduler.Protection, cause string) float64 {
		term := p.Terms[slices.IndexFunc(p.Terms, func(term scheduler.Term) bool { return term.Cause == cause })]
		return (term.Meters - term.SeparationMeters) / term.SigmaMeters
	}

	plain := fly(nil, "gps", "tag")
	largest := slices.MaxFunc(plain.Terms, func(a, b scheduler.Term) int { return cmp.Compare(a.Meters, b.Meters) })
	if plain.LevelMeters != largest.Meters || plain.LimitedBy != "camera" || math.Abs(sigmas(plain, "camera")-4.8) > 0.01 {
		t.Errorf("by default the protection is %+v", plain)
	}
	if rare := fly(map[string]float64{"camera": 1e-3, "the heading": 1e-3}, "gps", "tag"); math.Abs(sigmas(rare, "camera")-3.03) > 0.01 {
		t.Errorf("with a camera that lies once in 1000, the protection is %+v", rare)
	}
	if waived := fly(map[string]float64{"gps": 0, "all GPS": 0}, "gps"); !waived.Available || len(waived.Terms) != 1 {
		t.Errorf("with a receiver that never lies, the protection is %+v", waived)
	}
}

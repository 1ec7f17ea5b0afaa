package scheduler_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/testsize"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// guard fails a flight in which the error leaves a level, or is confidently wrong.
func (r *rig) guard() *coverage {
	all := &coverage{}
	all.watch(r, 2*second)
	watchLevel := r.eachTick
	r.eachTick = func(d *scheduler.Decision) {
		if watchLevel(d); r.isConfidentlyWrong() != [2]bool{} {
			r.fatalf("the error is %.1f at a sigma of %.1f and %.1f m", r.miss(), worstSigma(&d.Estimate), r.sigma(2))
		}
	}
	return all
}

func (r *rig) wantOutput(want bool) {
	r.t.Helper()
	if !r.decision.Estimate.Valid || r.isOutput() != want {
		r.fatalf("the sigma is %.1f m, and the suspects are %q", worstSigma(&r.decision.Estimate), r.decision.Integrity.Suspects)
	}
}

func TestASpooferThatOutlastsItsWitnessStopsTheOutputUntilAWitnessClearsIt(t *testing.T) {
	const spoofEnds = 200 * second
	for name, lie := range map[string]func(time.Duration) r3.Vec{
		"a small jump": jumpBy(r3.Vec{X: 9}, 10*second, always),
		"a large jump": jumpBy(r3.Vec{X: 30}, 10*second, always),
		"a drift":      driftAt(r3.Vec{X: 0.5}, 10*second),
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, padVehicle(allSensors), 1)
			r.each("gps", func(s *source) {
				s.bias = func(t time.Duration) r3.Vec { return jumpBy(lie(t), 0, spoofEnds)(t) }
			})
			r.each("tag", func(s *source) { s.tamper = during(28*second, spoofEnds+20*second, lose) })
			r.guard()
			r.fly(spoofEnds - second)
			r.wantOutput(false)
			r.wantState("gps0", scheduler.Usable)

			r.fly(spoofEnds + 40*second)
			r.wantOutput(true)
			r.wantSuspects()
		})
	}
}

func TestOdometryThatMultipathAccusedCarriesTheVehicleUnderTheBridge(t *testing.T) {
	r := newRig(t, vehicle("gps0", "gps1", "baro", "odometry"), 2)
	r.each("gps", func(s *source) {
		s.bias = func(t time.Duration) r3.Vec { return r3.Vec{Y: 8 * min(max(0, (t-30*second).Seconds()/4), 1)} }
		s.tamper = during(38*second, always, lose)
	})
	r.guard()
	r.fly(37 * second)
	r.wantState("odometry", scheduler.Benched)
	r.fly(40 * second)
	r.fly(60 * second)
	r.wantOutput(true)
	r.wantWithin(4, 4)
}

func TestALoneReceiverThatJumpsIsInDoubtUntilItJumpsBack(t *testing.T) {
	r := newRig(t, vehicle("gps", "baro"), 3)
	r.source("gps").bias = jumpBy(r3.Vec{Y: 30}, 10*second, 100*second)
	r.fly(99 * second)
	r.wantNear("the sigma", r.sigma(1), 10, 1.5)
	r.fly(110 * second)
	r.wantOutput(true)
	r.wantSuspects()
}

func TestDoubtAndExclusionsSurviveARestartAndTheStartIsTrustedOnce(t *testing.T) {
	config := vehicle("gps", "baro", "odometry")
	config.TrustStart = true
	r := newRig(t, config, 4)
	r.source("gps").bias = jumpBy(r3.Vec{X: 30}, 15*second, always)
	all := r.guard()
	r.fly(20 * second)
	r.wantNear("the level's availability", all.availability(0), 1, 0)
	r.wantState("gps", scheduler.Benched)

	r.restart()
	r.fly(r.now + 100*ms)
	r.wantState("gps", scheduler.Benched)
	r.fly(60 * second)
	r.wantOutput(false)
	if h := r.decision.Integrity.Horizontal; h.Available || !strings.Contains(h.Remedy, "trust_start is spent") {
		r.fatalf("after the restart the protection is %+v", h)
	}
}

func TestAClockThatIsSetBackGrantsNoNewTrust(t *testing.T) {
	config := vehicle("gps", "baro", "odometry")
	config.TrustStart = true
	r := newRig(t, config, 4)
	r.source("gps").bias = jumpBy(r3.Vec{X: 30}, 15*second, always)
	r.guard()
	r.fly(30 * second)
	r.now, r.inFlight = r.now-2*second, nil
	r.fly(45 * second)
	r.wantOutput(false)
}

func TestAWrongVelocityStaysOutAcrossARestart(t *testing.T) {
	r := newRig(t, vehicle("baro", "gps0", "gps1"), 1)
	r.each("gps", func(s *source) {
		s.givesVelocity, s.tamper = true, during(10*second, always, func(m *message) { m.velocity.X += 4 })
	})
	r.fly(40 * second)
	r.events = nil
	r.restart()
	r.fly(50 * second)
	if story := r.story(); strings.Count(story, "velocity disagrees") != 2 || strings.Contains(story, "baro: its velocity") {
		r.fatalf("want each receiver's velocity excluded once")
	}
}

func TestAReceiverWithADatumDoesNotSetTheHeightAfterARestart(t *testing.T) {
	r := newRig(t, vehicle("gps0", "gps1", "baro"), 1)
	r.source("gps1").bias = jumpBy(r3.Vec{Z: 47}, 0, always)
	r.fly(20 * second)
	r.restart()
	r.source("gps0").tamper = during(0, 21*second, lose)
	r.fly(30 * second)
	r.wantNear("the height's error", r.miss().Z, 0, 5)
}

func TestFollowingTheRemedyGivesALevel(t *testing.T) {
	config := vehicle("gps", "baro")
	config.CauseProbabilities = map[string]float64{"gps": 0, "all GPS": 1}
	r := newRig(t, config, 1)
	if r.fly(5 * second); !r.decision.Integrity.Horizontal.Available {
		r.fatalf("there is no level: %s", r.decision.Integrity.Horizontal.Remedy)
	}
}

func TestVouchingGivesALevelAndEndsTheDoubt(t *testing.T) {
	r := newRig(t, vehicle("gps", "baro", "odometry"), 5)
	if r.Vouch() == nil {
		t.Error("it took a word for a position that it does not have")
	}
	r.source("odometry").bias = func(t time.Duration) r3.Vec { return r3.Vec{X: min(max(0, (t-10*second).Seconds()), 25)} }
	r.guard()
	r.fly(70 * second)
	r.wantOutput(false)
	if h := r.decision.Integrity.Horizontal; h.Available || h.LimitedBy != "gps" || !strings.Contains(h.Remedy, "set trust_start") {
		r.fatalf("the protection is %+v", h)
	}

	if err := r.Vouch(); err != nil {
		t.Fatal(err)
	}
	r.fly(90 * second)
	r.wantOutput(true)
	r.wantSuspects()
	if h := r.decision.Integrity.Horizontal; !h.Available || h.LevelMeters > 10 || h.Remedy != "" {
		r.fatalf("after the word the protection is %+v", h)
	}
}

func TestAWrongHeadingThatAlignsTwoOdometriesIsOneCause(t *testing.T) {
	for seed := range uint64(testsize.Pick(2, 10)) {
		config := vehicle("gps", "baro", "odometry0", "odometry1")
		config.TrustStart = true
		r := newRig(t, config, seed)
		r.path = func(t float64) r3.Vec { return r3.Vec{X: 10 * math.Log1p(math.Exp((t-25)/2)), Z: 10} }
		r.headingError = func(time.Duration) float64 { return 0.3 + 0.25*float64(seed) }
		r.source("gps").tamper = during(15*second, always, lose)
		all := &coverage{}
		all.watch(r, 2*second)
		r.fly(50 * second)

		if h := r.decision.Integrity.Horizontal; r.horizontalMiss() < 30 || h.Available && h.LimitedBy != "the heading" {
			r.fatalf("the error is %.0f m, with %+v", r.horizontalMiss(), h)
		}
	}
}

func TestAHeightThatCreepsIsNoDatum(t *testing.T) {
	for _, speed := range []float64{0.05, 0.2, 1} {
		r := newRig(t, vehicle("gps0", "gps1", "baro", "tag0", "tag1"), 6)
		r.each("gps", func(s *source) { s.bias = driftAt(r3.Vec{Z: speed}, 10*second) })
		r.each("tag", func(s *source) { s.tamper = during(10*second+time.Duration(30/speed)*second, always, lose) })
		all := r.guard()
		r.fly(10*second + time.Duration(45/speed)*second)
		r.wantNear("the vertical level's availability", all.availability(1), 1, 0)
	}
}

func TestASubfilterThatDoesNotKnowItsSpeedDoesNotTakeTheGroundForFlat(t *testing.T) {
	config := vehicle("gps", "range")
	config.TrustStart = true
	r := newRig(t, config, 7)
	r.path, r.ground = overHills, hills
	r.source("gps").bias = func(t time.Duration) r3.Vec { return r3.Vec{Z: -hills(overHills(t.Seconds()))} }
	new(coverage).watch(r, 0)
	r.fly(120 * second)
	r.wantNear("the error, of a spoofer that hides the hill", r.miss().Z, -90, 10)
}

func TestASubfilterOnOdometryAloneHasAnHonestSigma(t *testing.T) {
	var squares []float64
	for seed := range uint64(testsize.Pick(1, 8)) {
		config := vehicle("gps", "baro", "odometry")
		config.TrustStart = true
		r := newRig(t, config, seed)
		r.path = farOut
		scale := 1 + 0.015*r.random.NormFloat64()
		r.source("odometry").tamper = func(m *message) { m.pose.Position = r3.Scale(scale, m.pose.Position) }
		r.fly(testsize.Pick(200*second, 1020*second))

		terms := r.decision.Integrity.Horizontal.Terms
		term := terms[slices.IndexFunc(terms, func(term scheduler.Term) bool { return term.Cause == "gps" })]
		r.wantNear("its error", term.SeparationMeters, math.Abs(scale-1)*r.position().X, 0.002*r.position().X)
		r.wantNear("its sigma", term.SigmaMeters, 0.015*r.position().X, 0.002*r.position().X)
		squares = append(squares, term.SeparationMeters/term.SigmaMeters)
	}
	t.Logf("errors of %.1f sigma", squares)
}

func TestARadioThatLiesFromTheStartDoesNotReachItsSubfilter(t *testing.T) {
	config := vehicle(append([]string{"baro", "odometry"}, beacons...)...)
	config.Alpha = len(config.Sensors)
	r := newRig(t, config, 8)
	r.each("beacon", func(s *source) { s.bias = jumpBy(r3.Vec{Z: 8}, 0, always) })
	r.fly(20 * second)
	if v := r.decision.Integrity.Vertical; v.Available || v.LimitedBy != "radio" {
		r.fatalf("the error is %.1f m, with %+v", r.miss().Z, v)
	}
}

func TestAnHonestVelocityAndAccelerometerOutlastARunawayOdometry(t *testing.T) {
	r := newRig(t, vehicle("gps", "baro", "odometry"), 9)
	r.givesAcceleration, r.source("gps").givesVelocity = true, true
	r.source("odometry").bias = func(t time.Duration) r3.Vec { return r3.Vec{X: 0.2 * math.Pow(max(0, (t-20*second).Seconds()), 2)} }
	r.fly(3 * second)
	r.fly(45 * second)
	r.wantNo(scheduler.Warning, "")
	r.wantSet("the failed sensors", r.decision.Failed, "odometry")
	r.wantWithin(5, 5)
}

package scheduler_test

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func TestUnknownCovarianceGetsTheConfiguredSigmaAndOneNotice(t *testing.T) {
	fly := func(covariance [9]float64) *rig {
		r := newRig(t, vehicle("gps"), 1)
		r.source("gps").tamper = func(m *message) { m.fix.Covariance = covariance }
		r.fly(10 * second)
		return r
	}
	config := vehicle("gps")
	config.Sensors[0].Noise.Scale = 0 // This ignores all reports.
	overridden := newRig(t, config, 1)
	overridden.fly(10 * second)
	want := overridden.decision.Estimate

	nan := math.NaN()
	for _, covariance := range [][9]float64{{}, {0: -1, 4: 1, 8: 1}, {nan, nan, nan, nan, nan, nan, nan, nan, nan}} {
		r := fly(covariance)
		r.wantEvent(scheduler.Notice, "gps", "reports no accuracy; assuming a sigma of 1.5 m", 0, second)
		if got := r.decision.Estimate; got.Covariance != want.Covariance || got.Position != want.Position {
			t.Errorf("covariance %v gave %v, want %v", covariance, got.Position, want.Position)
		}
	}
}

func TestReportedCovarianceIsScaledFlooredOrOverridden(t *testing.T) {
	for name, test := range map[string]struct {
		noise func(*scheduler.Noise)
		sigma float64
	}{
		"as reported": {func(*scheduler.Noise) {}, 0.8},
		"scaled":      {func(n *scheduler.Noise) { n.Scale = 5 }, 4},
		"floored":     {func(n *scheduler.Noise) { n.MinSigmaMeters = 2 }, 2},
		"overridden":  {func(n *scheduler.Noise) { n.Scale, n.SigmaMeters = 0, 0.02 }, 0.02},
	} {
		config := vehicle("gps")
		config.Sensors[0].Offset = estimator.Offset{}
		test.noise(&config.Sensors[0].Noise)

		// After one fix, the estimate is as uncertain as that fix was taken to be.
		r := newRig(t, config, 1)
		r.tick()
		r.ObserveFix(0, r.stamp(), scheduler.Fix{Geodetic: zurich, Covariance: [9]float64{0: 0.64, 4: 0.64, 8: 0.64}})
		r.tick()
		r.wantNear(name, r.sigma(0), test.sigma, test.sigma/1000)
	}
}

func TestCorrelationsAreKeptOnlyWhenSound(t *testing.T) {
	for reported, want := range map[float64]float64{0.5: 0.5, 1.5: 0, math.Inf(1): 0} {
		config := vehicle("gps")
		config.Sensors[0].Offset = estimator.Offset{}
		r := newRig(t, config, 1)
		r.tick()
		r.ObserveFix(0, r.stamp(), scheduler.Fix{
			Geodetic: zurich, Covariance: [9]float64{1, reported, 0, reported, 1, 0, 0, 0, 1},
		})
		r.tick()
		r.wantNear("the covariance of east and north", r.decision.Estimate.Covariance[0][1], want, 1e-3)
	}
}

func TestReceiversOnDifferentHeightDatumsAreNotMixed(t *testing.T) {
	r := newRig(t, vehicle("gps0", "gps1", "baro"), 2).steady()
	r.source("gps1").bias = jumpBy(r3.Vec{Z: -35}, 0, always)
	r.fly(3 * second)
	r.fly(60 * second)

	r.wantCalm()
	r.wantWithin(1.5, 1.5)
	r.wantNear("gps1's offset", r.status("gps1").OffsetUp, -35, 1)
	r.wantEvent(scheduler.Notice, "gps1", "different datum", 0, second)
}

func TestFixWithoutHeightIsFusedHorizontallyAndEachStampCountsOnce(t *testing.T) {
	r := newRig(t, vehicle("gps"), 3).steady()
	r.source("gps").tamper = func(m *message) {
		if m.time/(200*ms)%4 == 3 {
			m.fix.AltitudeMeters, m.fix.Covariance[8] = math.NaN(), math.NaN()
		}
		r.inFlight = append(r.inFlight, delivery{m.stamp.Arrived + rigStep, func() { r.deliver(0, m) }})
	}
	r.fly(3 * second)
	r.fly(20 * second)

	r.wantCalm()
	r.wantWithin(2.5, 2.5)
	if got, want := r.status("gps").Counts, (scheduler.Counts{Received: 200, Fused: 100, Untimely: 100}); got != want {
		t.Errorf("counts are %+v, want %+v", got, want)
	}
}

func TestHeightStaysUnknownUntilAFixHasOne(t *testing.T) {
	config := vehicle("gps")
	config.Origin = nil
	r := newRig(t, config, 3).steady()
	r.source("gps").tamper = during(0, 10*second, func(m *message) { m.fix.AltitudeMeters = math.NaN() })

	r.fly(9 * second)
	if e := r.decision.Estimate; !e.Valid || e.HasAltitude {
		r.fatalf("valid is %v and has altitude %v, want a position without one", e.Valid, e.HasAltitude)
	}
	r.fly(15 * second)
	e := r.decision.Estimate
	r.wantNear("the altitude", e.Frame.ToGeodetic(e.Position).AltitudeMeters, zurich.AltitudeMeters+r.position().Z, 1.5)
}

func TestFixesThatAreNoneAreDroppedCountedAndNeverTheOrigin(t *testing.T) {
	for words, spoil := range map[string]func(*message){
		"not a latitude": func(m *message) { m.fix.LatitudeDegrees, m.fix.LongitudeDegrees = math.NaN(), math.NaN() },
		"0° N, 0° E":     func(m *message) { m.fix = scheduler.Fix{} },
		"no fix":         func(m *message) { m.fix.NoFix, m.fix.LatitudeDegrees = true, 12 },
	} {
		config := vehicle("gps", "baro")
		config.Origin = nil
		r := newRig(t, config, 4).steady()
		r.path = hover
		r.source("gps").tamper = during(0, 5*second, spoil)

		r.fly(5 * second)
		r.wantEvent(scheduler.SensorOut, "gps", words, 0, second)
		if e := r.decision.Estimate; e.Valid || e.Frame != nil || r.status("baro").Counts.Fused > 0 ||
			r.status("gps").Counts.Invalid != 25 {
			r.fatalf("%s: valid %v, frame %v, %+v", words, e.Valid, e.Frame, r.decision.Sensors)
		}

		r.fly(8 * second)
		r.wantState("gps", scheduler.Usable)
		r.wantNear("the origin's distance",
			r3.Norm(r3.Sub(r.frame.ToLocal(r.decision.Estimate.Frame.Origin()), hover(0))), 0, 2)
	}
}

func TestOriginComesOnlyFromFixesThatAgree(t *testing.T) {
	config := vehicle("gps")
	config.Origin = nil
	r := newRig(t, config, 5).steady()
	r.path = hover
	r.source("gps").bias = jumpBy(r3.Vec{X: 5000}, 0, 400*ms) // Its first two.

	r.fly(900 * ms)
	if r.decision.Estimate.Frame != nil {
		r.fatalf("there is an origin after two good fixes")
	}
	r.fly(2 * second)
	r.wantNear("the origin's east", r.frame.ToLocal(r.decision.Estimate.Frame.Origin()).X, 0, 2)
	r.wantCalm()
}

func TestOriginAgreesWithLandmarksThatCameFirst(t *testing.T) {
	config := vehicle("gps", "tag0", "tag1")
	config.Origin = nil
	r := newRig(t, config, 5).steady()
	r.source("gps").tamper = during(0, 2*second, lose)
	r.fly(15 * second)

	r.wantNear("the origin's distance", r3.Norm(r.frame.ToLocal(r.decision.Estimate.Frame.Origin())), 0, 2)
	r.wantNo(scheduler.FilterReset, "")
	r.wantWithin(1.5, 1.5)
}

func TestFlightAcrossTheEquatorAndTheDateLine(t *testing.T) {
	config := vehicle("gps")
	config.Origin = &estimator.Geodetic{LongitudeDegrees: 180}
	r := newRig(t, config, 6).steady()
	r.frame = estimator.NewFrame(*config.Origin)
	r.fly(3 * second)
	r.fly(40 * second)

	r.wantCalm()
	r.wantWithin(2.5, 2.5)
}

func TestMillimeterClaimsDoNotShutTheGate(t *testing.T) {
	r := newRig(t, vehicle("gps"), 7).steady()
	r.source("gps").sigma = 0.3
	r.source("gps").tamper = func(m *message) { m.fix.Covariance = [9]float64{0: 1e-6, 4: 1e-6, 8: 1e-6} }
	r.fly(3 * second)
	r.fly(60 * second)

	r.wantCalm()
	r.wantWithin(2, 2)
	r.wantEvent(scheduler.Notice, "gps", "using no less than 0.5 m", 0, second)
	r.wantNear("the refused fixes", float64(r.status("gps").Counts.Refused), 0, 0)
}

func TestSpikeInsideAWideGateFailsTheSpeedCheck(t *testing.T) {
	r := newRig(t, vehicle("gps"), 8).steady()
	r.source("gps").tamper = func(m *message) { m.fix.Covariance = [9]float64{0: 36, 4: 36, 8: 36} }
	r.source("gps").bias = jumpBy(r3.Vec{X: 29}, 20*second, 20200*ms)
	r.path = hover
	r.fly(19 * second)
	r.fly(22 * second)

	r.wantCalm()
	r.wantWithin(1, 1)
	if status := r.status("gps"); status.Counts.Refused != 1 || status.GateMeters < 29 || status.GateMeters > 45 {
		r.fatalf("want one refusal inside a gate of some 35 m, got %+v", status)
	}
}

func TestStrayPublisherIsRefusedAndCounted(t *testing.T) {
	r := newRig(t, vehicle("gps"), 9).steady()
	r.fly(5 * second)
	r.eachStep = func() {
		if r.now%(200*ms) == 150*ms {
			r.ObserveFix(0, r.stamp(), scheduler.Fix{Geodetic: r.frame.ToGeodetic(r3.Vec{X: 40, Z: -130})})
		}
	}
	r.fly(25 * second)

	r.wantCalm()
	r.wantWithin(2.5, 2.5)
	if status := r.status("gps"); status.Counts.Refused != 100 || status.LastRefusal == "" {
		r.fatalf("want 100 refusals with a reason, got %+v", status)
	}
}

func TestChangingReceiverDoesNotStepThePosition(t *testing.T) {
	r := newRig(t, vehicle("gps0", "gps1"), 10).steady()
	r.path = hover
	r.source("gps0").sigma, r.source("gps1").sigma = 0.02, 0.02
	r.source("gps0").tamper, r.source("gps1").tamper = standalone, standalone
	r.source("gps1").bias = jumpBy(r3.Vec{X: 2.5}, 0, always)
	r.fly(30 * second)
	before := r.miss().X

	r.report("gps0", r.now, scheduler.Failure{Duration: time.Minute})
	r.fly(33 * second)
	r.wantSet("the active set", r.decision.Active, "gps1")
	r.wantNear("the step", r.miss().X-before, 0, 0.2)
}

func TestReceiversAreSwitchedWithHysteresis(t *testing.T) {
	config := vehicle("gps0", "gps1")
	config.Alpha, config.Beta = 1, 0
	r := newRig(t, config, 11)

	active, since := 0, time.Duration(0)
	r.eachTick = func(d *scheduler.Decision) {
		if d.Active[0] != active {
			if r.now-since < second {
				r.fatalf("a receiver ran for only %v", r.now-since)
			}
			active, since = d.Active[0], r.now
		}
	}
	r.fly(60 * second)
	r.wantCalm()
}

func TestAntennaOffsetIsTakenOut(t *testing.T) {
	config := vehicle("gps")
	config.Sensors[0].Mount = r3.Vec{X: 2, Z: 1}
	r := newRig(t, config, 12).steady()
	r.path, r.source("gps").sigma, r.source("gps").tamper = hover, 0.01, standalone
	r.fly(20 * second)
	r.wantWithin(0.1, 0.1)
}

func TestVelocityImprovesTheEstimateAndAWrongOneIsDropped(t *testing.T) {
	fly := func(measure func(r3.Vec) r3.Vec) *rig {
		r := newRig(t, vehicle("gps"), 13).steady()
		r.eachStep = func() {
			if r.now%(200*ms) == 0 && measure != nil {
				r.ObserveVelocity(0, r.stamp(), measure(r3.Add(r.velocity(), r.gaussian(0.1))), [3]float64{})
			}
		}
		r.fly(30 * second)
		r.fly(55 * second)
		return r
	}

	without := fly(nil)
	with := fly(func(v r3.Vec) r3.Vec { return r3.Vec{X: v.X, Y: v.Y} }) // MAVROS leaves z at 0.
	with.wantCalm()
	with.wantWithin(0.7*max(without.worstMiss.X, without.worstMiss.Y), 1.3*without.worstMiss.Z)

	swapped := fly(func(v r3.Vec) r3.Vec { return r3.Vec{X: v.Y, Y: v.X, Z: -v.Z} })
	swapped.wantEvent(scheduler.Warning, "gps", "velocity disagrees with the positions; not using it for", 0, 25*second)
	swapped.wantWithin(2.5, 2.5)
}

func TestADatumIsKeptThoughAnotherReceiverNeedsNone(t *testing.T) {
	r := newRig(t, vehicle("gps0", "gps1", "baro", "tag"), 13).steady()
	r.source("gps1").tamper, r.source("gps1").bias = during(0, second, lose), jumpBy(r3.Vec{Z: 47}, 0, always)
	r.fly(20 * second)

	r.wantCalm()
	r.wantNear("its offset", r.status("gps1").OffsetUp, 47, 2)
}

func TestADatumThatFadesIsGivenUp(t *testing.T) {
	r := newRig(t, vehicle("gps0", "gps1", "baro"), 13).steady()
	r.source("gps1").tamper = during(0, second, lose)
	r.source("gps0").bias = func(t time.Duration) r3.Vec { return r3.Vec{Z: max(0, 15-0.15*t.Seconds())} }
	r.fly(110 * second)

	r.wantEvent(scheduler.Notice, "", "what looked like a datum has gone", 60*second, 110*second)
	r.wantNo(scheduler.SensorOut, "")
	r.wantNear("the error of the height", r.miss().Z, 0, 3)
}

func TestAReceiverWhoseHeightComesBackWhileANewDatumIsOnTrialIsReadmitted(t *testing.T) {
	r := newRig(t, vehicle("gps0", "gps1", "baro", "tag"), 13).steady()
	r.source("gps1").bias = jumpBy(r3.Vec{Z: 20}, 10*second, 13*second)
	r.fly(12 * second)
	r.wantState("gps1", scheduler.Benched)
	r.fly(30 * second)

	r.wantState("gps1", scheduler.Usable)
	r.wantNear("its offset", r.status("gps1").OffsetUp, 0, 2)
}

func TestAnHonestVelocityIsNotBlamedOverFlatGround(t *testing.T) {
	r := newRig(t, vehicle("gps", "range"), 0)
	r.source("gps").givesVelocity = true
	r.fly(90 * second)
	r.wantNo(scheduler.Warning, "")
}

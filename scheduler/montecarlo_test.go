package scheduler_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sensorselector/sensor-selector/internal/testsize"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// These flights give the figures of docs/fault-detection.md: go test ./scheduler -run MonteCarlo -v

func TestMonteCarloFaultsAreBenchedAndReadmittedInTime(t *testing.T) {
	flights := testsize.Pick(3, 40)
	const start = 10 * second

	for _, fault := range []struct {
		name, sensor string
		inject       func(s *source, until time.Duration)
	}{
		{"GPS dropout", "gps0", func(s *source, until time.Duration) { s.tamper = during(start, until, lose) }},
		{
			"GPS jump of 20 m",
			"gps0",
			func(s *source, until time.Duration) { s.bias = jumpBy(r3.Vec{X: 12, Y: 16}, start, until) },
		},
		{"stuck altimeter", "range", func(s *source, until time.Duration) { s.tamper = during(start, until, freeze()) }},
	} {
		var benched, readmitted []float64
		for seed := range uint64(flights) {
			config := paperVehicle()
			config.Alpha = 11 // As in the paper.
			r := newRig(t, config, seed)
			end := start + 10*second + time.Duration(r.random.IntN(100))*100*ms
			fault.inject(r.source(fault.sensor), end)

			// A fault shows from the first tick in which its sensor runs.
			r.fly(start - rigStep)
			shows := always
			r.eachTick = func(*scheduler.Decision) {
				if r.status(fault.sensor).Active {
					shows = min(shows, r.now)
				}
			}
			r.fly(end + 10*second)

			r.wantEvent(scheduler.SensorOut, "", "benched", shows, shows+second)
			r.wantEvent(scheduler.SensorBack, fault.sensor, "readmitted", end, end+10*second)
			r.wantNo(scheduler.FilterReset, "")
			r.wantWithin(2, 2)
			benched = append(benched, (r.matching(scheduler.SensorOut, "")[0].Time - shows).Seconds())
			readmitted = append(readmitted, (r.matching(scheduler.SensorBack, "")[0].Time - end).Seconds())
		}
		t.Logf("%s: benched within %.2f s, readmitted within %.1f s", fault.name, slices.Max(benched),
			slices.Max(readmitted))
	}
}

// The receivers have their full meter of slow error, which now and then looks like a spoofer.
func TestMonteCarloFalseAlarmsAreRare(t *testing.T) {
	t.Parallel()
	const allowedPerHour = 0.25
	flight, alarms, hours := testsize.Pick(time.Minute, time.Hour), 0, 0.0
	for seed := range uint64(testsize.Pick(4, 16)) {
		r := newRig(t, []scheduler.Config{
			paperVehicle(), vehicle("gps0", "gps1", "range", "baro"), padVehicle(4, "odometry", "flow"), padVehicle(allSensors),
		}[seed%4], seed)
		alarmed := false
		r.eachTick = func(d *scheduler.Decision) {
			if len(d.Integrity.Suspects) > 0 && !alarmed {
				alarms++
			}
			if alarmed = len(d.Integrity.Suspects) > 0; r.now > second && !r.isOutput() {
				r.fatalf("a false alarm has stopped the output")
			}
		}
		r.fly(flight)
		hours += flight.Hours()
		if len(r.matching(scheduler.SensorOut, "")) > 0 {
			t.Log(r.story())
		}
	}
	if t.Logf("%d false alarms in %.1f hours", alarms, hours); float64(alarms) > allowedPerHour*hours {
		t.Errorf("want at most %v in an hour", allowedPerHour)
	}
}

func TestMonteCarloSlowestSpoofingDrift(t *testing.T) {
	const start, watched = 10 * second, 5 * time.Minute
	flights := testsize.Pick(1, 5)

	for _, speed := range testsize.Pick([]float64{1}, []float64{1, 0.1, 0.03, 0.01}) {
		caught, furthest, worst := 0, 0.0, 0.0
		for seed := range uint64(flights) {
			config := vehicle("gps0", "gps1", "range", "tag0", "tag1")
			r := newRig(t, config, seed)
			r.source("gps0").bias, r.source("gps1").bias = driftAt(r3.Vec{X: speed}, start),
				driftAt(r3.Vec{X: speed}, start)
			r.fly(start)
			for r.now < start+watched && len(r.decision.Failed) < 2 {
				r.fly(r.now + second)
				worst = max(worst, r.worstMiss.X, r.worstMiss.Y)
			}

			r.wantNo(scheduler.SensorOut, "tag0")
			r.wantNo(scheduler.SensorOut, "tag1")
			if len(r.decision.Failed) == 2 {
				caught, furthest = caught+1, max(furthest, speed*(r.now-start).Seconds())
			}
		}

		t.Logf("%.2f m/s: both receivers caught in %d of %d flights, by %.1f m; the estimate was within %.1f m",
			speed, caught, flights, furthest, worst)
		if worst > 1.5 || speed >= 0.03 && caught < flights {
			t.Errorf("a drift of %v m/s got through", speed)
		}
	}
}

// randomFlight moves as the filter's model says: white acceleration of the given density, in steps of the rig.
func randomFlight(r *rig, noise float64, length time.Duration) path {
	step := rigStep.Seconds()
	position, velocity := r3.Vec{Z: 500}, r3.Vec{}
	var track []r3.Vec
	for range length/rigStep + 3 {
		track = append(track, position)
		kick := r.gaussian(noise * math.Sqrt(step))
		position = r3.Add(position, r3.Scale(step, r3.Add(velocity, r3.Scale(0.5, kick))))
		velocity = r3.Add(velocity, kick)
	}
	return func(t float64) r3.Vec { return track[max(0, int(math.Round(t/step)))] }
}

// Through selection, offsets, latency and removals, eᵀP⁻¹e summed over the flights is chi-square.
func TestMonteCarloErrorsAgreeWithTheCovariance(t *testing.T) {
	const states = 6
	flights := float64(testsize.Pick(20, 150))
	checkpoints := []time.Duration{3 * second, 6 * second, 12 * second}
	sums := make([]float64, len(checkpoints))

	for seed := range uint64(flights) {
		config := vehicle("gps0", "gps1", "altimeter", "tag0")
		config.Alpha = 3
		config.Sensors[2].Noise.SigmaMeters, config.Sensors[2].VerticalOffset.Drift = 0.3, 0
		config.Sensors[3].Noise.SigmaMeters, config.Sensors[3].Noise.SigmaPerMeter = 2, 0
		r := newRig(t, config, seed)
		r.path, r.source("tag0").sigma = randomFlight(r, config.AccelerationNoise, 12*second), 2
		r.eachTick = func(*scheduler.Decision) { r.Report(r.stamp(), scheduler.Failure{Sensor: r.random.IntN(4)}) }

		for i, checkpoint := range checkpoints {
			r.fly(checkpoint)
			r.now -= rigStep
			e := &r.decision.Estimate
			p, v := r.miss(), r3.Sub(e.Velocity, r.velocity())
			r.now += rigStep

			covariance := mat.NewDense(states, states, nil)
			for row := range states {
				covariance.SetRow(row, e.Covariance[row][:])
			}
			miss := mat.NewVecDense(states, []float64{p.X, p.Y, p.Z, v.X, v.Y, v.Z})
			var scaled mat.VecDense
			if err := scaled.SolveVec(covariance, miss); err != nil {
				t.Fatal(err)
			}
			sums[i] += mat.Dot(miss, &scaled)
		}
	}

	chiSquare := distuv.ChiSquared{K: flights * states}
	low, high := chiSquare.Quantile(0.005)/flights, chiSquare.Quantile(0.995)/flights
	for i, sum := range sums {
		t.Logf("at %v the mean NEES is %.2f, with 99 %% bounds of %.2f to %.2f", checkpoints[i], sum/flights, low, high)
		if mean := sum / flights; mean < low || mean > high {
			t.Errorf("at %v the mean NEES is out of bounds", checkpoints[i])
		}
	}
}

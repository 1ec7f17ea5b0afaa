package pilot

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/builtin"
	"github.com/sensorselector/sensor-selector/sim/internal/route"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

const period = 100 * time.Millisecond

// newVehicle returns a function that steps the built-in simulator under gusts.
func newVehicle(t *testing.T, start r3.Vec) func(command r3.Vec) vehicle.Frame {
	simulator, airframe := builtin.New(start, site.Ground{}), vehicle.NewAirframe(1)
	var frame vehicle.Frame
	return func(command r3.Vec) vehicle.Frame {
		frame, _ = simulator.Step(t.Context(), airframe.Controls(frame, command))
		return frame
	}
}

// fly gives the pilot the truth plus an error until blindFrom, and returns the state at the ground or after a minute.
func fly(t *testing.T, estimateError r3.Vec, blindFrom time.Duration) vehicle.State {
	pilot, err := New(period, Orders{})
	if err != nil {
		t.Fatal(err)
	}

	step := newVehicle(t, site.Start)
	var command r3.Vec
	for {
		frame := step(command)
		if frame.Truth.Position.Z < site.RestHeightMeters || frame.Time > min(time.Minute, blindFrom+5*time.Second) {
			return frame.Truth
		}
		if frame.Time%period != 0 {
			continue
		}

		if frame.Time < blindFrom {
			estimate := frame.Truth
			estimate.Position = r3.Add(estimate.Position, estimateError)
			odometry := estimate.Odometry(frame.Time)
			odometry.Pose.Covariance[14] = estimateError.Z * estimateError.Z
			pilot.Observe(odometry)
		}
		command = pilot.Command(frame.Time)
		tooFast := r3.Norm(frame.Truth.Velocity) > 1.2*math.Hypot(cruiseSpeed, descentSpeed)
		if tooFast || r3.Norm(command) > maxAcceleration+1e-9 {
			t.Fatalf("at %v the command is %.2f and the velocity %.2f", frame.Time, command, frame.Truth.Velocity)
		}
	}
}

func TestLandsGentlyWhereTheEstimateSaysThePadIs(t *testing.T) {
	for _, estimateError := range []r3.Vec{{}, {Z: 2}, {Z: -2}, {X: 5, Y: -3}} {
		end := fly(t, estimateError, time.Hour)
		miss := math.Hypot(end.Position.X+estimateError.X, end.Position.Y+estimateError.Y)
		if end.Position.Z > site.RestHeightMeters || miss > 0.4 || r3.Norm(end.Velocity) > 0.7 {
			t.Errorf("with an error of %v it ends at %.2f with %.2f m/s", estimateError, end.Position, end.Velocity)
		}
	}
}

func TestBrakesWhenTheEstimateStops(t *testing.T) {
	if end := fly(t, r3.Vec{}, 4*time.Second); r3.Norm(end.Velocity) > 1 || end.Position.Z < 10 {
		t.Errorf("it ends at %.2f with %.2f m/s", end.Position, end.Velocity)
	}
}

// flyInDoubt has two suspects 3 m apart from 14 s on, and returns the position at 40 s or at the ground.
func flyInDoubt(t *testing.T, orders Orders, until time.Duration) r3.Vec {
	pilot, err := New(period, orders)
	if err != nil {
		t.Fatal(err)
	}

	step := newVehicle(t, site.Start)
	var command r3.Vec
	for {
		frame := step(command)
		if frame.Truth.Position.Z < site.RestHeightMeters || frame.Time > 40*time.Second {
			return frame.Truth.Position
		}
		if frame.Time%period == 0 {
			integrity := &msgs.Integrity{Header: vehicle.Header(frame.Time, vehicle.MapFrame)}
			if frame.Time >= 14*time.Second && frame.Time < until {
				integrity.Suspects, integrity.Horizontal.Disagreement = []string{"camera", "all GPS"}, 3
			}
			pilot.Listen(integrity)
			pilot.Observe(frame.Truth.Odometry(frame.Time))
			command = pilot.Command(frame.Time)
		}
	}
}

func TestItWaitsOnlyAsOrderedAndOnlyWhileInDoubt(t *testing.T) {
	inDoubt := func(response Response, disagreementMeters float64) Orders {
		return Orders{InDoubt: response, DisagreementMeters: disagreementMeters, GoAroundHeightMeters: 12}
	}
	for name, c := range map[string]struct {
		orders Orders
		until  time.Duration
		height float64
	}{
		"no orders":          {Orders{}, time.Hour, 0},
		"hold":               {inDoubt(Hold, 2), time.Hour, 9},
		"go around":          {inDoubt(GoAround, 2), time.Hour, 12},
		"a wider limit":      {inDoubt(Hold, 4), time.Hour, 0},
		"a doubt that lifts": {inDoubt(GoAround, 2), 18 * time.Second, 0},
	} {
		if end := flyInDoubt(t, c.orders, c.until); r3.Norm(r3.Sub(end, r3.Vec{Z: c.height})) > 1 {
			t.Errorf("%s: it ends at %.1f", name, end)
		}
	}
}

func TestItFliesEachLegOnItsLineAndAtItsSpeed(t *testing.T) {
	way := route.Route{
		{}, {Position: r3.Vec{Z: 10}, Speed: 12}, {Position: r3.Vec{X: 200, Z: 10}, Speed: 12, Hold: 7 * time.Second},
		{Position: r3.Vec{X: 200, Y: 20, Z: 3}, Speed: 1}, {Position: r3.Vec{X: 200, Y: 20}, Speed: 1},
	}
	pilot, err := New(period, Orders{Route: way, Pad: way[4].Position})
	if err != nil {
		t.Fatal(err)
	}

	step := newVehicle(t, r3.Vec{Z: site.RestHeightMeters})
	var frame vehicle.Frame
	var fastest [4]float64
	var stayed time.Duration
	for command := pilot.Command(0); frame.Time < 2*way.Duration(); {
		frame = step(command)
		at, leg := frame.Truth.Position, pilot.passed+1
		if pilot.isLanding() && at.Z < site.RestHeightMeters {
			break
		}
		offLine := r3.Norm(r3.Cross(r3.Sub(at, way[leg].Position), way.Direction(leg)))
		if offLine > 1.2 || way.ToGo(leg, at) < -1 || frame.Time < route.WaitBeforeTakeOff && at.Z != site.RestHeightMeters {
			t.Fatalf("at %v, on leg %d, it is at %.2f", frame.Time, leg, at)
		}
		if fastest[leg-1] = max(fastest[leg-1], r3.Norm(frame.Truth.Velocity)); r3.Norm(r3.Sub(at, way[2].Position)) < 1 {
			stayed += site.IMUPeriod
		}
		if frame.Time%period == 0 {
			pilot.Observe(frame.Truth.Odometry(frame.Time))
			command = pilot.Command(frame.Time)
		}
	}

	for i, want := range []float64{2, 12, 1} {
		if math.Abs(fastest[i]-want) > 0.4 {
			t.Errorf("leg %d is flown at %.1f m/s", i+1, fastest[i])
		}
	}
	late, miss := frame.Time-way.Duration(), r3.Norm(r3.Sub(frame.Truth.Position, way[4].Position))
	if stayed < 7*time.Second || stayed > 9*time.Second || late.Abs() > way.Duration()/10 || miss > 0.4 {
		t.Errorf("it holds for %v, and lands %v late and %.2f m off", stayed, late, miss)
	}
}

package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/sim/internal/gazebo"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// gazebos holds the one that a flight uses, if any.
type gazebos struct {
	harmonic *gazebo.HarmonicInstall
	bridged  *gazebo.ModernInstall
	classic  gazebo.ClassicInstall

	gazeboErr error // It is told last, since a mistake in the user's files is there on any machine.
}

// findGazebo prefers Harmonic, but downloads none for a machine whose ROS 2 has a Gazebo that can fly.
func (m *mission) findGazebo() {
	switch m.Simulator {
	case GazeboClassic:
		m.classic, m.gazeboErr = gazebo.FindClassic()
	case Gazebo:
		harmonic, err := gazebo.FindHarmonic()
		if err != nil || !harmonic.IsInstalled() {
			if bridged, err := gazebo.FindModern(); err == nil {
				m.bridged = &bridged
				return
			}
		}
		if m.harmonic, m.gazeboErr = &harmonic, err; m.GUI {
			m.Speed = cmp.Or(m.Speed, 1)
		}
	}
}

// hasShippedWorld is true of the Gazebos whose world is not made for the flight.
func (m *mission) hasShippedWorld() bool { return m.Simulator != Builtin && m.harmonic == nil }

// usesStockSensors reports whether such a world's own sensors stand in for the shipped ones.
func (m *mission) usesStockSensors() bool {
	return m.hasShippedWorld() && m.ParametersFile == "" && len(m.plan.Scenario.Actual) == 0
}

func (m *mission) way() []r3.Vec {
	way := []r3.Vec{m.plan.Scenario.Start}
	for _, waypoint := range m.plan.Scenario.Pilot.Route {
		way = append(way, waypoint.Position)
	}
	return way
}

// checkWorld refuses a flight that its Gazebo cannot fly.
func (m *mission) checkWorld() error {
	const advice = "fly it in the simulator " + Builtin + ", or in Gazebo Harmonic"
	isFar := func(at r3.Vec) bool { return max(math.Abs(at.X), math.Abs(at.Y)) > gazebo.ReachMeters }
	switch {
	case !m.hasShippedWorld():
		return nil
	case slices.ContainsFunc(m.way(), isFar):
		return fmt.Errorf("%s goes over %d m from the origin along an axis, which is too far for Gazebo's ground; %s",
			m.Scenario, gazebo.ReachMeters, advice)
	case m.plan.Scenario.Ground != site.Ground{}:
		return fmt.Errorf("%s has a ground of its own, and this Gazebo's is level; %s", m.Scenario, advice)
	case m.bridged != nil && m.Executable == "":
		return errors.New("a Gazebo other than Harmonic talks over DDS, so the flight cannot stay inside one process")
	case m.bridged != nil && m.Speed != 0:
		return errors.New("a Gazebo other than Harmonic sets its own speed")
	default:
		return nil
	}
}

func (l *launcher) startGazebo(ctx context.Context, own *ros.Node) (vehicle.Simulator, error) {
	worlds, err := fs.Sub(files, "gazebo")
	if err != nil {
		return nil, err
	}
	setup := gazebo.Setup{
		Files: worlds, Start: l.plan.Scenario.Start, Seed: l.Seed, Stock: l.usesStockSensors(),
		Processes: l.processes, Environ: l.environ, Progress: l.Progress,
	}

	var lockstep *gazebo.Lockstep
	switch {
	case l.bridged != nil:
		return l.bridged.Start(ctx, setup, own, l.folder, l.GUI)
	case l.harmonic != nil:
		place := gazebo.Place{Design: l.plan.Design, Pad: l.plan.Scenario.Pilot.Pad, Way: l.way()}
		lockstep, err = l.harmonic.Start(ctx, setup, place, l.folder, l.GUI)
	default:
		lockstep, err = l.classic.Start(ctx, setup)
	}
	if err != nil {
		return nil, err
	}
	l.stops = append(l.stops, lockstep.Close)
	return lockstep, nil
}

package sim

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/dds"
	"github.com/sensorselector/sensor-selector/internal/ros/fastdds"
	"github.com/sensorselector/sensor-selector/internal/ros/rosargs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/sim/internal/builtin"
	"github.com/sensorselector/sensor-selector/sim/internal/flight"
	"github.com/sensorselector/sensor-selector/sim/internal/injector"
	"github.com/sensorselector/sensor-selector/sim/internal/pilot"
	"github.com/sensorselector/sensor-selector/sim/internal/process"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

var simulatorNames = ros.Names{Node: "simulator"}

// launcher starts the parts of a flight, and stops them in the opposite order.
type launcher struct {
	*mission
	folder    string // For what the processes read and write.
	processes *process.Group
	environ   []string
	stops     []func()

	selectorEnded func() error // After the stops, it tells whether the node ended well, with its recording whole.
}

func (m *mission) fly(ctx context.Context) (_ *flight.Log, err error) {
	l := &launcher{mission: m, environ: os.Environ()}
	defer func() {
		if l.stop(); err == nil && l.selectorEnded != nil {
			err = l.selectorEnded()
		}
	}()

	if m.startsProcesses() {
		if l.folder, err = claimRunFolder(m.Out); err != nil {
			return nil, err
		}
		if l.processes, ctx, err = process.NewGroup(ctx, l.folder); err != nil {
			return nil, err
		}
		l.stops = append(l.stops, l.processes.Close)
	}

	var own *ros.Node
	if m.Executable == "" {
		own, ctx, err = l.startInProcess(ctx)
	} else {
		own, err = l.startOverDDS()
	}
	if err != nil {
		return nil, err
	}
	l.stops = append(l.stops, func() { _ = own.Close() }) // By then the result is in hand.

	connected, err := flight.Connect(ctx, own, m.plan)
	if err != nil {
		return nil, err
	}
	simulator, err := l.startSimulator(ctx, own)
	if l.Simulator == Gazebo {
		err = errors.Join(err, writeManifest(l.folder))
	}
	if err != nil {
		return nil, err
	}
	return connected.Fly(ctx, simulator)
}

func (l *launcher) stop() {
	for _, stop := range slices.Backward(l.stops) {
		stop()
	}
}

// startOverDDS runs the injector, the selector and the pilot as processes, and returns the simulator's node.
func (l *launcher) startOverDDS() (*ros.Node, error) {
	domain, err := ros.NewPrivateDomain()
	if err != nil {
		return nil, err
	}
	// The domain stays claimed until the processes are gone.
	l.stops = slices.Insert(l.stops, 0, func() { _ = domain.Close() })
	l.environ = domain.Environ(l.environ)

	parameters, faults := filepath.Join(l.folder, "parameters.yaml"), filepath.Join(l.folder, "scenario.yaml")
	if err := errors.Join(os.WriteFile(parameters, []byte(l.config.YAML()), 0o666),
		os.WriteFile(faults, l.scenarioText, 0o666), writeManifest(l.folder)); err != nil {
		return nil, err
	}
	l.selectorEnded = func() error { return l.processes.Outcome("node") }

	transport, err := fastdds.Open(domain.Environment.Network)
	if err != nil {
		return nil, err
	}
	own, err := ros.NewNode(transport, ros.Config{Names: simulatorNames, Environment: domain.Environment})
	if err != nil {
		return nil, err
	}

	orders := faults
	if l.plan.Scenario.PlanFile != "" {
		orders = l.Scenario // Its plan is found from where it lies.
	}
	rosArgs := []string{"--ros-args", "--params-file", parameters}
	for name, args := range map[string][]string{
		"node":     slices.Concat([]string{"node"}, rosArgs, l.plan.Selector.Remaps()),
		"injector": slices.Concat([]string{"inject", "--seed", fmt.Sprint(l.Seed)}, rosArgs, []string{"--", faults}),
		"pilot":    slices.Concat([]string{"pilot"}, rosArgs, []string{"--", orders}),
	} {
		command := exec.Command(l.Executable, args...)
		command.Env = l.environ
		if err := l.processes.Start(name, command); err != nil {
			return nil, errors.Join(err, own.Close())
		}
	}

	fmt.Fprintf(l.Progress, "injector, node and pilot run on loopback with ROS_DOMAIN_ID=%d; logs are in %s\n",
		domain.Environment.Network.Domain, l.folder)
	return own, nil
}

// startInProcess runs the same three on goroutines, over a transport in memory. The context ends if one fails.
func (l *launcher) startInProcess(ctx context.Context) (*ros.Node, context.Context, error) {
	remaps, err := rosargs.Parse(append([]string{"--ros-args"}, l.plan.Selector.Remaps()...))
	if err != nil {
		return nil, nil, err
	}

	var bus dds.Bus
	var running sync.WaitGroup
	ctx, cancel := context.WithCancelCause(ctx)
	l.stops = append(l.stops, func() {
		cancel(nil)
		running.Wait()
	})
	start := func(names ros.Names, run func(*ros.Node) error) {
		running.Go(func() {
			n, err := ros.NewNode(bus.Join(), ros.Config{Names: names, NoRosout: true})
			if err == nil {
				err = errors.Join(run(n), n.Close())
			}
			cancel(err)
		})
	}

	var selectorErr error
	l.selectorEnded = func() error { return selectorErr }
	start(ros.NamesFromArgs(&remaps, node.DefaultName), func(n *ros.Node) error {
		selectorErr = node.Run(ctx, n, l.config)
		return selectorErr
	})
	start(ros.Names{Node: injector.NodeName}, func(n *ros.Node) error {
		return injector.Run(ctx, n, l.plan.Selector, l.plan.Scenario.Faults, l.Seed)
	})
	start(ros.Names{Node: pilot.NodeName}, func(n *ros.Node) error {
		return pilot.Run(ctx, n, selectorName, l.plan.TickPeriod, l.plan.Scenario.Pilot)
	})

	own, err := ros.NewNode(bus.Join(), ros.Config{Names: simulatorNames, NoRosout: true})
	return own, ctx, err
}

func (l *launcher) startSimulator(ctx context.Context, own *ros.Node) (vehicle.Simulator, error) {
	if l.Simulator == Builtin {
		return builtin.New(l.plan.Scenario.Start, l.plan.Design.Ground), nil
	}

	return l.startGazebo(ctx, own)
}

package sim

import (
	"context"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/sim/fault"
	"github.com/sensorselector/sensor-selector/sim/internal/injector"
	"github.com/sensorselector/sensor-selector/sim/internal/pilot"
	"github.com/sensorselector/sensor-selector/sim/internal/scenario"
)

// The names of the two nodes that stand beside the selector.
const (
	InjectorName = injector.NodeName
	PilotName    = pilot.NodeName
)

// Inject makes rosNode the fault injector in front of the selector that has this configuration, until ctx ends.
func Inject(ctx context.Context, rosNode *ros.Node, config *node.Config, faults []fault.Fault, seed uint64) error {
	selector, err := injector.Describe(config)
	if err != nil {
		return err
	}
	return injector.Run(ctx, rosNode, selector, faults, seed)
}

// Pilot makes rosNode the pilot behind the selector that has this configuration, until ctx ends.
func Pilot(ctx context.Context, rosNode *ros.Node, config *node.Config) error {
	return pilot.Run(ctx, rosNode, config.Name, config.Scheduler.TickPeriod, pilot.Orders{})
}

// PilotScenario is [Pilot] under the orders of a scenario: one of [Scenarios], or the path of a file.
func PilotScenario(ctx context.Context, rosNode *ros.Node, config *node.Config, nameOrPath string) error {
	text, err := readScenario(nameOrPath)
	if err != nil {
		return err
	}
	s, err := scenario.ParseAt(config.Scheduler.Origin, nameOrPath, text)
	if err != nil {
		return err
	}
	return pilot.Run(ctx, rosNode, config.Name, config.Scheduler.TickPeriod, s.Pilot)
}

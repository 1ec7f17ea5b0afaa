package injector

import (
	"fmt"

	"github.com/sensorselector/sensor-selector/internal/autopilot/catalog"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/sim/fault"
)

// Selector is what the injector has to know of the node behind it.
type Selector struct {
	Name    string // Fully qualified.
	Inputs  []Input
	Sensors []fault.Sensor
	SimTime bool
}

// Input is a topic that passes through the injector.
type Input struct {
	Topic string
	Kind  msgs.Message
}

// Describe returns the selector that has this configuration.
func Describe(config *node.Config) (Selector, error) {
	selector := Selector{Name: config.Name, Sensors: fault.SensorsOf(config), SimTime: config.UseSimTime}
	core, err := node.NewCore(config, node.Outputs{}, nil)
	if err != nil {
		return Selector{}, err
	}
	for _, input := range core.Inputs()[1:] { // The first is the failure reports.
		kind := catalog.New(input.Type)
		if kind == nil {
			return Selector{}, fmt.Errorf("the injector cannot relay %s, a %s", input.Topic, input.Type)
		}
		selector.Inputs = append(selector.Inputs, Input{input.Topic, kind})
	}
	return selector, nil
}

// Remaps returns the ROS arguments that make the selector listen to the injector.
func (s Selector) Remaps() (args []string) {
	for _, input := range s.Inputs {
		args = append(args, "-r", input.Topic+":="+Prefix+input.Topic)
	}
	if s.SimTime {
		args = append(args, "-r", ClockTopic+":="+Prefix+ClockTopic)
	}
	return args
}

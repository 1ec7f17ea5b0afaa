package sim

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/internal/ros/rosargs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/sim/fault"
	"github.com/sensorselector/sensor-selector/sim/internal/flight"
	"github.com/sensorselector/sensor-selector/sim/internal/injector"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
	"github.com/sensorselector/sensor-selector/sim/internal/scenario"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/yamlfile"
)

const selectorName = rig.NodeName

// mission is a flight whose every input has been checked, before anything is started or written.
type mission struct {
	Options
	scenarioText []byte
	config       *node.Config
	plan         flight.Plan
	actual       []param.Setting // Where the sensors are not as the vehicle's file says.
	warnings     []string

	gazebos
}

func prepare(options Options) (_ *mission, err error) {
	m := &mission{Options: options}
	m.Simulator, m.Progress = cmp.Or(m.Simulator, Builtin), cmp.Or(m.Progress, io.Discard)
	if err := m.checkOptions(); err != nil {
		return nil, err
	}

	m.findGazebo()
	vehicle, origin, err := m.readVehicle()
	if err != nil {
		return nil, err
	}
	if m.scenarioText, err = readScenario(m.Scenario); err != nil {
		return nil, err
	}
	if m.plan.Scenario, err = scenario.ParseAt(origin, m.Scenario, m.scenarioText); err != nil {
		return nil, err
	}
	if err := m.checkWorld(); err != nil {
		return nil, err
	}
	if err := m.configure(vehicle); err != nil {
		return nil, err
	}
	if err := injector.Check(m.plan.Selector, m.plan.Scenario.Faults); err != nil {
		return nil, err
	}

	s := &m.config.Scheduler
	m.plan.TickPeriod, m.plan.Speed, m.plan.Progress = s.TickPeriod, m.Speed, m.Progress
	m.plan.Config, m.plan.AllOnWatts = s, energy.AllOnWatts(s)
	if err := m.plan.CheckCriteria(); err != nil {
		return nil, fmt.Errorf("%s: %w", m.Scenario, err)
	}
	m.plan.Setup = flight.Setup{
		Scenario:  strings.TrimSuffix(filepath.Base(m.Scenario), filepath.Ext(m.Scenario)),
		Simulator: m.Simulator, Seed: m.Seed,
		Policy: s.Policy.String(), Alpha: s.Alpha, Beta: s.Beta, FaultDetection: s.DetectFaults,
	}

	return m, m.gazeboErr
}

func (o *Options) checkOptions() error {
	simulators := []string{Builtin, Gazebo, GazeboClassic}
	switch {
	case !slices.Contains(simulators, o.Simulator):
		return fmt.Errorf("unknown simulator %q; %s", o.Simulator, yamlfile.Suggest(o.Simulator, simulators))
	case o.GUI && o.Simulator != Gazebo:
		return errors.New("only the simulator gazebo has a window")
	case o.Out == "" && o.startsProcesses():
		return errors.New("the flight needs an output folder for its logs")
	case !(o.Speed == 0 || o.Speed >= 0.01):
		return fmt.Errorf("the speed must be at least 0.01, or 0 for no limit; got %g", o.Speed)
	default:
		return nil
	}
}

func (o *Options) startsProcesses() bool { return o.Executable != "" || o.Simulator != Builtin }

// configure lays the scenario's parameters over the site's, and the caller's over those.
func (m *mission) configure(vehicle rig.Description) error {
	settings, err := m.fitVehicle(vehicle)
	if err != nil {
		return err
	}
	if fault.AttacksSensors(m.plan.Scenario.Faults) {
		settings = append(settings, param.Setting{Key: "independent_failures", Value: true})
	}
	_, simulated, err := describe(settings)
	if err != nil {
		return err
	}

	overrides, err := parseOverrides(m.Parameters)
	if err != nil {
		return err
	}
	changes := slices.Concat(m.plan.Scenario.Parameters, phasesOf(m.plan.Scenario)[0].Parameters, overrides)
	if m.config, m.plan.Selector, err = describe(slices.Concat(settings, changes)); err != nil {
		return err
	}
	if m.config.Scheduler.TickPeriod < site.IMUPeriod {
		return fmt.Errorf("rate must be at most %g Hz, at which the simulators step", 1/site.IMUPeriod.Seconds())
	}

	// The first change after which the node wants other inputs than the simulator has is the one to blame.
	for i := 0; !sameInputs(m.plan.Selector, simulated); i++ {
		_, changed, err := describe(slices.Concat(settings, changes[:i+1]))
		if err == nil && !sameInputs(changed, simulated) {
			return fmt.Errorf("%s: %s cannot be changed: the simulator decides the sensors, their topics and the clock",
				changes[i].Source, changes[i].Key)
		}
	}
	return m.planPhases(settings, overrides)
}

// sameInputs leaves out the failure groups, which are the scenario's to choose.
func sameInputs(a, b injector.Selector) bool {
	for _, selector := range []*injector.Selector{&a, &b} {
		selector.Sensors = slices.Clone(selector.Sensors)
		for i := range selector.Sensors {
			selector.Sensors[i].Groups = ""
		}
	}
	return reflect.DeepEqual(a, b)
}

func describe(settings []param.Setting) (*node.Config, injector.Selector, error) {
	config, err := node.Configure(selectorName, settings)
	if err != nil {
		return nil, injector.Selector{}, err
	}
	selector, err := injector.Describe(config)
	return config, selector, err
}

func parseOverrides(parameters []string) ([]param.Setting, error) {
	argv := []string{"--ros-args"}
	for _, parameter := range parameters {
		argv = append(argv, "-p", parameter)
	}
	args, err := rosargs.Parse(argv)
	if err != nil {
		return nil, err
	}
	settings, _, err := args.Settings(selectorName)
	return settings, err
}

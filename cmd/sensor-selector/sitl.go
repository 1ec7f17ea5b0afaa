package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/rosargs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/sim"
)

// parameterFlags are the node's parameters that sitl has a flag for.
var parameterFlags = []string{"policy", "alpha", "beta", "fault-detection"}

func newSITLCommand() *cobra.Command {
	var options sim.Options
	var asJSON, quiet, inProcess bool

	command := &cobra.Command{
		Use:   "sitl SCENARIO",
		Short: "Fly a simulated landing with the node in the loop, while its sensors fail",
		Long: `Sitl lands a multirotor on the node's estimate alone. The simulator, the fault
injector, the node and the pilot are separate processes, in a DDS domain of
their own on loopback. The exit status is 2 if the landing misses its criteria.

SCENARIO is a YAML file, a QGroundControl plan, or one of:
  ` + strings.Join(sim.Scenarios(), ", "),
		Example: `  sensor-selector sitl gps-jamming
  sensor-selector sitl gps-spoofing --policy greedy --fault-detection=false
  sensor-selector sitl my-scenario.yaml --params my-vehicle.yaml
  sensor-selector sitl my-scenario.yaml --simulator gazebo --gui`,
		Args:              oneArgument("a YAML file, or one of " + strings.Join(sim.Scenarios(), ", ")),
		ValidArgsFunction: cobra.FixedCompletions(sim.Scenarios(), cobra.ShellCompDirectiveDefault),
		RunE: func(command *cobra.Command, args []string) (err error) {
			options.Scenario, options.Command, options.Version = args[0], describeCommand(command), buildVersion()
			for _, name := range parameterFlags {
				if flag := command.Flags().Lookup(name); flag.Changed {
					options.Parameters = append(options.Parameters,
						strings.ReplaceAll(name, "-", "_")+":="+flag.Value.String())
				}
			}
			if !quiet {
				options.Progress = command.ErrOrStderr()
			}
			if !inProcess {
				if options.Executable, err = os.Executable(); err != nil {
					return err
				}
			}

			result, err := sim.Fly(command.Context(), options)
			if err != nil {
				return err
			}
			return printLanding(command, result, asJSON)
		},
	}

	flags := command.Flags()
	flags.StringVar(&options.ParametersFile, "params", "", "fly the sensors and the map of this parameter `file`")
	flags.StringVar(&options.Simulator, "simulator", sim.Builtin, "builtin, gazebo or gazebo-classic")
	flags.Uint64Var(&options.Seed, "seed", 1, "seed of the sensor errors, the gusts and the faults")
	flags.StringVar(&options.Out, "out", filepath.Join("out", "sitl"), "folder for report.html, ticks.csv, the other results and the logs")
	flags.BoolVar(&asJSON, "json", false, "print the result as JSON")
	flags.BoolVarP(&quiet, "quiet", "q", false, "do not show the flight as it goes")

	flags.String("policy", "", "resilient, greedy, random or exact, in place of the scenario's")
	flags.Int("alpha", 0, "the most sensors that may run, in place of the scenario's")
	flags.Int("beta", 0, "the failures to survive, in place of the scenario's")
	flags.Bool("fault-detection", true, "find failures on board; =false leaves only the announced ones")
	flags.StringArrayVarP(&options.Parameters, "param", "p", nil, "set any parameter of the node, as `name:=value`")

	flags.BoolVar(&options.GUI, "gui", false, "show Gazebo's window, unless that is Classic")
	flags.Float64Var(&options.Speed, "speed", 0, "fly at most this many times real time (default: no limit)")
	flags.BoolVar(&inProcess, "in-process", false, "run every node inside this process, without DDS")
	return command
}

func printLanding(command *cobra.Command, result *sim.Result, asJSON bool) error {
	if out := command.OutOrStdout(); !asJSON {
		figures := append(result.Protection(), report.DescribeEnergy(result.Energy)...)
		fmt.Fprintf(out, "\n%s\n%s\nFlown at %.1f times real time.\nReport: %s\n",
			result.Verdict(), strings.Join(figures, "\n"), result.RealTimeFactor, result.Report)
	} else if err := printIndentedJSON(out, result); err != nil {
		return err
	}

	if !result.Passed {
		return fmt.Errorf("%w: %s", errCriteriaMissed, strings.Join(result.Missed, ", "))
	}
	return nil
}

// newPilotCommand is hidden, because its commands suit only the vehicle that sitl simulates.
func newPilotCommand() *cobra.Command {
	return &cobra.Command{
		Use:                "pilot [SCENARIO] [--ros-args ...]",
		Short:              "Run the pilot of a simulated landing",
		Hidden:             true,
		DisableFlagParsing: true,
		RunE: func(command *cobra.Command, argv []string) error {
			args, err := rosargs.Parse(argv)
			if err != nil {
				return err
			}
			scenarios := args.Rest
			return runBesideSelector(command, &args, sim.PilotName, func(rosNode *ros.Node, config *node.Config) error {
				if len(scenarios) > 0 {
					return sim.PilotScenario(command.Context(), rosNode, config, scenarios[0])
				}
				return sim.Pilot(command.Context(), rosNode, config)
			})
		},
	}
}

package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sensorselector/sensor-selector/sim"
)

func newPreflightCommand() *cobra.Command {
	var options sim.PreflightOptions
	var asJSON bool

	command := &cobra.Command{
		Use:   "preflight SCENARIO",
		Short: "Predict whether the protection limits hold along a route, and with which devices",
		Long: `Preflight runs the node's own code along a route, on the simulated sensors of a
parameter file. It tells the protection level along the way, what limits it, which
devices run and what they draw. The exit status is 2 if a limit cannot be held.

SCENARIO is a YAML file, a QGroundControl plan, or one of:
  ` + strings.Join(sim.Scenarios(), ", "),
		Example: `  sensor-selector preflight inspection.yaml --params vehicle.yaml
  sensor-selector preflight survey.plan --params vehicle.yaml -p protection_limit.horizontal:=5 --trade
  sensor-selector preflight inspection.yaml --params vehicle.yaml --candidates candidates.yaml`,
		Args:              oneArgument("a YAML file, a QGroundControl plan, or one of " + strings.Join(sim.Scenarios(), ", ")),
		ValidArgsFunction: cobra.FixedCompletions(sim.Scenarios(), cobra.ShellCompDirectiveDefault),
		RunE: func(command *cobra.Command, args []string) error {
			options.Scenario, options.Progress = args[0], command.ErrOrStderr()
			options.Command, options.Version = describeCommand(command), buildVersion()
			prediction, err := sim.Preflight(command.Context(), options)
			if err != nil {
				return err
			}
			return printPrediction(command, prediction, asJSON)
		},
	}

	flags := command.Flags()
	flags.StringVar(&options.ParametersFile, "params", "", "the vehicle's parameter `file` (default: the shipped site)")
	flags.StringArrayVarP(&options.Parameters, "param", "p", nil, "set any parameter of the node, as `name:=value`")
	flags.BoolVar(&options.Trade, "trade", false, "also drop each device in turn, and find the cheapest set that holds")
	flags.StringVar(&options.CandidatesFile, "candidates", "", "a parameter `file` of further sensors to try; implies --trade")
	flags.Float64Var(&options.HoverWatts, "hover-power", 200, "the `watts` that keep the vehicle in the air")
	flags.Uint64Var(&options.Seed, "seed", 1, "first seed of the sensor errors, the gusts and the faults")
	flags.StringVar(&options.Out, "out", filepath.Join("out", "preflight"), "folder for report.html, summary.json and ticks.csv")
	flags.BoolVar(&asJSON, "json", false, "print the prediction as JSON")
	return command
}

func printPrediction(command *cobra.Command, prediction *sim.Prediction, asJSON bool) error {
	if out := command.OutOrStdout(); !asJSON {
		if prediction.Print(out); prediction.Report != "" {
			fmt.Fprintln(out, "Report:", prediction.Report)
		}
	} else if err := printIndentedJSON(out, prediction); err != nil {
		return err
	}

	if !prediction.Holds {
		return fmt.Errorf("%w: a protection limit cannot be held", errCriteriaMissed)
	}
	return nil
}

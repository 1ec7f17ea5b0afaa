package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sensorselector/sensor-selector/replay"
)

func newReplayCommand() *cobra.Command {
	var options replay.Options
	var asJSON bool
	var seed uint64

	command := &cobra.Command{
		Use:   "replay RECORDING",
		Short: "Find how few sensors a recorded flight needs, and what failures cost",
		Long: `Replay runs a ROS 2 or ROS 1 bag, or a PX4 or ArduPilot log, through the node's own
code, once for each policy, alpha, budget, limit and kind of failure. It needs no
ROS, and with no parameter file it finds the sensors itself.

The main run has the first policy, and from each list the parameter's value if
the list holds it, or else its largest. Its ticks are written out, and --max,
--min and --require apply to it. The exit status is 2 if it misses one.

A folder of several flights gives a table of them, the worst first.`,
		Example: `  sensor-selector replay flight.ulg --out results
  sensor-selector replay my_bag --params uav.yaml --truth /mocap/pose --alpha 2-8 --beta 1,2 --attacker --out results
  sensor-selector replay my_bag --params watts.yaml --protection-limit-horizontal 6,8,12 --out results
  sensor-selector replay my_bag --policy resilient --alpha 3 --faults jamming.yaml --max-error 2.5
  sensor-selector replay logs --out results`,
		Args: oneArgument(aRecording),
		RunE: func(command *cobra.Command, args []string) error {
			if command.Flags().Changed("seed") {
				options.Seed = &seed
			}
			options.Command, options.Version = describeCommand(command), buildVersion()
			err := runReplay(command, args[0], options, asJSON)
			if errors.Is(err, context.Canceled) {
				return fmt.Errorf("interrupted, so no results are written for this flight: %w", context.Canceled)
			}
			return err
		},
	}

	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&options.OutFolder, "out", "",
		"write report.html, ticks.csv and the other results to this `DIR`")
	flags.BoolVar(&asJSON, "json", false, "print JSON instead of tables")
	flags.StringVar(&options.ParametersPath, "params", "", "the node's parameter `FILE`")
	flags.StringVar(&options.NodeName, "node", "/sensor_selector",
		"the node's full `NAME`, for the parameter file and relative topics")
	flags.StringSliceVar(&options.Policies, "policy", nil,
		"a `LIST` of resilient, greedy, random, exact and all (default: each)")
	flags.Var(&integerList{&options.Alphas, 1}, "alpha", "a `LIST` such as 2,4-6 (default: a sweep)")
	flags.Var(&integerList{&options.Betas, 0}, "beta", "a `LIST` such as 0-2 (default: the parameter)")
	flags.Var(numberList{&options.PowerBudgets}, "power-budget",
		"a `LIST` of watts such as 2,3.5; 0 is none (default: the parameter)")
	flags.Var(numberList{&options.HorizontalLimits}, "protection-limit-horizontal",
		"a `LIST` of meters under which to keep the level on the least power (default: the parameter)")
	flags.Var(numberList{&options.VerticalLimits}, "protection-limit-vertical", "the same `LIST` for the height")
	flags.StringVar(&options.FaultsPath, "faults", "", "inject the faults of a fault or scenario `FILE`")
	flags.BoolVar(&options.Attacker, "attacker", false, "remove the worst beta sensors of every selection")
	flags.Uint64Var(&seed, "seed", 0, "seed for injected faults and the random policy (default: the parameter)")
	flags.StringVar(&options.TruthTopic, "truth", "",
		"score against this `TOPIC`, or TUM or CSV file (default: against the all-sensors estimate)")
	flags.Float64Var(&options.ToleranceMeters, "tolerance", 0.5,
		"the RMS error in `METERS` that fewer sensors may add and still be enough")

	limits := &options.Limits
	flags.Var(limit{&limits.MaxErrorMeters}, "max-error", "limit on the largest position error, in `METERS`")
	flags.Var(limit{&limits.MaxRMSErrorMeters}, "max-rms-error", "limit on the RMS position error, in `METERS`")
	flags.Var(limit{&limits.MinAvailability}, "min-availability", "the least `SHARE` of ticks with a position, from 0 to 1")
	flags.Var(limit{&limits.MaxDetectSeconds}, "max-detection-time",
		"limit on the time to detect each injected fault, in `SECONDS`")
	flags.Var(limit{&limits.MaxFailures}, "max-failures",
		"limit on the `NUMBER` of times that a sensor is benched or reported")
	flags.Var(limit{&limits.Protection.MaxHorizontalMeters}, "max-protection-horizontal",
		"limit on the largest horizontal protection level, in `METERS`")
	flags.Var(limit{&limits.Protection.MaxVerticalMeters}, "max-protection-vertical",
		"limit on the largest vertical protection level, in `METERS`")
	flags.Var(limit{&limits.Protection.MinAvailability}, "min-protection-availability",
		"the least `SHARE` of ticks with a horizontal protection level")
	flags.Var(limit{&limits.Protection.MinLimitHeld}, "min-limit-held",
		"the least `SHARE` of the time that the protection limit is held")
	flags.Var(limit{&limits.MaxEnergyShare}, "max-energy-share", "limit on the energy, as a `SHARE` of all sensors on")
	flags.BoolVar(&limits.Protection.RequireInside, "require-inside-protection", false,
		"the error must never leave its protection levels")
	flags.BoolVar(&limits.RequireMatch, "require-match", false, "a flight recorder file must replay to its own selections")
	return command
}

func runReplay(command *cobra.Command, path string, options replay.Options, asJSON bool) error {
	if err := checkReplayOptions(options); err != nil {
		return err
	}
	if folder, err := replay.OpenFolder(command.Context(), path); err != nil {
		return err
	} else if folder != nil {
		return replayFolder(command, folder, options, asJSON)
	}
	recorded, err := openFlight(command, path)
	if err != nil {
		return err
	}
	defer recorded.Close()

	progress := newProgress(command.ErrOrStderr(), "replaying")
	options.Progress = progress.show
	result, err := recorded.Run(command.Context(), options)
	progress.finish()
	if err != nil {
		return err
	}

	printWarnings(command.ErrOrStderr(), result.Warnings)
	if asJSON {
		err = result.WriteJSON(command.OutOrStdout())
	} else {
		result.Print(command.OutOrStdout())
	}
	if options.OutFolder != "" {
		fmt.Fprintln(command.ErrOrStderr(), "\nReport:", filepath.Join(options.OutFolder, replay.ReportFile))
	}

	if err == nil && !result.Passed {
		return errCriteriaMissed
	}
	return err
}

func replayFolder(command *cobra.Command, folder *replay.Folder, options replay.Options, asJSON bool) error {
	progress := newProgress(command.ErrOrStderr(), "replaying")
	options.Progress = progress.show
	result, err := folder.Run(command.Context(), options)
	progress.finish()
	if err != nil {
		return err
	}

	if asJSON {
		err = printIndentedJSON(command.OutOrStdout(), result)
	} else {
		result.Print(command.OutOrStdout())
	}
	if options.OutFolder != "" {
		fmt.Fprintln(command.ErrOrStderr(), "\nIndex:", filepath.Join(options.OutFolder, replay.IndexFile))
	}

	switch {
	case err != nil:
		return err
	case result.Unreadable > 0:
		return fmt.Errorf("%d of the %d flights could not be replayed; the table says why", result.Unreadable, len(result.Flights))
	case !result.Passed:
		return errCriteriaMissed
	default:
		return nil
	}
}

func checkReplayOptions(options replay.Options) error {
	limits := options.Limits
	for _, share := range []struct {
		flag  string
		value *float64
	}{
		{"min-availability", limits.MinAvailability}, {"min-protection-availability", limits.Protection.MinAvailability},
		{"min-limit-held", limits.Protection.MinLimitHeld}, {"max-energy-share", limits.MaxEnergyShare},
	} {
		if share.value != nil && *share.value > 1 {
			return fmt.Errorf("--%s must be a share from 0 to 1", share.flag)
		}
	}

	switch {
	case !(options.ToleranceMeters >= 0) || math.IsInf(options.ToleranceMeters, 0):
		return errors.New("--tolerance must be 0 meters or more")
	case limits.MaxDetectSeconds != nil && options.FaultsPath == "":
		return errors.New("--max-detection-time needs --faults, since only an injected fault has a known start")
	default:
		return nil
	}
}

func joinNumbers[N int | float64](values []N) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", ",")
}

// integerList is a flag of numbers and ranges, such as 2,4-6.
type integerList struct {
	values *[]int
	least  int
}

func (l *integerList) String() string { return joinNumbers(*l.values) }
func (l *integerList) Type() string   { return "list" }

func (l *integerList) Set(text string) error {
	const most = 10000
	for item := range strings.SplitSeq(text, ",") {
		fromText, toText, isRange := strings.Cut(item, "-")
		if !isRange {
			toText = fromText
		}
		from, fromErr := strconv.Atoi(strings.TrimSpace(fromText))
		to, toErr := strconv.Atoi(strings.TrimSpace(toText))
		if fromErr != nil || toErr != nil || from < l.least || to < from || to > most {
			return fmt.Errorf("%q is not a number from %d to %d, or a range such as 2-5", item, l.least, most)
		}
		for value := from; value <= to; value++ {
			*l.values = append(*l.values, value)
		}
	}
	slices.Sort(*l.values)
	*l.values = slices.Compact(*l.values)
	return nil
}

// numberList is a flag of numbers that are not negative, such as 2,3.5.
type numberList struct{ values *[]float64 }

func (l numberList) String() string { return joinNumbers(*l.values) }
func (l numberList) Type() string   { return "list" }

func (l numberList) Set(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		var value *float64
		if (limit{&value}).Set(strings.TrimSpace(item)) != nil {
			return fmt.Errorf("%q is not a number of 0 or more", item)
		}
		*l.values = append(*l.values, *value)
	}
	slices.Sort(*l.values)
	*l.values = slices.Compact(*l.values)
	return nil
}

// limit is a flag for a threshold that is not there unless it is given.
type limit struct{ value **float64 }

func (l limit) Type() string { return "number" }

func (l limit) String() string {
	if *l.value == nil {
		return ""
	}
	return fmt.Sprint(**l.value)
}

func (l limit) Set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !(value >= 0) || math.IsInf(value, 0) {
		return errors.New("it must be a number, 0 or more")
	}
	*l.value = &value
	return nil
}

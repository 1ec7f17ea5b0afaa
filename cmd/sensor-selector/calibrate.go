package main

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sensorselector/sensor-selector/internal/printable"
	"github.com/sensorselector/sensor-selector/replay"
)

func newCalibrateCommand() *cobra.Command {
	var options replay.CalibrationOptions
	var asJSON bool

	command := &cobra.Command{
		Use:   "calibrate RECORDING...",
		Short: "Estimate latencies, mounts, landmark positions and noise from recorded flights",
		Long: `Calibrate fits one track to all the readings of each flight, and writes a copy of
the parameter file with the values that the readings contradict. Each has a
comment with the old value, the uncertainty and the evidence. What the flights
cannot show is left alone, with advice on how to fly. It ends by replaying each
recording with the old file and the new.`,
		Example: `  sensor-selector calibrate flight.ulg --out tuned.yaml
  sensor-selector calibrate monday tuesday --params uav.yaml --truth /mocap/pose --out tuned.yaml --report results`,
		Args: func(command *cobra.Command, args []string) error {
			return oneArgument(aRecording)(command, args[:min(len(args), 1)])
		},
		RunE: func(command *cobra.Command, args []string) error {
			options.Command, options.Version = describeCommand(command), buildVersion()
			return runCalibrate(command, args, options, asJSON)
		},
	}

	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&options.OutPath, "out", "", "write the new parameters to this `FILE`, which must not exist")
	flags.StringVar(&options.ParametersPath, "params", "", "the node's parameter `FILE` (default: what inspect finds)")
	flags.StringVar(&options.TruthTopic, "truth", "",
		"fit against this `TOPIC`, or TUM or CSV file (default: the sensors against each other)")
	flags.StringVar(&options.ReportFolder, "report", "", "write the replays before and after, with their reports, to this `DIR`")
	flags.BoolVar(&asJSON, "json", false, "print JSON instead of tables")
	flags.StringVar(&options.NodeName, "node", "/sensor_selector",
		"the node's full `NAME`, for the parameter file and relative topics")
	return command
}

func runCalibrate(command *cobra.Command, paths []string, options replay.CalibrationOptions, asJSON bool) error {
	if options.OutPath == "" {
		return errors.New("calibrate needs --out FILE, the new parameter file to write")
	}
	if err := errors.Join(options.CheckOut(), checkDistinct(paths)); err != nil {
		return err
	}
	var recordings []*replay.Recording
	for _, path := range paths {
		recorded, err := openFlight(command, path)
		if err != nil {
			return err
		}
		defer recorded.Close()
		recordings = append(recordings, recorded)
	}

	progress := newProgress(command.ErrOrStderr(), "calibrating")
	options.Progress = progress.show
	result, err := replay.Calibrate(command.Context(), recordings, options)
	progress.finish()
	if err != nil {
		return err
	}

	if asJSON {
		err = printIndentedJSON(command.OutOrStdout(), result)
	} else {
		result.Print(command.OutOrStdout())
	}
	printWarnings(command.ErrOrStderr(), result.Warnings)
	fmt.Fprintln(command.ErrOrStderr(), "Wrote", printable.Line(options.OutPath))
	return err
}

// checkDistinct refuses a recording that is given twice, since its readings would count as twice the evidence.
func checkDistinct(paths []string) error {
	var seen []os.FileInfo
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			continue // Opening it says why.
		}
		if slices.ContainsFunc(seen, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
			return fmt.Errorf("%s is given twice", path)
		}
		seen = append(seen, info)
	}
	return nil
}

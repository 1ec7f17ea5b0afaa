package main

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/sensorselector/sensor-selector/internal/experiment"
	"github.com/sensorselector/sensor-selector/internal/staging"
)

const experimentFigure = "figure1.svg"

func newExperimentCommand() *cobra.Command {
	var (
		settings = experiment.DefaultSettings()
		folder   string
		asJSON   bool
	)
	command := &cobra.Command{
		Use:   "experiment",
		Short: "Repeat the paper's landing experiment, and draw its Figure 1",
		Long: `Experiment repeats Section V of "Resilient Monotone Sequential Maximization".
A UAV lands with 11 of its 13 sensors, and loses the worst 1, 4, 7 or 10 of them
at every step. It prints the expected LQG cost of each policy, and writes
figure1.svg and its curves, costs.csv.`,
		Example: "  sensor-selector experiment --seed 7 --out out/experiment",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			report, err := experiment.Run(command.Context(), settings)
			if err != nil {
				return err
			}

			if asJSON {
				err = json.NewEncoder(command.OutOrStdout()).Encode(report)
			} else {
				err = report.WriteTable(command.OutOrStdout())
			}
			if err != nil {
				return err
			}
			if err := saveExperiment(report, folder); err != nil {
				return err
			}
			fmt.Fprintln(command.ErrOrStderr(), "Figure:", filepath.Join(folder, experimentFigure))
			return nil
		},
	}

	flags := command.Flags()
	flags.Uint64Var(&settings.Seed, "seed", settings.Seed, "seed of the landmarks and of the random policy")
	flags.IntVar(&settings.Runs, "runs", settings.Runs, "Monte Carlo runs, each with new landmarks")
	flags.IntVar(&settings.Steps, "steps", settings.Steps, "horizon, in steps of 1 s")
	flags.BoolVar(&settings.BaitWithoutHistory, "bait-without-history", false,
		"score the bait as line 3 of Algorithm 1 does, not on the running covariance")
	flags.StringVar(&folder, "out", filepath.Join("out", "experiment"), "folder for the figure and its curves")
	flags.BoolVar(&asJSON, "json", false, "print JSON in place of the table")
	return command
}

func saveExperiment(report *experiment.Report, path string) error {
	folder, err := staging.New(path)
	if err != nil {
		return err
	}
	defer folder.Discard()

	for name, write := range map[string]func(io.Writer) error{
		experimentFigure: report.WriteFigure,
		"costs.csv":      report.WriteCSV,
	} {
		file, err := folder.Create(name)
		if err != nil {
			return err
		}
		if err := write(file); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return folder.Commit()
}

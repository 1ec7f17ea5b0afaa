// Command sensor-selector runs the sensor_selector ROS 2 node and its tools.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/sensorselector/sensor-selector/internal/printable"
)

// version is set by the linker in packaged builds.
var version string

func main() {
	root, output := newRootCommand(), &checkedOutput{to: os.Stdout}
	root.SetOut(output)
	if len(os.Args) > 1 && os.Args[1] == "--ros-args" { // As a plain launch action starts it.
		root.SetArgs(append([]string{"node"}, os.Args[1:]...))
	}

	err := root.ExecuteContext(untilSignaled())
	if output.err != nil {
		err = fmt.Errorf("the output is incomplete: %w", output.err)
	}
	if err == nil {
		return
	}
	if errors.Is(output.err, syscall.EPIPE) { // A reader such as head has had all that it wanted.
		os.Exit(statusBrokenPipe)
	}
	fmt.Fprintln(os.Stderr, "sensor-selector:", err)
	os.Exit(exitStatus(err))
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "sensor-selector",
		Short: "Resilient onboard sensor selection for UAVs",
		Long: `Each tick, sensor-selector picks alpha of a UAV's sensors so that the state
estimate survives the worst beta failures. It runs as a ROS 2 node, in a
simulated landing, or over a recorded flight.`,
		Version:       buildVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(
		newNodeCommand(),
		newSuperviseCommand(),
		newPreflightCommand(),
		newSITLCommand(),
		newInjectCommand(),
		newPilotCommand(),
		newInspectCommand(),
		newReplayCommand(),
		newCalibrateCommand(),
		newSelectCommand(),
		newExperimentCommand(),
	)
	for _, command := range root.Commands() {
		run := command.RunE
		command.RunE = func(command *cobra.Command, args []string) error {
			if err := run(command, args); err != nil {
				return printableError{err}
			}
			return nil
		}
	}
	return root
}

// printableError keeps what an error quotes from a file from steering the terminal.
type printableError struct{ error }

func (e printableError) Error() string { return printable.Lines(e.error.Error()) }
func (e printableError) Unwrap() error { return e.error }

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		return info.Main.Version
	}
	return "unknown"
}

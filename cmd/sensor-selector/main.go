// Command sensor-selector runs the sensor_selector ROS 2 node and its tools.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

// version is set by the linker in packaged builds.
var version string

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a clean exit, and one that comes a while later ends the process at once.
	// One that follows closely must not: launch forwards the SIGINT that the process group has had already.
	context.AfterFunc(ctx, func() { time.AfterFunc(2*time.Second, stop) })

	root := newRootCommand()
	if len(os.Args) > 1 && os.Args[1] == "--ros-args" { // As a plain launch action starts it.
		root.SetArgs(append([]string{"node"}, os.Args[1:]...))
	}
	if err := root.ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "sensor-selector:", err)
		os.Exit(exitStatus(err))
	}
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
		newSITLCommand(),
		newInjectCommand(),
		newPilotCommand(),
		newInspectCommand(),
		newReplayCommand(),
		newSelectCommand(),
		newExperimentCommand(),
	)
	return root
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		return info.Main.Version
	}
	return "unknown"
}

// Package sim flies simulated flights with the node in the loop. It is the work behind the sitl, preflight and inject
// commands; docs/simulation.md describes both the loop and the scenarios.
package sim

//go:generate go run ./internal/gazebo/generate

import (
	"context"
	"embed"
	"fmt"
	"io"
	"path/filepath"

	"github.com/sensorselector/sensor-selector/internal/printable"
	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/sim/internal/flight"
)

//go:embed scenarios/*.yaml gazebo
var files embed.FS

// The simulators.
const (
	Builtin       = "builtin"
	Gazebo        = "gazebo"
	GazeboClassic = "gazebo-classic"
)

// Options describe a flight.
type Options struct {
	Scenario  string // The name of one of [Scenarios], or the path of a file.
	Simulator string // Empty is Builtin.
	Seed      uint64

	// ParametersFile is the node's parameter file, whose sensors and map are flown. Empty is the shipped site.
	ParametersFile string

	// Parameters override those of the node, each as "name:=value".
	Parameters []string

	// Executable is the sensor-selector program, which runs the injector, the node and the pilot as processes
	// that talk over DDS. If it is empty they run inside this process, with the same result.
	Executable string

	// Out is the folder for the results and the logs. It may be empty for the built-in simulator in this process.
	Out string

	GUI      bool      // Show the window of Gazebo, unless that is Classic.
	Speed    float64   // The most simulated seconds in a real one. Zero is no limit.
	Progress io.Writer // For the timeline of the flight. Nil is silent.

	// The report names these as its origin, unless they are empty.
	Command, Version string
}

// Result is the outcome of a flight. Its JSON is what `sitl --json` prints.
type Result = flight.Result

// Fly flies one landing. Missing the scenario's criteria is a result, and not an error.
func Fly(ctx context.Context, options Options) (*Result, error) {
	m, err := prepare(options)
	if err != nil {
		return nil, err
	}
	fmt.Fprintln(m.Progress, printable.Line(m.plan.Setup.Scenario+": "+m.plan.Scenario.Description))
	fmt.Fprintln(m.Progress, m.plan.Setup)
	m.warn()

	if err := m.openFiles(); err != nil {
		return nil, err
	}
	defer m.plan.Files.Discard()
	log, err := m.fly(ctx)
	if err != nil {
		return nil, err
	}
	return &log.Result, m.save(ctx, log)
}

func (m *mission) warn() {
	for _, warning := range m.warnings {
		fmt.Fprintln(m.Progress, "warning: "+printable.Line(warning))
	}
}

func (m *mission) openFiles() (err error) {
	if m.Out != "" {
		m.plan.Files, err = results.New(m.Out, m.config.Name, &m.config.Scheduler)
	}
	return err
}

// origin takes the paths of any further inputs.
func (m *mission) origin(paths ...string) report.Origin {
	return report.Origin{
		Version: m.Version, Command: m.Command, Parameters: m.config.YAML(), Paths: append(paths, m.Scenario, m.ParametersFile),
	}
}

// save finishes the files, if there are any. The summary is also result.json, which is its older name.
func (m *mission) save(ctx context.Context, log *flight.Log) error {
	if m.plan.Files == nil {
		return nil
	}
	log.Result.Report = filepath.Join(m.Out, results.ReportFile)
	page := log.Report()
	page.Origin = m.origin()
	return m.plan.Files.Finish(ctx, page, log.Result, "result.json")
}

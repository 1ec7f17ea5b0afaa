// Package replay runs recorded flights through the node's own code, as the replay and inspect commands do.
package replay

import (
	"context"

	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/replay/internal/fleet"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

// ReportFile is the name of the report in [Options.OutFolder].
const ReportFile = results.ReportFile

// IndexFile is the name of the page that lists the flights of a [Folder], in [Options.OutFolder].
const IndexFile = fleet.IndexFile

// These mirror the commands' flags and their JSON.
type (
	// Options say what to run and how to judge it. The zero value finds everything in the recording.
	Options = study.Options
	// Result is everything that a replay found.
	Result = study.Result
	// FolderResult has a row for each flight of a [Folder], the worst first.
	FolderResult = fleet.Result
	// Inspection is what is known of a recording before it is replayed.
	Inspection = playback.Inspection
)

// Recording is an opened bag or flight log.
type Recording struct{ flight *playback.Flight }

// Open reads a recording once, to find its sensors. It calls progress, unless that is nil, with the messages so far.
func Open(ctx context.Context, path string, progress func(messages int)) (*Recording, error) {
	flight, err := playback.Open(ctx, path, progress)
	if err != nil {
		return nil, err
	}
	return &Recording{flight}, nil
}

// Close releases the recording's files.
func (r *Recording) Close() { r.flight.Close() }

// Inspect describes the recording and every topic in it.
func (r *Recording) Inspect() Inspection { return r.flight.Inspect() }

// Parameters returns a parameter file that runs all the sensors that were found, or why there are none.
func (r *Recording) Parameters() (string, error) {
	if len(r.flight.Sensors) == 0 && r.flight.Recorder == nil {
		return "", r.flight.CheckSensors()
	}
	return r.flight.Parameters(), nil
}

// Run replays the recording and writes the results. If it fails or is interrupted, it writes none.
func (r *Recording) Run(ctx context.Context, options Options) (*Result, error) {
	return study.Run(ctx, r.flight, options)
}

// Folder is a folder of several flights.
type Folder struct {
	path    string
	flights []string
}

// OpenFolder finds the flights in a folder and in those below it. It returns nil for a path that [Open] should get.
func OpenFolder(ctx context.Context, path string) (*Folder, error) {
	flights, err := fleet.Find(ctx, path)
	if err != nil || flights == nil {
		return nil, err
	}
	return &Folder{path, flights}, nil
}

// Run replays each flight, and writes its results and a table of all. A flight that cannot be replayed is a row of it.
func (f *Folder) Run(ctx context.Context, options Options) (*FolderResult, error) {
	return fleet.Run(ctx, f.path, f.flights, options)
}

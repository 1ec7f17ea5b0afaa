// Package results writes the files of a run, which appear together when it has finished or not at all.
package results

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/internal/staging"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// The files.
const (
	ReportFile     = "report.html"
	SummaryFile    = "summary.json"
	TicksFile      = "ticks.csv"
	TrajectoryFile = "trajectory.tum"
	BagFile        = "results.mcap"
	LayoutFile     = "foxglove-layout.json"
)

// Writer writes a run as it goes. A nil one writes nothing. The first error sticks, and Tick and Finish return it.
type Writer struct {
	path   string
	folder *staging.Folder

	ticks, trajectory io.Writer
	hasPower          bool
	bag               bag

	buffer []byte
	err    error
}

// New starts the files of a node with a fully qualified name. It refuses to replace one of the inputs. Defer Discard.
func New(path, node string, config *scheduler.Config, inputs ...string) (*Writer, error) {
	if err := checkInputs(path, inputs); err != nil {
		return nil, err
	}
	folder, err := staging.New(path)
	if err != nil {
		return nil, err
	}

	w := &Writer{path: path, folder: folder, hasPower: energy.AllOnWatts(config) > 0}
	w.ticks, w.trajectory, w.bag = w.create(TicksFile), w.create(TrajectoryFile), newBag(w.create(BagFile), node)
	w.write(w.ticks, []byte(ticksHeader))
	w.write(w.create(LayoutFile), layoutFor(node))
	if w.err != nil {
		w.Discard()
		return nil, w.err
	}
	return w, nil
}

// checkInputs guards against a replay of an earlier result into its own folder.
func checkInputs(folder string, inputs []string) error {
	for _, name := range []string{BagFile, TrajectoryFile, TicksFile} {
		existing, _ := os.Stat(filepath.Join(folder, name)) // Nil is the same as no file.
		for _, path := range inputs {
			if input, err := os.Stat(path); err == nil && os.SameFile(input, existing) {
				return fmt.Errorf("the results would replace %s: choose another --out", path)
			}
		}
	}
	return nil
}

func (w *Writer) fail(err error) {
	if err != nil && w.err == nil {
		w.err = fmt.Errorf("writing to %s: %w", w.path, err)
	}
}

func (w *Writer) create(name string) io.Writer {
	file, err := w.folder.Create(name)
	if w.fail(err); err != nil {
		return io.Discard
	}
	return file
}

func (w *Writer) write(to io.Writer, data []byte) {
	_, err := to.Write(data)
	w.fail(err)
}

// Tick writes one tick. The node's messages of that tick go before it.
func (w *Writer) Tick(t *record.Tick) error {
	if w == nil {
		return nil
	}
	w.buffer = appendTick(w.buffer[:0], t, w.hasPower)
	w.write(w.ticks, w.buffer)
	if t.Decision.Estimate.Valid {
		w.buffer = appendPose(w.buffer[:0], t)
		w.write(w.trajectory, w.buffer)
	}
	w.publishDerived(t)
	return w.err
}

// Finish adds the report and the summary, the latter under any further names too, and gives all files their names.
func (w *Writer) Finish(ctx context.Context, page *report.Report, summary any, otherNames ...string) error {
	w.fail(w.bag.Close())
	w.fail(page.Write(w.create(ReportFile)))
	for _, name := range append(otherNames, SummaryFile) {
		w.fail(WriteJSON(w.create(name), summary))
	}
	if w.fail(ctx.Err()); w.err == nil {
		w.fail(w.folder.Commit())
	}
	return w.err
}

// Discard removes what was not finished.
func (w *Writer) Discard() {
	if w != nil {
		w.folder.Discard()
	}
}

// WriteJSON writes a summary as its file has it.
func WriteJSON(to io.Writer, summary any) error {
	encoder := json.NewEncoder(to)
	encoder.SetIndent("", "  ")
	return encoder.Encode(summary)
}

// Package calibration estimates a vehicle's parameters from recorded flights, and writes them into its parameter file.
//
// All flights make one least-squares problem. It holds each track as a spline, the slow errors that the node itself
// allows for, and each latency, mount, rotation and surveyed position as a departure from its given value. The noise
// of each sensor is found with them, faults are left out, and only the values that the readings contradict are freed.
// Sizes of noise are then set to bound the errors that remain.
package calibration

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/sensorselector/sensor-selector/internal/staging"
	"github.com/sensorselector/sensor-selector/internal/textfile"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

// Options say what to start from, and where to write.
type Options struct {
	ParametersPath string // Empty starts from the sensors that are found in the first recording.
	NodeName       string
	TruthTopic     string // A topic of each recording, or the path of a TUM or CSV file. Empty is none.

	OutPath      string // It must not exist.
	ReportFolder string // For the results of the replays before and after. Empty writes none.

	Progress         func(done, total int) // May be nil.
	Command, Version string                // For the reports.
}

// CheckOut says why the new parameter file could not be written, before any work is done.
func (o *Options) CheckOut() error {
	if _, err := os.Lstat(o.OutPath); err == nil {
		return fmt.Errorf("--out: %s exists, and calibrate overwrites nothing; give a new name", o.OutPath)
	} else if !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("--out: %w", err)
	}
	if _, err := os.Stat(filepath.Dir(o.OutPath)); err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	return nil
}

// run is one calibration.
type run struct {
	Options
	recordings []*playback.Flight
	setup      *study.Setup // Of the first recording.
	result     Result
}

// Run calibrates on recordings of one vehicle, writes the new parameter file, and replays each with both files.
func Run(ctx context.Context, recordings []*playback.Flight, options Options) (*Result, error) {
	r := &run{Options: options, recordings: recordings, result: Result{Notes: []string{}, Warnings: []string{}}}
	if err := r.CheckOut(); err != nil {
		return nil, err
	}
	flights, err := r.read(ctx)
	if err != nil {
		return nil, err
	}

	m := newModel(&r.setup.Config.Scheduler, flights)
	if r.TruthTopic != "" && !m.hasTruth {
		return nil, fmt.Errorf("--truth: %s has no position at the time of the readings", r.TruthTopic)
	}
	if err := m.fit(ctx, func(round int) { r.progress(len(recordings) + round) }); err != nil {
		return nil, fmt.Errorf("fitting the readings: %w", err)
	}
	geometry, err := m.geometry()
	if err != nil {
		return nil, fmt.Errorf("finding the uncertainties: %w", err)
	}
	r.result.Findings, r.result.Faults = slices.Concat(geometry, m.noise()), m.faults()
	r.addNotes(m)

	if err := r.write(); err != nil {
		return nil, err
	}
	if err := r.compare(ctx); err != nil {
		return nil, fmt.Errorf("%s is written, but has not been replayed: %w", r.OutPath, err)
	}
	return &r.result, nil
}

func (r *run) progress(done int) {
	if r.Progress != nil {
		r.Progress(done, 2*len(r.recordings)+rounds)
	}
}

func (r *run) replayOptions(parametersPath string) study.Options {
	return study.Options{
		ParametersPath: parametersPath, NodeName: r.NodeName, TruthTopic: r.TruthTopic,
		Policies: []string{study.AllSensors}, Command: r.Command, Version: r.Version,
	}
}

func (r *run) read(ctx context.Context) (all []*flight, err error) {
	for i, recorded := range r.recordings {
		r.progress(i)
		setup, err := study.Prepare(recorded, r.replayOptions(r.ParametersPath))
		if err != nil {
			return nil, err
		}
		if i == 0 {
			r.setup = setup
		} else if !slices.Equal(sensorsOf(setup), sensorsOf(r.setup)) {
			return nil, fmt.Errorf("%s has other sensors than %s; give --params with the list of the vehicle's sensors",
				recorded.Recording.Path, r.recordings[0].Recording.Path)
		}
		flights, warnings, err := read(ctx, recorded, setup)
		if err != nil {
			return nil, err
		}
		all, r.result.Warnings = append(all, flights...), slices.Concat(r.result.Warnings, setup.Warnings, warnings)
	}
	if all == nil {
		return nil, errors.New("no sensor has ten usable readings, so there is nothing to calibrate; inspect says what the recording holds")
	}
	return all, nil
}

func sensorsOf(setup *study.Setup) (names []string) {
	for _, sensor := range setup.Config.Sensors {
		names = append(names, sensor.Name+" "+sensor.Type)
	}
	return names
}

func (r *run) addNotes(m *model) {
	var silent []string
	for i, sensor := range m.config.Sensors {
		if !slices.ContainsFunc(m.sources, func(s *source) bool { return s.sensor == i }) {
			silent = append(silent, sensor.Name)
		}
	}
	if silent != nil {
		r.result.Notes = append(r.result.Notes, "Too few usable readings to calibrate: "+abridged(silent)+".")
	}
	for _, p := range m.parameters {
		if p.kind == headingKind && p.isFree {
			r.result.Notes = append(r.result.Notes, fmt.Sprintf(
				"By the landmarks, the heading or the camera's yaw is %.0f° off. Check the compass.", math.Abs(m.departure(p).X)*180/math.Pi))
		}
	}
	for _, radio := range slices.Sorted(maps.Keys(m.biases)) {
		u := m.biases[radio]
		r.result.Notes = append(r.result.Notes, fmt.Sprintf("The ranges of %s have a bias of %+.2f ± %.2f m.",
			radio, m.values[u], math.Sqrt(m.normal.Covariance(m.places[u], m.places[u]))))
	}
}

func (r *run) write() (err error) {
	original := []byte(r.setup.Found)
	if r.ParametersPath != "" {
		if original, err = textfile.Read(r.ParametersPath); err != nil {
			return err
		}
	}
	file, err := rewrite(original, r.setup.Config.Name, r.setup.Settings, r.result.Findings)
	if err != nil {
		return err
	}
	return staging.WriteNew(r.OutPath, file)
}

func (r *run) compare(ctx context.Context) error {
	for i, recorded := range r.recordings {
		r.progress(len(r.recordings) + rounds + i)
		c := Comparison{Recording: recorded.Recording.Path}
		for _, side := range []struct {
			folder, path string
			run          *study.RunResult
		}{{"before", r.ParametersPath, &c.Before}, {"after", r.OutPath, &c.After}} {
			options := r.replayOptions(side.path)
			if len(r.recordings) > 1 {
				side.folder += "-" + strconv.Itoa(i+1)
			}
			if r.ReportFolder != "" {
				options.OutFolder = filepath.Join(r.ReportFolder, side.folder)
			}
			replayed, err := study.Run(ctx, recorded, options)
			if err != nil {
				return err
			}
			*side.run, c.Reference = replayed.Runs[0], replayed.Reference
		}
		if setbacks := c.setbacks(); setbacks != nil {
			r.result.Warnings = append(r.result.Warnings, fmt.Sprintf("with the new file %s has %s; find out why before you fly it",
				c.Recording, list(setbacks)))
		}
		r.result.Replays = append(r.result.Replays, c)
	}
	return nil
}

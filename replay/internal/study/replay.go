// Package study evaluates selection policies on a recorded flight.
//
// Every run is the node's own core, fed the recording's messages on the recording's clock. The core
// ignores what its policy did not select, just as it does in flight. The recording is read once for
// a wave of runs, in batches that pass through three stages: the feed, which adds ticks and ground truth;
// the run with all sensors, which the others may be scored against; and the other runs, in parallel.
package study

import (
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/sim/fault"
)

// Options say what to run and how to judge it. The zero value finds everything in the recording.
type Options struct {
	ParametersPath string
	NodeName       string // Whose section of the parameter file counts. Fully qualified.

	// Every combination is run. An empty list takes the default that plan describes.
	Policies      []string
	Alphas, Betas []int

	// So is every combination of these, in watts and meters. Zero is none, and an empty list takes the parameter.
	PowerBudgets, HorizontalLimits, VerticalLimits []float64

	FaultsPath string
	Attacker   bool
	Seed       *uint64 // For injected faults and the random policy. Nil takes the parameter.

	TruthTopic      string  // A topic of the recording, or else the path of a TUM or CSV file.
	ToleranceMeters float64 // The RMS error that fewer sensors may add and still count as enough.
	Limits          Limits

	OutFolder string                    // Empty writes no files.
	Progress  func(messages, total int) // May be nil.

	// The report names these as its origin, unless they are empty.
	Command, Version string
}

// study is one replay: what all its runs share.
type study struct {
	Options
	flight    *playback.Flight
	config    *node.Config
	settings  map[*node.Config][]param.Setting // What each configuration that was tried was made from.
	budgets   []Budget
	given     givenBounds
	faults    []fault.Fault
	sources   []source
	truth     truthSource
	autopilot *playback.Stream // Its estimate, unless there is none or it is the reference.
	gaps      playback.Gaps
	endsEarly bool // The recording goes on after the last message that replay uses.
	warnings  []string

	main, reference *lane
	lanes           []*lane // All of them, in the order of the plan.
}

// Run replays a flight and writes the results. If it fails or is interrupted, it writes none.
func Run(ctx context.Context, recorded *playback.Flight, options Options) (*Result, error) {
	s := &study{Options: options, flight: recorded, warnings: slices.Clone(recorded.Warnings)}
	s.given = givenBounds{len(s.PowerBudgets) > 0, len(s.HorizontalLimits) > 0, len(s.VerticalLimits) > 0}
	for _, step := range []func() error{
		s.configure, s.findSources, s.findTruth, s.findAutopilot, s.findGaps, s.readFaults, s.findBudgets, s.makeLanes,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if s.OutFolder == "" {
		return s.evaluate(ctx)
	}

	inputs := recorded.Recording.Files()
	if s.truth.file != nil {
		inputs = append(inputs, s.TruthTopic)
	}
	files, err := results.New(s.OutFolder, s.config.Name, &s.config.Scheduler, inputs...)
	if err != nil {
		return nil, err
	}
	defer files.Discard()

	s.main.files = files
	result, err := s.evaluate(ctx)
	if err == nil {
		err = files.Finish(ctx, s.page(result), result)
	}
	if err != nil {
		return nil, err
	}
	return result, nil
}

// OriginOf says how the report of a recording was made.
func OriginOf(recording string, o Options) report.Origin {
	origin := report.Origin{
		Version: o.Version, Command: o.Command, Paths: []string{recording, o.ParametersPath, o.FaultsPath, o.OutFolder},
	}
	if namesFile(o.TruthTopic) {
		origin.Paths = append(origin.Paths, o.TruthTopic)
	}
	return origin
}

// play reads the recording once.
func (s *study) play(ctx context.Context, reference *lane, others []*lane, progress func(int, int)) (*feed, error) {
	// Batches go round and round, so memory does not depend on the length of the flight.
	const batches = 6
	free, fed, referenced := make(chan *batch, batches), make(chan *batch, batches), make(chan *batch, batches)
	for range batches {
		free <- &batch{}
	}

	group, ctx := errgroup.WithContext(ctx)
	feed := newFeed(ctx, s, free, fed)
	group.Go(func() error {
		defer close(fed)
		return feed.run()
	})
	group.Go(func() error {
		defer close(referenced)
		for b := range fed {
			if err := reference.play(ctx, b); err != nil {
				return err
			}
			referenced <- b
		}
		return nil
	})
	group.Go(func() error { return s.playOthers(ctx, others, referenced, free, progress) })
	return feed, group.Wait()
}

func (s *study) playOthers(
	ctx context.Context, lanes []*lane, batches <-chan *batch, free chan<- *batch, progress func(int, int),
) error {
	played, total := 0, 0
	for _, source := range s.sources {
		total += source.stream.Count
	}

	for b := range batches {
		var workers errgroup.Group
		workers.SetLimit(runtime.GOMAXPROCS(0))
		for _, l := range lanes {
			workers.Go(func() error { return l.play(ctx, b) })
		}
		if err := workers.Wait(); err != nil {
			return err
		}

		played += b.messages
		progress(min(played, total), total)
		free <- b
	}
	return nil
}

package study

import (
	"context"
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/replay/internal/truthfile"
)

// Setup is a recording with the vehicle and the truth that a replay would give it, for a tool that reads it itself.
type Setup struct {
	Config   *node.Config
	Settings []param.Setting // What Config was made from: the file's, and what the recording adds.
	Found    string          // The parameter file that the recording alone gives.
	Warnings []string

	// TruthHasOwnOrigin says that the truth is off the local frame by an unknown shift.
	TruthHasOwnOrigin bool

	study *study
}

// Prepare reads the parameters, and finds the truth only if the options name one.
func Prepare(recorded *playback.Flight, options Options) (*Setup, error) {
	s := &study{Options: options, flight: recorded}
	steps := []func() error{s.configure, s.findSources}
	if options.TruthTopic != "" {
		steps = append(steps, s.findTruth)
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return &Setup{
		Config: s.config, Settings: s.settings[s.config], Found: recorded.WithoutWitness(s.isTruthTopic).Parameters(),
		Warnings: s.warnings, TruthHasOwnOrigin: s.truth.needsAlignment, study: s,
	}, nil
}

func (s *study) configureAndNote(name string, settings []param.Setting) (*node.Config, error) {
	config, err := node.Configure(name, settings)
	if s.settings == nil {
		s.settings = map[*node.Config][]param.Setting{}
	}
	s.settings[config] = settings
	return config, err
}

// Play delivers the node's inputs in order, and returns the truth as far as it got, even with an error.
func (p *Setup) Play(
	ctx context.Context, deliver func(topic string, data []byte, logTime time.Duration) error,
) (truthfile.Track, error) {
	s := p.study
	var streams []*playback.Stream
	for _, source := range s.sources {
		streams = append(streams, source.stream)
	}

	var points []truthfile.Point
	truth := s.truth.newTrack()
	err := s.flight.Play(ctx, streams, func(index int, logTime time.Duration, data []byte) error {
		source := s.sources[index]
		if source.use&asTruth != 0 {
			truth.add(logTime, data)
			points, truth.samples = append(points, truth.samples...), truth.samples[:0]
		}
		if source.use&asInput == 0 {
			return nil
		}
		return deliver(source.stream.Name, data, logTime)
	})
	return truthfile.Track{Frame: truth.frame, Points: append(points, truth.samples...)}, err
}

package calibration

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
	"github.com/sensorselector/sensor-selector/replay/internal/truthfile"
	"github.com/sensorselector/sensor-selector/scheduler"
)

const (
	maxPause  = 10 * time.Second // A longer one ends a flight.
	maxLength = time.Hour        // Of each recording. The fit holds all of it in memory.
)

// reader turns one recording into flights. One node decodes for the listener, and another runs all sensors,
// for the origin and for a track to start the fit from.
type reader struct {
	config             *node.Config
	name               string
	decoder, navigator *node.Core

	listeners   []*listener
	first, last time.Duration
	length      time.Duration
	frame       *estimator.Frame
}

var errEnough = errors.New("the rest is not used")

func read(ctx context.Context, recorded *playback.Flight, setup *study.Setup) (flights []*flight, warnings []string, err error) {
	r := &reader{config: setup.Config, name: filepath.Base(recorded.Recording.Path)}
	if err := r.startNodes(recorded, setup); err != nil {
		return nil, nil, err
	}
	truth, err := setup.Play(ctx, r.deliver)
	if errors.Is(err, errEnough) {
		warnings = append(warnings, fmt.Sprintf("%s: %v", r.name, err))
	} else if err != nil {
		return nil, nil, err
	}

	for _, l := range r.listeners {
		f := l.flight
		f.isLevel, f.truthHasOwnOrigin = r.config.Scheduler.AssumeLevel, setup.TruthHasOwnOrigin
		if r.settle(f); len(f.series) > 0 {
			r.addTruth(f, l.start, truth)
			flights = append(flights, f)
		}
	}
	return flights, warnings, nil
}

func (r *reader) startNodes(recorded *playback.Flight, setup *study.Setup) error {
	// An accelerometer is the best clock on board, whether or not the node steers by it. A commanded acceleration
	// leads the motion by an unknown time, so it is never used.
	source := "none"
	usesIMU := lastValue(setup.Settings, "acceleration.source") == "imu"
	if !r.config.Scheduler.AssumeLevel && (usesIMU || recorded.Agreement.Agrees) {
		source = "imu"
	}
	decoding, err := node.Configure(r.config.Name,
		append(slices.Clone(setup.Settings), param.Setting{Key: "acceleration.source", Value: source}))
	if err != nil {
		return err
	}
	if r.decoder, err = node.NewCore(decoding, node.Outputs{}, nil); err != nil {
		return err
	}

	all := *r.config
	all.Scheduler.Alpha, all.Scheduler.Budget = len(all.Sensors), scheduler.Budget{}
	all.Scheduler.Beta = min(all.Scheduler.Beta, 1)
	r.navigator, err = node.NewCore(&all, node.Outputs{}, nil)
	return err
}

func (r *reader) deliver(topic string, data []byte, now time.Duration) error {
	switch step := now - r.last; {
	case r.listeners == nil:
		r.first = now
		r.beginFlight(now)
	case step < -time.Second:
		return fmt.Errorf("its clock runs backwards after %.0f s, so %w", (r.last - r.first).Seconds(), errEnough)
	case r.length > maxLength:
		return fmt.Errorf("it is longer than an hour, so %w", errEnough)
	case step > maxPause:
		r.beginFlight(now)
	default:
		r.length += step
	}
	r.last = now

	if d := r.navigator.TickIfDue(now); d != nil {
		r.noteEstimate(&d.Estimate, now)
	}
	r.navigator.Handle(topic, data, now)
	r.decoder.Handle(topic, data, now)
	return nil
}

func (r *reader) beginFlight(now time.Duration) {
	l := newListener(&r.config.Scheduler, now, &flight{recording: r.name, offsetSeconds: (now - r.first).Seconds()})
	r.listeners = append(r.listeners, l)
	r.decoder.Divert(l)
}

func (r *reader) noteEstimate(e *scheduler.Estimate, now time.Duration) {
	if r.frame == nil && e.Frame != nil && e.HasAltitude {
		r.frame = new(*e.Frame)
	}
	if l := r.listeners[len(r.listeners)-1]; e.Valid {
		at := l.stamp(scheduler.Stamp{Arrived: now})
		l.flight.estimates = append(l.flight.estimates, sample[r3.Vec]{at, r.local(e.Frame, e.Position)})
	}
}

func (r *reader) local(from *estimator.Frame, position r3.Vec) r3.Vec {
	if from == nil || r.frame == nil {
		return position
	}
	return r.frame.ToLocal(from.ToGeodetic(position))
}

// settle puts a flight on one clock and in one frame, and drops what cannot be placed.
func (r *reader) settle(f *flight) {
	const minReadings = 10
	window := r.config.Scheduler.LateWindow.Seconds()
	f.attitudes = onOneClock(f.attitudes, func(s *sample[r3.Rotation]) *stamp { return &s.stamp }, window)
	f.accelerations = onOneClock(f.accelerations, func(s *sample[r3.Vec]) *stamp { return &s.stamp }, window)

	for _, s := range f.series {
		sensor := &r.config.Scheduler.Sensors[s.sensor]
		s.readings = onOneClock(s.readings, func(r *reading) *stamp { return &r.stamp }, window)
		s.readings = slices.DeleteFunc(withoutFrozen(s.readings), func(r reading) bool {
			attitude, known := f.attitude(r.seconds - sensor.Latency.Seconds())
			needsAttitude := s.form == sighting || s.form == bodyVelocity
			return needsAttitude && !known || s.form == clearance && uprightness(attitude) < math.Sqrt2/2
		})
		switch s.form {
		case fix:
			r.placeFixes(s)
		case displacement:
			s.splitIntoFrames(sensor)
		}
	}
	f.series = slices.DeleteFunc(f.series, func(s *series) bool { return len(s.readings) < minReadings })
}

// withoutFrozen drops a value that repeats exactly for a second or more. A frozen sensor would look like a very late
// one, and a sensor that is merely at rest has nothing more to show.
func withoutFrozen(readings []reading) []reading {
	const frozenSeconds, leastRepeats = 1, 3
	kept := readings[:0]
	for len(readings) > 0 {
		first, run := readings[0], 1
		for run < len(readings) && readings[run].value == first.value && readings[run].place == first.place {
			run++
		}
		if run > leastRepeats && readings[run-1].seconds-first.seconds >= frozenSeconds {
			kept = append(kept, first)
		} else {
			kept = append(kept, readings[:run]...)
		}
		readings = readings[run:]
	}
	return kept
}

func (r *reader) placeFixes(s *series) {
	for i := range s.readings {
		fix := &s.readings[i]
		if fix.sigma[up] == 0 {
			fix.place.AltitudeMeters = 0
		}
		if r.frame == nil {
			r.frame = new(estimator.NewFrame(fix.place))
		}
		if fix.sigma[up] == 0 {
			fix.place.AltitudeMeters = r.frame.Origin().AltitudeMeters
		}
		fix.value = r.frame.ToLocal(fix.place)
	}
}

func (r *reader) addTruth(f *flight, start time.Duration, truth truthfile.Track) {
	const spacingSeconds = 0.04
	from, until := f.span()
	last := math.Inf(-1)
	for _, point := range truth.Points {
		seconds := (point.Time - start).Seconds()
		if seconds >= max(from, last+spacingSeconds) && seconds <= until && !math.IsNaN(point.Position.X) {
			f.truth, last = append(f.truth, sample[r3.Vec]{stamp{seconds: seconds}, r.local(truth.Frame, point.Position)}), seconds
		}
	}
	f.truthHasOwnOrigin = f.truthHasOwnOrigin || truth.Frame != nil && r.frame == nil
}

// span returns the times of the first and the last reading.
func (f *flight) span() (from, until float64) {
	from, until = math.Inf(1), math.Inf(-1)
	for _, s := range f.series {
		from, until = min(from, s.readings[0].seconds), max(until, s.readings[len(s.readings)-1].seconds)
	}
	return from, until
}

// Package sensors knows what each kind of sensor is: the states that it needs, what fails with it, how its
// messages become readings, and what it is expected to tell. Each kind has one file, and nothing outside asks.
package sensors

import (
	"errors"
	"fmt"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/kalman"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
)

// Kind is the number of a kind of sensor, as package scheduler exports it.
type Kind int

// definition is what a kind's file says of it.
type definition struct {
	defaults Spec
	check    func(*Spec) error // Beyond what holds for every kind. May be nil.

	// carrier returns the device that serves a sensor along with others. It is nil for a kind that is its own.
	carrier func(*Design, *Spec) (name string, supply health.Supply)

	// fit lays out a sensor's states and causes, and returns what reads its messages.
	fit func(*Sensor) (reader any)
}

var definitions = map[Kind]definition{}

func define(kind Kind, d definition) Kind {
	definitions[kind] = d
	return kind
}

// Spec describes a sensor. Package scheduler explains its fields.
type Spec struct {
	health.Hardware
	Name     string
	Kind     Kind
	Mount    r3.Vec
	Rotation r3.Rotation
	Noise    Noise
	Latency  time.Duration

	Offset, VerticalOffset estimator.Offset
	MaxStepMeters          float64

	Camera        int
	Radio         string
	Position      r3.Vec
	MapCovariance [3][3]float64
}

// Defaults returns a sensor of a kind as a hobby-grade multirotor carries it.
func Defaults(kind Kind) Spec { return definitions[kind].defaults }

// Check returns the first reason why the sensor cannot be used.
func (s *Spec) Check() error {
	definition, known := definitions[s.Kind]
	noise, level, height := s.Noise, s.Offset, s.VerticalOffset
	switch {
	case !known:
		return fmt.Errorf("unknown kind %d", s.Kind)
	case !Positive(noise.SigmaMeters):
		return errSigmas
	case !NonNegative(noise.SigmaPerMeter, noise.MinSigmaMeters, noise.Scale, s.MaxStepMeters,
		level.SigmaMeters, level.TimeConstantSeconds, level.Drift, level.Slope,
		height.SigmaMeters, height.TimeConstantSeconds, height.Drift, height.Slope):
		return errors.New("its noise, offsets and MaxStepMeters must not be negative")
	case min(s.Period, s.WarmUp, s.MinOnTime, s.Latency) < 0:
		return errors.New("its times must not be negative")
	case !NonNegative(s.PowerWatts):
		return errors.New("its power must not be negative")
	case !finiteVec(s.Mount) || !finiteVec(s.Position):
		return errors.New("its mount and position must be finite")
	case s.Rotation != (r3.Rotation{}) && !isRotation(s.Rotation):
		return errors.New("its Rotation must be zero or a unit quaternion")
	case !isCovariance(s.MapCovariance):
		return errors.New("its covariance must be symmetric and positive semi-definite")
	case definition.check != nil:
		return definition.check(s)
	}
	return nil
}

var errSigmas = errors.New("its sigmas must be positive")

// Sensor is a configured sensor on a vehicle. Its index is also that of its source.
type Sensor struct {
	Spec
	Index   int
	vehicle *Vehicle
	reader  any

	// What its kind says of it.
	Model  belief.Model
	Source monitor.Source
	Habits health.Habits
	Seeks  bool    // It is kept on while there is no position.
	Seer   *Camera // Whose images bring it, if any.

	// Helpers are the sensors of which one must run for it to deliver, going by its last message.
	Helpers []int

	// expect completes what the sensor would tell now. It may be nil.
	expect   func(dst []belief.Reading, main *belief.Filter) []belief.Reading
	expected belief.Reading // Its last reading, or one with its configured noise.

	// foresee adds what only a look further ahead needs. It may be nil.
	foresee func(stream *belief.Stream, velocity r3.Vec)

	observation Observation
	noted       notice
}

// Observation is what a sensor makes of a message. It is valid until the sensor's next.
type Observation struct {
	belief.Reading
	Raw [3]float64 // As the sensor gave it, to recognize a repeat.

	Problem  string // Why the message says nothing of the position. It is then no sign of life either.
	Withheld bool   // It is valid, but there is nothing to weigh yet.
	Aligned  bool   // The heading has a part in it, though it is no source of it.
}

// Reader returns what reads a sensor's messages. It panics if the sensor does not send that sort.
func Reader[T any](s *Sensor) T {
	reader, ok := s.reader.(T)
	if !ok {
		panic(fmt.Sprintf("scheduler: sensor %s is of kind %d, which gives no such reading", s.Name, s.Kind))
	}
	return reader
}

// Expect appends the readings that the sensor would give now. Only their values are missing.
func (s *Sensor) Expect(dst []belief.Reading, main *belief.Filter) []belief.Reading {
	dst = append(dst, s.expected)
	if s.expect != nil {
		return s.expect(dst, main)
	}
	return dst
}

// Foresee completes the stream of its expected readings, for a vehicle that keeps its velocity.
func (s *Sensor) Foresee(stream *belief.Stream, velocity r3.Vec) {
	if s.foresee != nil {
		s.foresee(stream, velocity)
	}
}

// Remember notes a reading that was weighed, as the best guess at the next.
func (s *Sensor) Remember(r *belief.Reading) {
	for axis, end := r.Axes(); axis < end; axis++ {
		s.expected.Noise[axis], s.expected.Gains[axis] = r.Noise[axis], r.Gains[axis]
	}
}

// OffsetUp returns what the sensor reads above a filter's height.
func (s *Sensor) OffsetUp(f *belief.Filter) float64 {
	var row kalman.Combination
	if !s.expected.Has[belief.Vertical] {
		return 0
	}
	s.expected.Row(&row, belief.Up, r3.Vec{})
	return row.Dot(f.Mean) - f.Mean[s.Model.Base+belief.Up]
}

// measures says in which planes the sensor reads, and how well before it has said so itself.
func (s *Sensor) measures(rank monitor.Rank, horizontalSigma, verticalSigma float64) {
	has := [...]bool{horizontalSigma > 0, verticalSigma > 0}
	s.Source = monitor.Source{Name: s.Name, Rank: rank, Bears: has}
	s.Model.MaxStepMeters = s.MaxStepMeters
	s.expected = belief.Reading{Model: &s.Model, Has: has, Noise: diagonal(horizontalSigma, verticalSigma)}
}

// addSlowErrors lays out the states of the offsets that a sensor of position is configured with.
func (s *Sensor) addSlowErrors() {
	for axis, offset := range [...]estimator.Offset{s.Offset, s.Offset, s.VerticalOffset} {
		s.Model.Slow[axis] = s.vehicle.Layout.Add(belief.PlaneOf(axis), offset)
	}
}

// begin starts the observation of a message with a stamp.
func (s *Sensor) begin(stamp time.Duration) *Observation {
	s.observation = Observation{Reading: belief.Reading{
		Model: &s.Model, Stream: s.Index, Sensor: s.Index, Stamp: stamp, Taken: stamp - s.Latency, Has: s.expected.Has,
	}}
	return &s.observation
}

func (o *Observation) reject(problem string) *Observation {
	o.Problem = problem
	return o
}

// toBody returns the rotation from the sensor's own frame.
func (s *Spec) toBody() r3.Rotation {
	if s.Rotation == (r3.Rotation{}) {
		return level
	}
	return s.Rotation
}

// mapVariance is that of the sensor's surveyed point, on its worst axis.
func (s *Spec) mapVariance() float64 {
	return max(s.MapCovariance[0][0], s.MapCovariance[1][1], s.MapCovariance[2][2])
}

func diagonal(horizontalSigma, verticalSigma float64) [3][3]float64 {
	horizontal := belief.Square(horizontalSigma)
	return [3][3]float64{{0: horizontal}, {1: horizontal}, {2: belief.Square(verticalSigma)}}
}

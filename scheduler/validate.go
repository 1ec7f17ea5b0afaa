package scheduler

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/selection"
)

// Validate returns the first reason why a scheduler cannot run with this configuration.
func (c *Config) Validate() error {
	switch {
	case len(c.Sensors) == 0:
		return errors.New("there are no sensors")
	case c.TickPeriod <= 0 || c.LateWindow <= 0:
		return errors.New("TickPeriod and LateWindow must be positive")
	case !(c.GateSigma >= 1 && c.GateSigma <= 30):
		return fmt.Errorf("GateSigma is %v, but must be from 1 to 30", c.GateSigma)
	case !positive(c.AccelerationNoise, c.InputNoise) || !nonNegative(c.PositionNoise):
		return errors.New("AccelerationNoise and InputNoise must be positive, and PositionNoise must not be negative")
	case !nonNegative(c.StateWeights[:]...) || !positive(c.InputWeights[:]...):
		return errors.New("StateWeights must not be negative, and InputWeights must be positive")
	case c.Origin != nil && !(onEarth(*c.Origin) && math.Abs(c.Origin.AltitudeMeters) <= maxHeightMeters):
		return fmt.Errorf("origin %v is not a latitude, a longitude and a height", *c.Origin)
	}

	names := make(map[string]bool, len(c.Sensors))
	for i := range c.Sensors {
		sensor := &c.Sensors[i]
		if sensor.Name == "" || names[sensor.Name] {
			return fmt.Errorf("sensor %d needs a name of its own, not %q", i, sensor.Name)
		}
		names[sensor.Name] = true
		if err := sensor.Validate(); err != nil {
			return fmt.Errorf("sensor %s: %w", sensor.Name, err)
		}
		if sensor.Kind == Landmark && (sensor.Camera < 0 || sensor.Camera >= len(c.Cameras)) {
			return fmt.Errorf("sensor %s: there is no camera %d", sensor.Name, sensor.Camera)
		}
	}
	for i, camera := range c.Cameras {
		if !finiteVec(camera.Mount) || !(math.Abs(quat.Abs(quat.Number(camera.Rotation))-1) < 1e-6) {
			return fmt.Errorf("camera %d needs a finite Mount and a unit Rotation", i)
		}
	}
	for i, group := range c.Groups {
		if slices.ContainsFunc(group, func(member int) bool { return member < 0 || member >= len(c.Sensors) }) {
			return fmt.Errorf("group %d has a member that is not a sensor's index", i)
		}
	}
	return c.Tuning.Validate(c.Sensors)
}

// Validate returns why a vehicle with these sensors cannot run with this tuning.
func (t Tuning) Validate(sensors []Sensor) error {
	alwaysOn := 0
	for i := range sensors {
		if sensors[i].AlwaysOn {
			alwaysOn++
		}
	}

	switch {
	case t.Alpha < 1:
		return fmt.Errorf("alpha is %d, but must be at least 1", t.Alpha)
	case t.Beta < 0 || t.Beta > t.Alpha:
		return fmt.Errorf("beta is %d, but must be from 0 to alpha (%d)", t.Beta, t.Alpha)
	case alwaysOn > t.Alpha:
		return fmt.Errorf("alpha is %d, but must be at least the %d sensors that are always on", t.Alpha, alwaysOn)
	case !slices.Contains(selection.Policies(), t.Policy):
		return fmt.Errorf("policy %v is not one of %v", t.Policy, selection.Policies())
	}
	return nil
}

// Validate returns the first reason why a scheduler cannot use this sensor.
func (s *Sensor) Validate() error {
	noise, level, height := s.Noise, s.Offset, s.VerticalOffset
	switch {
	case s.Kind < GPS || s.Kind > Landmark:
		return fmt.Errorf("unknown kind %d", s.Kind)
	case !positive(noise.SigmaMeters) || s.Kind == GPS && !positive(noise.VerticalSigmaMeters, noise.VelocitySigma):
		return errors.New("its sigmas must be positive")
	case !nonNegative(noise.SigmaPerMeter, noise.MinSigmaMeters, noise.Scale, s.MaxStepMeters,
		level.SigmaMeters, level.TimeConstantSeconds, level.Drift, level.Slope,
		height.SigmaMeters, height.TimeConstantSeconds, height.Drift, height.Slope):
		return errors.New("its noise, offsets and MaxStepMeters must not be negative")
	case s.Period < 0 || s.WarmUp < 0 || s.MinOnTime < 0:
		return errors.New("its times must not be negative")
	case !finiteVec(s.Mount) || !finiteVec(s.Position):
		return errors.New("its mount and position must be finite")
	case !isCovariance(s.MapCovariance):
		return errors.New("its covariance must be symmetric and positive semi-definite")
	}
	return nil
}

func isCovariance(c [3][3]float64) bool {
	const roundingSquareMeters = 1e-9
	values := slices.Concat(c[0][:], c[1][:], c[2][:])
	matrix := mat.NewDense(3, 3, values)

	var eigen mat.EigenSym
	return finite(values...) && mat.EqualApprox(matrix, matrix.T(), roundingSquareMeters) &&
		eigen.Factorize(mat.NewSymDense(3, values), false) && eigen.Values(nil)[0] > -roundingSquareMeters
}

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) <= math.MaxFloat64) })
}

func finiteVec(v r3.Vec) bool { return finite(v.X, v.Y, v.Z) }

func nonNegative(values ...float64) bool { return finite(values...) && slices.Min(values) >= 0 }

func positive(values ...float64) bool { return finite(values...) && slices.Min(values) > 0 }

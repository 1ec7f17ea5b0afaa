package scheduler

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/sensors"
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
	case !sensors.Positive(c.AccelerationNoise, c.InputNoise) || !sensors.NonNegative(c.PositionNoise):
		return errors.New("AccelerationNoise and InputNoise must be positive, and PositionNoise must not be negative")
	case !sensors.NonNegative(c.StateWeights[:]...) || !sensors.Positive(c.InputWeights[:]...):
		return errors.New("StateWeights must not be negative, and InputWeights must be positive")
	case c.IntegrityRisk != 0 && !(c.IntegrityRisk >= minIntegrityRisk && c.IntegrityRisk < 1):
		return fmt.Errorf("IntegrityRisk is %v, but must be at least %v and under 1", c.IntegrityRisk, minIntegrityRisk)
	}
	design := c.design()
	if err := design.Check(); err != nil {
		return err
	}
	if err := c.checkProbabilities(); err != nil {
		return err
	}
	if err := c.Tuning.Validate(c.Sensors); err != nil {
		return err
	}
	return c.Budget.Validate(c)
}

// Validate returns why a vehicle with these sensors cannot run with this tuning.
func (t Tuning) Validate(all []Sensor) error {
	alwaysOn := 0
	for i := range all {
		if all[i].AlwaysOn {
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
	spec := s.spec()
	return spec.Check()
}

func (c *Config) design() sensors.Design {
	d := sensors.Design{
		Groups: c.Groups, GroupNames: c.GroupNames, Origin: c.Origin, AssumeLevel: c.AssumeLevel, Window: c.LateWindow,
	}
	var latency time.Duration
	for i := range c.Sensors {
		d.Specs, latency = append(d.Specs, c.Sensors[i].spec()), max(latency, c.Sensors[i].Latency)
	}
	d.Window += latency
	for _, camera := range c.Cameras {
		d.CameraSpecs = append(d.CameraSpecs, sensors.CameraSpec(camera))
	}
	d.RadioSupplies = make(map[string]health.Supply, len(c.Radios))
	for _, r := range c.Radios {
		d.RadioSupplies[r.Name] = health.Supply{PowerWatts: r.PowerWatts, WarmUp: r.WarmUp, MinOnTime: r.MinOnTime}
	}
	return d
}

func (s *Sensor) spec() sensors.Spec {
	return sensors.Spec{
		Hardware: health.Hardware{
			Period: s.Period, AlwaysOn: s.AlwaysOn, WarmUp: s.WarmUp, MinOnTime: s.MinOnTime, PowerWatts: s.PowerWatts,
		},
		Kind: sensors.Kind(s.Kind), //nolint:forbidigo // This only hands it over.
		Name: s.Name, Mount: s.Mount, Rotation: s.Rotation, Latency: s.Latency,
		Noise: sensors.Noise(s.Noise), Offset: s.Offset, VerticalOffset: s.VerticalOffset, MaxStepMeters: s.MaxStepMeters,
		Camera: s.Camera, Radio: s.Radio, Position: s.Position, MapCovariance: s.MapCovariance,
	}
}

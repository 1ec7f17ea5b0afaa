package scheduler

import (
	"cmp"
	"math"
	"time"

	"github.com/sensorselector/sensor-selector/estimator"
)

// expectedModel returns what a sensor is expected to tell in the coming tick. It is valid until the next call.
func (s *Scheduler) expectedModel(sensor *sensor, filter *estimator.Filter) estimator.Sensor {
	r := sensor.expectedReading(filter)
	position := r.measurement(sensor)

	velocity := &sensor.velocity.measurement
	if sensor.velocity.last < sensor.lastHeard-firstReadingTimeout {
		velocity = &estimator.Measurement{}
	}

	model, rows := s.planner.model, position.Rows+velocity.Rows
	model.H.Reset()
	model.H.ReuseAs(rows, s.planner.states)
	model.R.Reset()
	model.R.ReuseAsSym(rows)

	readings := s.readingsPerTick(sensor)
	setRows(model, 0, &position, readings)
	setRows(model, position.Rows, velocity, readings)
	return model
}

// setRows writes a measurement into a model. So many readings tell as much as one with that much less noise.
func setRows(model estimator.Sensor, first int, m *estimator.Measurement, readings float64) {
	for i := range m.Rows {
		model.H.Set(first+i, m.State[i], 1)
		if m.Offset[i] != 0 {
			model.H.Set(first+i, m.Offset[i], 1)
		}
		for j := range i + 1 {
			model.R.SetSym(first+j, first+i, m.Noise[i][j]/readings)
		}
	}
}

// expectedReading has the noise of the sensor's last reading or, failing that, of its configuration.
func (s *sensor) expectedReading(filter *estimator.Filter) reading {
	r := reading{has: [...]bool{horizontal: s.firstAxis() == east, vertical: true}, noise: s.lastNoise}
	switch {
	case s.Kind == Landmark && !s.reportsNoise:
		var squaredMeters float64
		for axis, coordinate := range components(s.Position) {
			squaredMeters += square(coordinate - filter.Mean(axis))
		}
		r.noise = s.modelledLandmarkNoise(min(math.Sqrt(squaredMeters), maxLandmarkMeters))
	case r.noise[up][up] == 0:
		r.noise[east][east], r.noise[north][north] = square(s.Noise.SigmaMeters), square(s.Noise.SigmaMeters)
		r.noise[up][up] = square(cmp.Or(s.Noise.VerticalSigmaMeters, s.Noise.SigmaMeters))
	}
	return r
}

// readingsPerTick is 1 for a sensor of unknown rate. One that has to warm up first is credited only with the
// useful part of its shortest run, so the policy does not trade a running sensor for a slightly better cold one.
func (s *Scheduler) readingsPerTick(sensor *sensor) float64 {
	readings := float64(s.config.TickPeriod) / float64(cmp.Or(s.period(sensor), s.config.TickPeriod))
	if !sensor.active && sensor.WarmUp > 0 {
		useful := max(sensor.MinOnTime-sensor.WarmUp, time.Second)
		readings *= float64(useful) / float64(useful+sensor.WarmUp)
	}
	return readings
}

package plan

import (
	"cmp"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/kalman"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/selection"
)

// costs gives each set of sensors its cost on the main filter's covariance.
type costs struct {
	*estimator.Cost
	states int

	covariance *mat.SymDense
	model      estimator.Sensor
	row        kalman.Combination
}

func newCosts(states, sensors int) costs {
	return costs{
		Cost: estimator.NewCost(states, sensors), states: states, covariance: mat.NewSymDense(states, nil),
		model: estimator.Sensor{H: &mat.Dense{}, R: &mat.SymDense{}},
	}
}

func (c *costs) setCovariance(main *belief.Filter) error {
	for i := range c.states {
		copy(c.covariance.RawSymmetric().Data[i*c.states:], main.Row(i)[:c.states])
	}
	return c.SetCovariance(c.covariance)
}

// expect sets what a sensor is expected to tell in the coming tick. So many readings tell as much as one
// with that much less noise.
func (c *costs) expect(sensor int, readings []belief.Reading, main *belief.Filter, readingsPerTick float64) error {
	rows := 0
	for i := range readings {
		first, end := readings[i].Axes()
		rows += end - first
	}
	c.model.H.Reset()
	c.model.H.ReuseAs(rows, c.states)
	c.model.R.Reset()
	c.model.R.ReuseAsSym(rows)

	h, noise, row := c.model.H.RawMatrix().Data, c.model.R.RawSymmetric().Data, 0
	for i := range readings {
		r := &readings[i]
		for axis, end := r.Axes(); axis < end; axis, row = axis+1, row+1 {
			r.Row(&c.row, axis, main.Position())
			for _, term := range c.row.Terms() {
				h[row*c.states+term.State] = term.Weight
			}
			for other := axis; other < end; other++ {
				noise[row*rows+row+other-axis] = r.Noise[other][axis] / readingsPerTick
			}
		}
	}
	return c.SetSensor(sensor, c.model)
}

// A sensor that tells only of changes has lost its level while it was off, and its next reading would only find that
// again. Its worth shows in the change that it has seen this much later.
const levelSpan = 500 * time.Millisecond

func (p *Planner) isFindingLevel(s *Sensor) bool {
	return s.Instrument.Model.Relative != [2]bool{} && !s.pinned && p.Policy != selection.Random &&
		(!s.Active || p.log.Now < s.ReadyAt()+levelSpan)
}

func (p *Planner) expectedReadings(s *Sensor, ahead bool) []belief.Reading {
	p.readings = s.Instrument.Expect(p.readings[:0], p.Main)
	if ahead && p.isFindingLevel(s) {
		p.readings = append(p.readings, p.forecast.Change(p.Main, &p.readings[0], levelSpan))
	}
	return p.readings
}

// readingsPerTick is 1 for a sensor of unknown rate. One that has to warm up first is credited only with the
// useful part of its shortest run, so the policy does not trade a running sensor for a slightly better cold one.
func (p *Planner) readingsPerTick(s *Sensor) float64 {
	readings := float64(p.TickPeriod) / float64(cmp.Or(s.Cadence(), p.TickPeriod))
	if warmUp := s.ReadyIn(); !s.Active && warmUp > 0 {
		useful := max(s.ShortestRun()-warmUp, time.Second)
		readings *= float64(useful) / float64(useful+warmUp)
	}
	return readings
}

package calibration

import (
	"context"
	"math"
	"slices"

	"github.com/sensorselector/sensor-selector/scheduler"
)

// unknownMeters is the prior of a level that could be anything.
const unknownMeters = 1e4

// model is the one problem that all flights make. Its unknowns are each flight's track, the slow errors that the node
// would estimate, and how far each latency, mount, rotation and surveyed position is from the given one.
type model struct {
	problem
	config   *scheduler.Config
	flights  []*flight
	seconds  float64 // Of all flights.
	hasTruth bool

	sources    []*source
	processes  []*process
	constants  []constant
	parameters []*parameter
	biases     map[string]unknown // Of each radio.
	tilts      map[[2]int]*[2]*process

	motion, input, inputError, truth *component
}

// constant is an unknown that does not change, with its prior about zero.
type constant struct {
	unknown
	sigma float64
}

// source is what the series of one channel share across flights.
type source struct {
	channel
	*scheduler.Sensor
	series []*series

	white [2]*component // By plane.
	slow  [2]*component

	latency, mount, rotation, heading, position *parameter // Nil where it is not estimated.
	bias, radioBias                             unknown    // Of a beacon.
}

// errorStates are the unknowns of one series.
type errorStates struct {
	own    [3]*process // By axis: the slow error whose size is a parameter.
	offset [3]unknown  // A part of it that never changes.

	// These have sizes that are built into the node.
	other   [3]*process
	factors [2]unknown
}

func planeOf(axis int) int { return axis / up }

func newModel(config *scheduler.Config, flights []*flight) *model {
	m := &model{
		config: config, flights: flights, biases: map[string]unknown{}, tilts: map[[2]int]*[2]*process{},
		motion: newComponent(0.02, 100), input: newComponent(0.02, 100), inputError: newComponent(0.2, 10), truth: newComponent(1, 3),
	}
	m.motion.isHeavyTailed = true
	for index, f := range flights {
		m.addTrack(f)
		m.hasTruth = m.hasTruth || len(f.truth) > 0
		for _, s := range f.series {
			s.source = m.sourceOf(s.channel)
			s.source.series = append(s.source.series, s)
			m.addErrorStates(s, index)
		}
	}
	slices.SortStableFunc(m.sources, func(a, b *source) int { return a.sensor - b.sensor })
	for _, s := range m.sources {
		m.addBiases(s)
	}
	for _, s := range m.sources {
		m.addParameters(s)
	}
	m.order()
	return m
}

// newConstant makes one for the flight that is being added.
func (m *model) newConstant(sigma float64) unknown { return m.newConstantUntil(m.seconds, sigma) }

func (m *model) newConstantUntil(due, sigma float64) unknown {
	m.constants = append(m.constants, constant{m.newUnknown(0, due), sigma})
	return m.constants[len(m.constants)-1].unknown
}

func (m *model) sourceOf(c channel) *source {
	if i := slices.IndexFunc(m.sources, func(s *source) bool { return s.channel == c }); i >= 0 {
		return m.sources[i]
	}
	// The floors keep a sensor that happens to be quiet from passing for a perfect one.
	const leastWhite, leastSlow, most = 0.1, 0.3, 1000
	s := &source{channel: c, Sensor: &m.config.Sensors[c.sensor]}
	for plane := range s.white {
		s.white[plane], s.slow[plane] = newComponent(leastWhite, most), newComponent(leastSlow, most)
	}
	m.sources = append(m.sources, s)
	return s
}

// addBiases allows for the delays in a beacon's antenna and in the radio's, which lengthen every range alike.
func (m *model) addBiases(s *source) {
	const beaconSigmaMeters, radioSigmaMeters = 0.1, 0.3
	if s.form != distance {
		return
	}
	if m.biases[s.Radio] == 0 {
		m.biases[s.Radio] = m.newConstantUntil(always, radioSigmaMeters)
	}
	s.bias, s.radioBias = m.newConstantUntil(always, beaconSigmaMeters), m.biases[s.Radio]
}

// addErrorStates gives a series the slow errors that the node gives its kind, with the node's sizes.
func (m *model) addErrorStates(s *series, flightIndex int) {
	f, sensor := s.flight, s.source
	from, until := s.readings[0].seconds, s.readings[len(s.readings)-1].seconds
	newProcess := func(w wander) *process { return m.newProcess(f, from, until, w) }

	switch s.form {
	case fix:
		const datumMeters = 30 // A receiver may give heights above the geoid or above the ellipsoid.
		for axis := range axes {
			sigma := s.slowSigma(planeOf(axis))
			s.own[axis] = newProcess(wander{sigma: sigma, timeConstant: gpsSeconds, scale: sensor.slow[planeOf(axis)]})
			s.offset[axis] = m.newConstant([...]float64{sigma, datumMeters}[planeOf(axis)])
		}
	case displacement:
		m.addFrames(s)
	case pressure, height, clearance:
		if level := sensor.VerticalOffset; level.SigmaMeters+level.Drift+level.Slope > 0 {
			w := wander{sigma: max(level.SigmaMeters, 1e-3), drift: level.Drift, slope: level.Slope, scale: sensor.slow[1]}
			if level.SigmaMeters >= 100 {
				w.sigma = unknownMeters
			}
			s.own[up] = newProcess(w)
		}
		if s.form == pressure { // Gusts, the air's density, and the airflow.
			s.other[up] = newProcess(wander{sigma: 0.3, timeConstant: 3})
			s.factors = [2]unknown{m.newConstant(0.04), m.newConstant(0.015)}
		}
	case sighting: // The attitude's error of tilt moves all landmarks alike.
		key := [2]int{flightIndex, sensor.Camera}
		if m.tilts[key] == nil {
			from, until := f.span()
			w := wander{sigma: 0.015, timeConstant: 5, scale: newComponent(0.2, 2)}
			m.tilts[key] = &[2]*process{m.newProcess(f, from, until, w), m.newProcess(f, from, until, w)}
		}
		copy(s.other[:], m.tilts[key][:])
	case bodyVelocity:
		bias := wander{sigma: 0.05, timeConstant: 30}
		s.other, s.factors = [3]*process{newProcess(bias), newProcess(bias)}, [2]unknown{m.newConstant(0.05), m.newConstant(0.05)}
	}
}

func (m *model) addFrames(s *series) {
	w := wander{sigma: unknownMeters, drift: s.source.Offset.Drift, slope: s.source.Offset.Slope}
	for i := range s.readings {
		frame := s.readings[i].frame
		if frame.levels[0] != nil {
			continue
		}
		due, sigma := s.flight.track.origin+frame.until, 2.0
		if frame.oriented {
			sigma = 0.1
		}
		frame.delta = [2]unknown{m.newConstantUntil(due, sigma), m.newConstantUntil(due, sigma)}
		for axis := range axes {
			w.scale = s.source.slow[planeOf(axis)]
			frame.levels[axis] = m.newProcess(s.flight, frame.from, frame.until, w)
		}
	}
}

// The fit goes through these stages, in rounds of one Gauss-Newton step each.
const (
	rescaleFrom = 1 // Before that, the levels are still far from their values.
	chooseFrom  = 2
	faultsFrom  = 4
	strictFrom  = 8
	chooseUntil = 15
	rounds      = 18
)

// fit finds the unknowns, the noise, the faults, and which parameters differ from the given ones.
func (m *model) fit(ctx context.Context, progress func(round int)) error {
	for round := range rounds {
		if err := ctx.Err(); err != nil {
			return err
		}
		progress(round)
		m.linearize()
		weigh := huber
		if round >= strictFrom {
			weigh = redescending
		}
		if err := m.solve(weigh, m.parameterUnknowns()); err != nil {
			return err
		}
		m.advance(m.safeShare())
		if round >= rescaleFrom {
			m.rescale()
		}
		if round >= chooseFrom && round < chooseUntil {
			m.choose()
		}
		if round >= faultsFrom && round < rounds-1 {
			m.findFaults()
		}
	}
	return nil
}

func (m *model) linearize() {
	m.rows, m.terms = m.rows[:0], m.terms[:0]
	for _, f := range m.flights {
		m.addMotion(f)
		m.addTruth(f)
		for _, s := range f.series {
			for i := range s.readings {
				m.addReading(s, &s.readings[i])
			}
		}
	}
	for _, p := range m.processes {
		m.addProcess(p)
	}
	for _, c := range m.constants {
		m.expectZero(c.unknown, c.sigma)
	}
	for _, p := range m.parameters {
		for axis := range p.kind.size {
			m.expectZero(p.unknowns[axis], p.priorSigma(axis, p.isFree))
		}
	}
}

// safeShare keeps a step within the reach of the linearization, in the parameters that it is not linear in.
func (m *model) safeShare() float64 {
	share := 1.0
	for _, p := range m.parameters {
		for _, u := range p.unknowns[:p.kind.size] {
			share = min(share, p.kind.maxStep/math.Abs(m.step[m.places[u]]))
		}
	}
	return share
}

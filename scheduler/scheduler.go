package scheduler

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
	"github.com/sensorselector/sensor-selector/scheduler/internal/plan"
	"github.com/sensorselector/sensor-selector/scheduler/internal/sensors"
	"github.com/sensorselector/sensor-selector/selection"
)

const (
	defaultIntegrityRisk = 1e-5
	minIntegrityRisk     = 1e-12 // The height's k is worked out from 1 − risk, which soon rounds to 1.

	// A clock that steps back by less than this, as under time synchronization, is waited out.
	maxClockStep = time.Second
)

// Scheduler selects one vehicle's sensors and estimates its position. It is not safe for concurrent use.
// Its methods panic if given an index that is not a sensor of the right kind, and never because of a value.
type Scheduler struct {
	config Config
	weight *mat.SymDense
	log    journal.Journal
	rooms

	decision Decision
	levels   [2]integrity.Level
	main     belief.Filter // The estimate in this tick.

	// The reading in hand.
	measurement monitor.Measurement
	sources     []int
}

// rooms is what a reset forgets. A reading passes through them in this order.
type rooms struct {
	attitudeClock health.Clock
	aids          []aid // By source.
	reports       health.Reports
	vehicle       *sensors.Vehicle // Nil until the first call tells the time.
	cameras       []camera
	sensors       []plan.Sensor
	motion        *belief.Motion
	bank          *integrity.Bank
	monitor       *monitor.Monitor
	planner       *plan.Planner

	ticks, missedTicks uint64
	excusedUntil       time.Duration
	resumed            Standing
	wants              [2]want
	gateMeters         []float64 // By sensor.

	located bool // Some reading has given a position.
	valid   bool // The last tick had one.
	wasLost bool // There was one once, but not in the last tick.
}

// aid is the timing of a stream that comes beside the sensors' own.
type aid struct {
	clock  health.Clock
	stamps health.RecentStamps
}

// New returns a scheduler that has not ticked yet. It keeps the configuration's slices: do not change them.
func New(config Config) (*Scheduler, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	weight, err := plan.SteadyWeight(config.TickPeriod, config.StateWeights[:], config.InputWeights[:])
	if err != nil {
		return nil, err
	}

	s := &Scheduler{config: config, weight: weight, rooms: rooms{excusedUntil: journal.Never}}
	s.decision.Sensors = make([]SensorStatus, len(config.Sensors))
	for _, device := range config.Devices() {
		s.decision.Devices = append(s.decision.Devices, DeviceStatus{Device: device})
	}
	return s, nil
}

// Weight returns Θ, the steady-state LQG weight of the position and velocity errors in every cost.
func (s *Scheduler) Weight() mat.Symmetric { return s.weight }

// Tune changes α, β and the policy from the next tick on. After an error nothing has changed.
func (s *Scheduler) Tune(tuning Tuning) error {
	if err := tuning.Validate(s.config.Sensors); err != nil {
		return err
	}
	s.config.Tuning = tuning
	return nil
}

// Reset forgets the estimate, a learned origin, every failure and all that was measured of the sensors.
// The tuning stays. The next tick announces the reset with its reason.
func (s *Scheduler) Reset(reason string) {
	s.log.Events = s.log.Events[:0]
	s.log.Say(journal.FilterReset, NoSensor, "reset: %s", reason)
	s.rooms = rooms{excusedUntil: journal.Never}
}

// ExcuseSilence says that messages were lost on their way to the scheduler up to a time, as in a log's dropout.
// No sensor is held to account for its silence from now until then.
func (s *Scheduler) ExcuseSilence(until time.Duration) { s.excusedUntil = until }

// advance follows the caller's clock. Only that clock can cause a reset, never a message's stamp.
func (s *Scheduler) advance(now time.Duration) {
	if s.vehicle != nil && now < s.log.Now-max(maxClockStep, s.config.TickPeriod) {
		standing := s.Standing() // It may be the same flight, on a clock that was set.
		s.Reset(fmt.Sprintf("the clock ran back by %.3f s", (s.log.Now - now).Seconds()))
		s.Resume(standing)
	}
	if s.vehicle == nil {
		s.log.Now = now
		s.furnish()
	}
	s.log.Now = max(s.log.Now, now)
}

// furnish builds the rooms, and hands each what it needs.
func (s *Scheduler) furnish() {
	c, log := &s.config, &s.log
	v := sensors.NewVehicle(c.design(), log)
	s.vehicle, s.motion = v, &belief.Motion{Dynamics: belief.Dynamics{
		AccelerationNoise: c.AccelerationNoise, InputNoise: c.InputNoise, PositionNoise: c.PositionNoise,
	}}
	settings := &belief.Settings{
		Layout: v.Layout, Motion: s.motion, Streams: v.Streams(), Window: v.Window,
		Gates: belief.NewGates(c.GateSigma), Gated: c.DetectFaults,
	}
	hypotheses := c.hypotheses(v)
	s.bank = integrity.NewBank(integrity.Options{
		Risk: cmp.Or(c.IntegrityRisk, defaultIntegrityRisk), TrustStart: c.TrustStart && !s.resumed.Started, Input: v.InputSource(),
	}, hypotheses, len(v.Sources), settings, log.Now)
	s.monitor = monitor.New(monitor.Options{
		Detect: c.DetectFaults, Sources: v.Sources, Input: v.InputSource(), Heading: v.HeadingSource(), Hypotheses: len(hypotheses),
	}, s.bank, settings, log)
	v.Estimate = s.monitor.Estimate().Solution
	s.reports = health.Reports{Log: log, Window: c.LateWindow, Withdraw: s.monitor.Withdraw}
	feeds := s.furnishHealth()

	options := plan.Options{
		Options:    selection.Options{Seed: c.Seed, SearchBudget: c.SearchBudget, BoundBudget: c.BoundBudget},
		TickPeriod: c.TickPeriod, Window: c.LateWindow, Weight: s.weight, States: v.Layout.Size(),
		Heading: v.HeadingSource(), Causes: c.Groups, Guarded: c.DetectFaults, LookAheadBudget: cmp.Or(c.LookAheadBudget, DefaultLookAheadBudget),
	}
	if !c.IndependentFailures {
		options.Causes = slices.Concat(c.Groups, v.SharedCauses)
	}
	s.planner = plan.New(options, s.sensors, feeds, s.bank, s.monitor, belief.NewForecast(s.motion), log)
	s.resume()
}

func (s *Scheduler) furnishHealth() (feeds []*health.Feed) {
	for _, c := range s.vehicle.Cameras {
		feed := health.NewFeed(c.Name)
		feed.Shared, feed.Quiet = true, c.Quiet
		s.cameras, feeds = append(s.cameras, camera{Camera: c, feed: feed}), append(feeds, feed)
	}
	devices := make([]*health.Device, len(s.vehicle.Sensors)) // By sensor.
	for _, spec := range s.vehicle.Devices() {
		device := health.NewDevice(spec.Name, spec.Supply)
		for _, i := range spec.Sensors {
			devices[i] = device
		}
	}
	for i, instrument := range s.vehicle.Sensors {
		if instrument.Seer == nil {
			feeds = append(feeds, health.NewFeed(instrument.Name))
		}
		feed := feeds[len(feeds)-1]
		if instrument.Seer != nil {
			feed = feeds[instrument.Seer.Index]
		}
		sensor := health.NewSensor(i, instrument.Hardware, instrument.Habits, feed, devices[i], &s.log)
		s.sensors = append(s.sensors, plan.Sensor{Sensor: sensor, Instrument: instrument})
	}

	s.attitudeClock.Name, s.gateMeters = "the attitude source", make([]float64, len(s.sensors))
	for _, source := range s.vehicle.Sources {
		s.aids = append(s.aids, aid{clock: health.Clock{Name: source.Name}})
	}
	return feeds
}

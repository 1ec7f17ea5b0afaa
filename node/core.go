package node

import (
	"context"
	"log/slog"
	"maps"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sensorselector/sensor-selector/internal/readings"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// Outputs receive what a [Core] publishes, during its tick and in this order. What has no receiver is not
// computed. The messages are reused: copy what must outlive the call.
type Outputs struct {
	Selection   func(*msgs.Selection)
	Odometry    func(*msgs.Odometry) // While there is a position.
	Transform   func(*msgs.TFMessage)
	Enable      func(sensor int, on bool)   // At each change, and for every sensor once a second.
	Diagnostics func(*msgs.DiagnosticArray) // When something happens, and once a second.
	Markers     func(*msgs.MarkerArray)
	Decision    func(*scheduler.Decision)

	// Stopwatch reads a steady clock, for the selection's decision_time. Without one that is zero.
	Stopwatch func() time.Duration

	Integrity func(*msgs.Integrity) // Every tick, between the selection and the odometry that it vouches for.

	// EnableDevice is Enable for the cameras and radios of [scheduler.Config.Devices].
	EnableDevice func(device int, on bool)

	IntegrityTerms func(*msgs.IntegrityTerms) // Every tick, after the integrity.
}

// Core is the node without its transport and its clock. It is not safe for concurrent use.
type Core struct {
	config    *Config
	scheduler *scheduler.Scheduler
	observer  readings.Observer // The scheduler, unless the readings are diverted.
	outputs   Outputs
	log       *slog.Logger

	inputs  []*input
	byTopic map[string]*input
	reports *input // Of failures.
	cameras []*imageReader

	tuning    scheduler.Tuning
	budget    scheduler.Budget
	resets    uint64 // As last published.
	inherited inheritance
	ledger    *ledger // Nil unless a restart may follow.

	started  bool
	lastTick time.Duration
	outgoing outgoing
	steering *steering // Nil unless the estimate goes to an autopilot.
	parent   parent
	remedies [2]remedyWatch // By plane.
	outlook  outlook
	warnedAt map[string]time.Duration
	warnedOf map[[2]string]bool
}

// NewCore returns a node that has not ticked yet. Any number may share a configuration. A nil logger is silent.
func NewCore(config *Config, outputs Outputs, logger *slog.Logger) (*Core, error) {
	s, err := scheduler.New(config.Scheduler)
	if err != nil {
		return nil, err
	}
	if logger == nil {
		logger = slog.New(slog.DiscardHandler)
	}

	c := &Core{config: config, scheduler: s, observer: s, outputs: outputs, log: logger, warnedAt: map[string]time.Duration{}}
	c.tuning, c.budget = config.Scheduler.Tuning, config.Scheduler.Budget
	c.outgoing.enabled = make([]bool, len(config.Sensors))
	c.outgoing.enabledDevices = make([]bool, len(config.Scheduler.Devices()))
	c.routeInputs()
	return c, nil
}

// Divert hands the decoded readings to an observer in place of the scheduler. It serves this module's own tools.
func (c *Core) Divert(to readings.Observer) { c.observer = to }

// Weight returns Θ, the weight of the position and velocity errors in every cost.
func (c *Core) Weight() mat.Symmetric { return c.scheduler.Weight() }

// Tune changes α, β and the policy from the next tick on. After an error nothing has changed.
func (c *Core) Tune(tuning scheduler.Tuning) error {
	err := c.scheduler.Tune(tuning)
	if err == nil {
		c.tuning = tuning
	}
	return err
}

// Reset forgets the estimate, a learned origin, every failure and all doubt.
func (c *Core) Reset() {
	c.disinherit()
	c.ledger.forget()
	c.outlook.ticked = false
	if c.steering != nil {
		c.steering.understanding.Retry()
	}
	c.scheduler.Reset("it was asked for")
}

// NextTick returns the first multiple of the tick period after the last tick.
func (c *Core) NextTick() time.Duration {
	period := c.config.Scheduler.TickPeriod
	return c.lastTick - (c.lastTick%period+period)%period + period
}

// TickIfDue ticks at the first call, at or after [Core.NextTick], and when the clock has run back. Otherwise it
// returns nil. However many ticks were missed, there is one.
func (c *Core) TickIfDue(now time.Duration) *scheduler.Decision {
	if c.started && now < c.NextTick() && now >= c.lastTick-c.config.Scheduler.TickPeriod {
		return nil
	}
	return c.Tick(now)
}

// Tick decides and publishes. The decision is valid until the next call of any method.
func (c *Core) Tick(now time.Duration) *scheduler.Decision {
	began := c.readStopwatch()
	d := c.scheduler.Tick(now)
	d.Resets += c.inherited.resets
	c.started, c.lastTick, c.resets = true, now, d.Resets
	c.ledger.follow(d)

	c.publish(d, c.readStopwatch()-began)
	c.logEvents(d.Events)
	c.logRemedies(d)
	c.outlook.note(d)
	for _, camera := range c.cameras {
		camera.watchSilence(d)
	}
	if c.outputs.Decision != nil {
		c.outputs.Decision(d)
	}
	return d
}

func (c *Core) readStopwatch() time.Duration {
	if c.outputs.Stopwatch == nil {
		return 0
	}
	return c.outputs.Stopwatch()
}

var eventLevels = map[scheduler.EventKind]slog.Level{
	scheduler.Notice:      slog.LevelInfo,
	scheduler.SensorOut:   slog.LevelWarn,
	scheduler.SensorBack:  slog.LevelInfo,
	scheduler.ViewChange:  slog.LevelDebug,
	scheduler.FilterReset: slog.LevelWarn,
}

func (c *Core) logEvents(events []scheduler.Event) {
	for _, event := range events {
		var subject string
		if event.Sensor != scheduler.NoSensor {
			subject = c.config.Sensors[event.Sensor].Name + ": "
		}

		if event.Kind == scheduler.Warning {
			const sameWarningLength = 24 // The rest may hold a figure that changes.
			c.warn(subject+event.Message[:min(len(event.Message), sameWarningLength)], subject+event.Message)
		} else {
			c.log.Log(context.Background(), eventLevels[event.Kind], subject+event.Message)
		}
	}
}

// warn logs a warning, but not while one with the same key is recent: bad input tends to come at its full rate.
func (c *Core) warn(key, message string) {
	const quietTime, maxKeys = 10 * time.Second, 256
	isRecent := func(at time.Duration) bool { return (c.lastTick - at).Abs() < quietTime }
	if at, ok := c.warnedAt[key]; ok && isRecent(at) {
		return
	}

	if len(c.warnedAt) >= maxKeys {
		maps.DeleteFunc(c.warnedAt, func(_ string, at time.Duration) bool { return !isRecent(at) })
	}
	if len(c.warnedAt) < maxKeys {
		c.warnedAt[key] = c.lastTick
		c.log.Warn(message)
	}
}

// warnOnce logs what will not change, and has been dealt with.
func (c *Core) warnOnce(subject, message string) {
	if c.warnedOf == nil {
		c.warnedOf = map[[2]string]bool{}
	}
	if key := [2]string{subject, message}; !c.warnedOf[key] {
		c.warnedOf[key] = true
		c.log.Warn(subject + ": " + message)
	}
}

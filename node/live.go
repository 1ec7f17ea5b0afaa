package node

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/blackbox"
	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/dds"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// A burst of reports must not overflow the history, since each may be the only word of a failure.
var failuresQoS = dds.QoS{Reliable: true, Depth: 100}

// live is a [Core] on a ROS 2 graph. All of it runs on the goroutine that called [Run].
type live struct {
	config   *Config
	ros      *ros.Node
	log      *slog.Logger
	core     *Core
	setupErr error // The first failure to make a publisher, a subscription or a service.

	recorder    *blackbox.Recorder
	recorderErr error // Why there is none, though one was asked for.

	tuning          scheduler.Tuning // What the core has been given.
	budget          scheduler.Budget // Likewise.
	simTime         time.Duration
	enable          []*ros.Publisher // The sensors', then the cameras' and radios'.
	watches         []*watch
	attitude        *watch // Nil if the vehicle is taken to be level.
	parameterEvents *ros.Publisher

	begun        bool // The time is known.
	earlyReports [][]byte
	discovery    discovery
	flight       continuity
}

// Run is the live node. It returns nil once ctx has ended and every sensor has been switched back on.
// Parameter changes are made in config, so each call needs its own.
func Run(ctx context.Context, rosNode *ros.Node, config *Config) (err error) {
	l := &live{config: config, ros: rosNode, log: rosNode.Logger(), tuning: config.tuning(), budget: config.Scheduler.Budget}
	for _, warning := range config.Warnings {
		l.log.Warn(warning)
	}

	if l.core, err = NewCore(config, l.advertise(), l.log); err != nil {
		return err
	}
	l.connectAutopilot()
	l.findFlight()
	if err := l.startRecorder(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, l.closeRecorder()) }()

	l.subscribe()
	l.serve()
	if l.setupErr != nil {
		return l.setupErr
	}

	s := &config.Scheduler
	l.log.Info(fmt.Sprintf("selecting %d of %d sensors against %d failures, %v at %.4g Hz: %s",
		min(s.Alpha, len(s.Sensors)), len(s.Sensors), s.Beta, s.Policy, 1/s.TickPeriod.Seconds(), config.sensorNames()))
	if l.budget != (scheduler.Budget{}) {
		l.log.Info("selecting for " + describeBudget(l.budget))
	}
	endFlight := l.keepFlight()
	l.loop(ctx)

	// With nobody selecting, the vehicle is safest with everything on.
	for _, publisher := range l.enable {
		err = errors.Join(err, publisher.Publish(&msgs.Bool{Data: true}))
	}
	endFlight() // Not deferred: a panic must leave the flight to the next node.
	l.log.Info("stopped, with every sensor switched on")
	return err
}

func (c *Config) sensorNames() string {
	names := make([]string, len(c.Sensors))
	for i, sensor := range c.Sensors {
		names[i] = sensor.Name
	}
	return strings.Join(names, ", ")
}

// loop handles messages until the next tick is due. On simulated time, /clock's handler does the ticking.
func (l *live) loop(ctx context.Context) {
	started := time.Now()
	nextWatch := started.Add(watchPeriod)
	var nextTick time.Time // On the steady clock, so that a step of the system's cannot stall the loop.

	for {
		deadline := nextWatch
		if !l.config.UseSimTime {
			if l.tickIfDue(l.now()) || time.Until(nextTick) <= 0 {
				nextTick = time.Now().Add(l.core.NextTick() - l.now())
			}
			if nextTick.Before(deadline) {
				deadline = nextTick
			}
		}

		if l.ros.SpinOnce(ctx, deadline) != nil {
			return
		}
		if now := time.Now(); !now.Before(nextWatch) {
			nextWatch = now.Add(watchPeriod)
			l.watchInputs(now.Sub(started))
			l.saveFlight()
		}
	}
}

func (l *live) tickIfDue(now time.Duration) (ticked bool) {
	if !l.begun {
		l.begin(now)
	}
	d := l.core.TickIfDue(now)
	if d != nil {
		l.excuseUndiscovered(d)
		l.followFlight(d)
	}
	return d != nil
}

// begin runs when the time is first known.
func (l *live) begin(now time.Duration) {
	l.begun, l.discovery.began = true, now
	l.resume(now)
	if earlier := l.flight.earlier; earlier != nil {
		l.discovery.knownFailed = slices.Clone(earlier.Failed)
	}

	l.retune()
	l.rebudget()
	for _, data := range l.earlyReports {
		l.handle(l.core.reports, data, now)
	}
	l.earlyReports = nil
}

func (l *live) now() time.Duration {
	if l.config.UseSimTime {
		return l.simTime
	}
	return time.Duration(time.Now().UnixNano())
}

func (l *live) note(err error) {
	if l.setupErr == nil {
		l.setupErr = err
	}
}

func (l *live) subscribe() {
	sensorQoS := ros.SensorQoS
	sensorQoS.Reliable = l.config.reliableSensors
	sensorQoS.Batched = !l.config.UseSimTime // Waking for each reading costs more than fusing it.

	for _, in := range l.core.inputs {
		qos, isFailures := sensorQoS, in == l.core.reports
		switch {
		case isFailures:
			qos = failuresQoS
		case in.latched:
			qos = ros.LatchedQoS
		case in.ofAutopilot || l.config.formats[in.topic] != nil:
			qos.Reliable = false // An autopilot sends best effort, so a reliable reader would hear nothing.
		}
		subscription, err := l.ros.SubscribeCDR(in.topic, in.message, qos, func(data []byte) { l.receive(in, data) })
		l.note(err)

		w := &watch{subscription: subscription, received: &in.received, maySleep: isFailures || in.ofAutopilot}
		for i, sensor := range l.config.Sensors {
			if sensor.Topic == in.topic || sensor.VelocityTopic == in.topic {
				w.sensors = append(w.sensors, i)
			}
		}
		l.watches = append(l.watches, w)
		if in.topic == l.config.imu.topic {
			l.attitude = w
		}
	}

	if l.config.publishTF {
		qos := dds.QoS{Depth: 100, Batched: sensorQoS.Batched}
		_, err := ros.Subscribe(l.ros, tfTopic, qos, func(m *msgs.TFMessage) { l.core.hearTransforms(m, l.now()) })
		l.note(err)
	}
	if l.config.UseSimTime {
		clocks := new(uint64)
		subscription, err := ros.Subscribe(l.ros, clockTopic, ros.SensorQoS, func(m *msgs.Clock) {
			*clocks++
			l.simTime = m.Clock.Duration()
			l.tickIfDue(l.simTime)
		})
		l.note(err)
		l.watches = append(l.watches, &watch{subscription: subscription, received: clocks})
	}
}

func (l *live) receive(in *input, data []byte) {
	const maxEarlyReports = 1024
	switch {
	case !l.begun && in == l.core.reports && len(l.earlyReports) < maxEarlyReports:
		l.earlyReports = append(l.earlyReports, slices.Clone(data))
	case !l.begun, l.isTooEarly(in): // No sensor is on before the first tick.
		in.received++
	case l.config.UseSimTime:
		l.handle(in, data, l.simTime)
	default:
		l.handle(in, data, max(time.Duration(l.ros.Arrival().UnixNano()), l.core.lastTick))
	}
}

func (l *live) handle(in *input, data []byte, now time.Duration) {
	l.recorder.Write(in.topic, now, data)
	l.core.Handle(in.topic, data, now)
}

package study

import (
	"context"
	"log/slog"
	"time"

	"github.com/sensorselector/sensor-selector/internal/blackbox"
	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/fault"
)

// lane is one run: a node of its own, the faults in front of it, and its score.
type lane struct {
	Variant
	study     *study
	core      *node.Core
	selection *msgs.Selection // Of the last tick, if anything here needs it.

	faults        []fault.Fault
	injector      *fault.Engine // Nil without faults, and before the first tick.
	injectorStart time.Duration // The log time from which its faults count.
	decoded       []msgs.Message
	failuresTopic string

	setsBaseline bool // It is the run with all sensors that others are scored against.
	baseliner    baseliner
	score        *score
	bounds       Budget // In force now. All sensors are only measured against them.
	detections   []*faultWatch
	detail       record.Detail
	record       *record.Run

	// For the main run only.
	log   *nodeLog
	files *results.Writer
	now   time.Duration // Of the tick that is being published.
	match *Match
}

// newLane returns a run that holds next to nothing until it starts.
func newLane(s *study, variant Variant, detail record.Detail) *lane {
	return &lane{Variant: variant, study: s, baseliner: baseliner{source: s.truth}, detail: detail}
}

func (l *lane) start() error {
	s := l.study
	if l.bounds = l.Budget; l.Policy == AllSensors {
		l.bounds = s.mainBudget() // This shows whether those can be held at all.
	}
	switch l.Failures {
	case Injected:
		l.faults = s.faults
		l.detections = s.watchFaults()
	case Attacked:
		l.faults = []fault.Fault{{Kind: fault.Attack, Announce: true}}
	}
	for _, source := range s.sources {
		l.decoded = append(l.decoded, cdr.NewLike(source.stream.Prototype))
	}

	if err := l.startNode(l == s.main); err != nil {
		return err
	}
	l.score, l.record = newScore(len(s.config.Sensors), l.core.Weight()), record.New(&s.config.Scheduler, l.detail)
	l.failuresTopic = l.core.Inputs()[0].Topic
	return nil
}

// release keeps only what the results need.
func (l *lane) release() { l.core, l.selection, l.injector, l.decoded = nil, nil, nil, nil }

func (l *lane) startNode(isMain bool) error {
	var outputs node.Outputs
	var logger *slog.Logger
	if isMain || l.faults != nil {
		outputs.Selection = func(m *msgs.Selection) {
			l.selection = m
			l.files.Output(l.now, m)
		}
	}
	if isMain {
		outputs.Integrity = func(m *msgs.Integrity) { l.files.Output(l.now, m) }
		outputs.IntegrityTerms = func(m *msgs.IntegrityTerms) { l.files.Output(l.now, m) }
		outputs.Odometry = func(m *msgs.Odometry) { l.files.Output(l.now, m) }
		outputs.Diagnostics = func(m *msgs.DiagnosticArray) { l.files.Output(l.now, m) }
		l.log = &nodeLog{}
		logger = slog.New(l.log)
	}

	tuning, err := l.study.tuning(l.Variant)
	if err != nil {
		return err
	}
	if l.match != nil {
		tuning = l.study.config.Scheduler.Tuning
	}
	config := *l.study.config
	config.Scheduler.Budget = scheduler.Budget(l.Budget)
	config.Scheduler.IndependentFailures = config.Scheduler.IndependentFailures || fault.AttacksSensors(l.faults)
	if l.core, err = node.NewCore(&config, outputs, logger); err != nil {
		return err
	}
	return l.core.Tune(tuning)
}

func (l *lane) play(ctx context.Context, b *batch) error {
	ticks := b.ticks
	for _, e := range b.events {
		if e.source != tickEvent {
			l.handle(e, b.data[e.start:e.end])
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := l.tick(&ticks[0]); err != nil {
			return err
		}
		ticks = ticks[1:]
	}
	return nil
}

func (l *lane) handle(e event, data []byte) {
	source, message := l.study.sources[e.source], l.decoded[e.source]
	topic := source.stream.Name
	if source.use&asInput != 0 {
		l.files.Serialized(topic, e.time, source.stream.Prototype, data)
	}

	switch {
	case source.use&asSelection != 0:
		if l.match != nil && cdr.Unmarshal(data, message) == nil {
			l.match.compare(message.(*msgs.Selection), l.selection)
		}
	case source.use&asEvents != 0:
		// A change of tuning in flight is for the run that repeats the flight. The others keep their own.
		if cdr.Unmarshal(data, message) == nil &&
			(l.match != nil || message.(*msgs.RecorderEvent).Kind == msgs.RecorderEventReset) {
			l.core.HandleMessage(topic, message, e.time)
		}
	case source.use&asBudget != 0:
		if cdr.Unmarshal(data, message) == nil {
			l.followBudget(topic, message.(*blackbox.Budget), e.time)
		}
	case l.injector != nil && cdr.Unmarshal(data, message) == nil:
		l.deliver(l.injector.Pass(topic, message, e.time), e.time)
	default:
		l.core.Handle(topic, data, e.time)
	}
}

func (l *lane) deliver(deliveries []fault.Delivery, now time.Duration) {
	for _, delivery := range deliveries {
		if delivery.Topic == fault.FailuresTopic {
			delivery.Topic = l.failuresTopic
		}
		l.core.HandleMessage(delivery.Topic, delivery.Message, now)
	}
}

func (l *lane) tick(t *tick) error {
	if l.faults != nil {
		if err := l.followClock(t); err != nil {
			return err
		}
		l.deliver(l.injector.Advance(t.time), t.time)
	}
	if l.log != nil {
		l.log.elapsed = t.elapsed
	}

	if t.gapEnd > 0 {
		l.core.ExcuseSilence(t.gapEnd)
	}
	l.now = t.time
	decision := l.core.Tick(t.time)
	if l.setsBaseline {
		t.baseline = l.baseliner.baseline(t, decision)
	}

	recorded := l.recordOf(t, decision)
	l.record.Add(&recorded)
	l.score.add(t, &recorded)
	for _, watch := range l.detections {
		watch.follow(t.elapsed, decision)
	}
	if err := l.files.Tick(&recorded); err != nil {
		return err
	}

	if l.faults != nil { // Last, because what it tells the node ends the life of the decision.
		l.deliver(l.injector.Observe(l.selection, t.time), t.time)
	}
	return nil
}

// followClock starts the injector, and starts it again in step with the elapsed time when the log's clock has jumped.
func (l *lane) followClock(t *tick) error {
	start := t.time - t.elapsed
	if l.injector != nil && start == l.injectorStart {
		return nil
	}
	l.injector, l.injectorStart = fault.NewEngine(fault.SensorsOf(l.study.config), l.study.config.Scheduler.Seed), start
	return l.injector.Add(start, l.faults...)
}

// isOwnReference reports whether the run would be scored against itself.
func (l *lane) isOwnReference() bool {
	return l.setsBaseline && l.study.truth.kind == allSensors
}

// maxLogLines bounds what is kept of the main run's log.
const maxLogLines = 300

// LogLine is something that the node said.
type LogLine struct {
	Seconds Figure `json:"elapsed_s"`
	Level   string `json:"level"`
	Message string `json:"message"`
}

// nodeLog is a slog.Handler that keeps the first lines. The core logs plain sentences, without attributes.
type nodeLog struct {
	elapsed time.Duration
	lines   []LogLine
}

func (n *nodeLog) Enabled(_ context.Context, level slog.Level) bool {
	return level >= slog.LevelInfo && len(n.lines) < maxLogLines
}

func (n *nodeLog) Handle(_ context.Context, record slog.Record) error {
	n.lines = append(n.lines, LogLine{Figure(n.elapsed.Seconds()), record.Level.String(), record.Message})
	return nil
}

func (n *nodeLog) WithAttrs([]slog.Attr) slog.Handler { return n }
func (n *nodeLog) WithGroup(string) slog.Handler      { return n }

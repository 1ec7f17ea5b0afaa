package fault

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/yamlfile"
)

// FailuresTopic is the topic of the deliveries that announce a fault to the node.
const FailuresTopic = "~/failures"

// Sensor says where a sensor's readings are. One with two topics, such as a GPS with velocity, is listed twice.
type Sensor struct {
	Name  string
	Topic string
	ID    string // For a landmark, what its detector calls it.

	// Groups are the names of its failure groups, separated by spaces. An attack takes each as one.
	Groups string

	// Frame is the frame_id of a receiver that shares its topic.
	Frame string
}

// Delivery is a message for the node.
type Delivery struct {
	Topic   string
	Message msgs.Message
}

// Engine applies faults to messages. Time must not run backwards: after a rewind, make a new one.
//
// The slices that its methods return are valid until the next call.
type Engine struct {
	sensors  []Sensor
	seed     uint64
	added    uint64
	position func() (east, north float64)

	faults  []*scheduled // Those that have not ended.
	delayed []delayed    // In the order in which they are due.
	out     []Delivery
}

// scheduled is a fault with its state.
type scheduled struct {
	Fault
	begin   time.Duration // On the caller's clock.
	since   time.Duration // When it last began to act: its begin, or the entry into its zone.
	running bool
	targets []string // The names of the sensors.
	victims []string // Those that it hits now: for an attack, the last worst removal.
	random  *rand.Rand
	lost    bool                    // Whether Loss takes the message in hand.
	first   map[quantity][3]float64 // The first reading of each during the fault.
	images  map[string]msgs.Message // What Freeze repeats, by topic.
	echoes  map[string]echo         // By sensor.
	cleared bool
}

// quantity tells apart the position and the velocity that one message may hold.
type quantity struct {
	sensor   Sensor
	velocity bool
}

type delayed struct {
	Delivery
	due time.Duration
}

// NewEngine returns an engine with no faults.
func NewEngine(sensors []Sensor, seed uint64) *Engine {
	return &Engine{sensors: sensors, seed: seed}
}

// Add schedules faults, whose Start counts from origin. If one names an unknown sensor, none is added.
func (e *Engine) Add(origin time.Duration, faults ...Fault) error {
	var added []*scheduled
	for i, f := range faults {
		targets, err := f.Targets(e.sensors)
		if err != nil {
			return err
		}
		if f.Zone != nil && e.position == nil {
			return fmt.Errorf("%s: a zone needs the true position, which a simulated flight has; give start and duration", f.Source)
		}
		// With a stream of its own, a fault draws the same numbers whatever the others do.
		random := rand.New(rand.NewPCG(e.seed, e.added+uint64(i)))
		added = append(added, &scheduled{
			Fault: f, begin: origin + f.Start, targets: targets, random: random,
			first: map[quantity][3]float64{}, images: map[string]msgs.Message{}, echoes: map[string]echo{},
		})
	}

	e.added += uint64(len(added))
	e.faults = append(e.faults, added...)
	slices.SortStableFunc(e.faults, func(a, b *scheduled) int { return cmp.Compare(a.begin, b.begin) })
	return nil
}

// Targets returns the names of the sensors that f may hit.
func (f Fault) Targets(sensors []Sensor) ([]string, error) {
	var names, targets []string
	for _, sensor := range sensors {
		if !slices.Contains(names, sensor.Name) {
			names = append(names, sensor.Name)
		}
	}
	if f.turnsAttitude() {
		return placedByHeading(sensors), nil
	}
	if len(f.Sensors) == 0 {
		return names, nil
	}

	for _, pattern := range f.Sensors {
		found := false
		for _, sensor := range sensors {
			if !sensor.matches(pattern) {
				continue
			}
			found = true
			if !slices.Contains(targets, sensor.Name) {
				targets = append(targets, sensor.Name)
			}
		}
		if !found {
			return nil, fmt.Errorf("%s: no sensor is called %q; %s", f.Source, pattern, yamlfile.Suggest(pattern, names))
		}
	}
	return targets, nil
}

func placedByHeading(sensors []Sensor) (names []string) {
	for _, sensor := range sensors {
		if sensor.ID != "" {
			names = append(names, sensor.Name)
		}
	}
	return names
}

func (s Sensor) matches(pattern string) bool {
	byName, _ := path.Match(pattern, s.Name)
	byTopic, _ := path.Match(strings.TrimPrefix(pattern, "/"), strings.TrimPrefix(s.Topic, "/"))
	return byName || byTopic
}

// Running returns the faults that were in force at the last call.
func (e *Engine) Running() []Fault {
	var running []Fault
	for _, f := range e.faults {
		if f.running {
			running = append(running, f.Fault)
		}
	}
	return running
}

// Advance returns the announcements and delayed messages that are due. The other methods do that as well,
// so call it only when time passes without a message.
func (e *Engine) Advance(now time.Duration) []Delivery {
	e.out = e.out[:0]

	for _, f := range e.faults {
		switch acts := now >= f.begin && e.isInZone(f); {
		case acts && !f.running:
			e.start(f, now)
		case !acts && f.running:
			e.leaveZone(f, now)
		}
	}
	e.faults = slices.DeleteFunc(e.faults, func(f *scheduled) bool { return f.cleared || f.endedBy(now) })

	for len(e.delayed) > 0 && e.delayed[0].due <= now {
		e.out = append(e.out, e.delayed[0].Delivery)
		e.delayed = e.delayed[1:]
	}
	return e.out
}

func (f *scheduled) endedBy(now time.Duration) bool {
	return f.Duration > 0 && now >= f.begin+f.Duration
}

func (e *Engine) start(f *scheduled, now time.Duration) {
	f.running, f.since = true, f.begin
	if f.Zone != nil {
		f.since = now
	}
	switch f.Kind {
	case Clear:
		e.clear(f.targets, now)
		f.cleared = true
		return
	case Attack:
		return
	}

	if !f.turnsAttitude() {
		f.victims = slices.Clone(f.targets)
	}
	if !f.announcedAtStart() || f.endedBy(now) || len(f.targets) == 0 {
		return
	}
	seconds := math.Inf(1)
	if f.Duration > 0 {
		seconds = (f.begin + f.Duration - now).Seconds()
	}
	e.announce(now, msgs.Failures{Sensors: f.targets, Duration: seconds, Reason: "injected " + string(f.Kind)})
}

// announcedAtStart is false for the kinds that are announced one tick at a time.
func (f *scheduled) announcedAtStart() bool {
	return f.Announce && f.Kind != Loss && f.Kind != Attack
}

func (e *Engine) clear(names []string, now time.Duration) {
	isNamed := func(name string) bool { return slices.Contains(names, name) }
	clearsAll := !slices.ContainsFunc(e.sensors, func(s Sensor) bool { return !isNamed(s.Name) })
	wasAnnounced := false
	for _, f := range e.faults {
		// Without landmarks a wrong compass has no sensor of its own, so it ends when all are cleared.
		if !f.running || f.Kind == Clear || !clearsAll && !slices.ContainsFunc(f.targets, isNamed) {
			continue
		}
		wasAnnounced = wasAnnounced || f.announcedAtStart()
		f.targets = slices.DeleteFunc(f.targets, isNamed)
		f.cleared = len(f.targets) == 0
		if !f.turnsAttitude() {
			f.Sensors = slices.Clone(f.targets)
		}
		f.victims = slices.DeleteFunc(f.victims, isNamed)
	}
	if wasAnnounced {
		e.announce(now, msgs.Failures{Sensors: names, Clear: true, Reason: "injected fault cleared"})
	}
}

func (e *Engine) announce(stamp time.Duration, report msgs.Failures) {
	report.Header.Stamp = msgs.NewTime(stamp)
	report.Sensors = slices.Clone(report.Sensors)
	e.out = append(e.out, Delivery{FailuresTopic, &report})
}

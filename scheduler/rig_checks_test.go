package scheduler_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler"
)

const always = 1000 * time.Hour

// during applies a change to the messages taken in [from, until).
func during(from, until time.Duration, change func(*message)) func(*message) {
	return func(m *message) {
		if from <= m.time && m.time < until {
			change(m)
		}
	}
}

func lose(m *message) { m.lost = true }

// freeze returns a change that repeats the first values that it sees.
func freeze() func(*message) {
	var first *message
	return func(m *message) {
		if first == nil {
			first = m
		}
		m.fix, m.distance, m.value, m.detection = first.fix, first.distance, first.value, first.detection
		m.pose, m.flow, m.velocity = first.pose, first.flow, first.velocity
	}
}

func jumpBy(offset r3.Vec, from, until time.Duration) func(time.Duration) r3.Vec {
	return func(t time.Duration) r3.Vec {
		if t < from || t >= until {
			return r3.Vec{}
		}
		return offset
	}
}

func driftAt(velocity r3.Vec, from time.Duration) func(time.Duration) r3.Vec {
	return func(t time.Duration) r3.Vec { return r3.Scale(max(0, t-from).Seconds(), velocity) }
}

// matching returns the events of one kind, for one sensor or, with no name, for any.
func (r *rig) matching(kind scheduler.EventKind, name string) []scheduler.Event {
	return slices.DeleteFunc(slices.Clone(r.events), func(e scheduler.Event) bool {
		return e.Kind != kind || name != "" && e.Sensor != r.index(name)
	})
}

func (r *rig) story() string {
	var lines strings.Builder
	for _, event := range r.events[:min(len(r.events), 60)] {
		name := "vehicle"
		if event.Sensor != scheduler.NoSensor {
			name = r.config.Sensors[event.Sensor].Name
		}
		fmt.Fprintf(&lines, "\n%8.2f s  %s: %s", event.Time.Seconds(), name, event.Message)
	}
	return lines.String()
}

func (r *rig) fatalf(format string, args ...any) {
	r.t.Helper()
	r.t.Fatalf("at %v: %s%s", r.now-rigStep, fmt.Sprintf(format, args...), r.story())
}

// wantEvent checks that there is exactly one such event, with these words, in [from, until].
func (r *rig) wantEvent(kind scheduler.EventKind, name, words string, from, until time.Duration) {
	r.t.Helper()
	events := slices.DeleteFunc(r.matching(kind, name),
		func(e scheduler.Event) bool { return !strings.Contains(e.Message, words) })
	if len(events) != 1 || events[0].Time < from || events[0].Time > until {
		r.fatalf("want one event of %q with %q from %v to %v", name, words, from, until)
	}
}

func (r *rig) wantNo(kind scheduler.EventKind, name string) {
	r.t.Helper()
	if events := r.matching(kind, name); len(events) > 0 {
		r.fatalf("did not want %q", events[0].Message)
	}
}

// wantCalm checks that nothing was benched and nothing reset.
func (r *rig) wantCalm() {
	r.t.Helper()
	r.wantNo(scheduler.SensorOut, "")
	r.wantNo(scheduler.FilterReset, "")
}

// wantWithin checks the largest errors of the last call of fly.
func (r *rig) wantWithin(horizontalMeters, verticalMeters float64) {
	r.t.Helper()
	if miss := r.worstMiss; !r.decision.Estimate.Valid || max(miss.X, miss.Y) > horizontalMeters ||
		miss.Z > verticalMeters {
		r.fatalf("valid %v with errors up to %.2f, want within %v and %v m", r.decision.Estimate.Valid, miss,
			horizontalMeters, verticalMeters)
	}
}

func (r *rig) wantState(name string, want scheduler.State) {
	r.t.Helper()
	if got := r.status(name); got.State != want || (want == scheduler.Usable) != (got.Reason == "") {
		r.fatalf("%s is %v (%q), want %v", name, got.State, got.Reason, want)
	}
}

func (r *rig) wantNear(what string, got, want, tolerance float64) {
	r.t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		r.fatalf("%s is %.4g, want %.4g ± %.2g", what, got, want, tolerance)
	}
}

func (r *rig) wantSet(what string, got []int, names ...string) {
	r.t.Helper()
	var gotNames []string
	for _, index := range got {
		gotNames = append(gotNames, r.config.Sensors[index].Name)
	}
	if !slices.Equal(gotNames, names) {
		r.fatalf("%s is %v, want %v", what, gotNames, names)
	}
}

func (r *rig) sigma(axis int) float64 { return math.Sqrt(r.decision.Estimate.Covariance[axis][axis]) }

func (r *rig) report(name string, taken time.Duration, failure scheduler.Failure) {
	failure.Sensor = r.index(name)
	r.Report(scheduler.Stamp{Taken: epoch + taken, Arrived: epoch + r.now}, failure)
}

// standalone has a receiver say that its fix is a plain one, however little noise it claims.
func standalone(m *message) { m.fix.Solution = scheduler.Standalone }

// each changes the hardware of the sensors whose names start so.
func (r *rig) each(prefix string, change func(*source)) {
	for i, sensor := range r.config.Sensors {
		if strings.HasPrefix(sensor.Name, prefix) {
			change(&r.sources[i])
		}
	}
}

// failedNames returns the sensors that have been benched at any time, each once.
func (r *rig) failedNames() (names []string) {
	for _, event := range r.matching(scheduler.SensorOut, "") {
		names = append(names, r.config.Sensors[event.Sensor].Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (r *rig) wantSuspects(names ...string) {
	r.t.Helper()
	got := r.decision.Integrity.Suspects
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(names))) {
		r.fatalf("the suspects are %q, want %q", got, names)
	}
}

// coverage sums up the protection levels of some flights.
type coverage struct {
	flights, ticks int
	levels         [2][]float64
	worstShare     [2]float64 // Of the level, that the error came to.
}

func (c *coverage) watch(r *rig, from time.Duration) {
	c.flights++
	r.eachTick = func(d *scheduler.Decision) {
		miss := r.miss()
		errors := [...]float64{math.Hypot(miss.X, miss.Y), math.Abs(miss.Z)}
		if r.now >= from {
			c.ticks++
		}
		for p, level := range [...]*scheduler.Protection{&d.Integrity.Horizontal, &d.Integrity.Vertical} {
			if !level.Available {
				continue
			}
			if errors[p] > level.LevelMeters {
				r.fatalf("the error is %.1f m in plane %d, outside %.3v", errors[p], p, level.Terms)
			}
			if c.worstShare[p] = max(c.worstShare[p], errors[p]/level.LevelMeters); r.now >= from {
				c.levels[p] = append(c.levels[p], level.LevelMeters)
			}
		}
	}
}

func (c *coverage) median(plane int) float64 {
	if slices.Sort(c.levels[plane]); len(c.levels[plane]) == 0 {
		return math.NaN()
	}
	return c.levels[plane][len(c.levels[plane])/2]
}

func (c *coverage) availability(plane int) float64 {
	return float64(len(c.levels[plane])) / float64(c.ticks)
}

func (c *coverage) String() string {
	return fmt.Sprintf("%d flights; levels of %.1f and %.1f m (median), in %.1f and %.1f %% of ticks; "+
		"errors up to %.2f and %.2f of them",
		c.flights, c.median(0), c.median(1), 100*c.availability(0), 100*c.availability(1), c.worstShare[0], c.worstShare[1])
}

func (c *coverage) add(other *coverage) {
	c.flights, c.ticks = c.flights+other.flights, c.ticks+other.ticks
	for p := range c.levels {
		c.levels[p], c.worstShare[p] = append(c.levels[p], other.levels[p]...), max(c.worstShare[p], other.worstShare[p])
	}
}

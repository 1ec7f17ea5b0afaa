package report

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/protection"
)

// These bound a Run, and with it the page.
const (
	maxBuckets     = 1024
	maxSensorCells = 16 << 10 // Buckets times sensors.
	maxTrackPoints = 4096
	maxOutages     = 200
)

// State is what a sensor does in one tick.
type State uint8

// The states, which are exclusive: a failed sensor that is being probed is Out.
const (
	Off       State = iota
	OutOfView       // A landmark that the camera does not see.
	Active
	Bait    // Active, and expected to be lost.
	Removed // Selected, and then lost for this one tick.
	Out     // Benched, or reported failed.
	stateCount
)

// Tick is one moment of a run. Positions are meters east, north and up in one frame.
type Tick struct {
	Time time.Duration // Since the start. It never decreases.

	HasEstimate     bool
	Estimate, Sigma r3.Vec // Sigma is the estimate's standard deviation on each axis.
	HasReference    bool
	Reference       r3.Vec
	HasAutopilot    bool
	Autopilot       r3.Vec // Its own estimate. East and north may be NaN.

	Sensors   []SensorTick    // In the order of the names given to NewRun.
	Integrity protection.Tick // Its lists of causes are not read.

	PowerWatts  float64 // What the active set draws.
	BudgetWatts float64 // Zero is none.
}

// SensorTick is one sensor in one tick.
type SensorTick struct {
	State  State
	Reason string // Why it is Out.
}

// Run summarizes ticks in bounded memory. Whenever it is full it halves its resolution, keeping
// the extremes of the error and the share of each sensor state, so that nothing brief is lost.
type Run struct {
	sensors []string

	buckets        []bucket
	bucketLimit    int
	ticksPerBucket int

	estimate, reference, autopilot track

	outages        []outage
	openOutage     []int // For each sensor: an index into outages, or one of the values below.
	outagesLeftOut int
}

const (
	noOutage       = -1
	unlistedOutage = -2
)

type bucket struct {
	start, end time.Duration
	ticks      int
	states     [][stateCount]int32 // Ticks in each state, by sensor.

	height, referenceHeight, autopilotHeight extent
	errors, sigmas                           [3]extent
	planes                                   [2]planeBucket // Horizontal, then vertical.
	power, budget                            extent
}

type outage struct {
	sensor     int
	start, end time.Duration
	ended      bool
	reason     string
	place      r3.Vec
	placed     bool
}

// NewRun starts an empty summary.
func NewRun(sensors []string) *Run {
	return &Run{
		sensors:        sensors,
		bucketLimit:    min(maxBuckets, max(maxSensorCells/max(len(sensors), 1), 32)) &^ 1,
		ticksPerBucket: 1,
		openOutage:     slices.Repeat([]int{noOutage}, len(sensors)),
	}
}

// Add takes in the next tick, and keeps no reference to it.
func (r *Run) Add(tick *Tick) {
	b := r.bucketFor(tick.Time)
	b.end = tick.Time
	b.ticks++
	for i, sensor := range tick.Sensors {
		b.states[i][sensor.State]++
		r.followOutage(i, tick)
	}

	r.estimate.add(tick.Estimate, tick.HasEstimate)
	r.reference.add(tick.Reference, tick.HasReference)
	if tick.HasReference {
		b.referenceHeight.include(tick.Reference.Z)
	}
	r.autopilot.add(tick.Autopilot, tick.HasAutopilot)
	if tick.HasAutopilot {
		b.autopilotHeight.include(tick.Autopilot.Z)
	}
	b.power.include(tick.PowerWatts)
	b.budget.includeIfSet(tick.BudgetWatts)
	b.planes[0].includeLimit(&tick.Integrity.Horizontal)
	b.planes[1].includeLimit(&tick.Integrity.Vertical)
	if !tick.HasEstimate {
		return
	}

	b.height.include(tick.Estimate.Z)
	b.planes[0].include(&tick.Integrity.Horizontal)
	b.planes[1].include(&tick.Integrity.Vertical)
	miss, sigma := components(r3.Sub(tick.Estimate, tick.Reference)), components(tick.Sigma)
	for axis := range 3 {
		b.sigmas[axis].include(sigma[axis])
		if tick.HasReference {
			b.errors[axis].include(miss[axis])
		}
	}
}

func components(v r3.Vec) [3]float64 { return [3]float64{v.X, v.Y, v.Z} }

func (r *Run) bucketFor(now time.Duration) *bucket {
	if last := len(r.buckets) - 1; last >= 0 && r.buckets[last].ticks < r.ticksPerBucket {
		return &r.buckets[last]
	}

	if len(r.buckets) == r.bucketLimit {
		for i := range r.bucketLimit / 2 {
			r.buckets[i] = r.buckets[2*i].joined(&r.buckets[2*i+1])
		}
		r.buckets = r.buckets[:r.bucketLimit/2]
		r.ticksPerBucket *= 2
	}
	r.buckets = append(r.buckets, bucket{start: now, states: make([][stateCount]int32, len(r.sensors))})
	return &r.buckets[len(r.buckets)-1]
}

// endOf returns the time up to which a bucket's last tick holds.
func (r *Run) endOf(index int) time.Duration {
	if index+1 < len(r.buckets) {
		return r.buckets[index+1].start
	}
	return r.buckets[index].end
}

func (b *bucket) joined(next *bucket) bucket {
	b.end = next.end
	b.ticks += next.ticks
	for sensor := range b.states {
		for state, ticks := range next.states[sensor] {
			b.states[sensor][state] += ticks
		}
	}

	b.height.join(next.height)
	b.referenceHeight.join(next.referenceHeight)
	b.autopilotHeight.join(next.autopilotHeight)
	b.power.join(next.power)
	b.budget.join(next.budget)
	for plane := range b.planes {
		b.planes[plane].join(&next.planes[plane])
	}
	for axis := range 3 {
		b.errors[axis].join(next.errors[axis])
		b.sigmas[axis].join(next.sigmas[axis])
	}
	return *b
}

func (r *Run) followOutage(sensor int, tick *Tick) {
	open, failed := &r.openOutage[sensor], tick.Sensors[sensor].State == Out
	if *open >= 0 {
		r.outages[*open].end, r.outages[*open].ended = tick.Time, !failed
	}

	switch {
	case !failed:
		*open = noOutage
	case *open != noOutage:
	case len(r.outages) == maxOutages:
		*open = unlistedOutage
		r.outagesLeftOut++
	default:
		*open = len(r.outages)
		r.outages = append(r.outages, outage{
			sensor: sensor, start: tick.Time, end: tick.Time, reason: tick.Sensors[sensor].Reason,
			place: tick.Estimate, placed: tick.HasEstimate,
		})
	}
}

// extent is the range and the mean of some finite numbers.
type extent struct {
	low, high, sum float64
	count          int
}

func (e *extent) include(value float64) {
	if !math.IsNaN(value) && !math.IsInf(value, 0) {
		e.join(extent{value, value, value, 1})
	}
}

// includeIfSet is for a limit or a budget, of which zero is none.
func (e *extent) includeIfSet(value float64) {
	if value > 0 {
		e.include(value)
	}
}

func (e *extent) join(other extent) {
	switch {
	case other.count == 0:
	case e.count == 0:
		*e = other
	default:
		*e = extent{min(e.low, other.low), max(e.high, other.high), e.sum + other.sum, e.count + other.count}
	}
}

func (e *extent) mean() float64 { return e.sum / float64(e.count) }

// track keeps every stride-th point of a path, and its last one.
type track struct {
	points       []trackPoint
	last         trackPoint
	seen, stride int
}

type trackPoint struct {
	east, north float64
	known       bool
}

func (t *track) add(position r3.Vec, known bool) {
	point := trackPoint{position.X, position.Y, known && r3.Norm(position) < math.MaxFloat32}
	if point.known {
		t.last = point
	}

	if t.seen%max(t.stride, 1) == 0 {
		if len(t.points) == maxTrackPoints {
			for i := range maxTrackPoints / 2 {
				t.points[i] = t.points[2*i]
			}
			t.points, t.stride = t.points[:maxTrackPoints/2], 2*max(t.stride, 1)
		}
		t.points = append(t.points, point)
	}
	t.seen++
}

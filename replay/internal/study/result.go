package study

import (
	"cmp"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/internal/results"
)

// Figure is a measured number. One that could not be measured is NaN, and null in JSON.
type Figure float64

var unknown = Figure(math.NaN())

func (f Figure) known() bool { return !math.IsNaN(float64(f)) && !math.IsInf(float64(f), 0) }

func (f Figure) orZero() Figure {
	if f.known() {
		return f
	}
	return 0
}

func (f Figure) String() string  { return report.Number(float64(f)) }
func (f Figure) percent() string { return report.Percent(float64(f)) }

func (f Figure) seconds() string { return report.Duration(time.Duration(f * Figure(time.Second))) }

// MarshalJSON implements json.Marshaler.
func (f Figure) MarshalJSON() ([]byte, error) {
	if !f.known() {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(f), 'g', 6, 64), nil
}

// Result is everything that a replay found.
type Result struct {
	Recording string       `json:"recording"`
	Verdict   string       `json:"verdict"`
	Passed    bool         `json:"passed"` // No limit was missed.
	Grade     report.Grade `json:"grade"`
	Checks    []Check      `json:"checks"`

	Seconds    float64 `json:"duration_s"`
	Ticks      int     `json:"ticks"`
	Reference  string  `json:"reference"` // A referenceKind.
	TruthTopic string  `json:"truth_topic,omitempty"`
	TruthFile  string  `json:"truth_file,omitempty"`

	// The smallest α that is enough, without and with the attacker. Zero where none is, or none was tried.
	FewestSensors         int `json:"fewest_sensors"`
	FewestSensorsAttacked int `json:"fewest_sensors_attacked"`

	Match     *Match     `json:"recorder,omitempty"`
	Autopilot *Autopilot `json:"autopilot,omitempty"`
	Gaps      Gaps       `json:"log_gaps"`

	Sensors  []SensorSource `json:"sensors"`
	Runs     []RunResult    `json:"runs"` // The first is the main run.
	Notes    []string       `json:"notes"`
	Advice   []string       `json:"advice"` // What to do.
	Warnings []string       `json:"warnings"`
	Log      []LogLine      `json:"log"` // Of the main run.

	featured []int // The runs that the verdict speaks of.
}

// SensorSource says where a sensor's readings came from.
type SensorSource struct {
	Name  string `json:"name"`
	Type  string `json:"type"`
	Topic string `json:"topic"`
}

// RunResult is the metrics of one run.
type RunResult struct {
	Variant
	Error PositionError `json:"error"`

	// FromFixes is set for the run that is its own reference: its distance from the first GPS.
	FromFixes *PositionError `json:"error_from_fixes,omitempty"`

	Availability Figure `json:"availability"` // The share of ticks with a position.
	Coverage     Figure `json:"coverage"`     // The same, among the ticks in which all sensors have one to score.

	// LevelKept is the share of the ticks in which all sensors have a protection level in which this run has one too,
	// of at most twice the size or under its limit.
	LevelKept Figure `json:"level_kept"`

	LQGCost          Figure `json:"lqg_cost"`          // The mean of trace(ΘΣ).
	RealizedLQGCost  Figure `json:"lqg_cost_realized"` // The mean of eᵀΘe.
	NEES             Figure `json:"nees"`              // The mean for the position. 3 is consistent.
	WithinThreeSigma Figure `json:"within_3_sigma"`    // The share of ticks, on all axes at once.
	Resets           int    `json:"resets"`

	MeanActive   Figure         `json:"mean_active"`
	Switches     int            `json:"switches"`
	EnergyJoules Figure         `json:"energy_j"`
	Sensors      []SensorResult `json:"sensors"`
	Detections   []Detection    `json:"faults,omitempty"`
	Unwitnessed  []Unwitnessed  `json:"without_witness"`

	Integrity protection.Summary `json:"integrity"`

	Energy  *energy.Summary `json:"energy,omitempty"`  // Nil if no power is given.
	Devices []Usage         `json:"devices,omitempty"` // The cameras and the radios.
}

// PositionError is in meters.
type PositionError struct {
	RMS        Figure `json:"rms_m"`
	Horizontal Figure `json:"horizontal_rms_m"`
	Vertical   Figure `json:"vertical_rms_m"`
	Max        Figure `json:"max_m"`
	Final      Figure `json:"final_m"`
}

// SensorResult is what one sensor did in one run.
type SensorResult struct {
	Usage
	Fused       uint64 `json:"readings_fused"`
	Failures    int    `json:"failures"`
	FailedShare Figure `json:"failed_share"`
}

// Usage is how much a sensor, a camera or a radio ran.
type Usage struct {
	Name         string `json:"name"`
	Duty         Figure `json:"duty_cycle"`
	Switches     int    `json:"switches"`
	EnergyJoules Figure `json:"energy_j"` // Its own: a landmark's does not hold its camera's.

	// How long it was off though it could have run, in stretches of 2 s or more.
	RestSeconds Figure `json:"rest_s"`
	LongestRest Figure `json:"longest_rest_s"`
}

// minCoverage is how much of the flight a run must have a position for, if its error is to mean anything.
const minCoverage = 0.9

func (r *RunResult) lost() bool { return !(r.Coverage >= minCoverage) }

// limitHeld is NaN for a run that had no limit.
func (r *RunResult) limitHeld() float64 { return *cmp.Or(r.Integrity.LimitHeld, new(math.NaN())) }

func (r *RunResult) medianLevel() Figure { return Figure(r.Integrity.Horizontal.TypicalMeters()) }

// WriteJSON writes the result as summary.json has it.
func (r *Result) WriteJSON(out io.Writer) error { return results.WriteJSON(out, r) }

func (s *study) result(gaps Gaps) *Result {
	r := &Result{
		Recording: s.flight.Recording.Path, Reference: string(s.truth.kind), Autopilot: s.autopilotResult(),
		Seconds: s.main.record.Elapsed.Seconds(), Ticks: s.main.record.Ticks, Match: s.main.match, Gaps: gaps,
		Warnings: append([]string{}, s.warnings...), Log: append([]LogLine{}, s.main.log.lines...),
	}
	if topic := s.truth.topic(); topic != nil {
		r.TruthTopic = topic.Name
	} else if s.truth.file != nil {
		r.TruthFile = s.truth.label
	}

	for _, sensor := range s.config.Sensors {
		source := SensorSource{sensor.Name, sensor.Type, sensor.Topic}
		for _, known := range s.sources {
			if known.stream.Name == sensor.Topic {
				source.Topic = known.stream.Topic.Name
			}
		}
		r.Sensors = append(r.Sensors, source)
	}

	for _, l := range s.lanes {
		run := l.score.result(l.Variant, l.record)
		if l.isOwnReference() {
			run.FromFixes = new(l.score.fromFixes.result())
			run.NEES, run.WithinThreeSigma, run.RealizedLQGCost = unknown, unknown, unknown
		}
		for _, watch := range l.detections {
			run.Detections = append(run.Detections, watch.Detection)
		}
		r.Runs = append(r.Runs, run)
	}

	s.Limits.check(r)
	s.conclude(r)
	return r
}

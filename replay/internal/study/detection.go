package study

import (
	"math"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/fault"
)

// Outcome is what became of one injected fault on one sensor.
type Outcome string

// The outcomes.
const (
	Detected   Outcome = "detected"
	Announced  Outcome = "announced"   // The node was told.
	Undetected Outcome = "undetected"  // The sensor ran, and was not benched.
	NotRunning Outcome = "not running" // The sensor was off or out of view throughout, so the fault did no harm.
	AlreadyOut Outcome = "already out"
	NotReached Outcome = "after the end" // The recording ends before the fault starts.
)

// detectionGrace lets the last faulty readings of a short fault arrive and be judged.
const detectionGrace = time.Second

// Detection is how a run dealt with one injected fault on one sensor.
type Detection struct {
	Fault        string  `json:"fault"`
	Sensor       string  `json:"sensor"`
	StartSeconds float64 `json:"start_s"`
	Outcome      Outcome `json:"outcome"`

	// DetectSeconds counts from the first tick of the fault in which the sensor ran.
	DetectSeconds Figure `json:"time_to_detect_s"`
	// RecoverSeconds counts from the end of the fault to the sensor's return.
	RecoverSeconds Figure `json:"time_to_recover_s"`
}

// faultWatch follows one sensor through one fault.
type faultWatch struct {
	Detection
	sensor     int
	start, end time.Duration
	showed     time.Duration
	wasOut     bool
}

// faultEnd returns when a fault stops acting on a sensor: by its duration, or by a later clear.
func (s *study) faultEnd(f fault.Fault, sensor string) time.Duration {
	end := time.Duration(math.MaxInt64 / 2)
	if f.Duration > 0 {
		end = f.Start + f.Duration
	}
	for _, later := range s.faults {
		if later.Kind == fault.Clear && later.Start > f.Start && later.Start < end && slices.Contains(s.targets(later), sensor) {
			end = min(end, later.Start)
		}
	}
	return end
}

func (s *study) targets(f fault.Fault) []string {
	targets, _ := f.Targets(fault.SensorsOf(s.config)) // readFaults has checked them.
	return targets
}

func (s *study) watchFaults() (watches []*faultWatch) {
	for _, f := range s.faults {
		if f.Kind == fault.Clear || f.Kind == fault.Attack {
			continue
		}
		for _, name := range s.targets(f) {
			watches = append(watches, &faultWatch{
				Detection: Detection{string(f.Kind), name, f.Start.Seconds(), NotReached, unknown, unknown},
				sensor:    slices.Index(s.sensorNames(), name), start: f.Start, end: s.faultEnd(f, name),
			})
		}
	}
	return watches
}

// untriedFaults warns of the faults that the recording is too short for.
func (s *study) untriedFaults() []string {
	var late []report.Fault
	for _, f := range s.faults {
		if f.Kind != fault.Clear && f.Start > s.main.record.Elapsed {
			late = append(late, report.Fault{Label: f.String(), Start: f.Start})
		}
	}
	if len(late) == 0 {
		return nil
	}
	return []string{"the recording ends before " + report.DescribeUntried(late)}
}

func (w *faultWatch) follow(elapsed time.Duration, d *scheduler.Decision) {
	status := &d.Sensors[w.sensor]
	out := status.State.Failed()
	if elapsed < w.start {
		w.wasOut = out
		return
	}

	switch w.Outcome {
	case NotReached:
		if w.Outcome = NotRunning; w.wasOut && out {
			w.Outcome = AlreadyOut
			return
		}
		w.follow(elapsed, d)
	case AlreadyOut:
		if !out && elapsed < w.end {
			w.Outcome = NotRunning
		}
	case NotRunning, Undetected:
		w.lookForDetection(elapsed, status)
	case Detected, Announced:
		if !out && elapsed >= w.end && !w.RecoverSeconds.known() {
			w.RecoverSeconds = Figure((elapsed - w.end).Seconds())
		}
	}
}

func (w *faultWatch) lookForDetection(elapsed time.Duration, status *scheduler.SensorStatus) {
	switch {
	case elapsed > w.end+detectionGrace:
	case status.State == scheduler.Reported:
		w.Outcome = Announced
	case status.State == scheduler.Benched:
		if w.Outcome == NotRunning {
			w.showed = w.start
		}
		w.Outcome, w.DetectSeconds = Detected, Figure((elapsed - w.showed).Seconds())
	case w.Outcome == NotRunning && status.Active && status.State == scheduler.Usable && elapsed < w.end:
		w.Outcome, w.showed = Undetected, elapsed
	}
}

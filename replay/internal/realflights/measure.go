package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

// A dropout starts every startSpacing. Those of one run are runSpacing apart, which leaves time to recover. [s]
const (
	dropoutLength = 5
	firstStart    = 10
	startSpacing  = 2
	runSpacing    = 20
)

// minSpeed is the RMS change of velocity below which a lag cannot be told from an offset. [m/s]
const minSpeed = 1.0

// measurement is one flight with all sensors and no configuration. What cannot be measured is NaN.
type measurement struct {
	result            *study.Result
	usesAccelerometer bool

	horizontalMeters, verticalMeters float64 // RMS from the autopilot's estimate.
	lagSeconds                       float64
	coastedMeters                    []float64 // From that at the end of each dropout, in order of size.
	endHeightMeters, endSigmaMeters  float64   // The height is above the first.
}

func measure(ctx context.Context, path string) (*measurement, error) {
	flight, err := playback.Open(ctx, path, nil)
	if err != nil {
		return nil, err
	}
	defer flight.Close()

	result, ticks, err := replay(ctx, flight, "")
	if err != nil {
		return nil, err
	}
	nan := math.NaN()
	m := &measurement{result, flight.Agreement.Agrees, nan, nan, lag(ticks), nil, nan, nan}
	if a := result.Autopilot; a != nil {
		m.horizontalMeters, m.verticalMeters = float64(a.HorizontalRMS), float64(a.VerticalRMS)
	}
	placed := slices.DeleteFunc(slices.Clone(ticks), func(t tick) bool { return math.IsNaN(t.ours.Z) })
	if len(placed) > 0 {
		last := placed[len(placed)-1]
		m.endHeightMeters, m.endSigmaMeters = last.ours.Z-placed[0].ours.Z, last.sigmaUp
	}
	if !math.IsNaN(m.horizontalMeters) {
		err = m.coast(ctx, flight, ticks)
	}
	return m, err
}

func (m *measurement) benchings() (count int) {
	for _, sensor := range m.result.Runs[0].Sensors {
		count += sensor.Failures
	}
	return count
}

func (m *measurement) coasting(quantile float64) float64 {
	if len(m.coastedMeters) == 0 {
		return math.NaN()
	}
	return stat.Quantile(quantile, stat.Empirical, m.coastedMeters, nil)
}

// coast takes every GPS away, wherever the undisturbed run has both estimates. Losing the position counts as infinite.
func (m *measurement) coast(ctx context.Context, flight *playback.Flight, undisturbed []tick) error {
	compared := func(seconds int) bool { return !math.IsNaN(lastBefore(undisturbed, seconds).distance()) }
	for offset := 0; offset < runSpacing; offset += startSpacing {
		var faults string
		var ends []int
		for start := firstStart + offset; float64(start+dropoutLength) < m.result.Seconds; start += runSpacing {
			if compared(start) && compared(start+dropoutLength) {
				faults += fmt.Sprintf("  - {kind: dropout, sensors: gps*, start: %d, duration: %d}\n", start, dropoutLength)
				ends = append(ends, start+dropoutLength)
			}
		}
		if len(ends) == 0 {
			continue
		}

		_, ticks, err := replay(ctx, flight, "faults:\n"+faults)
		if err != nil {
			return err
		}
		for _, end := range ends {
			meters := lastBefore(ticks, end).distance()
			if math.IsNaN(meters) {
				meters = math.Inf(1)
			}
			m.coastedMeters = append(m.coastedMeters, meters)
		}
	}
	slices.Sort(m.coastedMeters)
	return nil
}

// lag fits ours = autopilot − lag·velocity + offset in the horizontal plane.
func lag(ticks []tick) float64 {
	var east, north struct{ velocity, miss []float64 }
	for i := 1; i+1 < len(ticks); i++ {
		before, after := ticks[i-1], ticks[i+1]
		velocity := r3.Scale(1/(after.elapsed-before.elapsed), r3.Sub(after.autopilot, before.autopilot))
		if miss := r3.Sub(ticks[i].ours, ticks[i].autopilot); !math.IsNaN(miss.X + velocity.X) {
			east.velocity, east.miss = append(east.velocity, velocity.X), append(east.miss, miss.X)
			north.velocity, north.miss = append(north.velocity, velocity.Y), append(north.miss, miss.Y)
		}
	}

	variance := stat.Variance(east.velocity, nil) + stat.Variance(north.velocity, nil)
	if !(variance >= minSpeed*minSpeed) {
		return math.NaN()
	}
	return -(stat.Covariance(east.velocity, east.miss, nil) + stat.Covariance(north.velocity, north.miss, nil)) / variance
}

// tick is a row of ticks.csv. An empty field is NaN.
type tick struct {
	elapsed, sigmaUp float64
	ours, autopilot  r3.Vec
}

func (t tick) distance() float64 { return r3.Norm(r3.Sub(t.ours, t.autopilot)) }

func lastBefore(ticks []tick, seconds int) tick {
	return ticks[max(0, slices.IndexFunc(ticks, func(t tick) bool { return t.elapsed >= float64(seconds) })-1)]
}

// replay runs all sensors, with the faults of a file's text unless that is empty.
func replay(ctx context.Context, flight *playback.Flight, faults string) (*study.Result, []tick, error) {
	folder, err := os.MkdirTemp("", "realflights")
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = os.RemoveAll(folder) }()

	options := study.Options{Policies: []string{study.AllSensors}, OutFolder: filepath.Join(folder, "out")}
	if faults != "" {
		options.FaultsPath = filepath.Join(folder, "faults.yaml")
		if err := os.WriteFile(options.FaultsPath, []byte(faults), 0o600); err != nil {
			return nil, nil, err
		}
	}
	result, err := study.Run(ctx, flight, options)
	if err != nil {
		return nil, nil, err
	}
	ticks, err := readTicks(filepath.Join(options.OutFolder, results.TicksFile))
	return result, ticks, err
}

func readTicks(path string) (ticks []tick, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return nil, err
	}

	for _, record := range records[1:] {
		field := func(name string) float64 {
			value, err := strconv.ParseFloat(record[slices.Index(records[0], name)], 64)
			if err != nil {
				return math.NaN()
			}
			return value
		}
		position := func(prefix string) r3.Vec {
			return r3.Vec{X: field(prefix + "east"), Y: field(prefix + "north"), Z: field(prefix + "up")}
		}
		ticks = append(ticks, tick{field("elapsed"), field("sigma_up"), position(""), position("autopilot_")})
	}
	return ticks, nil
}

package study

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// score adds up, in constant memory, the metrics that compare runs. The rest is in the run's record.
type score struct {
	weight [6][6]float64 // Θ

	valid           int // The ticks with an estimate.
	wanted, covered int // Ticks in which all sensors would be scored, and those of them in which this run is.
	leveled, kept   int // Ticks in which all sensors have a protection level, and those of them in which this run keeps it.
	errors          errorSums
	fromAccepted    errorSums // Only the fixes that the report draws.
	fromFixes       errorSums
	autopilot       autopilotScore
	withinEnvelope  int
	nees            float64
	expectedCost    float64
	realizedCost    float64
	resets          int
	sensors         []sensorScore
}

type sensorScore struct {
	failed                   bool
	failedTicks, failures    int
	fused, fusedBeforeResets uint64
}

func usageOf(u *record.Usage, ticks int) Usage {
	result := Usage{
		Name: u.Name, Duty: per(u.OnTicks, ticks), Switches: u.Switches, EnergyJoules: unknown,
		RestSeconds: Figure(u.Rest.Seconds()), LongestRest: Figure(u.LongestRest.Seconds()),
	}
	if u.Watts > 0 {
		result.EnergyJoules = Figure(u.Joules())
	}
	return result
}

type errorSums struct {
	count                              int
	horizontalSquares, verticalSquares float64
	worst, last                        float64
}

func newScore(sensors int, weight mat.Symmetric) *score {
	s := &score{sensors: make([]sensorScore, sensors)}
	for row := range 6 {
		for column := range 6 {
			s.weight[row][column] = weight.At(row, column)
		}
	}
	return s
}

// add scores one tick.
func (s *score) add(t *tick, recorded *record.Tick) {
	d, position := recorded.Decision, recorded.Position
	s.addSensors(d)
	s.addLevels(&t.baseline, recorded.Integrity())
	for _, event := range d.Events {
		if event.Kind == scheduler.FilterReset {
			s.resets++
		}
	}

	if t.baseline.known && t.baseline.attainable {
		s.wanted++
		if d.Estimate.Valid {
			s.covered++
		}
	}
	if !d.Estimate.Valid {
		return
	}

	s.valid++
	s.autopilot.add(&t.baseline, position)
	for row := range 6 {
		for column := range 6 {
			s.expectedCost += s.weight[row][column] * d.Estimate.Covariance[row][column] // trace(ΘΣ)
		}
	}
	if t.baseline.hasFix {
		s.fromFixes.add(r3.Sub(position, t.baseline.fix))
	}
	if t.baseline.hasFix && recorded.Compared.Known {
		s.fromAccepted.add(r3.Sub(position, recorded.Compared.Vec))
	}
	if t.baseline.known {
		s.addError(r3.Sub(position, t.baseline.position), r3.Sub(d.Estimate.Velocity, t.baseline.velocity),
			&d.Estimate.Covariance)
	}
}

// levelGrowth is how many times the level of all sensors that of fewer may be, and still count as kept.
const levelGrowth = 2

// addLevels counts a level under the run's own limit as kept too, since the user has asked for no more.
func (s *score) addLevels(b *baseline, integrity protection.Tick) {
	if b.levelMeters == [2]float64{} {
		return
	}
	s.leveled++
	for plane, own := range integrity.Planes() {
		isKept := own.HasLevel && own.LevelMeters <= max(levelGrowth*b.levelMeters[plane], own.LimitMeters)
		if b.levelMeters[plane] > 0 && !isKept {
			return
		}
	}
	s.kept++
}

func (s *score) addSensors(d *scheduler.Decision) {
	for i := range s.sensors {
		sensor, status := &s.sensors[i], &d.Sensors[i]
		if status.State.Failed() && !sensor.failed {
			sensor.failures++
		}
		if sensor.failed = status.State.Failed(); sensor.failed {
			sensor.failedTicks++
		}

		if d.Tick == 1 {
			sensor.fusedBeforeResets += sensor.fused
		}
		sensor.fused = status.Counts.Fused - min(status.Counts.Withdrawn, status.Counts.Fused)
	}
}

func (s *score) addError(position, velocity r3.Vec, covariance *[6][6]float64) {
	s.errors.add(position)

	e := [6]float64{position.X, position.Y, position.Z, velocity.X, velocity.Y, velocity.Z}
	for row := range 6 {
		for column := range 6 {
			s.realizedCost += e[row] * s.weight[row][column] * e[column] // eᵀΘe
		}
	}

	if e[0]*e[0] <= 9*covariance[0][0] && e[1]*e[1] <= 9*covariance[1][1] && e[2]*e[2] <= 9*covariance[2][2] {
		s.withinEnvelope++
	}
	s.nees += mahalanobisSquared(position, covariance)
}

// mahalanobisSquared is eᵀΣ⁻¹e for the position block. The rows of Σ⁻¹ are cross products over the determinant.
func mahalanobisSquared(e r3.Vec, covariance *[6][6]float64) float64 {
	row := func(i int) r3.Vec { return r3.Vec{X: covariance[i][0], Y: covariance[i][1], Z: covariance[i][2]} }
	a, b, c := row(0), row(1), row(2)
	solved := r3.Vec{X: r3.Dot(r3.Cross(b, c), e), Y: r3.Dot(r3.Cross(c, a), e), Z: r3.Dot(r3.Cross(a, b), e)}
	return r3.Dot(e, solved) / r3.Dot(a, r3.Cross(b, c))
}

func (e *errorSums) add(miss r3.Vec) {
	horizontal, vertical := miss.X*miss.X+miss.Y*miss.Y, miss.Z*miss.Z
	e.count++
	e.horizontalSquares += horizontal
	e.verticalSquares += vertical
	e.last = math.Sqrt(horizontal + vertical)
	e.worst = max(e.worst, e.last)
}

func (e *errorSums) result() PositionError {
	if e.count == 0 {
		return PositionError{unknown, unknown, unknown, unknown, unknown}
	}
	rms := func(squares float64) Figure { return Figure(math.Sqrt(squares / float64(e.count))) }
	return PositionError{
		RMS:        rms(e.horizontalSquares + e.verticalSquares),
		Horizontal: rms(e.horizontalSquares),
		Vertical:   rms(e.verticalSquares),
		Max:        Figure(e.worst),
		Final:      Figure(e.last),
	}
}

// per divides, and gives NaN for a count of zero.
func per[N int | float64](sum N, count int) Figure {
	if count == 0 {
		return unknown
	}
	return Figure(float64(sum) / float64(count))
}

func (s *score) result(variant Variant, run *record.Run) RunResult {
	scored := s.errors.count
	result := RunResult{
		Variant: variant, Error: s.errors.result(),
		Availability: per(s.valid, run.Ticks), Coverage: per(s.covered, s.wanted), LevelKept: per(s.kept, s.leveled),
		LQGCost: per(s.expectedCost, s.valid), RealizedLQGCost: per(s.realizedCost, scored),
		NEES: per(s.nees, scored), WithinThreeSigma: per(s.withinEnvelope, scored),
		Resets: s.resets, EnergyJoules: unknown, Energy: run.Energy.Summary(), Integrity: run.Integrity.Summary(),
	}
	if run.Energy.AllOnWatts > 0 {
		result.EnergyJoules = Figure(run.Energy.Joules())
	}
	result.Unwitnessed = unwitnessed(&result.Integrity)

	onTicks := 0
	for i, sensor := range s.sensors {
		onTicks += run.Sensors[i].OnTicks
		result.Switches += run.Sensors[i].Switches
		result.Sensors = append(result.Sensors, SensorResult{
			Usage:    usageOf(&run.Sensors[i], run.Ticks),
			Failures: sensor.failures, FailedShare: per(sensor.failedTicks, run.Ticks), Fused: sensor.fused + sensor.fusedBeforeResets,
		})
	}
	for _, device := range run.Devices {
		result.Devices = append(result.Devices, usageOf(&device, run.Ticks))
	}
	result.MeanActive = per(onTicks, run.Ticks)
	return result
}

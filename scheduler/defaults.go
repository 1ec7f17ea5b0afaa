package scheduler

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
)

// DefaultConfig returns settings that suit a multirotor, with no sensors yet.
func DefaultConfig() Config {
	return Config{
		Tuning:            Tuning{Alpha: 6, Beta: 1},
		TickPeriod:        100 * time.Millisecond,
		LateWindow:        time.Second,
		DetectFaults:      true,
		GateSigma:         5,
		AccelerationNoise: 2,
		InputNoise:        0.7,
		StateWeights:      [6]float64{1, 1, 2, 1, 1, 2},
		InputWeights:      [3]float64{1, 1, 1},
		SearchBudget:      20000,
		BoundBudget:       1000,
	}
}

// unknownLevelSigmaMeters is so vague that a height source's first reading sets only its offset.
const unknownLevelSigmaMeters = 100.0

// NewSensor returns a sensor of the given kind as a hobby-grade multirotor carries it.
func NewSensor(name string, kind Kind) Sensor {
	sensor := Sensor{Name: name, Kind: kind}
	switch kind {
	case GPS:
		sensor.Noise = Noise{SigmaMeters: 1.5, VerticalSigmaMeters: 3, VelocitySigma: 0.3, MinSigmaMeters: 0.5, Scale: 1}
		sensor.Offset = estimator.Offset{SigmaMeters: 1, TimeConstantSeconds: 120}
		sensor.VerticalOffset = estimator.Offset{SigmaMeters: 2, TimeConstantSeconds: 120}
		sensor.MinOnTime = time.Second
	case Rangefinder:
		sensor.Noise = Noise{SigmaMeters: 0.1, SigmaPerMeter: 0.01, MinSigmaMeters: 0.05, Scale: 1}
		sensor.VerticalOffset = estimator.Offset{SigmaMeters: unknownLevelSigmaMeters, Drift: 0.01, Slope: 0.2}
		sensor.MaxStepMeters, sensor.MinOnTime = 3, 500*time.Millisecond
	case Barometer:
		sensor.Noise = Noise{SigmaMeters: 1, MinSigmaMeters: 0.5, Scale: 1}
		sensor.VerticalOffset = estimator.Offset{SigmaMeters: unknownLevelSigmaMeters, Drift: 0.13}
	case Altimeter:
		sensor.Noise = Noise{SigmaMeters: 0.5}
		sensor.VerticalOffset = estimator.Offset{SigmaMeters: unknownLevelSigmaMeters, Drift: 0.01}
	case Landmark:
		sensor.Noise = Noise{SigmaMeters: 0.15, SigmaPerMeter: 0.03, MinSigmaMeters: 0.1, Scale: 1}
	}
	return sensor
}

// NewCamera returns a camera that looks straight down, with the top of its image towards the nose.
func NewCamera() Camera {
	return Camera{Rotation: r3.NewRotation(math.Pi/2, r3.Vec{Y: 1}), Optical: true}
}

package replay

import (
	"context"

	"github.com/sensorselector/sensor-selector/replay/internal/calibration"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
)

// These mirror the flags and the JSON of the calibrate command.
type (
	// CalibrationOptions say what to start from, and where to write.
	CalibrationOptions = calibration.Options
	// Calibration is what recordings showed of a vehicle's parameters.
	Calibration = calibration.Result
)

// Calibrate estimates a vehicle's parameters from its recordings, and writes a new parameter file.
func Calibrate(ctx context.Context, recordings []*Recording, options CalibrationOptions) (*Calibration, error) {
	var flights []*playback.Flight
	for _, recording := range recordings {
		flights = append(flights, recording.flight)
	}
	return calibration.Run(ctx, flights, options)
}

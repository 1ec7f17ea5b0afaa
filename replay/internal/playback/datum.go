package playback

import (
	"fmt"
	"math"
	"slices"

	"github.com/sensorselector/sensor-selector/msgs"
)

// takeOutDatum raises a simulator's truth that counts its height from the ground, while its receiver counts from the sea.
func (s *survey) takeOutDatum() {
	// The truth starts within the first of zero, and no receiver is wrong by the second.
	const groundMeters, leastDatumMeters = 2, 30

	f := s.flight
	gps := slices.IndexFunc(f.Sensors, func(sensor Sensor) bool { return len(sensor.Readings.firstHeights) > 0 })
	if gps < 0 {
		return
	}
	for _, truth := range f.Streams() {
		if !truth.isSimulatedTruth() || len(truth.firstHeights) == 0 {
			continue
		}
		own := median(truth.firstHeights)
		datum := median(f.Sensors[gps].Readings.firstHeights) - own
		if math.Abs(own) < groundMeters && math.Abs(datum) > leastDatumMeters {
			truth.datumMeters = datum
			s.Warn(fmt.Sprintf("%s counts its height from the ground, so it is raised by %.1f m to start where %s does",
				truth.Topic.Name, datum, f.Sensors[gps].Name))
		}
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// onCommonDatum changes a message of the stream as the survey found necessary.
func (s *Stream) onCommonDatum(m msgs.Message) {
	if fix, isFix := m.(*msgs.NavSatFix); isFix {
		fix.Altitude += s.datumMeters
	}
}

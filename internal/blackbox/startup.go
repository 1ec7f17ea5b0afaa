package blackbox

import "github.com/sensorselector/sensor-selector/msgs"

// StartUp is what a node knows in its first seconds and no input shows. It is only in recordings, never on the wire.
type StartUp struct {
	// After a restart in flight: the resets so far, this one included, and the origin if the node had learned one.
	Resets uint64
	Origin []float64 // Latitude, longitude and height, as far as they are known.

	ExcusedUntil msgs.Time // Discovery is still under way, so until then silence is nobody's fault.

	// Standing is the doubt, the exclusions and the spent trust to go on from: a [scheduler.Standing] in JSON, or empty.
	Standing string `ros:"optional"`
}

// TypeName implements [msgs.Message].
func (*StartUp) TypeName() string { return "sensor_selector/msg/StartUp" }

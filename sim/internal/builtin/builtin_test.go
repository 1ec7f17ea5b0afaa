package builtin

import (
	"testing"

	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle/vehicletest"
)

func TestKeepsTheConventions(t *testing.T) {
	vehicletest.CheckConventions(t.Context(), t, New(vehicletest.Start, site.Ground{}), "range")
}

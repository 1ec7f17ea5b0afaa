package px4_test

import (
	"math"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot/px4"
)

func TestReadingsAreDatedAsPX4DatesThem(t *testing.T) {
	const ms = time.Millisecond
	old := px4.Parameters{"EKF2_GPS_DELAY": 110, "EKF2_RNG_DELAY": 5, "EKF2_BARO_DELAY": math.NaN()}
	slots := px4.Parameters{"SENS_GPS0_DELAY": 80, "SENS_GPS1_DELAY": 150}
	ids := px4.Parameters{"SENS_GNSS0_DELAY": 80, "SENS_GNSS0_ID": 5, "SENS_GNSS1_DELAY": 150, "SENS_GNSS1_ID": -1}

	for _, c := range []struct {
		parameters px4.Parameters
		source     px4.Source
		want       time.Duration
	}{
		{old, px4.Source{Topic: "sensor_gps", Instance: 1}, 110 * ms},
		{old, px4.Source{Topic: "sensor_gps", Age: 30 * ms}, 80 * ms},
		{old, px4.Source{Topic: "distance_sensor"}, 5 * ms},
		{old, px4.Source{Topic: "sensor_baro"}, 0},
		{slots, px4.Source{Topic: "sensor_gps", Instance: 1}, 150 * ms},
		{slots, px4.Source{Topic: "vehicle_gps_position", Age: 80 * ms}, 0},
		{ids, px4.Source{Topic: "sensor_gnss", Frame: "device_4294967295"}, 150 * ms},
		{ids, px4.Source{Topic: "sensor_gnss", Instance: 1, Frame: "device_5"}, 80 * ms},
		{nil, px4.Source{Topic: "sensor_gnss"}, 0},
	} {
		if got := c.parameters.Latency(c.source); got != c.want {
			t.Errorf("%+v with %v: got %v, want %v", c.source, c.parameters, got, c.want)
		}
	}
}

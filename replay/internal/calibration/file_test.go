package calibration

import (
	"strings"
	"testing"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
)

var lateGPS = []Finding{
	{Key: "gps0.latency", Verdict: Changed, Unit: "s", Old: []float64{0.1}, Estimate: []float64{0.25}, Sigma: figures(0.01), Evidence: "why"},
	{Key: "gps0.mount", Verdict: Changed, Unit: "m", Old: []float64{0, 0, 0}, Estimate: []float64{1, 0, 0}, Sigma: figures(1, 1, 1), Evidence: "how"},
	{Key: "gps0.sigma", Verdict: Confirmed, Estimate: []float64{9}},
}

func TestTheFileKeepsItsCommentsItsTextAndItsOtherNodes(t *testing.T) {
	const original = `# Überflieger
camera_driver:
  ros__parameters:
    gps0.latency: 7
/**/sensor_selector:
  ros__parameters:
    sensors: [gps0]
    gps0:
      frame: "007"
      # Measured in May.
      latency: 0.1 # A guess.
`
	const want = `# Überflieger
camera_driver:
  ros__parameters:
    gps0.latency: 7
/**/sensor_selector:
  ros__parameters:
    sensors: [gps0]
    gps0:
      frame: "007"
      # Measured in May.
      # Calibrated: was 0.1, now ± 0.01 s (1σ); why.
      latency: 0.25 # A guess.
    # From the recording.
    imu.topic: "/ATT"
    # Calibrated: was [0, 0, 0], now ± [1, 1, 1] m (1σ); how.
    gps0.mount: [1.0, 0.0, 0.0]
`
	inForce := []param.Setting{{Key: "imu.topic", Value: "/ATT"}, {Key: "sensors", Value: []string{"gps0"}}}
	if got, err := rewrite([]byte(original), "/sensor_selector", inForce, lateGPS); err != nil || string(got) != want {
		t.Errorf("got %v and\n%s", err, got)
	}
}

func TestEveryShapeOfFileTakesTheChanges(t *testing.T) {
	for _, original := range []string{
		"", "# Nothing yet.\n", "/**:\n  ros__parameters:\n", "other:\n  ros__parameters:\n    a: 1\n",
		`{"/**": {"ros__parameters": {"gps0": {"latency": 0.1, "mount": [0, 0, 0]}}}}`,
		"/**:\n  ros__parameters:\n    gps0.latency: 0.3\n/sensor_selector:\n  ros__parameters:\n    gps0.latency: 0.1\n",
		"/**:\r\n  ros__parameters:\r\n    gps0.mount:\r\n      - 0 # Forward.\r\n      - 0\r\n      - 0\r\n",
	} {
		// The new file is read back, so no error means that the node finds the values in it.
		got, err := rewrite([]byte(original), "/sensor_selector", nil, lateGPS)
		if err != nil || strings.Count(string(got), "# Calibrated") != 2 || strings.Count(string(got), "#") != strings.Count(original, "#")+2 {
			t.Errorf("%q gives %v and\n%s", original, err, got)
		}
	}
}

package fault

import (
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/sensorselector/sensor-selector/msgs"
)

func scheduleOn(t *testing.T, e *Engine, text string) error {
	t.Helper()
	faults, err := ParseCommand(text)
	if err != nil {
		t.Fatal(err)
	}
	return e.Add(0, faults...)
}

func TestAFaultActsAfreshEachTimeTheVehicleIsInItsZone(t *testing.T) {
	const drift = "{kind: drift, sensors: lidar, rate: 1, duration: 8, announce: true, zone: [[5, -9], [15, -9], [10, 9]]}"
	sensors := []Sensor{{Name: "lidar", Topic: "/lidar"}}
	if err := scheduleOn(t, NewEngine(sensors, 1), drift); err == nil || !strings.Contains(err.Error(), "command:1: a zone needs") {
		t.Errorf("without a position: %v", err)
	}

	var east float64
	e := NewEngine(sensors, 1).Follow(func() (_, _ float64) { return east, 0 })
	if err := scheduleOn(t, e, drift); err != nil {
		t.Fatal(err)
	}
	for second, c := range []struct {
		east, error float64
		report      string
	}{
		{math.NaN(), 0, ""}, {0, 0, ""}, {10, 0, "out"}, {10, 1, ""}, {10, 2, ""}, {20, 0, "back"},
		{10, 0, "out"}, {10, 1, ""}, {10, 0, ""},
	} {
		east = c.east
		out, report := e.Pass("/lidar", &msgs.Range{Range: 9}, time.Duration(second)*time.Second), ""
		if m, announced := out[0].Message.(*msgs.Failures); announced {
			report = map[bool]string{false: "out", true: "back"}[m.Clear]
		}
		if got := float64(out[len(out)-1].Message.(*msgs.Range).Range) - 9; got != c.error || report != c.report {
			t.Errorf("at %d s the error is %g m, and the report %q", second, got, report)
		}
	}
}

func TestMultipathLastsForSecondsAndOnlyLengthensARange(t *testing.T) {
	e := NewEngine([]Sensor{{Name: "anchor", Topic: "/anchor"}, {Name: "gps", Topic: "/gps"}}, 1)
	if err := scheduleOn(t, e, `{kind: multipath, sensors: "*", sigma: 3}`); err != nil {
		t.Fatal(err)
	}
	var heights []float64
	for now := time.Duration(0); now < 4*time.Hour; now += 2 * time.Second {
		if m := e.Pass("/anchor", &msgs.Range{Range: 9}, now)[0].Message.(*msgs.Range); m.Range < 9 {
			t.Fatalf("a range of 9 m reads %g m", m.Range)
		}
		heights = append(heights, e.Pass("/gps", &msgs.NavSatFix{Latitude: 47}, now)[0].Message.(*msgs.NavSatFix).Altitude)
	}
	sigma, kept := stat.StdDev(heights, nil), stat.Correlation(heights[5:], heights[:len(heights)-5], nil)
	if math.Abs(sigma-3) > 0.25 || math.Abs(kept-1/math.E) > 0.08 {
		t.Errorf("sigma is %.2f m, and the correlation after 10 s is %.2f", sigma, kept)
	}
}

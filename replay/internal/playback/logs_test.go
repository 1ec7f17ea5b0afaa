package playback_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/dataflashtest"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/internal/ulogtest"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
)

func openLog(t *testing.T, log *dataflashtest.Log) *playback.Flight {
	return open(t, bagtest.File(t, "00000001.BIN", string(log.Bytes)))
}

func TestBeaconsArePlacedOnlyWhereTheLogShowsIt(t *testing.T) {
	loop := func(climbMeters float64) func(time.Duration) r3.Vec {
		return func(elapsed time.Duration) r3.Vec {
			sin, cos := math.Sincos(elapsed.Seconds() / 3)
			return r3.Vec{X: 8 * sin, Y: 8*cos - 10, Z: 5 + climbMeters*math.Sin(elapsed.Seconds())}
		}
	}
	for name, c := range map[string]struct {
		climbMeters   float64
		stated, found bool
	}{
		"stated by EKF3":        {0, true, true},
		"fitted to the track":   {3, false, true},
		"a track in one plane":  {0, false, false},
		"a track that is close": {0.3, false, false},
	} {
		f := openLog(t, dataflashtest.Indoors(30*time.Second, loop(c.climbMeters), c.stated))
		beacons := slices.DeleteFunc(slices.Clone(f.Sensors), func(s playback.Sensor) bool { return s.Position == nil })
		if unread := f.UnreadSentence(); c.found != (len(beacons) == 4) || c.found == strings.Contains(unread, "BCN") {
			t.Errorf("%s: there are %d beacons, and %q", name, len(beacons), unread)
		}
		for i, beacon := range beacons {
			if r3.Norm(r3.Sub(*beacon.Position, dataflashtest.Anchors[i])) > 0.01 {
				t.Errorf("%s: %s is at %v", name, beacon.Name, *beacon.Position)
			}
		}
	}
}

func TestAnAutopilotsParametersPlaceItsSensors(t *testing.T) {
	ardupilot := dataflashtest.Flight(time.Second)
	for name, meters := range map[string]float64{"GPS1_POS_X": 0.25, "GPS1_POS_Y": 0.5, "GPS1_POS_Z": -0.125} {
		ardupilot.Add("PARM", 31e6, name, meters)
	}
	px4 := ulogtest.Flight{Length: time.Second, Parameters: map[string]any{
		"EKF2_GPS_POS_X": float32(0.25), "EKF2_GPS_POS_Y": float32(0.5), "EKF2_GPS_POS_Z": float32(-0.125),
	}}
	for _, f := range []*playback.Flight{openLog(t, ardupilot), open(t, px4.Write(t))} {
		if text := f.Parameters(); strings.Count(text, "mount:") != 1 || !strings.Contains(text, "mount: [0.250, -0.500, 0.125]") {
			t.Errorf("the parameters are:\n%s", text)
		}
	}
}

func TestAReceiverThatEverDiffersIsNoCopy(t *testing.T) {
	for name, c := range map[string]struct {
		second  func(i int, fix *msgs.NavSatFix) bool
		sensors int
	}{
		"the same":         {func(int, *msgs.NavSatFix) bool { return true }, 1},
		"with a long loss": {func(i int, _ *msgs.NavSatFix) bool { return i < 100 || i > 130 }, 1},
		"jammed for a second": {func(i int, fix *msgs.NavSatFix) bool {
			if i >= 100 && i < 110 {
				fix.Status.Status = msgs.NavSatStatusNoFix
			}
			return true
		}, 2},
		"off in the last second": {func(i int, fix *msgs.NavSatFix) bool {
			if i >= 290 {
				fix.Latitude += 1e-4
			}
			return true
		}, 2},
	} {
		f := open(t, bagtest.Write(t, func(bag *bagtest.Bag) {
			for i := range 300 {
				elapsed := time.Duration(i) * 100 * time.Millisecond
				now := bagtest.Start + elapsed
				bag.Add("/a/fix", now, bagtest.Fix(now, bagtest.Position(elapsed)))
				if fix := bagtest.Fix(now, bagtest.Position(elapsed)); c.second(i, fix) {
					bag.Add("/b/fix", now, fix)
				}
			}
		}))
		if len(f.Sensors) != c.sensors {
			t.Errorf("%s: the sensors are %v", name, sensorTopics(f))
		}
	}
}

func TestAVehicleThatRollsOverKeepsItsAttitude(t *testing.T) {
	for overAt, isUpset := range map[time.Duration]bool{5600 * time.Millisecond: true, 200 * time.Millisecond: false} {
		roll := func(_ *ulogtest.Log, elapsed time.Duration, m *ulogtest.Message) bool {
			if m.Topic == "vehicle_attitude" && elapsed >= overAt {
				m.Fields["q"] = [4]float32{1: 1}
			}
			return true
		}
		f := open(t, ulogtest.Flight{Length: 30 * time.Second, Edit: roll}.Write(t))
		warned := strings.Contains(strings.Join(f.Warnings, "\n"), "beyond 70° at 5.6 s")
		if warned != isUpset || isUpset != (f.Attitude != nil) {
			t.Errorf("over at %v: the attitude is %v, with %q", overAt, f.Attitude != nil, f.Warnings)
		}
	}
}

func TestASimulatorsTruthIsRaisedToTheReceiversDatum(t *testing.T) {
	site := bagtest.Site.Origin().AltitudeMeters
	for _, loweredMeters := range []float64{0, site + 12} { // The flight starts 12 m up.
		lower := func(_ *ulogtest.Log, _ time.Duration, m *ulogtest.Message) bool {
			if m.Topic == "vehicle_local_position" {
				m.Topic, m.Fields["ref_alt"] = "vehicle_local_position_groundtruth", float32(site-loweredMeters)
			}
			return true
		}
		f := open(t, ulogtest.Flight{Length: 5 * time.Second, Edit: lower}.Write(t))

		var last msgs.NavSatFix
		err := f.Play(t.Context(), []*playback.Stream{f.SimulatedTruth()}, func(_ int, _ time.Duration, data []byte) error {
			return cdr.Unmarshal(data, &last)
		})
		at, _, _ := ulogtest.Motion(4900 * time.Millisecond)
		if err != nil || math.Abs(last.Altitude-site-at.Z) > 0.2 || (len(f.Warnings) > 0) != (loweredMeters > 0) {
			t.Errorf("lowered by %v m, it ends at %.1f m with %q, %v", loweredMeters, last.Altitude, f.Warnings, err)
		}
	}
}

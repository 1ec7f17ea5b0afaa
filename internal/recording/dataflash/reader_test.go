package dataflash_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/ardupilot"
	"github.com/sensorselector/sensor-selector/internal/dataflashtest"
	"github.com/sensorselector/sensor-selector/internal/recording/dataflash"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/msgs"
)

// content is all that a log gives. Each translated message is kept as its time in seconds and a few numbers.
type content struct {
	counts   map[string]int
	readings map[string][][]float64
	notes    []string
	err      error
}

func (c *content) Warn(text string) { c.notes = append(c.notes, text) }

func (c *content) Metadata(_ string, values map[string]string) {
	c.notes = append(c.notes, fmt.Sprint(values))
}

func (c *content) Subscribe(topic scan.Topic) (scan.Subscription, error) {
	translations := ardupilot.Translations(topic.Name, topic.Definition)
	return scan.Subscription{Handle: func(logTime time.Duration, data []byte) error {
		c.counts[topic.Name]++
		for _, t := range translations {
			if name := topic.Name + t.Suffix; t.Fill(logTime, data) {
				c.readings[name] = append(c.readings[name], append([]float64{logTime.Seconds()}, numbers(t.Message)...))
			}
		}
		return nil
	}}, nil
}

func numbers(message msgs.Message) []float64 {
	switch m := message.(type) {
	case *msgs.NavSatFix:
		return []float64{
			float64(m.Status.Status), m.Latitude, m.Longitude, m.Altitude, m.PositionCovariance[0], m.PositionCovariance[8],
		}
	case *msgs.TwistWithCovarianceStamped:
		return []float64{m.Twist.Twist.Linear.X, m.Twist.Twist.Linear.Y, m.Twist.Twist.Linear.Z, m.Twist.Covariance[0]}
	case *msgs.FluidPressure:
		return []float64{m.FluidPressure}
	case *msgs.Range:
		if m.Header.FrameID == autopilot.FrameNotDownward {
			return nil
		}
		return []float64{float64(m.Range), float64(m.MinRange), float64(m.MaxRange)}
	case *msgs.Imu:
		if q := m.Orientation; m.OrientationCovariance[0] >= 0 { // Where the nose points, and how high the left wing.
			return []float64{1 - 2*(q.Y*q.Y+q.Z*q.Z), 2 * (q.X*q.Y + q.W*q.Z), 2 * (q.X*q.Z - q.W*q.Y), 2 * (q.Y*q.Z + q.W*q.X)}
		}
		return []float64{m.LinearAcceleration.X, m.LinearAcceleration.Y, m.LinearAcceleration.Z, m.AngularVelocity.Y}
	default:
		return nil
	}
}

func read(data []byte) *content {
	c := &content{counts: map[string]int{}, readings: map[string][][]float64{}}
	c.err = dataflash.Scan(bytes.NewReader(data), c)
	return c
}

func wantReadings(t *testing.T, log *dataflashtest.Log, want map[string][][]float64) {
	t.Helper()
	got := read(log.Bytes)
	if diff := cmp.Diff(want, got.readings, cmpopts.EquateApprox(0, 1e-6)); diff != "" || got.err != nil {
		t.Errorf("%v\n%s", got.err, diff)
	}
}

func TestEachFixGetsTheAccuracyThatFollowsIt(t *testing.T) {
	var log dataflashtest.Log
	log.Define("GPS", "QBBLLefff", "TimeUS,I,Status,Lat,Lng,Alt,Spd,GCrs,VZ")
	log.Define("FMTU", "QB", "TimeUS,FmtType")
	log.Add("GPS", 1e6, 0, 3, -353622590, 1491658709, 59724, 2, 90, 0.5)
	log.Define("GPA", "QBCCCB", "TimeUS,I,HAcc,VAcc,SAcc,VV")
	log.Add("FMTU", 1e6, 3)
	log.Add("GPA", 1e6, 0, 200, 300, 50, 1)
	log.Add("GPS", 1.1e6, 1, 6, 10e7, 20e7, -150, 3, 180, 9)
	log.Add("GPA", 1.1e6, 1, 10, 20, 10, 0)              // It has no vertical velocity.
	log.Add("GPS", 1.1e6, 2, 3, 10e7, 20e7, 0, 0, 0, 0)  // The blend.
	log.Add("GPS", 1.2e6, 0, 2, 10e7, 20e7, 0, 0, 0, 0)  // Its accuracy is lost, and the last one will do.
	log.Add("GPS", 5e6, 0, 3, 10e7, 20e7, 100, 1, 0, -1) // By now it will not.

	wantReadings(t, &log, map[string][][]float64{
		"GPS/0": {
			{1, 0, -35.362259, 149.1658709, 597.24, 4, 9}, {1.2, -1, 10, 20, 0, 4, 9}, {5, 0, 10, 20, 1, 0, 0},
		},
		"GPS/0/velocity": {{1, 2, 0, -0.5, 0.25}, {5, 0, 1, 1, 0}},
		"GPS/1":          {{1.1, 2, 10, 20, -1.5, 0.01, 0.04}},
		"GPS/1/velocity": {{1.1, 0, -3, 0, 0.01}},
	})
}

func TestOldFirmwareGivesTheSameTopics(t *testing.T) {
	var log dataflashtest.Log
	log.Define("PARM", "Nf", "Name,Value")
	log.Define("UBX3", "IBfff", "TimeMS,Instance,hAcc,vAcc,sAcc")
	log.Define("GPS2", "BILLeeefI", "Status,TimeMS,Lat,Lng,Alt,Spd,GCrs,VZ,T")
	log.Define("BAR2", "If", "TimeMS,Press")
	log.Define("ATT", "IccC", "TimeMS,Roll,Pitch,Yaw")
	log.Define("RFND", "QCC", "TimeUS,Dist1,Dist2")
	log.Add("PARM", "GPS_TYPE", 1)
	log.Add("UBX3", 1999, 1, 2, 3, 0.5)
	log.Add("GPS2", 3, 603971600, 10e7, 20e7, 100, 400, 27000, 0, 2000)
	log.Add("BAR2", 2100, 95000)
	log.Add("ATT", 2200, 0, 3000, 9000) // East, and nose up.
	log.Add("ATT", 2300, 3000, 0, 0)    // North, and right wing down.
	log.Add("RFND", 2.4e6, 0, 0)
	log.Add("RFND", 2.5e6, 150, 0)

	wantReadings(t, &log, map[string][][]float64{
		"GPS/1": {{2, 0, 10, 20, 1, 4, 9}}, "GPS/1/velocity": {{2, -4, 0, 0, 0.25}}, "BARO/1": {{2.1, 95000}},
		"ATT": {{2.2, math.Sqrt(0.75), 0, 0.5, 0}, {2.3, 0, 1, 0, 0.5}}, "RFND/0": {{2.5, 1.5, 0, 0}},
	})
}

func TestHeightSensorsGiveOnlyWhatArduPilotTrusts(t *testing.T) {
	var log dataflashtest.Log
	log.Define("PARM", "QNf", "TimeUS,Name,Value")
	log.Define("BARO", "QBfB", "TimeUS,I,Press,Health")
	log.Define("RFND", "QBCBB", "TimeUS,Instance,Dist,Stat,Orient")
	log.Add("PARM", 0, "RNGFND1_MIN_CM", 25)
	log.Add("PARM", 0, "RNGFND1_MAX", 40)
	log.Add("BARO", 1e6, 0, 101000, 1)
	log.Add("BARO", 2e6, 0, 101000, 0)
	for status := range 5 {
		log.Add("RFND", status*1e6, 0, 250, status, 25)
	}
	log.Add("RFND", 5e6, 1, 250, 4, 0) // It looks ahead.
	log.Define("RFND", "QBfBB", "TimeUS,Instance,Dist,Stat,Orient")
	log.Add("RFND", 6e6, 0, 3.5, 4, 25)

	wantReadings(t, &log, map[string][][]float64{
		"BARO/0": {{1, 101000}}, "RFND/1": {{5}},
		"RFND/0": {{2, math.Inf(-1), 0.25, 40}, {3, math.Inf(1), 0.25, 40}, {4, 2.5, 0.25, 40}, {6, 3.5, 0.25, 40}},
	})
}

func TestTheAccelerometerWaitsForItsTrim(t *testing.T) {
	var log dataflashtest.Log
	log.Define("PARM", "QNf", "TimeUS,Name,Value")
	log.Define("IMU", "QBffffffB", "TimeUS,I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ,AH")
	sample := func(microseconds float64, healthy int) { // Of a board that is 30° nose up.
		log.Add("IMU", microseconds, 0, 0, 1, 0, 5, 0, -10*math.Sqrt(0.75), healthy)
	}
	sample(1e6, 1)
	sample(7e6, 1)
	for axis, trim := range map[string]float64{"X": 0, "Y": math.Pi / 6, "Z": 0} {
		log.Add("PARM", 7e6, "AHRS_TRIM_"+axis, trim)
	}
	sample(8e6, 1)
	sample(9e6, 0)

	wantReadings(t, &log, map[string][][]float64{"IMU/0": {{7, 5, 0, 10 * math.Sqrt(0.75), -1}, {8, 0, 0, 10, -1}}})
}

func TestTheLoggersCountOfDroppedRecordsIsDated(t *testing.T) {
	var log dataflashtest.Log
	log.Define("DSF", "QI", "TimeUS,Dp")
	for second, dropped := range []int{3, 3, 50, 50} {
		log.Add("DSF", second*1e6, dropped)
	}
	want := []string{"map[length_ms:1000 start_us:1000000]", "the logger dropped 47 records"}
	if got := read(log.Bytes).notes; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

const pressureBytes = 16

// pressures is a log whose records end it, and in which record i has the time i and the pressure 1e5 + i.
func pressures(count int) (data []byte, start int) {
	var log dataflashtest.Log
	log.Define("BARO", "QBf", "TimeUS,I,Press")
	start = len(log.Bytes)
	for i := range count {
		log.Add("BARO", i*1e6, 0, 1e5+i)
	}
	return log.Bytes, start
}

func (c *content) wantPressures(t *testing.T, what string, least, most int) {
	t.Helper()
	readings := c.readings["BARO/0"]
	isWrong := func(reading []float64) bool { return reading[1] != 1e5+reading[0] }
	if len(readings) < least || len(readings) > most || slices.ContainsFunc(readings, isWrong) {
		t.Fatalf("%s: got %v, want %d to %d whole ones", what, readings, least, most)
	}
}

func TestACutAnywhereGivesEveryWholeRecord(t *testing.T) {
	data, start := pressures(4)
	for size := len(dataflash.Magic); size < len(data); size++ {
		whole := max(size-start, 0) / pressureBytes
		for _, tail := range []string{"", strings.Repeat("\x00", 512), strings.Repeat("\xff", 512)} {
			if tail != "" && size < start {
				continue
			}
			got, what := read(append(data[:size:size], tail...)), fmt.Sprintf("cut at %d before %.1q", size, tail)
			if isClean := tail == "" && size == start+whole*pressureBytes; errors.Is(got.err, scan.ErrTruncated) == isClean {
				t.Errorf("%s: %v", what, got.err)
			}
			if tail != "" && (size-start)%pressureBytes == 1 {
				whole-- // Half a marker does not vouch for the record before it.
			}
			got.wantPressures(t, what, whole, max(size-start, 0)/pressureBytes)
			whole = max(size-start, 0) / pressureBytes
		}
	}
}

func TestDamageCostsOnlyTheRecordsThatItTouches(t *testing.T) {
	data, start := pressures(10)
	for at := start + 3*pressureBytes; at < start+4*pressureBytes; at++ {
		for what, damaged := range map[string][]byte{
			"bytes lost":    slices.Delete(slices.Clone(data), at, at+5),
			"bytes added":   slices.Insert(slices.Clone(data), at, []byte("\xa3\x95\x01 and twenty more bytes")...),
			"a blank block": slices.Insert(slices.Clone(data), at, make([]byte, 300)...),
		} {
			got := read(damaged)
			got.wantPressures(t, fmt.Sprint(what, " at ", at), 8, 10)
			if got.err != nil || !strings.Contains(fmt.Sprint(got.notes), "damaged bytes") {
				t.Errorf("%s at %d: %v, %q", what, at, got.err, got.notes)
			}
		}
	}
}

func TestABadDefinitionCostsOnlyItsType(t *testing.T) {
	for what, test := range map[string]struct {
		at     int
		value  byte
		topics []string
	}{
		"too short for its fields": {4, 5, []string{"BARO/0"}},
		"an unknown letter":        {10, '!', []string{"ATT", "BARO/0"}},
	} {
		var log dataflashtest.Log
		log.Define("ATT", "Qfff", "TimeUS,Roll,Pitch,Yaw")
		log.Define("BARO", "QBf", "TimeUS,I,Press")
		log.Add("ATT", 0, 0, 0, 0)
		log.Add("BARO", 0, 0, 1e5)
		log.Bytes[test.at] = test.value

		if got := read(log.Bytes); !slices.Equal(slices.Sorted(maps.Keys(got.counts)), test.topics) || got.err != nil {
			t.Errorf("%s: got %v, %v", what, got.counts, got.err)
		}
	}
}

func TestLatencyFollowsTheParametersOfEachFirmware(t *testing.T) {
	type parameters = map[string]float64
	for _, test := range []struct {
		topic        string
		parameters   parameters
		milliseconds int64
	}{
		{"GPS/0", parameters{"GPS1_DELAY_MS": 90, "GPS2_DELAY_MS": 150}, 90},
		{"GPS/1", parameters{"GPS_DELAY_MS": 90, "GPS_DELAY_MS2": 150}, 150},
		{"GPS/1", parameters{"EKF_POS_DELAY": 220, "GPS_TYPE2": 1}, 220},
		{"GPS/0", parameters{"GPS1_DELAY_MS": 0, "GPS1_TYPE": 2}, 120},
		{"GPS/0", parameters{"GPS1_DELAY_MS": 0, "GPS1_TYPE": 9}, 200},
		{"GPS/0", parameters{"GPS1_DELAY_MS": 1e9}, 0},
		{"BARO/1", parameters{"EK3_HGT_DELAY": 60, "GPS1_DELAY_MS": 90}, 60},
		{"ATT", parameters{"EK3_HGT_DELAY": 60}, 0},
	} {
		maps.DeleteFunc(test.parameters, func(name string, _ float64) bool { return !ardupilot.IsSensorParameter(name) })
		if got := ardupilot.Latency(test.topic, test.parameters); got.Milliseconds() != test.milliseconds {
			t.Errorf("%s with %v: got %v, want %d ms", test.topic, test.parameters, got, test.milliseconds)
		}
	}
}

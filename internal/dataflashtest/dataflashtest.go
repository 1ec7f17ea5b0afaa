// Package dataflashtest writes made-up ArduPilot logs for tests.
package dataflashtest

import (
	"encoding/binary"
	"math"
	"reflect"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/inertial"
	"github.com/sensorselector/sensor-selector/internal/ulogtest"
)

// Log is a DataFlash file that is being written. The zero value is ready to use.
type Log struct {
	Bytes []byte

	ids     map[string]byte
	letters map[string]string
}

// stored has a value of the type in which each letter is stored.
var stored = map[rune]any{
	'B': uint8(0), 'c': int16(0), 'C': uint16(0), 'H': uint16(0), 'e': int32(0), 'L': int32(0), 'I': uint32(0),
	'Q': uint64(0), 'f': float32(0), 'n': [4]byte{}, 'N': [16]byte{}, 'Z': [64]byte{},
}

// Define writes the FMT record of a type. One that is defined again keeps its number.
func (l *Log) Define(name, letters, columns string) {
	if l.ids == nil {
		l.ids, l.letters = map[string]byte{"FMT": 0x80}, map[string]string{"FMT": "BBnNZ"}
	}
	if l.ids[name] == 0 {
		l.ids[name] = byte(len(l.ids))
	}
	l.letters[name] = letters

	size := 3
	for _, letter := range letters {
		size += binary.Size(stored[letter])
	}
	l.Add("FMT", l.ids[name], size, name, letters, columns)
}

// Add writes a record. Numbers are given as they are stored, so in hundredths for the letter c.
func (l *Log) Add(name string, values ...any) {
	l.Bytes = append(l.Bytes, 0xa3, 0x95, l.ids[name])
	for i, letter := range l.letters[name] {
		field := make([]byte, binary.Size(stored[letter]))
		if text, isText := values[i].(string); isText {
			copy(field, text)
		} else {
			value := reflect.ValueOf(values[i]).Convert(reflect.TypeOf(stored[letter])).Interface()
			if _, err := binary.Encode(field, binary.LittleEndian, value); err != nil {
				panic(err)
			}
		}
		l.Bytes = append(l.Bytes, field...)
	}
}

// Flight is the log of a simulated vehicle that follows [ulogtest.Motion], level and facing north. Its
// receiver is 200 ms late, and its autopilot is mounted 0.1 rad nose up, as its parameters say.
func Flight(length time.Duration) *Log {
	const boot, delay, trim = 30 * time.Second, 200 * time.Millisecond, 0.1
	frame := estimator.NewFrame(estimator.Geodetic{LatitudeDegrees: -35.36, LongitudeDegrees: 149.16, AltitudeMeters: 584})

	l := &Log{}
	l.Define("PARM", "QNf", "TimeUS,Name,Value")
	l.Define("GPS", "QBBLLefff", "TimeUS,I,Status,Lat,Lng,Alt,Spd,GCrs,VZ")
	l.Define("GPA", "QBCCCB", "TimeUS,I,HAcc,VAcc,SAcc,VV")
	l.Define("ATT", "Qfff", "TimeUS,Roll,Pitch,Yaw")
	l.Define("IMU", "QBffffff", "TimeUS,I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ")
	l.Define("POS", "QLLf", "TimeUS,Lat,Lng,Alt")
	l.Define("SIM", "QLLf", "TimeUS,Lat,Lng,Alt")
	l.Add("PARM", boot.Microseconds(), "GPS1_DELAY_MS", delay.Milliseconds())
	l.Add("PARM", boot.Microseconds(), "AHRS_TRIM_X", 0)
	l.Add("PARM", boot.Microseconds(), "AHRS_TRIM_Y", trim)
	l.Add("PARM", boot.Microseconds(), "AHRS_TRIM_Z", 0)

	for elapsed := time.Duration(0); elapsed < length; elapsed += 20 * time.Millisecond {
		now := (boot + elapsed).Microseconds()
		position, _, acceleration := ulogtest.Motion(elapsed)
		force := r3.Vec{X: acceleration.Y, Y: acceleration.X, Z: -acceleration.Z - inertial.StandardGravity}
		force = r3.NewRotation(-trim, r3.Vec{Y: 1}).Rotate(force)
		l.Add("IMU", now, 0, 0, 0, 0, force.X, force.Y, force.Z)
		l.Add("ATT", now, 0, 0, 0)
		if elapsed%(200*time.Millisecond) != 0 {
			continue
		}

		place := frame.ToGeodetic(position)
		for _, name := range []string{"POS", "SIM"} {
			l.Add(name, now, place.LatitudeDegrees*1e7, place.LongitudeDegrees*1e7, place.AltitudeMeters)
		}
		position, velocity, _ := ulogtest.Motion(elapsed - delay)
		place = frame.ToGeodetic(position)
		l.Add("GPS", now, 0, 3, place.LatitudeDegrees*1e7, place.LongitudeDegrees*1e7, place.AltitudeMeters*100,
			math.Hypot(velocity.X, velocity.Y), math.Atan2(velocity.X, velocity.Y)*180/math.Pi, -velocity.Z)
		l.Add("GPA", now, 0, 70, 110, 20, 1)
	}
	return l
}

// Anchors are where the beacons of [Indoors] stand, east, north and up.
var Anchors = []r3.Vec{{X: 15, Y: 5}, {X: -15, Y: 5, Z: 6}, {X: -15, Y: -30}, {X: 15, Y: -30, Z: 6}}

// Indoors is the log of a vehicle with beacons, optical flow, a rangefinder and external navigation, and no GPS. It is
// level and faces east, and follows path. Only with statesAnchors does it have EKF3's records of the beacons.
func Indoors(length time.Duration, path func(elapsed time.Duration) r3.Vec, statesAnchors bool) *Log {
	const boot, step = 30 * time.Second, 100 * time.Millisecond
	l := &Log{}
	l.Define("ATT", "Qfff", "TimeUS,Roll,Pitch,Yaw")
	l.Define("BCN", "QBBfffffff", "TimeUS,Health,Cnt,D0,D1,D2,D3,PosX,PosY,PosZ")
	l.Define("XKF0", "QBBccc", "TimeUS,C,ID,BPN,BPE,BPD")
	l.Define("OF", "QBffff", "TimeUS,Qual,flowX,flowY,bodyX,bodyY")
	l.Define("RFND", "QBfBB", "TimeUS,Instance,Dist,Stat,Orient")
	l.Define("VISP", "QIffffffBB", "TimeUS,CTimeMS,PX,PY,PZ,R,P,Y,Rst,Ign")
	l.Define("ARSP", "Qf", "TimeUS,Airspeed")

	for elapsed := time.Duration(0); elapsed < length; elapsed += step {
		now, at := (boot + elapsed).Microseconds(), path(elapsed)
		l.Add("ATT", now, 0, 0, 90)
		l.Add("RFND", now, 0, at.Z, 4, 25)
		l.Add("ARSP", now, 0)

		record := []any{now, 1, len(Anchors)}
		for beacon, anchor := range Anchors {
			if record = append(record, r3.Norm(r3.Sub(at, anchor))); statesAnchors {
				l.Add("XKF0", now, 0, beacon, 100*anchor.Y, 100*anchor.X, -100*anchor.Z)
			}
		}
		l.Add("BCN", append(record, at.Y, at.X, -at.Z)...)

		// Flying forward turns the view positively about the right, and flying left about the forward axis.
		velocity := r3.Scale(1/step.Seconds(), r3.Sub(path(elapsed+step/4), path(elapsed-3*step/4)))
		l.Add("OF", now, 255, velocity.Y/at.Z, velocity.X/at.Z, 0, 0)

		seen := path(elapsed - step)
		l.Add("VISP", now, (boot + elapsed - step).Milliseconds(), seen.Y, seen.X, -seen.Z, 0, 0, 90, 0, 0)
	}
	return l
}

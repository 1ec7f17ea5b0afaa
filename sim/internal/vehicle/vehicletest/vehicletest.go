// Package vehicletest holds every simulator to the same frames, units and rates.
package vehicletest

import (
	"context"
	"maps"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// Start is far enough from the pad for a flipped axis to show, with landmarks in view.
var Start = r3.Vec{X: -5, Y: 4, Z: 8}

// CheckConventions accelerates a vehicle from Start with the shipped sensors for two seconds, and compares each
// reading with the truth.
func CheckConventions(ctx context.Context, t *testing.T, simulator vehicle.Simulator, altimeterType string) {
	const flightTime = 2 * time.Second
	command := r3.Vec{X: 2, Y: -1, Z: 0.5}

	shipped := rig.Shipped()
	shipped.Stated = append(rig.Equipped(shipped.Stated, site.StandardEquipment),
		param.Setting{Key: "altimeter.type", Value: altimeterType})
	design, err := shipped.Design(rig.Surroundings{})
	if err != nil {
		t.Fatal(err)
	}
	sensors, err := rig.New(design, Start, 1)
	if err != nil {
		t.Fatal(err)
	}
	var active []string
	periods, landmarks := map[string]time.Duration{site.IMUTopic: site.IMUPeriod}, map[string]r3.Vec{}
	for i, s := range design.Actual.Scheduler.Sensors {
		active, periods[design.Actual.Sensors[i].Topic] = append(active, s.Name), s.Period
		if s.Kind == scheduler.Landmark {
			landmarks[s.Name] = s.Position
		}
	}

	var frame vehicle.Frame
	counts, airframe := map[string]time.Duration{}, vehicle.NewAirframe(1)
	for frame.Time < flightTime {
		if frame, err = simulator.Step(ctx, airframe.Controls(frame, command)); err != nil {
			t.Fatal(err)
		}
		inView := maps.Clone(landmarks)
		maps.DeleteFunc(inView, func(name string, _ r3.Vec) bool { return sensors.OutOfView(name, frame.Truth) })
		for _, reading := range sensors.Sense(frame, command, active) {
			counts[reading.Topic]++
			checkReading(t, frame, reading.Message, command, inView)
		}
	}

	near(t, "velocity", frame.Truth.Velocity, r3.Scale(flightTime.Seconds(), command), 1)
	thrust := r3.Add(command, r3.Vec{Z: site.Gravity})
	near(t, "the body's z", frame.Truth.Attitude.Rotate(r3.Vec{Z: 1}), r3.Unit(thrust), 0.03)
	for topic, period := range periods {
		if counts[topic]*period != flightTime {
			t.Errorf("%s gave %d readings", topic, counts[topic])
		}
	}
}

func checkReading(t *testing.T, frame vehicle.Frame, m msgs.Message, command r3.Vec, inView map[string]r3.Vec) {
	truth := frame.Truth
	switch m := m.(type) {
	case *msgs.NavSatFix:
		earth := estimator.NewFrame(site.Origin)
		place := estimator.Geodetic{LatitudeDegrees: m.Latitude, LongitudeDegrees: m.Longitude, AltitudeMeters: m.Altitude}
		miss := r3.Sub(earth.ToLocal(place), truth.Position)
		miss.Z /= 2 // Its height is that much worse.
		near(t, "the error of a fix", miss, r3.Vec{}, 5)
	case *msgs.Range:
		end := r3.Add(truth.Position, truth.Attitude.Rotate(r3.Vec{Z: -float64(m.Range)}))
		near(t, "the end of the beam", end, r3.Vec{X: end.X, Y: end.Y}, 0.5)
	case *msgs.Imu:
		attitude := vehicle.Rotation(m.Orientation)
		near(t, "the IMU's nose", attitude.Rotate(r3.Vec{X: 1}), truth.Attitude.Rotate(r3.Vec{X: 1}), 0.03)
		if frame.Time > time.Second {
			near(t, "specific force", attitude.Rotate(r3.Vec(m.LinearAcceleration)),
				r3.Add(command, r3.Vec{Z: site.Gravity}), 0.9)
		}
	case *msgs.LandmarkDetections:
		if seen, want := len(m.Detections), len(inView); seen == 0 || math.Abs(float64(seen-want)) > 1 {
			t.Errorf("the camera sees %d landmarks, and %d are in view", seen, want)
		}
		for _, detection := range m.Detections {
			// In the optical frame of this camera, x is to the right and y toward the tail.
			body := r3.Vec{X: -detection.Position.Y, Y: -detection.Position.X, Z: -detection.Position.Z}
			if want, seen := inView[detection.ID]; seen {
				near(t, detection.ID, r3.Add(truth.Position, truth.Attitude.Rotate(body)), want, 1.6)
			}
		}
	}
}

func near(t *testing.T, what string, got, want r3.Vec, tolerance float64) {
	t.Helper()
	if !(r3.Norm(r3.Sub(got, want)) <= tolerance) {
		t.Fatalf("%s is %.3f, want %.3f", what, got, want)
	}
}

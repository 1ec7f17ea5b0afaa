// Package vehicletest holds every simulator to the same frames, units and rates.
package vehicletest

import (
	"context"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// Start is far enough from the pad for a flipped axis to show, with landmarks in view.
var Start = r3.Vec{X: -5, Y: 4, Z: 8}

// CheckConventions accelerates a vehicle from Start for two seconds, and compares each reading with the truth.
func CheckConventions(ctx context.Context, t *testing.T, simulator vehicle.Simulator) {
	const flightTime = 2 * time.Second
	command := r3.Vec{X: 2, Y: -1, Z: 0.5}

	var frame vehicle.Frame
	counts := map[string]time.Duration{}
	for frame.Time < flightTime {
		var err error
		if frame, err = simulator.Step(ctx, command); err != nil {
			t.Fatal(err)
		}
		for _, reading := range frame.Readings {
			counts[reading.Topic]++
			checkReading(t, frame, reading.Message, command)
		}
	}

	near(t, "velocity", frame.Truth.Velocity, r3.Scale(flightTime.Seconds(), command), 1)
	thrust := r3.Add(command, r3.Vec{Z: site.Gravity})
	near(t, "the body's z", frame.Truth.Attitude.Rotate(r3.Vec{Z: 1}), r3.Unit(thrust), 0.03)
	for topic, period := range map[string]time.Duration{
		site.IMUTopic: site.IMUPeriod, site.AltimeterTopic: site.AltimeterPeriod, site.CameraTopic: site.CameraPeriod,
		site.Receivers[0].Topic(): site.Receivers[0].Period, site.Receivers[1].Topic(): site.Receivers[1].Period,
	} {
		if counts[topic]*period != flightTime {
			t.Errorf("%s gave %d readings", topic, counts[topic])
		}
	}
}

func checkReading(t *testing.T, frame vehicle.Frame, m msgs.Message, command r3.Vec) {
	truth := frame.Truth
	switch m := m.(type) {
	case *msgs.NavSatFix:
		earth := estimator.NewFrame(site.Origin)
		place := estimator.Geodetic{LatitudeDegrees: m.Latitude, LongitudeDegrees: m.Longitude, AltitudeMeters: m.Altitude}
		miss := r3.Sub(earth.ToLocal(place), truth.Position)
		miss.Z /= site.GPSVerticalFactor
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
		if seen, want := len(m.Detections), len(vehicle.InView(truth)); seen == 0 || math.Abs(float64(seen-want)) > 1 {
			t.Errorf("the camera sees %d landmarks, and %d are in view", seen, want)
		}
		for _, detection := range m.Detections {
			// In the optical frame of this camera, x is to the right and y toward the tail.
			body := r3.Vec{X: -detection.Position.Y, Y: -detection.Position.X, Z: -detection.Position.Z}
			index := slices.IndexFunc(site.Landmarks, func(l site.Landmark) bool { return l.Name == detection.ID })
			near(t, detection.ID, r3.Add(truth.Position, truth.Attitude.Rotate(body)), site.Landmarks[index].Position, 1.6)
		}
	}
}

func near(t *testing.T, what string, got, want r3.Vec, tolerance float64) {
	t.Helper()
	if !(r3.Norm(r3.Sub(got, want)) <= tolerance) {
		t.Fatalf("%s is %.3f, want %.3f", what, got, want)
	}
}

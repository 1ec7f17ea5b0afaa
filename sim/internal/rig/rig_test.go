package rig

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/catalog"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

func describe(t *testing.T, stated, actual string) Description {
	t.Helper()
	d, _, err := Describe("f", fmt.Appendf(nil, "/**/sensor_selector: {ros__parameters: {origin: [47, 8, 400], %s}}\n"+
		"simulator: {ros__parameters: {%s}}", stated, actual))
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// circling flies nose first and banked round the origin, at 3 m/s and about 8 m up, after a smooth start from rest.
func circling(now time.Duration) vehicle.State {
	at := func(seconds float64) (r3.Vec, float64) {
		angle := (seconds - 1 + math.Exp(-seconds)) / 2
		return r3.Vec{X: 6 * math.Cos(angle), Y: 6 * math.Sin(angle), Z: 9 - math.Cos(angle)}, angle
	}
	const step = 1e-6
	position, angle := at(now.Seconds())
	next, _ := at(now.Seconds() + step)
	return vehicle.State{
		Position: position, Velocity: r3.Scale(1/step, r3.Sub(next, position)),
		Attitude: vehicle.Compose(vehicle.Level(site.HeadingRadians+angle), r3.NewRotation(0.2*math.Sin(angle), r3.Vec{X: 1})),
	}
}

// sense passes on the readings of a circling vehicle. The active sensors are those that active returns at each step.
func sense(t *testing.T, design *Design, span time.Duration, active func(time.Duration) []string,
	take func(time.Duration, Reading),
) {
	t.Helper()
	r, err := New(design, circling(0).Position, 1)
	if err != nil {
		t.Fatal(err)
	}
	for now := site.IMUPeriod; now <= span; now += site.IMUPeriod {
		command := r3.Scale(1/site.IMUPeriod.Seconds(), r3.Sub(circling(now).Velocity, circling(now-site.IMUPeriod).Velocity))
		for _, reading := range r.Sense(vehicle.Frame{Time: now, Truth: circling(now)}, command, active(now)) {
			take(now, reading)
		}
	}
}

// readingsOf returns the messages on a topic, with only some sensors on.
func readingsOf(t *testing.T, d Description, topic string, span time.Duration, active ...string) (all []msgs.Message) {
	t.Helper()
	design, err := d.Design(Surroundings{Ground: site.Ground{EastSlope: 0.5}})
	if err != nil {
		t.Fatal(err)
	}
	sense(t, design, span, func(time.Duration) []string { return active }, func(_ time.Duration, r Reading) {
		if r.Topic == topic {
			all = append(all, r.Message)
		}
	})
	return all
}

// The node is the independent reader here. Motion capture pins its estimate, so it refuses a reading that is in the
// wrong frame, unit or time.
func TestTheNodeAgreesWithEveryKindMountAndMessage(t *testing.T) {
	const mount, turned = "mount: [1.5, -1.0, 0.8], latency: 0.3, ", "rpy: [0.1, 0.2, 2.0], "
	const tag, rtk = "s: {type: landmark, position: [1, 2, 0], id: 7, sigma: 0.02, sigma_per_meter: 0}, ",
		"type: gps, sigma: 0.02, vertical_sigma: 0.04, "
	const wide = mount + "field_of_view: [2.8, 2.8], rpy: [0.3, 1.3, 1.0], "
	cases := []string{
		"s: {" + mount + rtk + "rate: 7, velocity_topic: v}", "s: {type: gps, velocity_topic: v, velocity_has_covariance: true}",
		"s: {" + mount + "type: range, rate: 100}", "s: {type: barometer}", "s: {" + mount + "type: gz_altimeter}",
		"s: {" + mount + "type: beacon, position: [9, 2, 1], frame: a3}",
		"s: {" + turned + "type: odometry, message: px4_msgs/msg/VehicleOdometry}",
		"s: {" + mount + turned + "type: odometry}", "s: {" + mount + turned + "type: flow}",
		"s: {" + turned + "type: flow, message: geometry_msgs/msg/TwistStamped}",
		"s: {type: flow, message: geometry_msgs/msg/TwistWithCovarianceStamped}",
		"s: {" + mount + "type: pose, message: geometry_msgs/msg/PoseWithCovarianceStamped}",
		tag + "camera: {" + wide + "optical: false}", tag + "camera: {" + wide + "format: vision_msgs}",
		tag + "camera: {" + wide + "format: tf, frame: eye}",
		"s: {" + mount + "type: pose}, imu: {rpy: [3.14, 0, 1]}, acceleration: {source: imu}",
		"s: {" + mount + "type: pose}, imu: {topic: ''}, acceleration: {source: command}",
	}
	for _, format := range catalog.Formats {
		if template := map[autopilot.Role]string{
			autopilot.GPS: "s: {" + rtk + "message: %s}", autopilot.Barometer: "s: {type: barometer, message: %s}",
			autopilot.Rangefinder: "s: {type: range, message: %s}", autopilot.Flow: "s: {type: flow, message: %s}",
			autopilot.Odometry: "s: {type: pose, message: %s}",
			autopilot.Beacon:   "s: {type: beacon, position: [9, 2, 1], frame: 3, message: %s}",
			autopilot.Attitude: "s: {" + mount + "type: pose}, imu: {message: %s}",
			autopilot.Accelerometer: "s: {type: pose}, acceleration: {source: imu}, " +
				"imu: {accelerometer_topic: a, accelerometer_message: %s}",
		}[format.Role]; template != "" {
			cases = append(cases, fmt.Sprintf(template, format.TypeName()))
		}
	}

	for _, parameters := range cases {
		design, err := describe(t, "sensors: [mocap, s, range], mocap: {sigma: 0.02}, "+parameters, "").Design(Surroundings{})
		if err != nil {
			t.Fatal(err)
		}
		d := follow(t, design)
		counts, miss := d.Sensors[1].Counts, r3.Norm(r3.Sub(d.Estimate.Position, circling(d.Time).Position))
		if counts.Fused < 20 || 20*(counts.Refused+counts.Invalid) > counts.Received || len(d.Failed) > 0 || miss > 0.3 {
			t.Errorf("%s\nis %.2f m off, with %v failed and %+v", parameters, miss, d.Failed, d.Sensors[1])
		}
	}
}

// follow returns the node's last decision.
func follow(t *testing.T, design *Design) (last *scheduler.Decision) {
	core, err := node.NewCore(design.Stated, node.Outputs{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	const span = 8 * time.Second
	sense(t, design, span, func(now time.Duration) []string {
		core.TickIfDue(now)
		return []string{"mocap", "s", "range"}
	}, func(now time.Duration, r Reading) {
		core.Handle(r.Topic, cdr.Append(nil, r.Message), now)
	})
	return core.Tick(span + 100*time.Millisecond)
}

func TestAReceiverErrsAsItActuallyIsAndClaimsWhatIsStated(t *testing.T) {
	d := describe(t, "sensors: [gps0], gps0: {sigma: 0.05, rate: 30}", "gps0: {sigma: 4, offset_sigma: 0}")
	var errors []float64
	earth := estimator.NewFrame(site.Origin)
	for _, m := range readingsOf(t, d, "/gps0/fix", time.Minute, "gps0") {
		fix := m.(*msgs.NavSatFix)
		if autopilot.QualityOf(fix).Solution != scheduler.RTKFixed || math.Abs(fix.PositionCovariance[0]-0.0025) > 1e-12 {
			t.Fatalf("it claims %+v", fix)
		}
		at := earth.ToLocal(estimator.Geodetic{
			LatitudeDegrees: fix.Latitude, LongitudeDegrees: fix.Longitude, AltitudeMeters: fix.Altitude,
		})
		errors = append(errors, at.X-circling(fix.Header.Stamp.Duration()).Position.X)
	}
	if sigma := stat.StdDev(errors, nil); len(errors) != 1800 || math.Abs(sigma-4) > 0.2 {
		t.Errorf("%d fixes have a sigma of %.2f m", len(errors), sigma)
	}
}

func TestARangefinderMeetsTheSlopeAndHasItsReach(t *testing.T) {
	d := describe(t, "sensors: [range], range: {sigma: 0.001, sigma_per_meter: 0}", "range: {reach: 9}")
	var near, far int
	for _, m := range readingsOf(t, d, "/range/range", 14*time.Second, "range") {
		reading := m.(*msgs.Range)
		truth := circling(reading.Header.Stamp.Duration())
		end := r3.Add(truth.Position, truth.Attitude.Rotate(r3.Vec{Z: -float64(reading.Range)}))
		switch {
		case math.IsInf(float64(reading.Range), 1):
			far++
		case reading.Range > 9 || math.Abs(end.Z-end.X/2) > 0.01:
			t.Fatalf("a beam of %.2f m ends at %.2f", reading.Range, end)
		default:
			near++
		}
	}
	if near == 0 || far == 0 {
		t.Errorf("%d ranges are in reach, and %d beyond", near, far)
	}
}

func TestSensorsObeyTheActiveSet(t *testing.T) {
	for topic, want := range map[string]int{"/gps0/fix": 0, "/gps1/fix": 5, site.IMUTopic: 50, site.CameraTopic: 10} {
		readings := readingsOf(t, Shipped(), topic, time.Second, "gps1", "landmark2")
		if len(readings) != want {
			t.Errorf("%s has %d readings", topic, len(readings))
		}
		for _, m := range readings {
			if image, ok := m.(*msgs.LandmarkDetections); ok && (len(image.Detections) != 1 || image.Detections[0].ID != "landmark2") {
				t.Errorf("an image has %v", image.Detections)
			}
		}
	}
}

func TestOdometryCountsFromWhereItWasSwitchedOn(t *testing.T) {
	design, err := Shipped().Design(Surroundings{})
	if err != nil {
		t.Fatal(err)
	}
	const off, on = 4 * time.Second, 7 * time.Second
	at := map[time.Duration]r3.Vec{}
	sense(t, design, 10*time.Second, func(now time.Duration) []string {
		return map[bool][]string{true: {"odometry"}}[now <= off || now >= on]
	}, func(now time.Duration, r Reading) {
		if m, ok := r.Message.(*msgs.Odometry); ok {
			at[now] = r3.Vec(m.Pose.Pose.Position)
		}
	})
	for now, since := range map[time.Duration]time.Duration{off: 0, 10 * time.Second: on} {
		start := circling(since)
		want := vehicle.Level(-start.Heading()).Rotate(r3.Sub(circling(now).Position, start.Position))
		if r3.Norm(r3.Sub(at[now], want)) > 0.3 {
			t.Errorf("at %v it reads %.2f, want %.2f", now, at[now], want)
		}
	}
}

func TestWhatIsActualMustBePhysical(t *testing.T) {
	for actual, want := range map[string]string{
		"gps0: {sigmas: 3}":       `f:2: "gps0.sigmas" does not say what a sensor is like; did you mean "sigma"?`,
		"gps0: {topic: x}":        `f:2: "gps0.topic" does not say`,
		"gps7: {sigma: 3}":        "f:2: unknown parameter gps7.sigma",
		"gps0: {sigma: -1}":       "f:2: gps0.sigma must be",
		"gps0: {reach: 3}":        `f:2: "gps0.reach" needs a sensor of that name, of the type beacon or flow or range`,
		"altimeter: {reach: far}": `f:2: "altimeter.reach" must be a number`,
	} {
		if _, err := describe(t, "", actual).Design(Surroundings{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}

package node

import (
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/mavros"
	"github.com/sensorselector/sensor-selector/internal/autopilot/px4"
	"github.com/sensorselector/sensor-selector/internal/autopilot/px4/px4test"
	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

const px4Sensors = withOrigin + "sensors: [gps, baro, range], gps.topic: fmu/out/vehicle_gps_position, " +
	"baro.topic: fmu/out/vehicle_air_data, range.topic: fmu/out/distance_sensor, acceleration.source: imu, " +
	"imu: {topic: fmu/out/vehicle_attitude, accelerometer_topic: fmu/out/sensor_combined}"

func (b *bench) flyPX4(v *px4test.Vehicle, ticks int, change func(px4test.Sample)) {
	for range ticks {
		for _, sample := range v.Sensors(b.now) {
			change(sample)
			b.Handle("/uav/fmu/out/"+sample.Topic, px4test.Payload(sample.Message), b.now)
		}
		b.tick()
		v.Position = r3.Add(v.Position, r3.Scale(tickPeriod.Seconds(), v.Velocity))
	}
}

func TestEveryReleaseOfPX4GivesTheSameEstimate(t *testing.T) {
	for _, release := range px4test.Releases() {
		b := newBench(t, px4Sensors)
		v := &px4test.Vehicle{
			Release: release, Position: r3.Vec{X: 5, Y: -3, Z: 10}, Velocity: r3.Vec{X: 1, Y: 2, Z: 0.5},
		}
		b.flyPX4(v, 50, func(px4test.Sample) {})

		b.want("the position", b.decision.Estimate.Position, v.Position, 0.2)
		b.want("the velocity", b.decision.Estimate.Velocity, v.Velocity, 0.1)
		b.want("the heading", b.decision.Estimate.Attitude.Rotate(r3.Vec{X: 1}), r3.Vec{Y: 1}, 1e-6)
		b.wantLogged("WARN", 0)
		for _, s := range b.decision.Sensors {
			if s.Counts.Fused < 20 {
				t.Errorf("%v: %s has %+v", release, s.Name, s.Counts)
			}
		}
	}
}

func TestWhatPX4DoesNotMeanAsAReadingIsNotFused(t *testing.T) {
	b := newBench(t, px4Sensors)
	b.flyPX4(&px4test.Vehicle{Release: 17, Position: r3.Vec{Z: 10}}, 30, func(s px4test.Sample) {
		s.Set("fix_type", 8) // Extrapolated.
		s.Set("orientation", 0)
	})
	b.Handle("/uav/fmu/out/vehicle_air_data", append([]byte{0, 1, 0, 0}, make([]byte, 52)...), b.now)

	b.want("the fused readings", b.decision.Sensors[0].Counts.Fused+b.decision.Sensors[2].Counts.Fused, uint64(0), 0)
	b.wantLogged("does not point down", 1)
	b.wantLogged("px4_msgs/msg/VehicleAirData of 56 bytes has none of the layouts", 1)
}

func TestTheReceiverOfPX4sMainBranchGivesAPositionAndAVelocity(t *testing.T) {
	for topic, kind := range map[string]*px4.Type{"vehicle_gnss": px4.VehicleGnss, "sensor_gnss": px4.SensorGnss} {
		b := newBench(t, withOrigin+"sensors: [gps], imu.topic: '', gps.topic: fmu/out/"+topic)
		position, velocity := r3.Vec{Z: 10}, r3.Vec{X: -3, Y: 4, Z: 1}
		for range 40 {
			m, place := kind.New(px4.Newest), testFrame.ToGeodetic(position)
			m.SetTime(b.now)
			for name, value := range map[string]float64{
				"latitude": place.LatitudeDegrees, "longitude": place.LongitudeDegrees, "altitude_msl": place.AltitudeMeters,
				"fix_type": 3, "vel_ned_valid": 1, "vel_north": velocity.Y, "vel_east": velocity.X, "vel_down": -velocity.Z,
			} {
				m.Set(name, value)
			}
			b.Handle("/uav/fmu/out/"+topic, px4test.Payload(m), b.now)
			b.tick()
			position = r3.Add(position, r3.Scale(tickPeriod.Seconds(), velocity))
		}
		b.want(topic+"'s position", b.decision.Estimate.Position, position, 0.3)
		b.want(topic+"'s velocity", b.decision.Estimate.Velocity, velocity, 0.1)
	}
}

func TestAFixKeepsWhatTheReceiverSaysOfIt(t *testing.T) {
	view := px4.Formats[0].Views()[0]
	for want, values := range map[scheduler.Fix][3]float64{
		{Solution: scheduler.Standalone}:                {3, 2, 1},
		{Solution: scheduler.RTKFloat, Jammed: true}:    {5, 3, 1},
		{Solution: scheduler.RTKFixed, Jammed: true}:    {6, 1, 2},
		{Solution: scheduler.Standalone, Spoofed: true}: {4, 1, 3},
		{NoFix: true}: {2, 0, 0},
	} {
		m := px4.SensorGps.New(17)
		for i, name := range []string{"fix_type", "jamming_state", "spoofing_state"} {
			m.Set(name, values[i])
		}
		if view.Fill(m); fixOf(view.Message.(*msgs.NavSatFix)) != want {
			t.Errorf("%v gives %+v, want %+v", values, fixOf(view.Message.(*msgs.NavSatFix)), want)
		}
	}

	for _, c := range []struct {
		status   msgs.NavSatStatus
		variance float64
		want     scheduler.Solution
	}{
		{msgs.NavSatStatus{Service: math.MaxUint16}, 1e-4, scheduler.UnknownSolution},
		{msgs.NavSatStatus{Status: msgs.NavSatStatusGBASFix}, 1e-4, scheduler.RTKFixed},
		{msgs.NavSatStatus{Status: msgs.NavSatStatusGBASFix}, 0.25, scheduler.RTKFloat},
	} {
		got := fixOf(&msgs.NavSatFix{Status: c.status, PositionCovariance: [9]float64{c.variance}})
		if got.Solution != c.want || got.Jammed || got.Spoofed {
			t.Errorf("%+v gives %+v", c, got)
		}
	}
}

func TestMAVROSsSecondReceiverAndItsPressureTimes100(t *testing.T) {
	b := newBench(t, withOrigin+"sensors: [gps, baro], gps.topic: mavros/gpsstatus/gps2/raw, imu.topic: ''")
	position, velocity := r3.Vec{Z: 10}, r3.Vec{X: -3, Y: 4}
	for i := range 40 {
		place := testFrame.ToGeodetic(position)
		b.send("/uav/mavros/gpsstatus/gps2/raw", &mavros.GPSRAW{
			Header: b.header(), FixType: 3,
			Lat: int32(place.LatitudeDegrees * 1e7), Lon: int32(place.LongitudeDegrees * 1e7),
			Alt: 363000, AltEllipsoid: 410000, Eph: 9999, HAcc: 800, VAcc: 1500, Vel: 500, Cog: 32313, VelAcc: 200,
		})
		b.send("/uav/baro/pressure", &msgs.FluidPressure{Header: b.header(), FluidPressure: 9650000 + float64(i%3)})
		b.tick()
		position = r3.Add(position, r3.Scale(tickPeriod.Seconds(), velocity))
	}
	b.want("the position", b.decision.Estimate.Position, position, 0.2)
	b.want("the velocity", b.decision.Estimate.Velocity, velocity, 0.05)
	b.want("the barometer", b.decision.Sensors[1].Counts.Fused > 20, true, 0)
	b.wantLogged("100 times too large", 1)
}

func TestArduPilotsAttitudeComesFromItsIMUOrItsPose(t *testing.T) {
	// It faces east, and is rolled 0.2 rad to the right.
	sin, cos := math.Sincos(0.1)
	const half = math.Sqrt2 / 2
	for topic, message := range map[string]func(msgs.Time) msgs.Message{
		"ap/imu/experimental/data": func(stamp msgs.Time) msgs.Message {
			return &msgs.Imu{
				Header:                msgs.Header{Stamp: stamp, FrameID: "base_link_ned"},
				Orientation:           msgs.Quaternion{X: half * cos, Y: half * sin, Z: half * sin, W: half * cos},
				OrientationCovariance: [9]float64{-1}, LinearAccelerationCovariance: [9]float64{-1},
			}
		},
		"ap/pose/filtered": func(stamp msgs.Time) msgs.Message {
			return &msgs.PoseStamped{
				Header: msgs.Header{Stamp: stamp}, Pose: msgs.Pose{Orientation: msgs.Quaternion{X: sin, W: cos}},
			}
		},
	} {
		b := newBench(t, "sensors: [gps], imu.topic: "+topic)
		b.send("/uav/"+topic, message(b.header().Stamp))
		b.tick()
		attitude := b.decision.Estimate.Attitude
		b.want("the nose", attitude.Rotate(r3.Vec{X: 1}), r3.Vec{X: 1}, 1e-9)
		b.want("the left wing", attitude.Rotate(r3.Vec{Y: 1}), r3.Vec{Y: math.Cos(0.2), Z: math.Sin(0.2)}, 1e-9)
	}
}

// flyTwoReceivers has the first lose its fix, or fall silent, in the middle third.
func (b *bench) flyTwoReceivers(silent bool) (benchedTicks []int) {
	benchedTicks = make([]int, len(b.decision.Sensors))
	for i := range 150 {
		for receiver, frame := range []string{"0", "1"} {
			m := fixAt(msgs.Header{Stamp: msgs.NewTime(b.now), FrameID: frame},
				r3.Vec{X: float64(receiver) + 0.05*math.Sin(float64(i))})
			if lost := receiver == 0 && i/50 == 1; lost && silent {
				continue
			} else if lost {
				m.Status.Status = msgs.NavSatStatusNoFix
			}
			b.send("/uav/ap/navsat", m)
		}
		b.tick()
		for sensor, s := range b.decision.Sensors {
			if s.State.Failed() {
				benchedTicks[sensor]++
			}
		}
	}
	return benchedTicks
}

func TestReceiversThatShareATopicAreToldApart(t *testing.T) {
	for _, silent := range []bool{false, true} {
		b := newBench(t, withOrigin+"sensors: [gps], gps.topic: ap/navsat, imu.topic: ''")
		b.want("the ticks on the bench", b.flyTwoReceivers(silent), []int{0}, 0)
		counts := b.decision.Sensors[0].Counts
		if counts.Received < 147 || counts.Received > 151 || counts.Invalid > 0 {
			t.Errorf("one sensor got %+v", counts)
		}
		b.wantLogged("follows one receiver at a time", 1)

		b = newBench(t, withOrigin+"sensors: [gps0, gps1, gps2], imu.topic: '', gps0: {topic: ap/navsat, frame: 0}, "+
			"gps1: {topic: ap/navsat, frame: '1'}, gps2: {topic: ap/navsat, frame: GPS_2}")
		if benched := b.flyTwoReceivers(silent); benched[0] < 25 || benched[1] > 0 {
			t.Errorf("two sensors were benched for %v ticks", benched)
		}
		b.wantLogged("has its frame", 1)
	}
}

func TestWhatWouldMisleadTheAutopilotIsRefused(t *testing.T) {
	for parameters, want := range map[string]string{
		"autopilot.output: mavros, gps0.topic: mavros/global_position/global":  "would come back to it",
		"autopilot.output: ardupilot, gps0.velocity_topic: /ap/twist/filtered": "would come back to it",
		"autopilot.output: ardupilot, camera: {format: tf, topic: ap/tf}":      "where autopilot.output writes",
		"autopilot.output: px4_odometry, rate: 5":                              "must be at least 6",
		"gps0: {topic: navsat, frame: a}, gps1: {topic: navsat}":               "must be a topic of its own",
		"gps0: {topic: navsat, frame: a}, gps1: {topic: navsat, frame: a}":     "must be a topic of its own",
		"gps0: {topic: imu/data, frame: a}, gps1: {topic: imu/data, frame: b}": "must be a topic of its own",
		"gps0.message: px4_msgs/msg/DistanceSensor":                            "px4_msgs/msg/SensorGps",
		"gps0: {topic: a, frame: a}, gps1: {topic: a, frame: b, message: " +
			"px4_msgs/msg/SensorGps}": "must be the same for all",
	} {
		_, err := ConfigureFromYAML(testName, "test", []byte("/**: {ros__parameters: {"+parameters+"}}"))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", parameters, err, want)
		}
	}
}

// flyLive publishes a fix at 10 Hz, and whatever else is due.
func (g *ground) flyLive(fixes *ros.Publisher, position r3.Vec, d time.Duration, also func(stamp msgs.Time)) {
	for i := range int(d / tickPeriod) {
		stamp := msgs.NewTime(time.Duration(time.Now().UnixNano()))
		if fixes != nil {
			_ = fixes.Publish(fixAt(msgs.Header{Stamp: stamp}, r3.Add(position, r3.Vec{X: 0.01 * float64(i%3)})))
		}
		also(stamp)
		g.spin(tickPeriod)
	}
}

func TestOnlyAnOriginThatIsLearnedAndNotPassedOnIsWarnedOf(t *testing.T) {
	for parameters, want := range map[string]int{
		"sensors: [gps], autopilot.output: mavros":              1,
		"sensors: [gps], autopilot.output: px4_odometry":        0,
		"sensors: [mocap], autopilot.output: ardupilot":         0,
		withOrigin + "sensors: [gps], autopilot.output: mavros": 0,
	} {
		if warnings := mustConfigure(t, parameters).Warnings; len(warnings) != want {
			t.Errorf("%s gave %q", parameters, warnings)
		}
	}
}

func TestTheOutputIsOffByDefault(t *testing.T) {
	for _, file := range []string{"default", "px4", "ardupilot", "mavros"} {
		config := configureFile(t, "../params/"+file+".yaml")
		if config.autopilot.link != nil || len(config.Warnings) > 0 {
			t.Errorf("%s has the output %s, and the warnings %v", file, config.autopilot.name, config.Warnings)
		}
	}
}

// Doubt lies along one direction. Askew, it passes the limit while the sigmas east and north are both within it.
func TestNoAutopilotGetsAPositionWhoseDoubtPassesTheLimit(t *testing.T) {
	for _, output := range autopilotOutputs[1:] {
		b := newBench(t, withOrigin+"sensors: [gps], autopilot.output: "+output.name)
		link, positions := output.link(b.Core), 0
		inputs, outputs := link.Ports()
		b.steering = &steering{link: link, gate: b.config.autopilot.gate, publish: func(output int, _ msgs.Message) {
			if outputs[output].Topic != "in/message_format_request" {
				positions++
			}
		}}

		d := scheduler.Decision{Time: b.now, Estimate: scheduler.Estimate{Valid: true, Frame: &px4test.Home}}
		sentWith := func(covariance float64) int {
			d.Estimate.Covariance, positions = [6][6]float64{{16, covariance}, {covariance, 16}, {2: 1}}, 0
			for range 30 {
				d.Time += tickPeriod
				greet(link, inputs, d.Time)
				b.steer(&d)
			}
			return positions
		}
		if round, askew := sentWith(0), sentWith(15); round < 20 || askew > 0 {
			t.Errorf("%s sent %d positions at a sigma of 4 m, and %d at 5.6 m", output.name, round, askew)
		}
	}
}

// greet gives a link what it must hear of its autopilot before it sends.
func greet(link autopilot.Link, inputs []autopilot.Port, now time.Duration) {
	for _, port := range inputs {
		switch port.Topic {
		case "time":
			link.Hear(new(msgs.NewTime(now)), now)
		case "out/vehicle_local_position":
			m := px4.VehicleLocalPosition.New(17)
			m.Set("xy_global", 1)
			link.Hear(m, now)
		}
	}
}

func TestMAVROSGetsTheEstimateWithoutTheAttitudeUntilThePositionIsLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGround(t)
		var got []msgs.Odometry
		var status msgs.DiagnosticStatus
		must(ros.Subscribe(g.Node, "/uav/mavros/odometry/out", ros.DefaultQoS, func(m *msgs.Odometry) {
			got = append(got, *m)
		}))
		must(ros.Subscribe(g.Node, "/diagnostics", ros.DefaultQoS, func(m *msgs.DiagnosticArray) {
			status = m.Status[len(m.Status)-1]
		}))
		fixes := must(g.Advertise("/uav/gps/fix", &msgs.NavSatFix{}, ros.SensorQoS))
		g.launch("/uav", withOrigin+"sensors: [gps], imu.topic: '', map_frame: world, "+
			"autopilot: {output: mavros, mavros.base_frame: body}")

		g.flyLive(fixes, r3.Vec{X: 3, Y: 4, Z: 5}, 5*time.Second, func(msgs.Time) {})
		if m := got[len(got)-1]; math.Abs(m.Pose.Pose.Position.Y-4) > 0.1 || !math.IsNaN(m.Pose.Pose.Orientation.W) ||
			m.Pose.Covariance[35] != 0 || m.Header.FrameID != "odom" || m.ChildFrameID != "body" || status.Message != "sending" {
			t.Errorf("got %+v with %+v", m, status)
		}

		g.spin(time.Minute)
		if sigma := math.Sqrt(got[len(got)-1].Pose.Covariance[0]); sigma > 5 || sigma < 3 ||
			status.Level != msgs.DiagnosticError {
			t.Errorf("the last sigma is %v, with %+v", sigma, status)
		}
		g.wantLogged("stopped sending the estimate", 1)
	})
}

// The autopilot turns the velocity by its own attitude, so one that the node only assumes would misdirect it.
func TestMAVROSGetsAVelocityOnlyUnderAMeasuredAttitude(t *testing.T) {
	for imuTopic, want := range map[string]float64{"imu/data": 2, "silent": math.NaN(), "''": math.NaN()} {
		synctest.Test(t, func(t *testing.T) {
			g := newGround(t)
			var got msgs.Vector3
			must(ros.Subscribe(g.Node, "/uav/mavros/odometry/out", ros.DefaultQoS, func(m *msgs.Odometry) {
				got = m.Twist.Twist.Linear
			}))
			fixes := must(g.Advertise("/uav/gps/fix", &msgs.NavSatFix{}, ros.SensorQoS))
			attitudes := must(g.Advertise("/uav/imu/data", &msgs.Imu{}, ros.SensorQoS))
			g.launch("/uav", withOrigin+"sensors: [gps], autopilot.output: mavros, imu.topic: "+imuTopic)

			for i := range 80 {
				g.flyLive(fixes, r3.Vec{Y: 2 * float64(i) * tickPeriod.Seconds()}, tickPeriod, func(stamp msgs.Time) {
					_ = attitudes.Publish(&msgs.Imu{Header: msgs.Header{Stamp: stamp}, Orientation: facingNorth})
				})
			}
			if math.IsNaN(got.X) != math.IsNaN(want) || math.Abs(got.X-want) > 0.1 {
				t.Errorf("flying forward at 2 m/s with imu.topic %s, it sent %+v", imuTopic, got)
			}
		})
	}
}

func TestArduPilotGetsNorthWestUpOnItsOwnClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGround(t)
		var got []msgs.TransformStamped
		must(ros.Subscribe(g.Node, "/ap/tf", ros.SensorQoS, func(m *msgs.TFMessage) {
			got = append(got, m.Transforms...)
		}))
		fixes := must(g.Advertise("/uav/gps/fix", &msgs.NavSatFix{}, ros.SensorQoS))
		clock := must(g.Advertise("/ap/time", &msgs.Time{}, ros.DefaultQoS))
		g.launch("/uav", withOrigin+"sensors: [gps], imu.topic: '', autopilot: {output: ardupilot, namespace: /ap}")

		position, booted := r3.Vec{X: 3, Y: 4, Z: 5}, time.Now().Add(-time.Minute)
		g.flyLive(fixes, position, 5*time.Second, func(utc msgs.Time) { _ = clock.Publish(&utc) })
		if g.wantLogged("set BRD_RTC_TYPES to 0", 1); len(got) > 0 {
			t.Errorf("sent %+v on a clock that ArduPilot would misread", got)
		}

		g.flyLive(fixes, position, time.Second, func(msgs.Time) {
			_ = clock.Publish(new(msgs.NewTime(time.Since(booted))))
		})
		last := got[len(got)-1]
		if r3.Norm(r3.Sub(r3.Vec(last.Transform.Translation), r3.Vec{X: 4, Y: -3, Z: 5})) > 0.1 ||
			(time.Since(booted)-last.Header.Stamp.Duration()).Abs() > 2*tickPeriod ||
			!math.IsNaN(last.Transform.Rotation.W) {
			t.Errorf("got %+v", last)
		}
	})
}

// The ground seems to turn about the vehicle's x, which is forward, as it moves to the left. PX4's y is to the right.
func TestPX4sFlowGivesTheVelocity(t *testing.T) {
	for topic, kind := range map[string]*px4.Type{
		"sensor_optical_flow": px4.SensorOpticalFlow, "vehicle_optical_flow": px4.VehicleOpticalFlow,
	} {
		b := newBench(t, withOrigin+"sensors: [gps, flow], gps.topic: fmu/out/vehicle_gps_position, "+
			"imu.topic: fmu/out/vehicle_attitude, flow.topic: fmu/out/"+topic)
		const heightMeters, west, north = 5, 1, 2
		v := &px4test.Vehicle{Release: 17, Position: r3.Vec{Z: heightMeters}, Velocity: r3.Vec{X: -west, Y: north}}

		for i := range 50 {
			flow, seconds := kind.New(17), tickPeriod.Seconds()
			flow.SetTime(b.now)
			flow.Set("pixel_flow", west*seconds/heightMeters, north*seconds/heightMeters+1e-5*float64(i%3))
			for name, value := range map[string]float64{
				"integration_timespan_us": 1e6 * seconds, "quality": 255, "distance_m": heightMeters,
				"distance_available": 1, "delta_angle_available": 1,
			} {
				flow.Set(name, value)
			}
			b.Handle("/uav/fmu/out/"+topic, px4test.Payload(flow), b.now)
			b.flyPX4(v, 1, func(px4test.Sample) {})
		}
		b.want("the velocity", b.decision.Estimate.Velocity, v.Velocity, 0.1)
		if s := b.decision.Sensors[1]; s.Counts.Fused < 20 || s.Counts.Refused > 0 || s.State != scheduler.Usable {
			t.Errorf("%s: %+v", topic, s)
		}
	}
}

package node

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/catalog"
	"github.com/sensorselector/sensor-selector/internal/autopilot/mavros"
	"github.com/sensorselector/sensor-selector/internal/uwb"
	"github.com/sensorselector/sensor-selector/msgs"
)

func TestEveryMessageOfAPoseGivesAPositionWithoutGPS(t *testing.T) {
	pose := msgs.Pose{Position: msgs.Point{X: 3, Y: -4, Z: 2}, Orientation: facingNorth}
	for _, m := range []msgs.Message{
		&msgs.PoseStamped{Pose: pose},
		&msgs.PoseWithCovarianceStamped{Pose: msgs.PoseWithCovariance{Pose: pose}},
		&msgs.Odometry{Pose: msgs.PoseWithCovariance{Pose: pose}},
		&msgs.PointStamped{Point: pose.Position},
		&msgs.TransformStamped{Transform: msgs.Transform{Translation: msgs.Vector3(pose.Position), Rotation: facingNorth}},
	} {
		b := newBench(t, "sensors: [mocap], mocap.mount: [1, 0, 0], mocap.message: "+m.TypeName())
		for range 5 {
			b.send("/uav/imu/data", &msgs.Imu{Orientation: facingNorth})
			b.send("/uav/mocap/pose", m)
			b.tick()
		}
		b.want(m.TypeName(), b.odometry.Pose.Pose.Position, msgs.Point{X: 3, Y: -5, Z: 2}, 0.01)
	}
}

// flyNorthBlind hovers 10 m up on GPS, nose north, and then flies 20 m north without it. The vehicle's
// acceleration is not measured, so only what witness sends can tell of that.
func flyNorthBlind(b *bench, witness func(tick int, northMeters, speed float64)) {
	var north, speed float64
	for i := range 200 {
		b.send("/uav/imu/data", &msgs.Imu{Header: b.header(), Orientation: facingNorth})
		if i < 50 {
			b.send("/uav/gps/fix", fixAt(b.header(), r3.Vec{Z: 10}))
		}
		witness(i, north, speed)
		b.tick()
		if i >= 60 {
			speed = min(speed+0.1, 1.5)
			north += speed * tickPeriod.Seconds()
		}
	}
	at := b.odometry.Pose.Pose.Position
	b.want("east and north", []float64{at.X, at.Y}, []float64{0, north}, 0.7)
}

func TestOdometryCarriesThePositionAcrossANewFrame(t *testing.T) {
	b := newBench(t, withOrigin+"sensors: [gps, vio], fault_detection: false")
	flyNorthBlind(b, func(tick int, north, _ float64) {
		// The first frame has x to the south, and the second, which is no jump, to the west.
		m := &msgs.Odometry{Header: b.header()}
		m.Header.FrameID = "first"
		m.Pose.Pose = msgs.Pose{Position: msgs.Point{X: 7 - north}, Orientation: msgs.Quaternion{Z: 1}}
		m.Pose.Covariance = [36]float64{0: 1e4, 7: 1e4, 14: 1e4} // As large as OpenVINS's grows.
		if tick >= 55 {
			m.Header.FrameID = "second"
			m.Pose.Pose = msgs.Pose{
				Position:    msgs.Point{X: 7, Y: -north},
				Orientation: msgs.Quaternion{Z: -math.Sqrt2 / 2, W: math.Sqrt2 / 2},
			}
		}
		b.send("/uav/vio/odometry", m)
	})
}

func TestEveryMessageOfFlowCarriesThePosition(t *testing.T) {
	forward := func(speed float64) msgs.Twist { return msgs.Twist{Linear: msgs.Vector3{X: speed}} }
	for _, message := range []func(msgs.Header, float64) msgs.Message{
		func(h msgs.Header, speed float64) msgs.Message {
			const turn = 0.02 // That the gyro reports too, and that is no motion.
			return &autopilot.OpticalFlowRad{
				Header: h, IntegrationTimeUs: 100_000, Distance: 10, Quality: 255,
				IntegratedX: turn, IntegratedXgyro: turn, IntegratedY: float32(-speed * 0.1 / 10),
			}
		},
		func(h msgs.Header, speed float64) msgs.Message {
			return &msgs.TwistStamped{Header: h, Twist: forward(speed)}
		},
		func(h msgs.Header, speed float64) msgs.Message {
			return &msgs.TwistWithCovarianceStamped{Header: h, Twist: msgs.TwistWithCovariance{Twist: forward(speed)}}
		},
	} {
		b := newBench(t, withOrigin+"sensors: [gps, flow], fault_detection: false, flow.message: "+
			message(msgs.Header{}, 0).TypeName())
		flyNorthBlind(b, func(_ int, _, speed float64) { b.send("/uav/flow/flow", message(b.header(), speed)) })
	}
}

func TestBeaconsShareATopicByTheirFrames(t *testing.T) {
	anchors, vehicle := []r3.Vec{{X: 10, Z: 6}, {Y: 10}, {X: -10, Z: 6}, {Y: -10}}, r3.Vec{X: 2, Y: -3, Z: 1.5}
	parameters := "imu.topic: '', sensors: [uwb0, uwb1, uwb2, uwb3]"
	for i, at := range anchors {
		parameters += fmt.Sprintf(", uwb%d: {topic: ranges, frame: %d, position: [%v, %v, %v]}", i, i, at.X, at.Y, at.Z)
	}

	b := newBench(t, parameters)
	for range 10 {
		for i, at := range anchors {
			m := &msgs.Range{Header: b.header(), Range: float32(r3.Norm(r3.Sub(at, vehicle)))}
			m.Header.FrameID = fmt.Sprint(i)
			b.send("/uav/ranges", m)
		}
		b.tick()
	}
	b.want("the position", b.odometry.Pose.Pose.Position, msgs.Point(vehicle), 0.1)
}

func TestEachUWBDriversOwnMessageGivesAPosition(t *testing.T) {
	anchors, vehicle := []r3.Vec{{X: 10, Z: 6}, {Y: 10}, {X: -10, Z: 6}, {Y: -10}}, r3.Vec{X: 2, Y: -3, Z: 1.5}
	var all uwb.LinktrackTagframe0
	var nodes []uwb.LinktrackNode2
	var each []msgs.Message
	for i, at := range anchors {
		id, meters := uint8(2*i+1), r3.Norm(r3.Sub(at, vehicle))
		all.DisArr[id], nodes = float32(meters), append(nodes, uwb.LinktrackNode2{ID: id, Dis: float32(meters)})
		each = append(each, &uwb.BeaconDistance{AddressHedge: 9, AddressBeacon: id, DistanceM: meters})
	}

	for topic, messages := range map[string][]msgs.Message{
		"nlink_linktrack_tagframe0":  {&all},
		"nlink_linktrack_nodeframe2": {&uwb.LinktrackNodeframe2{Nodes: nodes}},
		"nlink_linktrack_nodeframe3": {&uwb.LinktrackNodeframe3{Nodes: nodes}},
		"beacon_raw_distance":        each,
	} {
		parameters := "imu.topic: '', sensors: [uwb0, uwb1, uwb2, uwb3]"
		for i, at := range anchors {
			parameters += fmt.Sprintf(", uwb%d: {topic: %s, frame: %d, position: [%v, %v, %v]}",
				i, topic, 2*i+1, at.X, at.Y, at.Z)
		}
		b := newBench(t, parameters)
		for range 10 {
			for _, m := range messages {
				b.send("/uav/"+topic, m)
			}
			b.tick()
		}
		b.want(topic, b.odometry.Pose.Pose.Position, msgs.Point(vehicle), 0.1)
		b.wantLogged("several tags", 0)
	}
}

func TestRangesOfAnotherVehiclesTagAreWarnedOf(t *testing.T) {
	b := newBench(t, "sensors: [uwb], uwb: {topic: beacon_raw_distance, frame: 1, position: [0, 0, 0]}")
	for i := range uint8(4) {
		b.send("/uav/beacon_raw_distance", &uwb.BeaconDistance{AddressHedge: 8 + i%2, AddressBeacon: 1, DistanceM: 5})
	}
	b.wantLogged("several tags", 1)
}

// ArduPilot's distance is its own estimate and its stamp is a thousandth of the time, so neither may count.
func TestArduPilotsFlowThroughMAVROSCarriesThePosition(t *testing.T) {
	const topic, rollRate = "mavros/optical_flow/raw/optical_flow", 0.2
	b := newBench(t, withOrigin+"sensors: [gps, flow, range], fault_detection: false, flow.topic: "+topic)
	flyNorthBlind(b, func(_ int, _, speed float64) {
		b.send("/uav/range/range", &msgs.Range{Header: b.header(), Range: 10})
		b.send("/uav/"+topic, &mavros.OpticalFlow{
			Header: msgs.Header{Stamp: msgs.NewTime(b.now / 1000)}, Quality: 255, GroundDistance: 30,
			FlowRate: msgs.Vector3{X: rollRate, Y: -speed / 10}, FlowCompM: msgs.Vector3{Y: -speed / 10},
		})
	})
}

func TestTheCatalogHasEveryTypeThatASensorCanBeGiven(t *testing.T) {
	typeName := regexp.MustCompile(`\w+/msg/\w+`)
	names := typeName.FindAllString(parameterTables(configureFile(t, "testdata/every-parameter.yaml")), -1)
	for _, name := range names {
		if m := catalog.New(name); m == nil || m.TypeName() != name {
			t.Errorf("replay and the injector could not read %s", name)
		}
	}
	if !slices.Contains(names, (*uwb.BeaconDistance).TypeName(nil)) {
		t.Errorf("the parameters name only %q", names)
	}
}

func TestAGPSThatIsTheAutopilotsEstimateIsWarnedOf(t *testing.T) {
	config := mustConfigure(t, "gps1.topic: mavros/global_position/global, imu.topic: ap/pose/filtered")
	if warnings, err := config.CheckWiring(config.names); err != nil || len(warnings) != 1 ||
		!strings.HasPrefix(warnings[0], "gps1.topic is /uav/mavros/global_position/global") {
		t.Errorf("got %q, %v", warnings, err)
	}
}

func TestWitnessesThatCannotBeAreRefused(t *testing.T) {
	const placed = "position: [0, 0, 0]"
	for parameters, words := range map[string]string{
		"sensors: [vio], vio.topic: ~/odometry":                       "this node's own output",
		"sensors: [vio], vio.topic: /fmu/out/vehicle_odometry":        "the autopilot's own estimate",
		"sensors: [pose], pose.topic: mavros/local_position/pose":     "the autopilot's own estimate",
		"sensors: [flow], flow.topic: mavros/local_position/velocity": "the autopilot's own estimate",
		"sensors: [uwb]": "needs uwb.position",
		"sensors: [uwb], uwb: {topic: beacon_raw_distance, " + placed + "}":                  "uwb.frame must be the anchor's id",
		"sensors: [gps, uwb], uwb: {radio: gps, " + placed + "}":                             "uwb.radio",
		"sensors: [gps, uwb], uwb: {topic: gps/fix, frame: b, " + placed + "}, gps.frame: a": "a topic of its own",
	} {
		if _, err := configure(parameters); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%s gave %v, want it to say %q", parameters, err, words)
		}
	}
}

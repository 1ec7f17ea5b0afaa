package playback_test

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/uwb"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
)

// maker makes a topic's message of a time and a place.
type maker func(msgs.Header, r3.Vec) msgs.Message

// A track is known again by its values, so each independent one is shifted by an amount of its own.
func track(shift float64, oriented bool) maker {
	return func(h msgs.Header, at r3.Vec) msgs.Message {
		m := &msgs.Odometry{Header: h}
		m.Pose.Pose.Position = msgs.Point(r3.Add(at, r3.Vec{X: shift}))
		if oriented {
			m.Pose.Pose.Orientation.W = 1
		}
		return m
	}
}

func stampedPose(shift float64) maker {
	return func(h msgs.Header, at r3.Vec) msgs.Message {
		return &msgs.PoseStamped{Header: h, Pose: track(shift, true)(h, at).(*msgs.Odometry).Pose.Pose}
	}
}

func TestWitnessesAreFoundAndOutputsAreNot(t *testing.T) {
	fix := func(h msgs.Header, at r3.Vec) msgs.Message { return bagtest.Fix(h.Stamp.Duration(), at) }
	selection := func(h msgs.Header, _ r3.Vec) msgs.Message { return &msgs.Selection{Header: h} }
	flow := func(h msgs.Header, _ r3.Vec) msgs.Message { return &autopilot.OpticalFlowRad{Header: h, Quality: 200} }
	ranged := func(h msgs.Header, at r3.Vec) msgs.Message { return &msgs.Range{Header: h, Range: float32(at.Z)} }

	for name, c := range map[string]struct {
		topics map[string]maker
		want   []string // Beside the GPS on /fix.
	}{
		"VINS-Fusion": {map[string]maker{
			"/vins_estimator/odometry": track(1, true), "/vins_estimator/imu_propagate": track(2, true),
			"/vins_estimator/extrinsic": track(3, true), "/vins_estimator/camera_pose": track(4, true),
			"/mavros/vision_pose/pose": stampedPose(5),
		}, []string{"odometry0", "/vins_estimator/odometry"}},
		"OpenVINS and FAST-LIO": {map[string]maker{
			"/ov_msckf/odomimu": track(1, true), "/ov_msckf/poseimu": stampedPose(2), "/Odometry": track(3, true),
		}, []string{"odometry0", "/Odometry", "odometry1", "/ov_msckf/odomimu"}},
		"Isaac ROS": {map[string]maker{
			"/visual_slam/tracking/odometry": track(1, true), "/visual_slam/tracking/vo_pose": stampedPose(2),
		}, []string{"odometry0", "/visual_slam/tracking/odometry"}},
		"all that the autopilot was given": {
			map[string]maker{"/mavros/vision_pose/pose": stampedPose(1)}, []string{"odometry0", "/mavros/vision_pose/pose"},
		},
		"flow, and a beacon that is no rangefinder": {
			map[string]maker{"/mavros/px4flow/raw/optical_flow_rad": flow, "/uwb/range": ranged},
			[]string{"flow0", "/mavros/px4flow/raw/optical_flow_rad"},
		},

		"filters' outputs, and a pose that could be anything": {topics: map[string]maker{
			"/mavros/local_position/odom": track(1, true), "/vio/odometry/filtered": track(2, true), "/odom": track(3, true),
		}},
		"the autopilot's estimate under another name": {topics: map[string]maker{
			"/mavros/local_position/odom": track(1, true), "/vio/odometry": track(1, true),
		}},
		"this node's outputs": {topics: map[string]maker{
			"/vio/selection": selection, "/vio/odometry": track(1, true), "/mavros/vision_pose/pose": stampedPose(2),
		}},
		"what may be this node's output":   {topics: map[string]maker{"/vehicle_visual_odometry": track(1, false)}},
		"motion capture beside a receiver": {topics: map[string]maker{"/vicon/uav/pose": stampedPose(1)}},
	} {
		c.topics["/fix"] = fix
		want := map[string]string{"gps0": "/fix"}
		for i := 0; i < len(c.want); i += 2 {
			want[c.want[i]] = c.want[i+1]
		}

		f := open(t, record(t, c.topics))
		if diff := cmp.Diff(want, sensorTopics(f)); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
		if _, err := node.ConfigureFromYAML("/sensor_selector", name, []byte(f.Parameters())); err != nil {
			t.Error(err)
		}
	}
}

func TestIndoorsMotionCaptureIsTheSensorAndBeaconsAreSuggested(t *testing.T) {
	f := open(t, record(t, map[string]maker{
		"/vrpn_mocap/uav/pose": stampedPose(0),
		"/uwb/ranges": func(h msgs.Header, _ r3.Vec) msgs.Message {
			h.FrameID = "A" + string('a'+rune(h.Stamp.Nanosec/1e8))
			return &msgs.Range{Header: h, Range: 5}
		},
	}))
	if got := sensorTopics(f); len(got) != 1 || got["mocap0"] != "/vrpn_mocap/uav/pose" {
		t.Errorf("the sensors are %v", got)
	}
	if text := f.Parameters(); !strings.Contains(text, `# beacon9: {topic: /uwb/ranges, frame: "Aj", position:`) {
		t.Errorf("the parameters are:\n%s", text)
	}
}

func TestDriversOwnTypesAreReadFromABag(t *testing.T) {
	f := open(t, record(t, map[string]maker{
		"/vicon/uav/uav": func(h msgs.Header, at r3.Vec) msgs.Message {
			return &msgs.TransformStamped{Header: h, Transform: msgs.Transform{Translation: msgs.Vector3(at)}}
		},
		"/leica/position": func(h msgs.Header, at r3.Vec) msgs.Message {
			return &msgs.PointStamped{Header: h, Point: msgs.Point(r3.Add(at, r3.Vec{X: 1}))}
		},
		"/ranges": func(msgs.Header, r3.Vec) msgs.Message {
			return &uwb.LinktrackTagframe0{DisArr: [8]float32{3: 5}}
		},
	}))

	text := f.Parameters()
	for _, want := range []string{
		"topic: /vicon/uav/uav\n      message: geometry_msgs/msg/TransformStamped",
		`# beacon0: {topic: /ranges, message: nlink_parser/msg/LinktrackTagframe0, frame: "3", position:`,
	} {
		if !strings.Contains(text, want) {
			t.Errorf("want %q in:\n%s", want, text)
		}
	}
	if f.BestTrack(func(s *playback.Stream) bool { return s.Name == "/leica/position" }) == nil {
		t.Error("the points cannot be the truth")
	}
}

func record(t *testing.T, topics map[string]maker) string {
	return bagtest.Write(t, func(bag *bagtest.Bag) {
		for elapsed := time.Duration(0); elapsed < 3*time.Second; elapsed += 100 * time.Millisecond {
			now := bagtest.Start + elapsed
			for _, topic := range slices.Sorted(maps.Keys(topics)) {
				bag.Add(topic, now, topics[topic](msgs.Header{Stamp: msgs.NewTime(now)}, bagtest.Position(elapsed)))
			}
		}
	})
}

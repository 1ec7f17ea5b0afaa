package playback

import (
	"fmt"
	"math"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/catalog"
	"github.com/sensorselector/sensor-selector/msgs"
)

const roleBeacon = "not used: a beacon needs its position in a parameter file"

// A pose may be a measurement, a filter's output, a goal or the truth, and its message does not say which. To take
// an output for a witness would let it vouch for itself, so only a topic that is known by its name is taken.
var (
	odometryName = regexp.MustCompile(`(?i)(^|[/_])(l?vio|lio|vins|msckf|odomimu|poseimu|rovio|svo|v?slam|t265|` +
		`kiss|zed\w*|(visual|vision|lidar|laser)_?(odom\w*|pose|position))([/_0-9]|$)|^/(Odometry|VISP)$`)
	captureName = regexp.MustCompile(`(?i)mocap|motion_capture|vicon|optitrack|vrpn|qualisys`)
	beaconName  = regexp.MustCompile(`(?i)uwb|anchor|beacon|dwm?1\d\d\d|^/BCN/`)

	notTrackName = regexp.MustCompile(`(?i)extrinsic|keyframe|camera_pose|setpoint|goal|target|command|initial|rect$`)
	outputName   = regexp.MustCompile(`(?i)filtered|fused|ekf|sensor_selector/|(global_?fusion|globalEstimator)/`)

	// These lead into an autopilot. They carry a copy of some odometry, or this node's output.
	autopilotInputName = regexp.MustCompile(`vehicle_(visual_odometry|vision_position|mocap_odometry)|` +
		`vision_pose/|odometry/out$|mavros/mocap/|^/VISP$`)
)

func (s *Stream) isPose() bool {
	return s.Is(&msgs.Odometry{}) || s.Is(&msgs.PoseStamped{}) || s.Is(&msgs.PoseWithCovarianceStamped{})
}

// discoverWitnesses adds the odometry, the optical flow, and motion capture where there is no GPS.
func (f *Flight) discoverWitnesses(streams []*Stream) {
	var odometries, captures, flows []*Stream
	for _, stream := range streams {
		switch {
		case stream.Is(&autopilot.OpticalFlowRad{}):
			flows = append(flows, stream)
		case !stream.isPose() || stream.Usable == stream.HeightOnly:
		case whyNoWitness(stream, streams) != "":
			stream.Role = whyNoWitness(stream, streams)
		case captureName.MatchString(stream.Name):
			captures = append(captures, stream)
		case odometryName.MatchString(stream.Name) || slices.Contains(stream.Frames, "camera_init"): // LOAM's heirs.
			odometries = append(odometries, stream)
		}
	}

	f.addSensors(oneForEachSource(odometries), "odometry", "odometry")
	f.addSensors(distinctSensors(withoutUnturnedFlow(flows)), "flow", "flow")

	// Nothing ties its frame to the Earth. And of several tracked bodies, any may be the vehicle.
	if captures = oneForEachSource(captures); !f.hasFixes() && len(captures) == 1 {
		f.addSensors(captures, "pose", "mocap")
	}
}

func (f *Flight) hasFixes() bool {
	return slices.ContainsFunc(f.Sensors, func(s Sensor) bool { return s.Type == "gps" && s.Readings.Usable > 0 })
}

// withoutUnturnedFlow drops a PX4 driver's flow where the log also has it turned into the vehicle's frame.
func withoutUnturnedFlow(flows []*Stream) []*Stream {
	return slices.DeleteFunc(slices.Clone(flows), func(driver *Stream) bool {
		turned := slices.IndexFunc(flows, func(s *Stream) bool { return s.Count > 0 && repeats(s, driver) })
		if turned >= 0 {
			driver.Role = "not used: the same sensor as " + flows[turned].Topic.Name
		}
		return turned >= 0
	})
}

func whyNoWitness(stream *Stream, streams []*Stream) string {
	isOutput := func(s *Stream) bool {
		return s.isPose() && (catalog.IsEstimate(s.Name) || s.IsAutopilots() || outputName.MatchString(s.Name) ||
			hasSelection(streams, path.Dir(s.Name)))
	}
	switch {
	case truthName.MatchString(stream.Name):
		return "not a sensor: ground truth, by its name; can be --truth"
	case stream.IsAutopilots():
		return otherRole(stream)
	case isOutput(stream):
		return "not a sensor: an estimator's fused output; can be --truth"
	case notTrackName.MatchString(stream.Name):
		return "not a sensor: by its name it is not the vehicle's own track"
	case autopilotInputName.MatchString(stream.Name) &&
		(hasSelection(streams, "") || stream.Odd[NoOrientation] > stream.Count/2):
		return "not a sensor: it may be this node's output to the autopilot"
	}

	for _, other := range streams {
		if other != stream && (isOutput(other) || truthName.MatchString(other.Name)) && sharesReadings(stream, other) {
			return "not a sensor: a copy of " + other.Topic.Name
		}
	}
	return ""
}

// hasSelection reports whether a selector with this name was running. An empty name stands for any.
func hasSelection(streams []*Stream, node string) bool {
	return slices.ContainsFunc(streams, func(s *Stream) bool {
		return s.Is(&msgs.Selection{}) && (node == "" || path.Dir(s.Name) == node)
	})
}

// oneForEachSource keeps one of the several topics on which each of these programs publishes the same track.
func oneForEachSource(streams []*Stream) (kept []*Stream) {
	rank := func(s *Stream) (rank int) {
		for _, worse := range []bool{
			autopilotInputName.MatchString(s.Name), !strings.Contains(strings.ToLower(path.Base(s.Name)), "odom"),
		} {
			if rank *= 2; worse {
				rank++
			}
		}
		return rank
	}
	slices.SortStableFunc(streams, func(a, b *Stream) int { return rank(a) - rank(b) })

	for _, stream := range streams {
		twin := slices.IndexFunc(kept, func(other *Stream) bool {
			folder := path.Dir(stream.Name)
			return folder == path.Dir(other.Name) && folder != "/" || sharesReadings(stream, other) ||
				autopilotInputName.MatchString(stream.Name)
		})
		if twin < 0 {
			kept = append(kept, stream)
		} else {
			stream.Role = "not used: the same sensor as " + kept[twin].Topic.Name
		}
	}
	return kept
}

// WithoutWitness returns the flight as it would be had discovery left a topic of poses alone, as it must the truth.
func (f *Flight) WithoutWitness(isTopic func(*Stream) bool) *Flight {
	rest := *f
	rest.Sensors = slices.DeleteFunc(slices.Clone(f.Sensors), func(sensor Sensor) bool {
		return sensor.Readings.isPose() && slices.ContainsFunc(f.Streams(), func(s *Stream) bool {
			return isTopic(s) && (s == sensor.Readings || sharesReadings(s, sensor.Readings))
		})
	})
	return &rest
}

func (s *Stream) examinePose(header *msgs.Header, pose *msgs.Pose, logTime time.Duration) reading {
	s.examineHeader(header, logTime)
	q, p := &pose.Orientation, &pose.Position
	s.note(NoOrientation, !(q.X*q.X+q.Y*q.Y+q.Z*q.Z+q.W*q.W > 0.5))
	if math.IsNaN(p.X) {
		s.HeightOnly++
		return reading{}
	}
	// In single precision, a position is still known after its way through an autopilot's messages.
	return reading{float64(float32(p.X)), float64(float32(p.Y))}
}

func (f *Flight) suggestBeacons(line func(format string, args ...any)) {
	count := 0
	for _, stream := range f.Streams() {
		if stream.Role != roleBeacon {
			continue
		}
		if count == 0 {
			line("# To use the beacons, give their positions from the origin, and add them to sensors.")
		}
		var message string
		if native := stream.Topic.Native; native != nil {
			message = "message: " + native.Prototype.TypeName() + ", "
		}
		for _, frame := range stream.rangeFrames {
			for slices.ContainsFunc(f.Sensors, func(s Sensor) bool { return s.Name == fmt.Sprint("beacon", count) }) {
				count++
			}
			line("# beacon%d: {topic: %s, %sframe: %+q, position: [0.0, 0.0, 0.0]}", count, stream.Name, message, frame)
			count++
		}
	}
}

package playback

import (
	"regexp"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/msgs"
)

// autopilotName matches the topics on which PX4, ArduPilot and MAVROS give the autopilot's own position.
var autopilotName = regexp.MustCompile(`vehicle_(global|local)_position|global_position/(global|local)$|` +
	`local_position/(pose|odom)$|^/ap/(geo)?pose/filtered$|^/POS/estimate$`)

// IsAutopilots reports whether a stream of positions is the autopilot's own estimate.
func (s *Stream) IsAutopilots() bool { return autopilotName.MatchString(s.Name) && s.IsEstimate() }

// IsEstimate reports whether a stream of positions is the output of a filter, by its name.
func (s *Stream) IsEstimate() bool {
	return (fusedName.MatchString(s.Name) || autopilotName.MatchString(s.Name)) && !truthName.MatchString(s.Name)
}

// HasPositions reports whether a stream can be a reference: it has fixes or poses.
func (s *Stream) HasPositions() bool {
	return s.Usable > 0 && (s.Is(&msgs.NavSatFix{}) || s.Is(&msgs.Odometry{}) || s.Is(&msgs.PoseStamped{}))
}

// AutopilotEstimate returns the position that the autopilot itself estimated, or nil.
func (f *Flight) AutopilotEstimate() *Stream { return f.BestTrack((*Stream).IsAutopilots) }

// SimulatedTruth returns the true position that a simulated autopilot logs, or nil.
func (f *Flight) SimulatedTruth() *Stream { return f.BestTrack((*Stream).isSimulatedTruth) }

func (s *Stream) isSimulatedTruth() bool {
	return strings.HasSuffix(s.Topic.px4Name(), "_position_groundtruth") ||
		s.Topic.Encoding == scan.DataFlash && s.Topic.Type == "SIM"
}

// BestTrack returns the densest stream of positions that passes a test, or nil. One that is tied to the Earth
// comes before any that is not.
func (f *Flight) BestTrack(wanted func(*Stream) bool) (best *Stream) {
	for _, stream := range f.Streams() {
		if stream.HasPositions() && wanted(stream) && (best == nil || betterTrack(stream, best)) {
			best = stream
		}
	}
	return best
}

func betterTrack(a, b *Stream) bool {
	if onEarth := a.Is(&msgs.NavSatFix{}); onEarth != b.Is(&msgs.NavSatFix{}) {
		return onEarth
	}
	return a.Usable > b.Usable
}

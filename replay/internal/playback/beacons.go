package playback

import (
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/autopilot/ardupilot"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
)

// discoverBeacons adds those of an ArduPilot log, which is the only kind of recording that says where they stand.
func (s *survey) discoverBeacons() {
	f := s.flight
	index := slices.IndexFunc(f.Topics, func(t *Topic) bool { return t.Encoding == scan.DataFlash && t.Type == "BCN" })
	origin := ardupilot.BeaconOrigin(s.parameters)
	if index < 0 || origin == nil && f.hasFixes() { // Nothing would tie the beacons to the receiver's fixes.
		return
	}

	for beacon, stream := range f.Topics[index].Streams {
		if position, known := s.anchors.Position(beacon); known && stream.Usable > 0 {
			f.addSensor(stream, "beacon", "beacon", nil)
			f.Sensors[len(f.Sensors)-1].Position, f.origin = &position, origin
		}
	}
}

// beaconsRole is the role of a topic that has a stream for each of several beacons, or nothing.
func (t *Topic) beaconsRole() string {
	var names []string
	for _, stream := range t.Streams {
		if stream.Role == roleBeacon {
			return roleBeacon
		}
		if strings.HasPrefix(stream.Sensor, "beacon") {
			names = append(names, stream.Sensor)
		}
	}
	if names == nil {
		return ""
	}
	return "sensors " + strings.Join(names, ", ")
}

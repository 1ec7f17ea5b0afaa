package playback

import (
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/msgs"
)

// reading is enough of a message to know it again on another topic. Two receivers never agree to the
// last digit time after time, so a fix is known even if it was restamped. Two rangefinders can, so a
// range needs its stamp.
type reading [2]float64

func stamped(header msgs.Header, value float64) reading {
	return reading{header.Stamp.Duration().Seconds(), value}
}

// recentReadings remembers which stream had each of the last few thousand readings.
type recentReadings struct {
	current, older map[reading]*Stream
	common         []*commonReadings
}

// commonReadings is what two streams have in common.
type commonReadings struct {
	streams [2]*Stream
	shared  int  // Readings that one had just after the other.
	parted  bool // For a while, each told something that the other did not.

	// Each stream's counts when they last had the same reading.
	distinct, unusable [2]int
}

func (r *recentReadings) commonTo(a, b *Stream) *commonReadings {
	o := a.common[b]
	if o == nil {
		o = &commonReadings{streams: [2]*Stream{a, b}}
		r.common = append(r.common, o)
		for i, stream := range o.streams {
			if stream.common == nil {
				stream.common = map[*Stream]*commonReadings{}
			}
			stream.common[o.streams[1-i]] = o
		}
	}
	return o
}

// meet ends a stretch without a shared reading. A copy may be thinned or lose messages, but then only one of the two
// goes on.
func (o *commonReadings) meet() {
	const leastRun = 5 // A second of fixes. Fewer can be lost from the one and the other by chance.
	var readings, news [2]int
	for i, s := range o.streams {
		unusable := s.Count - s.Usable
		readings[i] = s.distinct - o.distinct[i]
		news[i] = readings[i] + unusable - o.unusable[i]
		o.distinct[i], o.unusable[i] = s.distinct, unusable
	}
	o.parted = o.parted || readings[0] > leastRun && news[1] > leastRun || readings[1] > leastRun && news[0] > leastRun
}

// finish is called at the end of the recording.
func (r *recentReadings) finish() {
	for _, o := range r.common {
		o.meet()
	}
}

// compare notes a stream's reading, and whether another stream just had the same.
func (r *recentReadings) compare(stream *Stream, value reading) {
	const generationSize = 2048
	if value == stream.previous {
		return
	}
	stream.previous = value
	stream.distinct++

	first := r.current[value]
	if first == nil {
		first = r.older[value]
	}
	if first != nil && first != stream {
		o := r.commonTo(first, stream)
		o.shared++
		o.meet()
	}

	if r.current == nil || len(r.current) == generationSize {
		r.current, r.older = make(map[reading]*Stream, generationSize), r.current
	}
	r.current[value] = stream
}

// sameDevice reports whether two streams of one type come from one physical sensor.
func sameDevice(a, b *Stream) bool {
	switch {
	case a.Topic.px4Name() != "" && b.Topic.px4Name() != "":
		return isPX4Copy(a, b) || isPX4Copy(b, a)
	case a.Topic.Encoding == scan.DataFlash: // It logs each device once.
		return false
	case a.Is(&msgs.NavSatFix{}): // Simulated receivers agree to the last digit until one of them fails.
		return sharesReadings(a, b) && !a.common[b].parted
	default:
		return sharesReadings(a, b)
	}
}

func sharesReadings(a, b *Stream) bool {
	o := a.common[b]
	return o != nil && float64(o.shared) >= 0.8*float64(min(a.distinct, b.distinct))
}

// px4Drivers maps the topics on which PX4 repeats its chosen sensor to those of the drivers.
var px4Drivers = map[string]string{
	"vehicle_gps_position": "sensor_gps",
	"vehicle_gnss":         "sensor_gnss",
	"vehicle_optical_flow": "sensor_optical_flow",
	"vehicle_air_data":     "sensor_baro",
	"sensor_combined":      "sensor_baro",
}

func repeats(chosen, driver *Stream) bool {
	name, repeats := px4Drivers[chosen.Topic.px4Name()]
	return repeats && name == driver.Topic.px4Name()
}

// isPX4Copy goes by the device, since the logger samples the two topics at different moments.
// Firmware that names no device repeats its first one.
func isPX4Copy(chosen, driver *Stream) bool {
	if !repeats(chosen, driver) {
		return false
	}
	devices := devicesOf(chosen)
	if len(devices) == 0 || len(devicesOf(driver)) == 0 {
		return strings.HasSuffix(driver.Topic.Name, "/0") || driver.Topic.Native != nil // DDS has only the first.
	}
	return slices.Equal(devices, devicesOf(driver))
}

// isPX4Blend reports whether PX4 fed a topic from several of the drivers, in turn or mixed.
func isPX4Blend(chosen *Stream, all []*Stream) bool {
	drivers, matches := 0, 0
	for _, other := range all {
		if repeats(chosen, other) {
			drivers++
			if isPX4Copy(chosen, other) {
				matches++
			}
		}
	}
	unnamedGPS := chosen.Is(&msgs.NavSatFix{}) && len(devicesOf(chosen)) == 0
	return drivers > 0 && matches == 0 || drivers > 1 && unnamedGPS
}

func devicesOf(stream *Stream) []string {
	return slices.DeleteFunc(slices.Clone(stream.Frames), func(frame string) bool { return frame == "" })
}

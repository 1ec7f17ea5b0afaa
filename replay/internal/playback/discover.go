package playback

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/internal/uwb"
	"github.com/sensorselector/sensor-selector/msgs"
)

// maxSensors is how many a recording may yield with no parameters. A parameter file can name more.
const maxSensors = 32

const roleLandmarks = "not used: landmarks need their positions in a parameter file"

// Sensor is a sensor that was found in a recording.
type Sensor struct {
	Name, Type string // As in the node's parameters.
	Readings   *Stream
	Velocity   *Stream // For a GPS that has it.
	Frame      string  // For a GPS that shares its topic.
	Position   *r3.Vec // [m] For a beacon.
}

// sensorTypes lists the kinds of sensor that need no parameters, in the order in which they are listed.
var sensorTypes = []struct {
	prototype    msgs.Message
	name, prefix string
}{
	{&msgs.NavSatFix{}, "gps", "gps"},
	{&msgs.Range{}, "range", "range"},
	{&msgs.FluidPressure{}, "barometer", "baro"},
	{&msgs.Altimeter{}, "gz_altimeter", "altimeter"},
}

// A message does not say whether it is a measurement, or which way a rangefinder points. Its topic's name often does.
var (
	fusedName    = regexp.MustCompile(`(?i)global_position/global$|vehicle_global_position|filtered|fused|fusion|ekf|estimat`)
	truthName    = regexp.MustCompile(`(?i)truth`)
	sidewaysName = regexp.MustCompile(`(?i)[/_](front|forward|rear|back|left|right|side|up|upward|top)([/_0-9]|$)`)
	downwardName = regexp.MustCompile(`(?i)down|bottom|alti|ground`)
	airlessName  = regexp.MustCompile(`(?i)diff_pressure|differential|pitot`)
	ownName      = regexp.MustCompile(`^(gps|range|baro)[0-9]+$|^altimeter[0-9]*$`)
)

// Is reports whether the stream has the type of a message.
func (s *Stream) Is(message msgs.Message) bool { return s.Prototype.TypeName() == message.TypeName() }

func (f *Flight) discover() {
	if f.Recorder != nil {
		return // Its parameters say what each topic is.
	}

	streams := f.Streams()
	for _, kind := range sensorTypes {
		ofKind := slices.DeleteFunc(slices.Clone(streams), func(s *Stream) bool { return !s.Is(kind.prototype) })
		f.addSensors(distinctSensors(ofKind), kind.name, kind.prefix)
	}
	f.discoverWitnesses(streams)

	f.chooseAttitude(streams)
	for _, stream := range streams {
		if stream.Role == "" {
			stream.Role = otherRole(stream)
		}
	}
}

func (f *Flight) addSensors(streams []*Stream, typeName, prefix string) {
	for _, stream := range streams {
		if len(f.Sensors) >= maxSensors {
			stream.Role = fmt.Sprintf("not used: over the limit of %d sensors without parameters", maxSensors)
			continue
		}
		f.addSensor(stream, typeName, prefix, f.Streams())
		if typeName == "gps" {
			f.splitReceivers(stream)
		}
	}
}

// distinctSensors returns one stream for each physical sensor, and tells the others why not.
func distinctSensors(streams []*Stream) (kept []*Stream) {
	for _, stream := range streams {
		if stream.Role = whyNoSensor(stream, streams); stream.Role != "" {
			continue
		}
		switch twin := slices.IndexFunc(kept, func(other *Stream) bool { return sameDevice(stream, other) }); {
		case twin < 0:
			kept = append(kept, stream)
		case better(stream, kept[twin]):
			kept[twin].Role = "not used: the same sensor as " + stream.Topic.Name
			kept[twin] = stream
		default:
			stream.Role = "not used: the same sensor as " + kept[twin].Topic.Name
		}
	}
	return kept
}

func whyNoSensor(stream *Stream, ofKind []*Stream) string {
	isFix, isRange := stream.Is(&msgs.NavSatFix{}), stream.Is(&msgs.Range{})
	switch name := stream.Name; {
	case stream.Count == 0:
		return "not used: no messages"
	case stream.Odd[Malformed] == stream.Count:
		return "not used: " + stream.describe(Malformed)
	case truthName.MatchString(name):
		return "not a sensor: ground truth, by its name; can be --truth"
	case isFix && stream.IsEstimate():
		return "not a sensor: an estimator's fused output; can be --truth"
	case isPX4Blend(stream, ofKind):
		return "not a sensor: the autopilot's choice among several"
	case isRange && beaconName.MatchString(name):
		return roleBeacon
	case isRange && slices.Contains(stream.Frames, autopilot.FrameNotDownward):
		return "not used: it does not point down"
	case isRange && sidewaysName.MatchString(name) && !downwardName.MatchString(name):
		return "not used: by its name it does not point down"
	case stream.Is(&msgs.FluidPressure{}) && (stream.Usable == 0 || airlessName.MatchString(name)):
		return "not used: no static air pressure"
	default:
		return ""
	}
}

// better prefers the topic with more readings, and else the one with the driver's own, earlier stamps.
func better(a, b *Stream) bool {
	if more := float64(a.Count) / float64(b.Count); more > 1.2 || more < 1/1.2 {
		return more > 1
	}
	return a.lag() > b.lag()
}

func (f *Flight) addSensor(stream *Stream, typeName, prefix string, streams []*Stream) {
	taken := func(name string) bool {
		return slices.ContainsFunc(f.Sensors, func(sensor Sensor) bool { return sensor.Name == name })
	}

	// The node's own default topics keep the names that fault files know them by.
	name := path.Base(path.Dir(stream.Name))
	if !ownName.MatchString(name) {
		name = prefix + "0"
	}
	for number := 0; taken(name); number++ {
		name = prefix + strconv.Itoa(number)
	}

	sensor := Sensor{Name: name, Type: typeName, Readings: stream}
	stream.Sensor, stream.Role = name, "sensor "+name
	if typeName == "gps" {
		if sensor.Velocity = velocityOf(stream, streams); sensor.Velocity != nil {
			sensor.Velocity.Sensor, sensor.Velocity.Role = name, "velocity of "+name
		}
	}
	f.Sensors = append(f.Sensors, sensor)
}

// splitReceivers makes the last sensor one for each receiver, if several share its topic.
func (f *Flight) splitReceivers(stream *Stream) {
	var names []string
	for i, frame := range stream.receivers() {
		if i > 0 {
			f.addSensor(stream, "gps", "gps", nil)
		}
		sensor := &f.Sensors[len(f.Sensors)-1]
		sensor.Frame, names = frame, append(names, sensor.Name)
	}
	if names != nil {
		stream.Sensor, stream.Role = names[0], "sensors "+strings.Join(names, ", ")+", by frame_id"
	}
}

// velocityOf finds a receiver's velocity where PX4, ublox_gps and MAVROS put it.
func velocityOf(fixes *Stream, streams []*Stream) *Stream {
	names := []string{fixes.Name + "/velocity", fixes.Name + "_velocity", path.Join(path.Dir(fixes.Name), "gps_vel")}
	for _, stream := range streams {
		isTwist := stream.Is(&msgs.TwistStamped{}) || stream.Is(&msgs.TwistWithCovarianceStamped{})
		if isTwist && stream.Usable > 0 && stream.Role == "" && slices.Contains(names, stream.Name) {
			return stream
		}
	}
	return nil
}

// chooseAttitude takes the IMU with the most orientations that an upright vehicle can have.
func (f *Flight) chooseAttitude(streams []*Stream) {
	imus := slices.DeleteFunc(slices.Clone(streams), func(s *Stream) bool { return !s.Is(&msgs.Imu{}) })
	for _, imu := range imus {
		if imu.Odd[NoOrientation] == imu.Count && imu.Accelerations > 0 {
			imu.Role = "not used: an accelerometer without an attitude"
			continue
		}
		if 2*imu.Usable <= imu.Count && imu.upset == 0 {
			imu.Role = "not used: no upright attitude; imu.rpy says how an IMU is mounted"
			continue
		}
		imu.Role = "not used: one attitude is enough"
		if f.Attitude == nil || preferIMU(imu, f.Attitude) {
			f.Attitude = imu
		}
	}
	if f.Attitude != nil {
		f.Attitude.Role = "attitude"
	}
}

// warnOfUpset names an attitude that began upright, and so is mounted right, and then was not.
func (s *survey) warnOfUpset() {
	if imu := s.flight.Attitude; imu != nil && imu.upset != 0 {
		s.Warn(fmt.Sprintf("the vehicle tilts beyond 70° at %.1f s of %s, and is on its side or back in %d of %d attitudes",
			(imu.upset - imu.Topic.First).Seconds(), imu.Topic.Name, imu.Odd[NotUpright], imu.Count))
	}
}

// preferIMU goes by the conventional name first, since a camera's IMU is often the fastest on board.
func preferIMU(a, b *Stream) bool {
	if conventional := strings.HasSuffix(a.Name, "/imu/data"); conventional != strings.HasSuffix(b.Name, "/imu/data") {
		return conventional
	}
	return a.Usable > b.Usable
}

func otherRole(stream *Stream) string {
	if stream.Count == 0 {
		return ""
	}
	if stream.IsAutopilots() && stream.HasPositions() {
		return "the autopilot's estimate; can be --truth"
	}
	switch stream.Prototype.(type) {
	case *msgs.LandmarkDetections, *msgs.Detection3DArray:
		return roleLandmarks
	case *uwb.Ranges:
		return roleBeacon
	case *msgs.Odometry, *msgs.PoseStamped:
		return "can be --truth"
	case *msgs.Failures:
		return "failure reports"
	default:
		return ""
	}
}

// Role says what replay does with the topic when it is given no parameters, or why nothing.
// It is empty for a topic of no interest.
func (t *Topic) Role() string {
	switch {
	case t.foreign():
		return fmt.Sprintf("not used: serialized as %.40q", t.Encoding)
	case len(t.Streams) == 0:
		return t.unreadRole()
	case t.beaconsRole() != "":
		return t.beaconsRole()
	case len(t.Streams) > 1 && t.Streams[1].Sensor != "":
		return t.Streams[0].Role + ", with velocity"
	default:
		return t.Streams[0].Role
	}
}

// Overlooked reports whether the topic has readings that replay cannot get at as it stands.
func (t *Topic) Overlooked() bool {
	readable := len(decodersOf(scan.Topic{Type: t.Type, Encoding: scan.CDR})) > 0
	return t.Count > 0 && (t.foreign() && readable || t.Role() == roleLandmarks || t.Role() == roleBeacon ||
		t.unreadRole() != "")
}

// UnreadSentence names the topics that are [Topic.Overlooked], or is empty.
func (f *Flight) UnreadSentence() string {
	const mostNamed = 10
	var names []string
	for _, topic := range f.Topics {
		if topic.Overlooked() && len(names) < mostNamed {
			names = append(names, topic.Name)
		}
	}
	if names == nil {
		return ""
	}
	return "The recording has sensors that were not read, on " + strings.Join(names, ", ") + "; inspect says why."
}

// unreadSensors are those in autopilots' logs that tell of the position or the velocity, and that the node has no
// model of. They go by the type of their records.
var unreadSensors = map[string]string{
	"ARSP": "an airspeed sensor", "airspeed": "an airspeed sensor",
	"PL": "a precision landing sensor", "irlock_report": "a precision landing sensor",
	"WENC": "a wheel encoder", "wheel_encoders": "a wheel encoder",
	"VISO": "odometry in the body's frame", "VISV": "the velocity of external navigation",
	"sensor_uwb": "a UWB radio", "aux_global_position": "an auxiliary global position",
}

func (t *Topic) unreadRole() string {
	if sensor := unreadSensors[t.Type]; sensor != "" && (t.Encoding == scan.ULog || t.Encoding == scan.DataFlash) {
		return "not used: replay cannot read " + sensor
	}
	return ""
}

func (t *Topic) foreign() bool {
	return !slices.Contains([]string{scan.CDR, scan.ROS1, scan.ULog, scan.DataFlash}, t.Encoding)
}

// CheckSensors returns an error that says why, if no sensor that was found has one usable reading.
func (f *Flight) CheckSensors() error {
	if slices.ContainsFunc(f.Sensors, func(sensor Sensor) bool { return sensor.Readings.Usable > 0 }) {
		return nil
	}

	var causes []string
	for _, topic := range f.Topics {
		switch role := topic.Role(); {
		case topic.foreign() && topic.Count > 0:
			causes = append(causes, fmt.Sprintf("%q has the foreign serialization %.40q, and only cdr and ros1 can be decoded",
				topic.Name, topic.Encoding))
		case strings.HasPrefix(role, "sensor"):
			causes = append(causes, topic.Streams[0].WhyUnusable())
		case strings.HasPrefix(role, "not") && (len(topic.Streams) == 0 || !topic.Streams[0].Is(&msgs.Imu{})):
			causes = append(causes, fmt.Sprintf("%q (%s)", topic.Name, role))
		}
	}

	if _, _, messages := Span(f.Topics); messages == 0 {
		causes = []string{"it holds no messages"}
	} else if len(causes) == 0 {
		causes = []string{"no topic carries a GPS, a rangefinder, a barometer or an altimeter, nor odometry or flow"}
	}
	const enough = 5
	causes = slices.Concat(causes[:min(len(causes), enough)], f.Warnings[:min(len(f.Warnings), enough)])
	return fmt.Errorf("%s: no usable sensor: %s", f.Recording.Path, strings.Join(causes, "; "))
}

// WhyUnusable explains a stream that has no usable reading.
func (s *Stream) WhyUnusable() string {
	for _, oddity := range []Oddity{NoFix, LatLonZero, NotFinite, OutsideLimits, NotPascals, NoQuality, Malformed} {
		if s.Odd[oddity] > 0 {
			return fmt.Sprintf("on %s, %s", s.Topic.Name, s.describe(oddity))
		}
	}
	return s.Topic.Name + " has no messages"
}

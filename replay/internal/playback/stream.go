package playback

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/mavros"
	"github.com/sensorselector/sensor-selector/internal/uwb"
	"github.com/sensorselector/sensor-selector/msgs"
)

// These bound what a Stream remembers.
const (
	lagSamples    = 255
	heightSamples = 15
	maxFrames     = 8
	maxLandmark   = 256
)

// Stream is the messages of one ROS type that a topic carries, and what the survey saw in them.
type Stream struct {
	Name      string // A valid, absolute ROS 2 name: what the node's parameters call it.
	Topic     *Topic
	Prototype msgs.Message // For its type only.

	Role    string // What replay does with it when it is given no parameters, or why nothing.
	Sensor  string // The name of the sensor that it serves, if any.
	Count   int
	Usable  int // Messages with a reading that could be fused.
	Odd     [oddityCount]int
	Frames  []string
	TagIDs  []string // The landmarks that were detected.
	Covered float64  // [m] The distance from each usable fix to the next, added up.

	HeightOnly    int // The usable poses that have no horizontal position.
	Accelerations int // The messages of an IMU that have one.

	Latency time.Duration // How long before its stamp a reading was taken, if the log says.
	Mount   r3.Vec        // [m] Where the sensor sits on the vehicle, if the log says.

	Refusal string // Why an autopilot's message could not be decoded, after a colon.

	rangeFrames  []string // A radio may have a frame for each of many beacons.
	lastFrame    string
	frameChanges int
	lags         []time.Duration // Log time minus stamp, of the first messages.
	lastStamp    time.Duration
	longestGap   time.Duration
	lastLogged   time.Duration

	reports      map[string]FixReports // For each of Frames, and under the empty name for all fixes.
	lastFix      estimator.Geodetic
	firstHeights []float64     // [m] Of its first usable fixes.
	datumMeters  float64       // What is added to the height of each.
	upset        time.Duration // When an attitude that had been upright first was not. Zero if never.

	distinct int                         // Readings that differ from the one before.
	common   map[*Stream]*commonReadings // With each stream that has had one of these too.
	previous reading
}

// FixReports is what a receiver says of its own fixes.
type FixReports struct {
	Count, Usable   int
	Jammed, Spoofed int

	// Of the usable fixes: how many report an accuracy that PX4 would not take off with, and the worst reported.
	Poor                                       int
	WorstHorizontalMeters, WorstVerticalMeters float64
}

// Reports returns those of the receiver with a frame_id, or for an empty one of all on the stream.
func (s *Stream) Reports(frame string) FixReports { return s.reports[frame] }

// Oddity is something unusual about a message.
type Oddity int

// The oddities.
const (
	Malformed Oddity = iota
	NotFinite
	NoFix
	LatLonZero
	NoHeight
	SamePosition
	NoVariance
	TinyVariance
	OutsideLimits
	NotPascals
	NoOrientation
	NotUpright
	ZeroStamp
	RepeatedStamp
	EarlierStamp
	NoQuality
	NoDistance
	oddityCount
)

var oddities = [oddityCount]struct{ key, words string }{
	Malformed:     {"malformed", "cannot be decoded"},
	NotFinite:     {"not_finite", "hold an impossible number"},
	NoFix:         {"no_fix", "have no fix"},
	LatLonZero:    {"lat_lon_zero", "are at latitude and longitude 0"},
	NoHeight:      {"no_height", "have no height"},
	SamePosition:  {"position_same_as_previous", "repeat the position before"},
	NoVariance:    {"zero_variance", "state no accuracy, so a default is used"},
	TinyVariance:  {"tiny_variance", "claim to be better than 2 cm"},
	OutsideLimits: {"outside_limits", "are outside the sensor's own limits"},
	NotPascals:    {"not_pascals", "are no air pressure in Pa"},
	NoOrientation: {"no_orientation", "have no orientation"},
	NotUpright:    {"not_upright", "have the vehicle on its side or back"},
	ZeroStamp:     {"zero_stamp", "have no stamp"},
	RepeatedStamp: {"stamp_repeated", "repeat the stamp before"},
	EarlierStamp:  {"stamp_backwards", "are stamped before the one before"},
	NoQuality:     {"no_quality", "have a quality of 0"},
	NoDistance:    {"no_distance", "have no distance to the ground, so a rangefinder's is used"},
}

// Key names the oddity in JSON.
func (o Oddity) Key() string { return oddities[o].key }

// Notes says in words what is odd about the stream.
func (s *Stream) Notes() (notes []string) {
	for oddity, count := range s.Odd {
		if count > 0 {
			notes = append(notes, s.describe(Oddity(oddity)))
		}
	}
	if lag := s.lag(); lag > 50*time.Millisecond {
		notes = append(notes, fmt.Sprintf("stamped %v before it is logged", lag.Round(time.Millisecond)))
	} else if lag < -50*time.Millisecond {
		notes = append(notes, fmt.Sprintf("stamped %v after it is logged", -lag.Round(time.Millisecond)))
	}
	if s.longestGap > 500*time.Millisecond && s.longestGap.Seconds()*s.RateHz() > 4 {
		notes = append(notes, fmt.Sprintf("silent for up to %v", s.longestGap.Round(100*time.Millisecond)))
	}
	return notes
}

func (s *Stream) describe(oddity Oddity) string {
	words := oddities[oddity].words
	if oddity == Malformed {
		words += s.Refusal
	}
	if s.Odd[oddity] == s.Count {
		return fmt.Sprintf("all %d messages %s", s.Count, words)
	}
	return fmt.Sprintf("%d of %d messages %s", s.Odd[oddity], s.Count, words)
}

// RateHz returns the mean rate, or zero if there is none.
func (s *Stream) RateHz() float64 {
	if span := s.Topic.Last - s.Topic.First; span > 0 && s.Count > 1 {
		return float64(s.Count-1) / span.Seconds()
	}
	return 0
}

// lag is the median time from stamp to log.
func (s *Stream) lag() time.Duration {
	if len(s.lags) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(s.lags))[len(s.lags)/2]
}

func (s *Stream) examine(d *decoder, logTime time.Duration, data []byte, recent *recentReadings) {
	err := d.decode(logTime, data)
	if errors.Is(err, errNoReading) {
		return
	}
	if s.Count++; s.Count > 1 {
		s.longestGap = max(s.longestGap, logTime-s.lastLogged)
	}
	s.lastLogged = logTime
	if s.note(Malformed, err != nil) {
		if s.Topic.Native != nil && s.Refusal == "" {
			s.Refusal = ": " + err.Error()
		}
		return
	}

	usable, value := s.examineMessage(d.message, logTime)
	if usable {
		s.Usable++
		recent.compare(s, value)
	}
}

// note counts an oddity if it applies, and returns whether it does.
func (s *Stream) note(oddity Oddity, applies bool) bool {
	if applies {
		s.Odd[oddity]++
	}
	return applies
}

// examineMessage gives a zero reading for the types whose copies do not matter.
func (s *Stream) examineMessage(message msgs.Message, logTime time.Duration) (usable bool, value reading) {
	switch m := message.(type) {
	case *msgs.NavSatFix:
		s.examineHeader(&m.Header, logTime)
		return s.examineFix(m), reading{m.Latitude, m.Longitude}
	case *msgs.Range:
		s.examineHeader(&m.Header, logTime)
		s.rangeFrames = remember(s.rangeFrames, m.Header.FrameID, maxLandmark)
		s.note(NoVariance, !(m.Variance > 0))
		outside := s.note(OutsideLimits, m.Range < m.MinRange || m.Range > m.MaxRange)
		valid := !s.note(NotFinite, !finite(float64(m.Range))) && (!outside || m.MaxRange <= m.MinRange)
		return valid, stamped(m.Header, float64(m.Range))
	case *uwb.Ranges:
		for _, r := range m.Ranges {
			if r.Meters > 0 {
				s.rangeFrames, usable = remember(s.rangeFrames, r.Frame(), maxLandmark), true
			}
		}
		return usable, reading{}
	case *msgs.FluidPressure:
		s.examineHeader(&m.Header, logTime)
		inPascals := !s.note(NotPascals, !airPressure(m.FluidPressure))
		return inPascals || airPressure(100*m.FluidPressure) || mavros.PressureIsTimes100(m.FluidPressure),
			stamped(m.Header, m.FluidPressure)
	case *msgs.Altimeter:
		s.examineHeader(&m.Header, logTime)
		return !s.note(NotFinite, !finite(m.VerticalPosition)), stamped(m.Header, m.VerticalPosition)
	case *msgs.Imu:
		standardize(m)
		s.examineHeader(&m.Header, logTime)
		if hasAcceleration(m) {
			s.Accelerations++
		}
		return s.examineOrientation(m, logTime), reading{}
	case *msgs.PoseStamped:
		return true, s.examinePose(&m.Header, &m.Pose, logTime)
	case *msgs.PoseWithCovarianceStamped:
		return true, s.examinePose(&m.Header, &m.Pose.Pose, logTime)
	case *msgs.Odometry:
		return true, s.examinePose(&m.Header, &m.Pose.Pose, logTime)
	case *autopilot.OpticalFlowRad:
		s.examineHeader(&m.Header, logTime)
		s.note(NoDistance, !(m.Distance > 0))
		return !s.note(NoQuality, m.Quality == 0), stamped(m.Header, float64(m.IntegratedX))
	case *msgs.LandmarkDetections:
		for i := range m.Detections {
			s.TagIDs = remember(s.TagIDs, m.Detections[i].ID, maxLandmark)
		}
	}
	return true, reading{}
}

func (s *Stream) examineHeader(header *msgs.Header, logTime time.Duration) {
	if len(s.Frames) > 0 && header.FrameID != s.lastFrame {
		s.frameChanges++
	}
	s.Frames, s.lastFrame = remember(s.Frames, header.FrameID, maxFrames), header.FrameID

	stamp := header.Stamp.Duration()
	s.note(RepeatedStamp, s.Count > 1 && stamp == s.lastStamp)
	s.note(EarlierStamp, stamp < s.lastStamp)
	s.lastStamp = stamp
	if !s.note(ZeroStamp, stamp == 0) && len(s.lags) < lagSamples {
		s.lags = append(s.lags, logTime-stamp)
	}
}

func remember(list []string, name string, limit int) []string {
	if len(list) < limit && len(name) < 256 && !slices.Contains(list, name) {
		return append(list, name)
	}
	return list
}

// PlaceOf returns where a fix is, and whether it has a position. The height may be NaN.
func PlaceOf(fix *msgs.NavSatFix) (estimator.Geodetic, bool) {
	place := estimator.Geodetic{LatitudeDegrees: fix.Latitude, LongitudeDegrees: fix.Longitude, AltitudeMeters: fix.Altitude}
	return place, onEarth(fix) && fix.Status.Status != msgs.NavSatStatusNoFix && (fix.Latitude != 0 || fix.Longitude != 0)
}

func onEarth(fix *msgs.NavSatFix) bool {
	return math.Abs(fix.Latitude) <= 90 && math.Abs(fix.Longitude) <= 360
}

func (s *Stream) examineFix(fix *msgs.NavSatFix) bool {
	s.note(NoFix, fix.Status.Status == msgs.NavSatStatusNoFix)
	s.note(LatLonZero, fix.Latitude == 0 && fix.Longitude == 0)
	s.note(NotFinite, !onEarth(fix))
	place, usable := PlaceOf(fix)
	if s.reports == nil {
		s.reports = map[string]FixReports{}
	}
	s.reports[""] = s.reports[""].with(fix, usable)
	if frame := fix.Header.FrameID; frame != "" && slices.Contains(s.Frames, frame) {
		s.reports[frame] = s.reports[frame].with(fix, usable)
	}
	if !usable {
		return false
	}

	if !s.note(NoHeight, !finite(fix.Altitude)) && len(s.firstHeights) < heightSamples {
		s.firstHeights = append(s.firstHeights, fix.Altitude)
	}
	if variance := fix.PositionCovariance[0]; !s.note(NoVariance, !(variance > 0)) {
		s.note(TinyVariance, variance < 0.02*0.02)
	}

	if !s.isFirstReceivers(fix) {
		return true
	}
	if s.lastFix != (estimator.Geodetic{}) && !s.note(SamePosition, place == s.lastFix) {
		from, to := s.lastFix, place
		from.AltitudeMeters, to.AltitudeMeters = 0, 0
		frame := estimator.NewFrame(from)
		s.Covered += r3.Norm(frame.ToLocal(to))
	}
	s.lastFix = place
	return true
}

func (r FixReports) with(fix *msgs.NavSatFix, usable bool) FixReports {
	r.Count++
	if quality := autopilot.QualityOf(fix); quality.Spoofed {
		r.Spoofed++
	} else if quality.Jammed {
		r.Jammed++
	}
	if !usable {
		return r
	}

	r.Usable++
	const mostHorizontalMeters, mostVerticalMeters = 3, 5 // The defaults of EKF2_REQ_EPH and EKF2_REQ_EPV.
	horizontalMeters, verticalMeters := math.Sqrt(fix.PositionCovariance[0]), math.Sqrt(fix.PositionCovariance[8])
	poor := horizontalMeters > mostHorizontalMeters || verticalMeters > mostVerticalMeters
	if poor && finite(horizontalMeters+verticalMeters) {
		r.Poor++
		r.WorstHorizontalMeters = max(r.WorstHorizontalMeters, horizontalMeters)
		r.WorstVerticalMeters = max(r.WorstVerticalMeters, verticalMeters)
	}
	return r
}

func (s *Stream) examineOrientation(imu *msgs.Imu, logTime time.Duration) bool {
	q := imu.Orientation
	length := q.X*q.X + q.Y*q.Y + q.Z*q.Z + q.W*q.W
	if s.note(NoOrientation, imu.OrientationCovariance[0] < 0 || !(math.Abs(length-1) < 0.1)) {
		return false
	}
	const cosine70Degrees = 0.34
	isUpright := !s.note(NotUpright, 1-2*(q.X*q.X+q.Y*q.Y) < cosine70Degrees)

	// A filter may start from the identity and take a moment to find that its IMU is mounted upside down.
	const leastUprightTime = 2 * time.Second
	if !isUpright && s.Odd[NotUpright] == 1 && s.Usable > 0 && logTime-s.Topic.First >= leastUprightTime {
		s.upset = logTime
	}
	return isUpright
}

func finite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

// airPressure holds from 1 km below the sea to about 12 km above it.
func airPressure(pascals float64) bool { return pascals > 20e3 && pascals < 115e3 }

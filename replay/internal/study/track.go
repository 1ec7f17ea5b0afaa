package study

import (
	"math"
	"sort"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/replay/internal/truthfile"
)

const (
	// The truth is interpolated across no more than this. A stamp further than this from its log time is on another clock.
	maxTruthGap = 2 * time.Second

	maxTruthSamples = 1 << 17
)

// truthSample is the truth at one time: in a local frame, or on the Earth if frame is set.
// East and north are NaN in one that has only a height.
type truthSample struct {
	known              bool
	position, velocity r3.Vec
	frame              *estimator.Frame
}

// truthTrack holds the truth around the ticks that have not been passed on yet.
type truthTrack struct {
	message  msgs.Message
	latency  time.Duration
	receiver string           // The frame_id of the fixes that count. Empty is any.
	frame    *estimator.Frame // At the first fix.
	samples  []truthfile.Point
	isWhole  bool // The samples are all those of a file, so none is forgotten.
}

func newTruthTrack(stream *playback.Stream, latency time.Duration, receiver string) truthTrack {
	if stream == nil {
		return truthTrack{}
	}
	return truthTrack{message: cdr.NewLike(stream.Prototype), latency: latency, receiver: receiver}
}

func (t *truthSource) newTrack() truthTrack {
	if t.file != nil {
		return truthTrack{frame: t.file.Frame, samples: t.file.Points, isWhole: true}
	}
	return newTruthTrack(t.stream, t.latency, t.gpsFrame)
}

func (t *truthTrack) forget() {
	if !t.isWhole {
		t.samples = nil
	}
}

func (t *truthTrack) add(logTime time.Duration, data []byte) {
	if cdr.Unmarshal(data, t.message) != nil {
		return
	}
	header, position, usable := t.read()

	stamp := header.Stamp.Duration()
	if (logTime - stamp).Abs() > maxTruthGap {
		stamp = logTime
	}
	stamp -= t.latency
	if math.IsNaN(position.X + position.Y) {
		position.X, position.Y = math.NaN(), math.NaN()
	}
	sane := math.Abs(position.Z) < 1e8 && !(math.Hypot(position.X, position.Y) > 1e8)
	inOrder := len(t.samples) == 0 || stamp > t.samples[len(t.samples)-1].Time
	if usable && sane && inOrder && len(t.samples) < maxTruthSamples {
		t.samples = append(t.samples, truthfile.Point{Time: stamp, Position: position})
	}
}

func (t *truthTrack) read() (header msgs.Header, position r3.Vec, usable bool) {
	switch m := t.message.(type) {
	case *msgs.Odometry:
		return m.Header, r3.Vec(m.Pose.Pose.Position), true
	case *msgs.PoseStamped:
		return m.Header, r3.Vec(m.Pose.Position), true
	case *msgs.NavSatFix:
		place, usable := playback.PlaceOf(m)
		if !usable || !(math.Abs(place.AltitudeMeters) < 1e6) || t.receiver != "" && m.Header.FrameID != t.receiver {
			break
		}
		if t.frame == nil {
			t.frame = new(estimator.NewFrame(place))
		}
		return m.Header, t.frame.ToLocal(place), true
	}
	return header, position, false
}

// at interpolates. Of a topic it forgets what is older, so times must not fall from call to call.
func (t *truthTrack) at(now time.Duration) truthSample {
	if len(t.samples) < 2 {
		return truthSample{}
	}
	i := sort.Search(len(t.samples)-2, func(i int) bool { return t.samples[i+1].Time > now })
	before, after := t.samples[i], t.samples[i+1]
	if !t.isWhole {
		t.samples = t.samples[i:]
	}

	gap := after.Time - before.Time
	if now < before.Time || now > after.Time || gap > maxTruthGap {
		return truthSample{}
	}
	velocity := r3.Scale(1/gap.Seconds(), r3.Sub(after.Position, before.Position))
	position := r3.Add(before.Position, r3.Scale((now-before.Time).Seconds(), velocity))
	return truthSample{known: true, position: position, velocity: velocity, frame: t.frame}
}

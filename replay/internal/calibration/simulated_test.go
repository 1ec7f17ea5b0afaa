package calibration

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
)

// vehicle is a made-up multirotor with two receivers, an odometry and a downward camera over four tags, or with a
// radio and six anchors. Its parameter file knows nothing of the errors here.
type vehicle struct {
	seed     uint64
	seconds  float64
	sensors  []string
	hovers   bool
	hasAccel bool

	gpsLatency, cameraLatency, cameraYaw float64
	gpsMount, tagShift, anchorShift      r3.Vec // Of gps0, tag1 and uwb1.
	odometrySigma                        float64
	compassError, frozenFrom             float64 // The camera repeats its image from that time on, unless it is zero.
	gpsFault                             func(seconds float64) r3.Vec
}

var (
	tags    = []r3.Vec{{X: 4}, {Y: 4}, {X: -4}, {Y: -4}}
	anchors = []r3.Vec{{X: 9, Y: 7}, {X: -9, Y: 7, Z: 8}, {X: -9, Y: -7}, {X: 9, Y: -7, Z: 8}, {Y: 9, Z: 3}, {Y: -9, Z: 5}}
)

func newVehicle(seed uint64) vehicle {
	return vehicle{
		seed: seed, seconds: 60, odometrySigma: 0.03, sensors: strings.Fields("gps0 gps1 odom0 tag0 tag1 tag2 tag3"),
		gpsFault: func(float64) r3.Vec { return r3.Vec{} },
	}
}

func (v *vehicle) position(t float64) r3.Vec {
	if v.hovers {
		return r3.Vec{X: 0.05 * math.Sin(t), Y: 0.05 * math.Sin(0.7*t), Z: 5}
	}
	return r3.Vec{X: 7 * math.Sin(0.55*t), Y: 5 * math.Sin(0.8*t+1), Z: 6 + 2*math.Sin(0.33*t)}
}

// rate differentiates a path.
func rate(path func(float64) r3.Vec) func(float64) r3.Vec {
	return func(t float64) r3.Vec { return r3.Scale(1/0.002, r3.Sub(path(t+0.001), path(t-0.001))) }
}

func (v *vehicle) thrust(t float64) r3.Vec {
	return r3.Add(rate(rate(v.position))(t), r3.Vec{Z: 9.80665})
}

func (v *vehicle) attitude(t float64) r3.Rotation {
	yaw := 2.5*math.Sin(0.37*t) + 0.1*t
	if v.hovers {
		yaw = 0.4
	}
	return turned(r3.Scale(1/r3.Norm(v.thrust(t)), r3.Cross(axes[up], v.thrust(t))), r3.NewRotation(yaw, axes[up]))
}

func quaternion(r r3.Rotation) msgs.Quaternion {
	return msgs.Quaternion{W: r.Real, X: r.Imag, Y: r.Jmag, Z: r.Kmag}
}

func (v *vehicle) record(t *testing.T) string {
	random := rand.New(rand.NewPCG(v.seed, 1))
	noise := func(sigma float64) r3.Vec {
		return r3.Scale(sigma, r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()})
	}
	wanders, drift := [2]r3.Vec{noise(0.8), noise(0.8)}, r3.Vec{}
	odometryFrame := r3.NewRotation(1, axes[up])
	var image *msgs.LandmarkDetections

	return bagtest.Write(t, func(bag *bagtest.Bag) {
		for count := range int(v.seconds * 50) {
			s, now := float64(count)/50, bagtest.Start+time.Duration(count)*20*time.Millisecond
			header, attitude := msgs.Header{Stamp: msgs.NewTime(now)}, v.attitude(s)
			imu := &msgs.Imu{Header: header, Orientation: quaternion(turned(r3.Add(noise(0.003), r3.Vec{Z: v.compassError}), attitude))}
			if imu.LinearAccelerationCovariance[0] = -1; v.hasAccel {
				imu.LinearAccelerationCovariance[0] = 0
				imu.LinearAcceleration = msgs.Vector3(r3.Add(inverse(attitude).Rotate(v.thrust(s)), r3.Add(noise(0.2), r3.Vec{X: 0.1})))
			}
			bag.Add("/imu/data", now, imu)
			if count%5 != 0 {
				continue
			}

			for i := range wanders {
				wanders[i] = r3.Add(r3.Scale(1-0.1/120, wanders[i]), noise(0.8*math.Sqrt(0.2/120)))
			}
			taken := s - v.gpsLatency
			antenna := r3.Add(r3.Add(v.position(taken), v.attitude(taken).Rotate(v.gpsMount)), v.gpsFault(s))
			bag.Add("/gps0/fix", now, bagtest.Fix(now, r3.Add(antenna, r3.Add(wanders[0], noise(0.3)))))
			bag.Add("/gps1/fix", now, bagtest.Fix(now, r3.Add(v.position(s), r3.Add(wanders[1], noise(0.3)))))

			drift = r3.Add(drift, noise(0.02*math.Sqrt(0.1)))
			odometry := &msgs.Odometry{Header: header}
			odometry.Pose.Pose.Position = msgs.Point(odometryFrame.Rotate(r3.Add(v.position(s), r3.Add(drift, noise(v.odometrySigma)))))
			odometry.Pose.Pose.Orientation = quaternion(compose(odometryFrame, attitude))
			bag.Add("/odom0/odometry", now, odometry)
			if v.frozenFrom == 0 || s < v.frozenFrom {
				image = v.image(header, s-v.cameraLatency, noise)
			}
			image.Header = header
			bag.Add("/landmarks", now, image)
			bag.Add("/truth", now, &msgs.PoseStamped{Header: header, Pose: msgs.Pose{Position: msgs.Point(v.position(s))}})

			for i, anchor := range anchors {
				if i == 1 {
					anchor = r3.Add(anchor, v.anchorShift)
				}
				meters := r3.Norm(r3.Sub(anchor, v.position(s))) + 0.15 + noise(0.05).X
				bag.Add(fmt.Sprintf("/uwb%d/range", i), now, &msgs.Range{Header: header, Range: float32(meters)})
			}
		}
	})
}

func (v *vehicle) camera() r3.Rotation {
	return turned(r3.Vec{Z: v.cameraYaw}, r3.NewRotation(math.Pi/2, axes[1]))
}

func (v *vehicle) image(header msgs.Header, taken float64, noise func(float64) r3.Vec) *msgs.LandmarkDetections {
	image := &msgs.LandmarkDetections{Header: header}
	for i, tag := range tags {
		if i == 1 {
			tag = r3.Add(tag, v.tagShift)
		}
		link := inverse(compose(v.attitude(taken), v.camera())).Rotate(r3.Sub(tag, v.position(taken)))
		if math.Hypot(link.Y, link.Z) < 1.2*link.X {
			optical := r3.Add(r3.Vec{X: -link.Y, Y: -link.Z, Z: link.X}, noise(0.08))
			image.Detections = append(image.Detections, msgs.LandmarkDetection{ID: fmt.Sprint("tag", i), Position: msgs.Point(optical)})
		}
	}
	return image
}

func (v *vehicle) parameters() string {
	origin := bagtest.Site.Origin()
	text := fmt.Sprintf("/**:\n  ros__parameters:\n    sensors: [%s]\n    origin: [%v, %v, %v]\n",
		strings.Join(v.sensors, ", "), origin.LatitudeDegrees, origin.LongitudeDegrees, origin.AltitudeMeters)
	for prefix, places := range map[string][]r3.Vec{"tag": tags, "uwb": anchors} {
		for i, at := range places {
			if name := fmt.Sprint(prefix, i); strings.Contains(text, name) {
				text += fmt.Sprintf("    %s.position: [%v, %v, %v]\n", name, at.X, at.Y, at.Z)
			}
		}
	}
	text += "    motion.acceleration_noise: 3\n"
	if v.hasAccel {
		text += "    acceleration.source: imu\n"
	}
	return text
}

func open(t *testing.T, paths ...string) (recordings []*playback.Flight) {
	t.Helper()
	for _, path := range paths {
		recorded, err := playback.Open(t.Context(), path, nil)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(recorded.Close)
		recordings = append(recordings, recorded)
	}
	return recordings
}

// calibrate returns the result and the file that was written.
func calibrate(t *testing.T, options Options, paths ...string) (*Result, string) {
	t.Helper()
	options.OutPath = filepath.Join(t.TempDir(), "tuned.yaml")
	result, err := Run(t.Context(), open(t, paths...), options)
	if err != nil {
		t.Fatal(err)
	}
	file, err := os.ReadFile(options.OutPath)
	if err != nil {
		t.Fatal(err)
	}
	return result, string(file)
}

func (v *vehicle) calibrate(t *testing.T, truthTopic string) *Result {
	t.Helper()
	result, _ := calibrate(t, Options{ParametersPath: bagtest.File(t, "uav.yaml", v.parameters()), TruthTopic: truthTopic}, v.record(t))
	return result
}

//go:build px4

package px4loop

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot/px4"
	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/msgs"
)

// A witness is a sensor on the companion, made from the simulator's truth.
type witness struct {
	parameters string // The node's.
	sensors    string // As the injector names them.
	start      func(*rig)
}

var (
	camera = witness{padParameters(), "tag*", film}
	visual = witness{"sensors: [gps0, vio]", "vio", track}

	pad = []r3.Vec{{X: 2, Y: 2}, {X: -2, Y: 2}, {X: -2, Y: -2}, {X: 2, Y: -2}}
)

func padParameters() string {
	place := home.Origin()
	text := fmt.Sprintf("origin: [%v, %v, %v], sensors: [gps0, tag0, tag1, tag2, tag3]",
		place.LatitudeDegrees, place.LongitudeDegrees, place.AltitudeMeters)
	for i, at := range pad {
		text += fmt.Sprintf(", tag%d.position: [%v, %v, 0]", i, at.X, at.Y)
	}
	return text
}

// sense publishes what is made of the true position, ten times a second. noise draws from a normal distribution.
func (r *rig) sense(
	topic string, kind msgs.Message, read func(header msgs.Header, at r3.Vec, noise func() r3.Vec) msgs.Message,
) {
	publisher := must(r.Advertise(topic, kind, ros.SensorQoS))
	random, last := rand.New(rand.NewPCG(1, 2)), time.Duration(0)
	noise := func() r3.Vec {
		return r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
	}

	r.hear("out/vehicle_global_position_groundtruth", px4.VehicleGlobalPosition, func(m *px4.Message) {
		if m.Time()-last >= 100*time.Millisecond && r.attitude.Real != 0 {
			last = m.Time()
			_ = publisher.Publish(read(msgs.Header{Stamp: msgs.NewTime(last)}, localOf(m), noise)) // Any may be lost.
		}
	})
}

// film is a camera that looks down, 45° to each side, and errs by 1 % of the distance.
func film(r *rig) {
	kind := &msgs.LandmarkDetections{}
	r.sense("/landmarks", kind, func(header msgs.Header, at r3.Vec, noise func() r3.Vec) msgs.Message {
		image := &msgs.LandmarkDetections{Header: header}
		for i, tag := range pad {
			body := r3.Rotation(quat.Conj(quat.Number(r.attitude))).Rotate(r3.Sub(tag, at))
			if max(math.Abs(body.X), math.Abs(body.Y)) < -body.Z {
				body = r3.Add(body, r3.Scale(0.01*r3.Norm(body), noise()))
				image.Detections = append(image.Detections, msgs.LandmarkDetection{
					ID: fmt.Sprint("tag", i), Position: msgs.Point{X: -body.Y, Y: -body.X, Z: -body.Z},
				})
			}
		}
		return image
	})
}

// track is an odometry whose frame is turned by 1 rad. It jitters by 1 cm, and wanders by 1.6 cm/√s.
func track(r *rig) {
	turn, drift := r3.NewRotation(1, r3.Vec{Z: 1}), r3.Vec{}
	r.sense("/vio/odometry", &msgs.Odometry{}, func(header msgs.Header, at r3.Vec, noise func() r3.Vec) msgs.Message {
		drift = r3.Add(drift, r3.Scale(0.005, noise()))
		q := quat.Mul(quat.Number(turn), quat.Number(r.attitude))
		return &msgs.Odometry{Header: header, Pose: msgs.PoseWithCovariance{Pose: msgs.Pose{
			Position:    msgs.Point(turn.Rotate(r3.Add(r3.Add(at, drift), r3.Scale(0.01, noise())))),
			Orientation: msgs.Quaternion{W: q.Real, X: q.Imag, Y: q.Jmag, Z: q.Kmag},
		}}}
	})
}

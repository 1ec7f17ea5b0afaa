//go:build px4

package px4loop

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/px4"
	"github.com/sensorselector/sensor-selector/internal/autopilot/px4/px4test"
	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
)

const (
	release = 17 // Of the status, whose layout changes with every one.

	// MAVLink's commands.
	setMode, armOrDisarm, reposition, land = 176, 400, 192, 21
)

// vehicle is what the test has last heard.
type vehicle struct {
	now      time.Duration // On PX4's clock.
	truth    r3.Vec        // East, north and up from home.
	attitude r3.Rotation   // The true one.

	// PX4's own view.
	believed      r3.Vec
	status, flags *px4.Message

	lastOutput time.Duration // When the node's odometry last went to PX4.
	commands   *ros.Publisher
}

func (r *rig) hear(topic string, kind *px4.Type, handle func(*px4.Message)) *px4.Message {
	m := kind.New(release)
	must(r.SubscribeCDR("/fmu/"+topic, m, ros.SensorQoS, func(data []byte) {
		if err := cdr.Unmarshal(data, m); err != nil {
			r.t.Fatalf("these flights need PX4 %v: %v", px4.Release(release), err)
		}
		handle(m)
	}))
	return m
}

func localOf(m *px4.Message) r3.Vec {
	return home.ToLocal(estimator.Geodetic{
		LatitudeDegrees: m.Number("lat"), LongitudeDegrees: m.Number("lon"), AltitudeMeters: m.Number("alt"),
	})
}

func (r *rig) connect() {
	r.commands = must(r.Advertise("/fmu/in/vehicle_command", px4.VehicleCommand.New(release), ros.SensorQoS))
	clock := must(r.Advertise("/clock", &msgs.Clock{}, ros.SensorQoS))
	r.hear("out/sensor_combined", px4.SensorCombined, func(m *px4.Message) {
		r.now = m.Time()
		_ = clock.Publish(&msgs.Clock{Clock: msgs.NewTime(r.now)}) // The next comes in 10 ms.
	})

	r.hear("out/vehicle_global_position_groundtruth", px4.VehicleGlobalPosition, func(m *px4.Message) {
		r.truth = localOf(m)
	})
	r.hear("out/vehicle_attitude_groundtruth", px4.VehicleAttitude, func(m *px4.Message) {
		q := autopilot.AttitudeFromNED(m.Element("q", 0), m.Element("q", 1), m.Element("q", 2), m.Element("q", 3))
		r.attitude = r3.Rotation{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z}
	})
	r.hear("out/vehicle_global_position", px4.VehicleGlobalPosition, func(m *px4.Message) { r.believed = localOf(m) })
	r.hear("in/vehicle_visual_odometry", px4.VehicleOdometry, func(*px4.Message) { r.lastOutput = r.now })
	r.status = r.hear("out/vehicle_status_v1", px4test.VehicleStatus, func(*px4.Message) {})
	r.flags = r.hear("out/estimator_status_flags", px4.EstimatorStatusFlags, func(*px4.Message) {})
}

func (r *rig) armed() bool { return r.status.Number("arming_state") == 2 }

// isSilent reports whether the node's odometry has been missing for so long that EKF2 no longer fuses it.
func (r *rig) isSilent() bool { return r.now-r.lastOutput > 500*time.Millisecond }

// order repeats a command once a second until it has had its effect, since PX4 takes it best effort.
func (r *rig) order(what string, done func() bool, command int, parameters ...float64) {
	r.t.Helper()
	var sent time.Duration
	r.await(what, time.Minute, func() bool {
		if !done() && r.now-sent > time.Second {
			sent = r.now
			_ = r.commands.Publish(px4.NewCommand(release, command, parameters...))
		}
		return done()
	})
}

// takeOff leaves the vehicle in a hover 10 m above home.
func (r *rig) takeOff() {
	r.t.Helper()
	const longAgo = 10 * 365 * 24 * time.Hour // A synchronized clock jumps past this, from the time since boot.
	r.await("start of PX4", math.MaxInt64, func() bool { return r.now > longAgo || r.now > 0 && !r.onWallClock })
	r.await("ground truth, which PX4 must be built to export", time.Minute, func() bool { return r.attitude.Real != 0 })
	r.await("fusion", time.Minute, func() bool { return r.flags.Flag("cs_ev_pos") || r.flags.Flag("cs_aux_gpos") })
	r.watch(5*time.Second, func() {})

	const custom, auto, takeOff, takingOff = 1, 4, 2, 17
	r.order("takeoff mode", func() bool { return r.status.Number("nav_state") == takingOff },
		setMode, custom, auto, takeOff)
	r.order("arming", r.armed, armOrDisarm, 1)
	r.await("climb", time.Minute, func() bool { return r.truth.Z > 8.5 })
	r.watch(5*time.Second, func() {})
}

// flyTo waits for the true position, so it fails if PX4 only believes to be there.
func (r *rig) flyTo(east, north float64) {
	r.t.Helper()
	const defaultSpeed, changeMode = -1, 1
	place, nan := home.ToGeodetic(r3.Vec{X: east, Y: north}), math.NaN()
	r.order("arrival", func() bool { return math.Hypot(r.truth.X-east, r.truth.Y-north) < 0.5 },
		reposition, defaultSpeed, changeMode, nan, nan, place.LatitudeDegrees, place.LongitudeDegrees, nan)
}

func (r *rig) land() {
	r.t.Helper()
	const landing = 18
	r.order("landing mode", func() bool { return r.status.Number("nav_state") == landing }, land)
	r.await("disarming on the ground", time.Minute, func() bool { return !r.armed() })
}

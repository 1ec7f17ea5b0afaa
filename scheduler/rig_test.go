package scheduler_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler"
)

const (
	ms     = time.Millisecond
	second = time.Second

	epoch     = 1_700_000_000 * second // The rig's clock starts here. Tests count from it.
	rigStep   = 10 * ms
	imuPeriod = 20 * ms
	gravity   = 9.80665
)

var zurich = estimator.Geodetic{LatitudeDegrees: 47.397742, LongitudeDegrees: 8.545594, AltitudeMeters: 488}

// The kinds of the rig's sensors, by the start of their names.
var kinds = map[string]scheduler.Kind{
	"gps": scheduler.GPS, "range": scheduler.Rangefinder, "baro": scheduler.Barometer,
	"altimeter": scheduler.Altimeter, "tag": scheduler.Landmark,
	"odometry": scheduler.Odometry, "pose": scheduler.MapPose, "flow": scheduler.Flow, "beacon": scheduler.Beacon,
}

// vehicle returns the default configuration with these sensors, at a known origin. Tags lie on a ring of 3 m,
// and beacons on one of 20 m, at two heights.
func vehicle(names ...string) scheduler.Config {
	config := scheduler.DefaultConfig()
	config.Origin, config.Cameras = &zurich, []scheduler.Camera{scheduler.NewCamera()}
	for i, name := range names {
		sensor := scheduler.NewSensor(name, kinds[strings.TrimRight(name, "0123456789")])
		if sensor.Kind == scheduler.Landmark {
			sensor.Position = r3.Vec{X: 3 * math.Cos(float64(i)), Y: 3 * math.Sin(float64(i))}
		}
		if turn := 2.4 * float64(i); sensor.Kind == scheduler.Beacon {
			sensor.Position = r3.Vec{X: 20 * math.Cos(turn), Y: 20 * math.Sin(turn), Z: float64(i%2) * 4}
		}
		config.Sensors = append(config.Sensors, sensor)
	}
	return config
}

// paperVehicle has two GPS, a rangefinder and ten landmarks.
func paperVehicle() scheduler.Config {
	names := []string{"gps0", "gps1", "range"}
	for i := range 10 {
		names = append(names, fmt.Sprintf("tag%d", i))
	}
	return vehicle(names...)
}

// padVehicle has two GPS, a rangefinder, a barometer, six landmarks, and whatever else is named.
func padVehicle(alpha int, others ...string) scheduler.Config {
	names := []string{"gps0", "gps1", "range", "baro", "tag0", "tag1", "tag2", "tag3", "tag4", "tag5"}
	config := vehicle(append(names, others...)...)
	config.Alpha = min(alpha, len(config.Sensors))
	return config
}

const allSensors = 100

var beacons = []string{"beacon0", "beacon1", "beacon2", "beacon3", "beacon4"}

// A path gives the true position at so many seconds.
type path func(seconds float64) r3.Vec

func hover(float64) r3.Vec { return r3.Vec{Z: 10} }

// wander maneuvers about 10 m up, at up to 6 m/s and 3 m/s².
func wander(t float64) r3.Vec {
	return r3.Vec{
		X: 8*math.Sin(0.4*t) + math.Sin(1.1*t),
		Y: 6*math.Sin(0.3*t) + math.Sin(0.9*t),
		Z: 10 + 3*math.Sin(0.35*t),
	}
}

// message is one reading on its way. A test's tamper function may change any of it.
type message struct {
	time  time.Duration // When it was truly taken, from the epoch.
	stamp scheduler.Stamp
	lost  bool

	fix       scheduler.Fix
	distance  scheduler.Range
	value     float64 // Of a barometer or an altimeter.
	detection scheduler.Detection
	pose      scheduler.Pose
	flow      scheduler.OpticalFlow
	velocity  r3.Vec // Of a GPS that gives one.
}

// source is the simulated hardware of one sensor.
type source struct {
	period, latency time.Duration
	sigma           float64
	wanderSigma     float64 // Of a GPS's slow error.
	wandered        r3.Vec
	bias            func(time.Duration) r3.Vec // Shifts where the sensor believes the vehicle to be.
	tamper          func(*message)

	givesVelocity bool
	drift         float64 // [m/√s] Of an odometry.
	frameOrigin   r3.Vec  // Of an odometry, in the local frame.
	frameHeading  float64
}

type delivery struct {
	at      time.Duration
	deliver func()
}

// rig flies a scheduler on simulated time.
type rig struct {
	*scheduler.Scheduler
	t       testing.TB
	config  scheduler.Config
	random  *rand.Rand
	frame   estimator.Frame
	sources []source
	path    path

	now               time.Duration // From the epoch.
	inFlight          []delivery
	noIMU             bool
	noCamera          bool
	givesAcceleration bool
	headingError      func(time.Duration) float64
	accelerationError func(time.Duration) r3.Vec
	decide            func(*scheduler.Scheduler, time.Duration) *scheduler.Decision // Its Tick, unless a benchmark wraps it.
	ground            func(r3.Vec) float64                                          // Its height under a point. Nil is flat.
	heavyTails        bool                                                          // One noise in twenty is three times as large.
	eachStep          func()
	eachTick          func(*scheduler.Decision)
	decision          *scheduler.Decision
	events            []scheduler.Event // With times from the epoch.
	worstMiss         r3.Vec            // The largest error on each axis since the last call of fly.
}

func newRig(t testing.TB, config scheduler.Config, seed uint64) *rig {
	t.Helper()
	s, err := scheduler.New(config)
	if err != nil {
		t.Fatal(err)
	}

	r := &rig{
		Scheduler: s,
		t:         t,
		config:    config,
		random:    rand.New(rand.NewPCG(seed, 0)),
		frame:     estimator.NewFrame(zurich),
		path:      wander,
		decide:    (*scheduler.Scheduler).Tick,
	}
	for _, sensor := range config.Sensors {
		hardware := map[scheduler.Kind]source{
			scheduler.GPS:         {period: 200 * ms, latency: 110 * ms, sigma: 0.5, wanderSigma: 1},
			scheduler.Rangefinder: {period: 50 * ms, sigma: 0.03},
			scheduler.Barometer:   {period: 50 * ms, sigma: 0.4},
			scheduler.Altimeter:   {period: 100 * ms, sigma: 0.3},
			scheduler.Landmark:    {period: 100 * ms, latency: 40 * ms, sigma: 0.2},
			scheduler.Odometry: {
				period: 50 * ms, latency: 30 * ms, sigma: 0.01,
				drift: 0.03, frameOrigin: r3.Vec{X: 70, Y: -20, Z: 3}, frameHeading: 2,
			},
			scheduler.MapPose: {period: 50 * ms, sigma: 0.02},
			scheduler.Flow:    {period: 50 * ms, sigma: 0.1},
			scheduler.Beacon:  {period: 100 * ms, sigma: 0.1},
		}[sensor.Kind]
		hardware.wandered = r.gaussian(hardware.wanderSigma)
		r.sources = append(r.sources, hardware)
	}
	return r
}

// steady takes the slow error out of every GPS, for tests that look at decimeters.
func (r *rig) steady() *rig {
	for i := range r.sources {
		r.sources[i].wanderSigma, r.sources[i].wandered = 0, r3.Vec{}
	}
	return r
}

func (r *rig) index(name string) int {
	return slices.IndexFunc(r.config.Sensors, func(s scheduler.Sensor) bool { return s.Name == name })
}

func (r *rig) source(name string) *source { return &r.sources[r.index(name)] }

func (r *rig) status(name string) scheduler.SensorStatus { return r.decision.Sensors[r.index(name)] }

func (r *rig) gaussian(sigma float64) r3.Vec {
	return r3.Scale(sigma, r3.Vec{X: r.random.NormFloat64(), Y: r.random.NormFloat64(), Z: r.random.NormFloat64()})
}

func (r *rig) noise(sigma float64) r3.Vec {
	if r.heavyTails && r.random.IntN(20) == 0 {
		sigma *= 3
	}
	return r.gaussian(sigma)
}

// clearance returns how far a point is above the ground under the vehicle.
func (r *rig) clearance(point r3.Vec) float64 {
	if r.ground == nil {
		return point.Z
	}
	return point.Z - r.ground(r.position())
}

// restart replaces the scheduler with a new one that takes up its standing, as the node does after a crash.
func (r *rig) restart() {
	var standing scheduler.Standing
	stored, err := json.Marshal(r.Standing())
	if err == nil {
		err = json.Unmarshal(stored, &standing)
	}
	if err == nil {
		r.Scheduler, err = scheduler.New(r.config)
	}
	if err != nil {
		r.t.Fatal(err)
	}
	r.Resume(standing)
}

func (r *rig) stamp() scheduler.Stamp {
	return scheduler.Stamp{Taken: epoch + r.now, Arrived: epoch + r.now}
}

func (r *rig) position() r3.Vec { return r.path(r.now.Seconds()) }

func (r *rig) velocity() r3.Vec {
	return r3.Scale(1/0.02, r3.Sub(r.path(r.now.Seconds()+0.01), r.path(r.now.Seconds()-0.01)))
}

func (r *rig) acceleration() r3.Vec {
	t := r.now.Seconds()
	return r3.Scale(1e4, r3.Sub(r3.Add(r.path(t+0.01), r.path(t-0.01)), r3.Scale(2, r.path(t))))
}

// attitude leans into the acceleration, as a multirotor does, and turns slowly.
func (r *rig) attitude() r3.Rotation {
	a := r.acceleration()
	yaw := r3.NewRotation(0.2*r.now.Seconds(), r3.Vec{Z: 1})
	lean := r3.NewRotation(min(math.Atan2(math.Hypot(a.X, a.Y), gravity), 0.5), r3.Vec{X: -a.Y, Y: a.X})
	return r3.Rotation(quat.Mul(quat.Number(lean), quat.Number(yaw)))
}

func (r *rig) miss() r3.Vec {
	return r3.Sub(r.decision.Estimate.Position, r.path((r.decision.Time - epoch).Seconds()))
}

// fly runs until a time from the epoch.
func (r *rig) fly(until time.Duration) {
	r.worstMiss = r3.Vec{}
	for ; r.now <= until; r.now += rigStep {
		if r.now%r.config.TickPeriod == 0 {
			r.tick()
		}
		if !r.noIMU && r.now%imuPeriod == 0 {
			r.readIMU()
		}
		if r.eachStep != nil {
			r.eachStep()
		}
		r.sense()

		r.inFlight = slices.DeleteFunc(r.inFlight, func(d delivery) bool {
			if d.at <= epoch+r.now {
				d.deliver()
			}
			return d.at <= epoch+r.now
		})
	}
}

func turned(radians float64, r r3.Rotation) r3.Rotation {
	return r3.Rotation(quat.Mul(quat.Number(r3.NewRotation(radians, r3.Vec{Z: 1})), quat.Number(r)))
}

func (r *rig) readIMU() {
	var wrongBy float64
	if r.headingError != nil {
		wrongBy = r.headingError(r.now)
	}
	r.ObserveAttitude(r.stamp(), turned(wrongBy, r.attitude()))
	if r.givesAcceleration {
		acceleration := r3.Add(r.acceleration(), r.gaussian(0.2))
		if r.accelerationError != nil {
			acceleration = r3.Add(acceleration, r.accelerationError(r.now))
		}
		r.ObserveAcceleration(r.stamp(), r3.Rotate(acceleration, wrongBy, r3.Vec{Z: 1}))
	}
}

func (r *rig) tick() {
	d := r.decide(r.Scheduler, epoch+r.now)
	r.decision = d
	for _, event := range d.Events {
		event.Time -= epoch
		r.events = append(r.events, event)
	}
	if len(d.Active) > d.Alpha {
		r.t.Fatalf("at %v, %d sensors are active with alpha %d", r.now, len(d.Active), d.Alpha)
	}
	if budget := d.Budget.PowerWatts; budget > 0 && d.PowerWatts > budget+1e-9 {
		r.t.Fatalf("at %v, the sensors draw %v W of %v", r.now, d.PowerWatts, budget)
	}
	if miss := r.miss(); d.Estimate.Valid {
		r.worstMiss = r3.Vec{
			X: max(r.worstMiss.X, math.Abs(miss.X)), Y: max(r.worstMiss.Y, math.Abs(miss.Y)),
			Z: max(r.worstMiss.Z, math.Abs(miss.Z)),
		}
	}
	if r.eachTick != nil {
		r.eachTick(d)
	}
}

// sense takes the readings that are due, of every sensor: it is for the scheduler to ignore those that are off.
func (r *rig) sense() {
	const phase = 20 * ms
	var image *message
	var detections []scheduler.Detection

	for i, sensor := range r.config.Sensors {
		if r.now%r.sources[i].period != phase%r.sources[i].period {
			continue
		}
		m := r.read(i)
		if sensor.Kind == scheduler.Landmark {
			if image = m; !m.lost {
				detections = append(detections, m.detection)
			}
		} else if !m.lost {
			r.inFlight = append(r.inFlight, delivery{m.stamp.Arrived, func() { r.deliver(i, m) }})
		}
	}
	if image != nil && !r.noCamera {
		r.inFlight = append(r.inFlight, delivery{
			image.stamp.Arrived, func() { r.ObserveImage(0, image.stamp, detections) },
		})
	}
}

func (r *rig) read(index int) *message {
	sensor, hardware, attitude := &r.config.Sensors[index], &r.sources[index], r.attitude()
	m := &message{time: r.now, stamp: scheduler.Stamp{Taken: epoch + r.now, Arrived: epoch + r.now + hardware.latency}}

	decay := math.Exp(-hardware.period.Seconds() / 120)
	hardware.wandered = r3.Add(r3.Scale(decay, hardware.wandered),
		r.gaussian(hardware.wanderSigma*math.Sqrt(1-decay*decay)))
	if hardware.drift > 0 {
		hardware.frameOrigin = r3.Add(hardware.frameOrigin, r.gaussian(hardware.drift*math.Sqrt(hardware.period.Seconds())))
	}
	at := r3.Add(r3.Add(r.position(), attitude.Rotate(sensor.Mount)), r.noise(hardware.sigma))
	at = r3.Add(at, r3.Vec{X: hardware.wandered.X, Y: hardware.wandered.Y, Z: 2 * hardware.wandered.Z})
	if hardware.bias != nil {
		at = r3.Add(at, hardware.bias(r.now))
	}

	switch sensor.Kind {
	case scheduler.GPS:
		variance := hardware.sigma * hardware.sigma
		m.fix = scheduler.Fix{
			Geodetic: r.frame.ToGeodetic(at), Covariance: [9]float64{0: variance, 4: variance, 8: variance},
		}
		if hardware.givesVelocity {
			m.velocity = r3.Add(r.velocityAsBiased(hardware), r.noise(0.1))
		}
	case scheduler.Odometry:
		m.pose.Position = r3.Rotate(r3.Sub(at, hardware.frameOrigin), -hardware.frameHeading, r3.Vec{Z: 1})
		m.pose.Orientation = turned(-hardware.frameHeading, attitude)
	case scheduler.MapPose:
		m.pose.Position = at
	case scheduler.Flow:
		m.flow = r.readFlow(hardware, attitude)
	case scheduler.Beacon:
		m.distance.Meters = r3.Norm(r3.Sub(at, sensor.Position))
	case scheduler.Rangefinder:
		m.distance = scheduler.Range{Meters: r.clearance(at) / attitude.Rotate(r3.Vec{Z: 1}).Z, MinMeters: 0.1, MaxMeters: 40}
	case scheduler.Barometer:
		m.value = 101325 * math.Pow(1-2.25577e-5*(at.Z+350), 5.25588)
	case scheduler.Altimeter:
		m.value = at.Z - 7
	case scheduler.Landmark:
		// The default camera looks down: the image's right is the body's right, and its top is the nose.
		body := r3.Rotation(quat.Conj(quat.Number(attitude))).Rotate(r3.Sub(sensor.Position, at))
		body = r3.Sub(body, r.config.Cameras[0].Mount)
		m.detection = scheduler.Detection{Sensor: index, Position: r3.Vec{X: -body.Y, Y: -body.X, Z: -body.Z}}
	}
	if hardware.tamper != nil {
		hardware.tamper(m)
	}
	return m
}

// velocityAsBiased drifts along with a source's position, as a good spoofer's does. It does not show a jump.
func (r *rig) velocityAsBiased(hardware *source) r3.Vec {
	if hardware.bias == nil {
		return r.velocity()
	}
	rate := r3.Scale(1/rigStep.Seconds(), r3.Sub(hardware.bias(r.now+rigStep), hardware.bias(r.now)))
	if r3.Norm(rate) > 10 {
		return r.velocity()
	}
	return r3.Add(r.velocity(), rate)
}

func (r *rig) readFlow(hardware *source, attitude r3.Rotation) scheduler.OpticalFlow {
	velocity := r3.Add(r.velocityAsBiased(hardware), r.noise(hardware.sigma))
	body := r3.Rotation(quat.Conj(quat.Number(attitude))).Rotate(velocity)
	distance, gyro := r.clearance(r.position())/attitude.Rotate(r3.Vec{Z: 1}).Z, r.gaussian(0.01)
	perSpeed := hardware.period.Seconds() / distance
	return scheduler.OpticalFlow{
		Angles: [...]float64{gyro.X + body.Y*perSpeed, gyro.Y - body.X*perSpeed}, GyroAngles: [...]float64{gyro.X, gyro.Y},
		Interval: hardware.period, DistanceMeters: distance, Quality: 1,
	}
}

func (r *rig) deliver(index int, m *message) {
	switch r.config.Sensors[index].Kind {
	case scheduler.GPS:
		r.ObserveFix(index, m.stamp, m.fix)
		if r.sources[index].givesVelocity {
			r.ObserveVelocity(index, m.stamp, m.velocity, [3]float64{})
		}
	case scheduler.Odometry:
		r.ObserveOdometry(index, m.stamp, m.pose)
	case scheduler.MapPose:
		r.ObservePose(index, m.stamp, m.pose)
	case scheduler.Flow:
		r.ObserveFlow(index, m.stamp, m.flow)
	case scheduler.Beacon:
		r.ObserveBeacon(index, m.stamp, m.distance)
	case scheduler.Rangefinder:
		r.ObserveRange(index, m.stamp, m.distance)
	case scheduler.Barometer:
		r.ObservePressure(index, m.stamp, m.value, 0)
	default:
		r.ObserveHeight(index, m.stamp, m.value)
	}
}

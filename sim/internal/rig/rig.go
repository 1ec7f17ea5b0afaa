// Package rig makes the readings of every sensor in a parameter file from a simulator's true state.
//
// It takes from the node what the sensors are, and has its own code for their errors, in a file for each kind. Errors
// are drawn whether or not a sensor is on, so that a seed gives every policy the same ones.
package rig

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// usualReachMeters is how far the sensors of a type work. The others work anywhere.
var usualReachMeters = map[string]float64{"range": 40, "flow": 25, "beacon": 60}

// kinds fit a sensor to the rig, by its type.
var kinds = map[string]func(*Rig, sensor){
	"gps": fitGPS, "range": fitRangefinder, "barometer": fitBarometer, "gz_altimeter": fitAltimeter,
	"landmark": fitLandmark, "odometry": fitOdometry, "pose": fitPose, "flow": fitFlow, "beacon": fitBeacon,
}

// Surroundings are what sensors feel of the place.
type Surroundings struct {
	Ground site.Ground
	Wind   r3.Vec // [m/s]
}

// Reading is a message from a sensor.
type Reading struct {
	Topic   string
	Message msgs.Message
}

// Rig is the sensors of one flight.
type Rig struct {
	// WholeImages has cameras report the landmarks that are switched off too.
	WholeImages bool

	design  *Design
	sources []*source
	cameras map[int]*camera
	history history

	// Whether a sensor has something to measure, by name. Those that always have are missing.
	inView, inRange map[string]func(vehicle.State) bool

	// Released scenarios fly as they did only while each kind keeps its stream.
	white, imageNoise, odometryNoise, flowNoise, beaconNoise, poseNoise vehicle.Noise
	newStream                                                           func() vehicle.Noise

	active   []string
	readings []Reading
}

// sensor is one of the actual configuration.
type sensor struct {
	scheduler.Sensor
	face        node.Sensor
	stated      *scheduler.Sensor
	reachMeters float64
}

// source is what reads at a steady rate.
type source struct {
	name            string // Of the sensor that switches it. Empty if it always runs.
	topic           string
	period, latency time.Duration
	read            func(moment)
	amend           func(msgs.Message) // Takes the place of read for a simulator's stock sensor.

	last time.Duration
}

// New draws the initial errors of a vehicle that is at rest at start.
func New(design *Design, start r3.Vec, seed uint64) (*Rig, error) {
	seeds := rand.New(rand.NewPCG(seed, 0x3175))
	r := &Rig{
		design: design, cameras: map[int]*camera{}, white: vehicle.NewNoise(seed),
		odometryNoise: vehicle.NewNoise(seeds.Uint64()), flowNoise: vehicle.NewNoise(seeds.Uint64()),
		beaconNoise: vehicle.NewNoise(seeds.Uint64()), poseNoise: vehicle.NewNoise(seeds.Uint64()),
		inView: map[string]func(vehicle.State) bool{}, inRange: map[string]func(vehicle.State) bool{},
	}
	r.history.add(0, r.asSensed(vehicle.State{Position: start, Attitude: vehicle.Level(site.HeadingRadians)}), r3.Vec{})
	_, r.newStream = vehicle.Streams(seed)
	fitIMU(r)
	r.imageNoise = r.newStream()

	for i, face := range design.Actual.Sensors {
		fit, known := kinds[face.Type]
		if !known {
			return nil, fmt.Errorf("%s is of the type %s, which is not simulated", face.Name, face.Type)
		}
		fit(r, sensor{
			Sensor: design.Actual.Scheduler.Sensors[i], face: face, stated: &design.Stated.Scheduler.Sensors[i],
			reachMeters: cmp.Or(design.reachMeters[face.Name], usualReachMeters[face.Type]),
		})
	}
	return r, nil
}

// asSensed has a vehicle without an attitude source stay level and face east, as its parameters say that it does.
func (r *Rig) asSensed(truth vehicle.State) vehicle.State {
	if r.design.Actual.Scheduler.AssumeLevel {
		truth.Attitude = vehicle.Level(0)
	}
	return truth
}

// add has a sensor read at its own rate, or else at the usual one.
func (r *Rig) add(s sensor, usualPeriod time.Duration, read func(moment)) *source {
	added := &source{
		name: s.Name, topic: s.face.Topic, period: cmp.Or(s.Period, usualPeriod), latency: s.Latency, read: read,
	}
	r.sources = append(r.sources, added)
	return added
}

// Sense returns what the active sensors have read since the last frame. It is valid until the next call.
// The command is the pilot's acceleration in that step.
func (r *Rig) Sense(frame vehicle.Frame, command r3.Vec, active []string) []Reading {
	r.history.add(frame.Time, r.asSensed(frame.Truth), command)
	r.active, r.readings = active, r.readings[:0]
	for _, s := range r.sources {
		before := len(r.readings)
		if stock, isStock := frame.Stock[s.topic]; isStock {
			for _, m := range stock {
				s.amend(m)
			}
		} else {
			for ; s.last+s.period <= frame.Time; s.last += s.period {
				s.read(r.history.at(s.last+s.period, s.latency))
			}
		}
		if s.name != "" && !r.isActive(s.name) {
			r.readings = r.readings[:before]
		}
	}
	return r.readings
}

func (r *Rig) isActive(name string) bool { return slices.Contains(r.active, name) }

// send takes the standard messages of one reading, and gives them the type that the node expects on the topic.
func (r *Rig) send(topic string, standard ...msgs.Message) {
	r.readings = append(r.readings, Reading{topic, encode(r.design.inputs[topic], standard)})
}

// OutOfView reports whether a sensor is a landmark that its camera cannot see.
func (r *Rig) OutOfView(name string, truth vehicle.State) bool {
	sees := r.inView[name]
	return sees != nil && !sees(r.asSensed(truth))
}

// OutOfRange reports whether a sensor is too near to or too far from the ground or the beacon that it measures.
func (r *Rig) OutOfRange(name string, truth vehicle.State) bool {
	reaches := r.inRange[name]
	return reaches != nil && !reaches(r.asSensed(truth))
}

func (r *Rig) text(key string) string {
	text, _ := r.design.values[key].(string)
	return text
}

// topic returns the full name of the topic in a parameter, or nothing if that is empty.
func (r *Rig) topic(key string) string {
	if r.text(key) == "" {
		return ""
	}
	topic, _ := ros.Names{Node: node.DefaultName, Namespace: "/"}.Topic(r.text(key)) // The node has checked it.
	return topic
}

// mounted returns the state of a sensor's own frame, but with the body's velocity.
func mounted(body vehicle.State, mount r3.Vec, rotation r3.Rotation) vehicle.State {
	body.Position = r3.Add(body.Position, body.Attitude.Rotate(mount))
	if rotation != (r3.Rotation{}) {
		body.Attitude = vehicle.Compose(body.Attitude, rotation)
	}
	return body
}

func (s *sensor) on(body vehicle.State) vehicle.State { return mounted(body, s.Mount, s.Rotation) }

func (s *sensor) header(stamp time.Duration) msgs.Header {
	return vehicle.Header(stamp, cmp.Or(s.face.Frame, vehicle.BodyFrame))
}

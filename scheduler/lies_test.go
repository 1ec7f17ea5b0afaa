package scheduler_test

import (
	"math"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler"
)

// A liar is one cause, and the ways in which it can go wrong.
type liar struct {
	name     string
	prefixes []string // The start of its sensors' names.
	needs    []string // Sensors beyond those of [padVehicle].
	ways     []string
}

var (
	ofPosition = []string{"jump", "drift", "freeze", "multipath"}
	ofVelocity = []string{"velocity jump", "velocity drift", "velocity freeze"}

	liars = []liar{
		{"one receiver", []string{"gps0"}, nil, ofPosition},
		{"all receivers", []string{"gps"}, nil, ofPosition},
		{"one velocity", []string{"gps1"}, nil, ofVelocity},
		{"all velocities", []string{"gps"}, nil, ofVelocity},
		{"the camera", []string{"tag"}, nil, []string{"jump", "drift", "freeze", "scale"}},
		{"the heading", []string{"tag"}, nil, []string{"heading"}},
		{"one landmark", []string{"tag2"}, nil, ofPosition},
		{"the rangefinder", []string{"range"}, nil, ofPosition},
		{"the barometer", []string{"baro"}, nil, ofPosition},
		{"a group", []string{"gps1", "tag", "baro"}, nil, ofPosition},
		{"odometry", []string{"odometry"}, []string{"odometry"}, ofPosition},
		{"flow", []string{"flow"}, []string{"flow"}, []string{"drift", "freeze"}},
		{"a pose", []string{"pose"}, []string{"pose"}, ofPosition},
		{"one beacon", []string{"beacon1"}, beacons, ofPosition},
		{"the radio", []string{"beacon"}, beacons, ofPosition},
	}
)

// An episode is the time for which one cause lies. It may pause in the middle.
type episode struct {
	liar
	way                   string
	from, until           time.Duration
	pauseFrom, pauseUntil time.Duration
}

func (e *episode) acts(t time.Duration) bool {
	return e.from <= t && t < e.until && (t < e.pauseFrom || t >= e.pauseUntil)
}

func (r *rig) between(least, most float64) float64 {
	return least * math.Pow(most/least, r.random.Float64())
}

// direction is level two times in three, as a spoofer's is, unless the sensor has only a height.
func (r *rig) direction(prefix string) r3.Vec {
	d := r.gaussian(1)
	if prefix == "range" || prefix == "baro" {
		return r3.Vec{Z: math.Copysign(1, d.Z)}
	}
	if r.random.IntN(3) > 0 {
		d.Z = 0
	}
	return r3.Unit(d)
}

func scaleImage(scale float64) func(*message) {
	return func(m *message) { m.detection.Position = r3.Scale(scale, m.detection.Position) }
}

// alsoTamper adds a change to those that a source's messages already undergo.
func (s *source) alsoTamper(change func(*message)) {
	before := s.tamper
	s.tamper = func(m *message) {
		if before != nil {
			before(m)
		}
		change(m)
	}
}

// tell makes an episode happen at a random size, on top of any others.
func (r *rig) tell(e *episode) {
	var bias func(time.Duration) r3.Vec
	var tamper func() func(*message)
	direction := r.direction(e.prefixes[0])
	switch e.way {
	case "jump":
		bias = jumpBy(r3.Scale(r.between(1, 50), direction), 0, always)
	case "drift":
		bias = driftAt(r3.Scale(r.between(0.05, 2), direction), e.from)
	case "multipath":
		meters, rate := r.between(3, 20), r.between(0.2, 2)
		bias = func(t time.Duration) r3.Vec { return r3.Scale(meters*math.Sin(rate*(t-e.from).Seconds()), direction) }
	case "freeze":
		tamper = freeze
	case "scale":
		scale := r.between(0.5, 2)
		tamper = func() func(*message) { return scaleImage(scale) }
	case "heading":
		radians, seconds, before := math.Copysign(r.between(0.1, math.Pi), direction.X), r.between(0.01, 30), r.headingError
		r.headingError = func(t time.Duration) float64 {
			if e.acts(t) {
				return radians * min((t-e.from).Seconds()/seconds, 1)
			} else if before != nil {
				return before(t)
			}
			return 0
		}
	default:
		velocity := r.wrongVelocity(e, direction)
		tamper = func() func(*message) { return func(m *message) { m.velocity = velocity(m) } }
	}

	for _, prefix := range e.prefixes {
		r.each(prefix, func(s *source) { s.lie(e, bias, tamper) })
	}
}

func (r *rig) wrongVelocity(e *episode, direction r3.Vec) func(*message) r3.Vec {
	offset, drift := r3.Scale(r.between(0.2, 5), direction), driftAt(r3.Scale(r.between(0.01, 0.5), direction), e.from)
	frozen := r3.Scale(50, r3.Sub(r.path(e.from.Seconds()+0.01), r.path(e.from.Seconds()-0.01)))
	return map[string]func(*message) r3.Vec{
		"velocity jump":   func(m *message) r3.Vec { return r3.Add(m.velocity, offset) },
		"velocity drift":  func(m *message) r3.Vec { return r3.Add(m.velocity, drift(m.time)) },
		"velocity freeze": func(*message) r3.Vec { return frozen },
	}[e.way]
}

func (s *source) lie(e *episode, bias func(time.Duration) r3.Vec, tamper func() func(*message)) {
	s.givesVelocity = s.givesVelocity || strings.HasPrefix(e.way, "velocity")
	if before := s.bias; bias != nil {
		s.bias = func(t time.Duration) r3.Vec {
			if e.acts(t) {
				return bias(t)
			} else if before != nil {
				return before(t)
			}
			return r3.Vec{}
		}
	}
	if tamper != nil {
		change := tamper()
		s.alsoTamper(func(m *message) {
			if e.acts(m.time) {
				change(m)
			}
		})
	}
}

// The autopilot takes a position whose σ is within these, by default.
const outputSigmaMeters, outputHeightSigmaMeters = 5, 8

// worstSigma is the published one along its worst horizontal direction.
func worstSigma(e *scheduler.Estimate) float64 {
	a, b, c := e.Covariance[0][0], e.Covariance[0][1], e.Covariance[1][1]
	return math.Sqrt((a+c)/2 + math.Hypot((a-c)/2, b))
}

// isOutput reports whether an autopilot would get the estimate.
func (r *rig) isOutput() bool {
	e := &r.decision.Estimate
	return e.Valid && worstSigma(e) <= outputSigmaMeters && r.sigma(2) <= outputHeightSigmaMeters
}

// isConfidentlyWrong reports for each plane whether it would, while the error is over both 15 m and 4σ.
func (r *rig) isConfidentlyWrong() [2]bool {
	return [...]bool{
		r.isOutput() && r.horizontalMiss() > max(15, 4*worstSigma(&r.decision.Estimate)),
		r.isOutput() && math.Abs(r.miss().Z) > max(15, 4*r.sigma(2)),
	}
}

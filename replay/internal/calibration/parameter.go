package calibration

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// kind is a sort of parameter that says where or when a sensor measures.
type kind struct {
	key, unit string
	size      int

	// A given value is either right, to within heldSigma, or a guess that may be off by freeSigma.
	heldSigma, freeSigma float64

	goodSigma float64 // With no more uncertainty than this, the flight has shown it.
	maxStep   float64
	advice    string
}

var (
	latencyKind = &kind{
		key: "latency", unit: "s", size: 1, heldSigma: 0.005, freeSigma: 0.5, goodSigma: 0.03, maxStep: 0.5,
		advice: "speed up and brake hard, or climb and sink for a sensor of height, with an accelerometer or a second sensor running",
	}
	mountKind = &kind{
		key: "mount", unit: "m", size: 3, heldSigma: 0.015, freeSigma: 1, goodSigma: 0.1, maxStep: 10,
		advice: "turn on the spot both ways for forward and left, and bank hard for up, with a second sensor of position running",
	}
	rotationKind = &kind{
		key: "rpy", unit: "rad", size: 3, heldSigma: 0.008, freeSigma: 1, goodSigma: 0.03, maxStep: 0.7,
		advice: "pass over the landmarks at several heights and headings",
	}
	positionKind = &kind{
		key: "position", unit: "m", size: 3, heldSigma: 0.025, freeSigma: 30, goodSigma: 0.2, maxStep: 100,
		advice: "pass over it while landmarks that are right, or a precise position, hold the track",
	}

	// An error of the compass turns the map that a camera sees. It is never written, but must not pass for a survey.
	headingKind = &kind{key: "heading", unit: "rad", size: 1, heldSigma: 0.015, freeSigma: 1, maxStep: 0.7}

	// A radio's bias changes by a decimeter or two with direction and distance, which can pass for a shift of the anchor.
	anchorKind = &kind{
		key: "position", unit: "m", size: 3, heldSigma: 0.07, freeSigma: 30, goodSigma: 0.2, maxStep: 5,
		advice: "fly all round it at several heights, while beacons that are right, or a precise position, hold the track",
	}
)

// parameter is one value that may stand under several keys, as a radio's mount does under each of its beacons.
type parameter struct {
	kind     *kind
	identity string
	device   string   // What it is a property of.
	owners   []string // The names under which it stands.
	sources  []*source
	given    r3.Vec
	unknowns [3]unknown // Of its departure from the given value.

	isExcited  [3]bool // The flights moved in the way that can show this axis.
	isFree     bool    // The readings contradict the given value.
	isWritten  bool    // The new value goes into the file.
	isSurveyed bool    // So they do for most of the map, which then moves as a whole.

	// Others that explain the readings as well. The reference is taken as right; with a rival, it stays open which is.
	reference, rival *parameter
}

func (p *parameter) name() string { return p.owners[0] + "." + p.kind.key }

func (p *parameter) priorSigma(axis int, isFree bool) float64 {
	if isFree && p.isExcited[axis] {
		return p.kind.freeSigma
	}
	return p.kind.heldSigma
}

func (m *model) parameterUnknowns() (count int) {
	for _, p := range m.parameters {
		count += p.kind.size
	}
	return count
}

// addParameters finds or makes those of a source. Beacons share a radio's if they are given the same value, and
// those that are given the same position, under different radios, are one anchor.
func (m *model) addParameters(s *source) {
	owner, device, mount := s.Name, s.Name, s.Mount
	switch s.form {
	case sighting:
		camera := &m.config.Cameras[s.Camera]
		owner, device, mount = camera.Name, camera.Name, camera.Mount
		s.rotation = m.parameter(rotationKind, s, device, owner, r3.Vec{})
		s.heading = m.parameter(headingKind, s, "imu", "imu", r3.Vec{})
		s.position = m.parameter(positionKind, s, s.Name, s.Name, s.Position)
	case distance:
		device = s.Radio
		anchor := s.Name
		for _, other := range m.sources {
			if p := other.position; p != nil && other.form == distance && other.Position == s.Position &&
				!slices.ContainsFunc(p.sources, func(user *source) bool { return user.Radio == s.Radio }) {
				anchor = p.device
				break
			}
		}
		s.position = m.parameter(anchorKind, s, anchor, s.Name, s.Position)
	}

	s.latency = m.parameter(latencyKind, s, device, owner, r3.Vec{X: s.Latency.Seconds()})
	if !s.measuresHeight() && s.form != bodyVelocity {
		s.mount = m.parameter(mountKind, s, device, owner, mount)
	}
}

func (c channel) measuresHeight() bool {
	return c.form == pressure || c.form == height || c.form == clearance
}

func (m *model) parameter(k *kind, s *source, device, owner string, given r3.Vec) *parameter {
	identity := fmt.Sprint(device, k.key, given)
	i := slices.IndexFunc(m.parameters, func(p *parameter) bool { return p.identity == identity })
	if i < 0 {
		p := &parameter{kind: k, identity: identity, device: device, given: given}
		for axis := range k.size {
			p.unknowns[axis] = m.newUnknown(0, always)
		}
		i, m.parameters = len(m.parameters), append(m.parameters, p)
	}
	p := m.parameters[i]
	if p.sources = append(p.sources, s); !slices.Contains(p.owners, owner) {
		p.owners = append(p.owners, owner)
	}
	return p
}

// excite finds the axes that the flights can show. On a hover the track and the attitude still jitter, and a fit would
// take that noise for motion, so each kind needs a least amount of the motion that shows it.
func (m *model) excite(p *parameter) {
	const leastSpeed, leastTurn = 0.15, 0.08 // [m/s] and [rad], as standard deviations.
	const leastCosine = 0.3
	var speeds spread
	var turns, bearings [3]spread
	for _, source := range p.sources {
		for _, s := range source.series {
			for i := 0; i < len(s.readings); i += 3 {
				seconds, t := s.readings[i].seconds, &s.flight.track
				speed := r3.Scale(0.5, r3.Sub(m.evaluate(t.at(seconds+1, 0)), m.evaluate(t.at(seconds-1, 0))))
				if source.measuresHeight() {
					speed.X, speed.Y = 0, 0
				}
				speeds.add(speed)
				attitude, _ := s.flight.attitude(seconds)
				away := r3.Sub(m.evaluate(t.at(seconds, 0)), r3.Add(p.given, m.departure(p)))
				for axis, along := range axes {
					turns[axis].add(attitude.Rotate(along))
					bearings[axis].add(r3.Scale(r3.Dot(away, along)/max(r3.Norm(away), 1), along))
				}
			}
		}
	}

	moves := speeds.sigma() > leastSpeed
	for axis := range p.kind.size {
		switch p.kind {
		case mountKind:
			p.isExcited[axis] = turns[axis].sigma() > leastTurn
		case anchorKind: // A range says little of an axis that lies nearly across it, such as the height of a low anchor.
			p.isExcited[axis] = moves && bearings[axis].squares > leastCosine*leastCosine*bearings[axis].count
		case positionKind, headingKind: // One sighting is enough.
			p.isExcited[axis] = true
		default:
			p.isExcited[axis] = moves
		}
	}
}

// spread accumulates how far vectors lie from their mean.
type spread struct {
	count, squares float64
	sum            r3.Vec
}

func (s *spread) add(v r3.Vec) {
	s.count, s.squares, s.sum = s.count+1, s.squares+r3.Norm2(v), r3.Add(s.sum, v)
}

func (s *spread) sigma() float64 {
	return math.Sqrt(max(0, s.squares/s.count-r3.Norm2(s.sum)/(s.count*s.count)))
}

// trust ranks the sensors for when only the difference between two is known. A pose or an odometry is usually given
// for the body's origin and stamped at its source. A receiver is neither.
func (p *parameter) trust() int {
	if p.kind == headingKind {
		return math.MaxInt8
	}
	return cmp.Or(map[form]int{position: 5, displacement: 4, bodyVelocity: 3, sighting: 3, distance: 2}[p.sources[0].form], 1)
}

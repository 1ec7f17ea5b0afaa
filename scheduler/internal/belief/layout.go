package belief

import (
	"github.com/sensorselector/sensor-selector/estimator"
)

// Where the position and the velocity begin in every filter's state.
const (
	Position = estimator.PositionState
	Velocity = estimator.VelocityState
)

const (
	// What is assumed of a vehicle that nothing has located.
	unknownPositionSigmaMeters = 300.0
	unknownSpeedSigma          = 10.0 // [m/s]

	// LostSigmaMeters is the uncertainty that a filter may gain by coasting before its position counts as lost.
	// What it gains while it is aided, as by odometry over many kilometers, does not count.
	LostSigmaMeters = 100.0

	// UnknownLevelSigmaMeters is so vague that a sensor's first reading sets only the level that it measures from.
	UnknownLevelSigmaMeters = 100.0

	// UnalignedSigma is that of the factors of a frame whose heading may be anything.
	UnalignedSigma = 1.0
)

// State is one state beyond the position and the velocity: something slow about a sensor.
type State struct {
	Plane Plane
	estimator.Offset

	// Terrain is the ground under a rangefinder, whose slope can last.
	Terrain bool

	// Considered states are errors of scale whose gain is the noisy reading itself. A filter with nothing to check them
	// against would shrink them, since a smaller motion always fits the motion model better. So it keeps their mean and
	// variance, as Schmidt's filter does, unless it is being located.
	Considered bool
}

// Unknown reports whether the state is a level of which nothing is known at the start.
func (s State) Unknown() bool {
	return s.SigmaMeters > UnknownLevelSigmaMeters/2 && s.TimeConstantSeconds == 0
}

// Layout lists the states that the sensors need.
type Layout struct {
	states     []State
	considered []int
}

// Add returns the index of a new state. An offset that is all zero needs none, and gets index 0.
func (l *Layout) Add(plane Plane, offset estimator.Offset) int {
	if offset == (estimator.Offset{}) {
		return 0
	}
	return l.Reserve(State{Plane: plane, Offset: offset})
}

// Reserve returns the index of a new state, even of one that stays exactly zero until it is anchored.
func (l *Layout) Reserve(state State) int {
	if l.states = append(l.states, state); state.Considered {
		l.considered = append(l.considered, l.Size()-1)
	}
	return l.Size() - 1
}

// Size is the number of states so far, position and velocity included.
func (l *Layout) Size() int { return estimator.OffsetState + len(l.states) }

func (l *Layout) state(index int) *State { return &l.states[index-estimator.OffsetState] }

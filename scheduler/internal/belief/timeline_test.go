package belief_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
)

const period = 100 * time.Millisecond

// bench is a filter with a source of position and an odometry.
type bench struct {
	*belief.Timeline
	position, odometry belief.Model
}

func newBench() *bench {
	b, layout := &bench{odometry: belief.Model{Relative: [...]bool{true, true}}}, belief.Layout{}
	for axis := range 3 {
		b.odometry.Level[axis] = layout.Add(belief.PlaneOf(axis), estimator.Offset{SigmaMeters: belief.UnknownLevelSigmaMeters, Drift: 10})
	}
	b.Timeline = belief.NewTimeline(&belief.Settings{
		Layout: layout, Motion: &belief.Motion{Dynamics: belief.Dynamics{AccelerationNoise: 2}},
		Streams: 2, Window: time.Second, Gates: belief.NewGates(5), Gated: true,
	}, 0, func(int) bool { return true })
	return b
}

func (b *bench) read(model *belief.Model, at time.Duration, east float64) belief.Action {
	r := belief.Reading{
		Model: model, Stamp: at, Taken: at, Has: [...]bool{true, true}, Value: [3]float64{east},
		Noise: [3][3]float64{{0: 0.01}, {1: 0.01}, {2: 0.01}},
	}
	if model == &b.odometry {
		r.Stream, r.Sensor = 1, 1
	}
	action := b.Weigh(&r).Action[belief.Horizontal]
	b.Take(nil)
	return action
}

func (b *bench) hover(from, until time.Duration, east float64) (actions []belief.Action) {
	for t := from; t < until; t += period {
		actions = append(actions, b.read(&b.position, t, east))
	}
	return actions
}

func TestALateOrWithdrawnReadingGivesWhatTheRightOrderWould(t *testing.T) {
	inOrder, late := newBench(), newBench()
	for _, step := range []time.Duration{1, 2, 3, 5} {
		inOrder.read(&inOrder.position, step*period, 0.1*float64(step))
	}
	for _, step := range []time.Duration{1, 2, 5, 4, 3} {
		late.read(&late.position, step*period, 0.1*float64(step))
	}
	if withdrawn := late.Withdraw(0, 4*period, 5*period); withdrawn != 1 {
		t.Errorf("%d readings were withdrawn", withdrawn)
	}
	if got, want := late.Solution(time.Second), inOrder.Solution(time.Second); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAForkHasThePastAndNotTheFuture(t *testing.T) {
	b := newBench()
	b.hover(0, time.Second, 3)
	fork, before := b.Fork(func(int) bool { return true }), b.Solution(2*time.Second)
	b.hover(time.Second, 2*time.Second, 3.2)
	b.Withdraw(0, 0, time.Second)
	if got := fork.Solution(2 * time.Second); got != before || b.Solution(2*time.Second) == before {
		t.Errorf("the fork has %+v, want %+v", got, before)
	}
}

func TestAGlitchIsRefusedAndALastingJumpIsTaken(t *testing.T) {
	b := newBench()
	b.hover(0, 2*time.Second, 0)
	if glitch, next := b.read(&b.position, 20*period, 50), b.read(&b.position, 21*period, 0); glitch != belief.Skip || next != belief.Fuse {
		t.Errorf("a glitch gave %v, and the reading after it %v", glitch, next)
	}

	actions := b.hover(22*period, 6*time.Second, 50)
	if at := slices.Index(actions, belief.Relocate); at != 20 || math.Abs(b.At(6*time.Second).Position().X-50) > 0.01 {
		t.Errorf("a jump gave %v", actions)
	}
}

func TestAPositionIsLostByCoastingAndNotByDrifting(t *testing.T) {
	const later = 200 * time.Second
	coasting, drifting := newBench(), newBench()
	coasting.hover(0, time.Second, 0)
	drifting.hover(0, time.Second, 0)
	for at := time.Second; at <= later; at += period {
		drifting.read(&drifting.odometry, at, 7)
		drifting.SettleBefore(at - time.Second)
	}

	if s := drifting.Solution(later); !s.Anchored[belief.Horizontal] || s.Sigma[belief.Horizontal] < belief.LostSigmaMeters {
		t.Errorf("on odometry the solution is %+v", s)
	}
	if soon, s := coasting.Solution(15*time.Second), coasting.Solution(25*time.Second); !soon.Anchored[0] || s.Anchored[0] {
		t.Errorf("with nothing the solutions are %+v and %+v", soon, s)
	}
}

func TestTwoHeightsOverTheCurvedEarthAreNotApart(t *testing.T) {
	near, far := belief.Solution{Position: r3.Vec{Z: 50}}, belief.Solution{Position: r3.Vec{X: 1e4, Z: 50 - 7.85}}
	if apart := far.Separation(&near, belief.Vertical); math.Abs(apart.Z) > 0.01 {
		t.Errorf("they are %v apart", apart)
	}
}

package integrity_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
)

const (
	period = 100 * time.Millisecond
	sigma  = 0.5
)

var position, velocity = belief.Model{}, belief.Model{Base: belief.Velocity}

// newBank returns one in which each of two sources is a cause.
func newBank(options integrity.Options) *integrity.Bank {
	causes := []integrity.Cause{{Name: "a", Sources: []int{0}, Probability: 1}, {Name: "b", Sources: []int{1}, Probability: 1}}
	return integrity.NewBank(options, integrity.Hypotheses(causes, 6), 2, &belief.Settings{
		Motion: &belief.Motion{Dynamics: belief.Dynamics{AccelerationNoise: 2}}, Streams: 2, Window: time.Second,
		Gates: belief.NewGates(5), Gated: true,
	}, 0)
}

func read(b *integrity.Bank, source int, model *belief.Model, at time.Duration, value r3.Vec) {
	b.Update(&belief.Reading{
		Model: model, Stream: source, Sensor: source, Taken: at, Has: [...]bool{true, true}, Value: belief.Components(value),
		Noise: [3][3]float64{{0: sigma * sigma}, {1: sigma * sigma}, {2: sigma * sigma}},
	}, nil, []int{source})
	b.Advance(at)
}

func protect(b *integrity.Bank, estimate r3.Vec) (level integrity.Level) {
	b.Protect(&level, belief.Horizontal, &belief.Solution{Position: estimate, Anchored: [...]bool{true, true}})
	return level
}

// The vehicle rests at the origin. One source says anything at all, and so does the estimate.
func TestTheLevelBoundsTheErrorOfAnyEstimateWhateverOneCauseSays(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	normal := func(sigma float64) r3.Vec {
		return r3.Scale(sigma, r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64()})
	}
	for flight := range 40 {
		b, liar, lie := newBank(integrity.Options{Risk: 1e-7}), flight%2, r3.Vec{}
		for at := period; at < 20*time.Second; at += period {
			if lie = r3.Add(lie, normal(0.3)); random.IntN(30) == 0 {
				lie = normal(30)
			}
			read(b, liar, &position, at, lie)
			read(b, 1-liar, &position, at, normal(sigma))
			for _, estimate := range []r3.Vec{lie, normal(50), b.Solution(integrity.NoFault).Position} {
				if level := protect(b, estimate); !level.Available || r3.Norm(estimate) > level.Meters {
					t.Fatalf("flight %d at %v: %v is outside %+v", flight, at, estimate, level)
				}
			}
		}
	}
}

func TestOnlyAWordForThePositionLetsARelativeWitnessGiveALevel(t *testing.T) {
	for _, test := range []struct {
		trust, vouch bool
		witnessFrom  time.Duration
		want         bool
	}{{false, false, 0, false}, {true, false, 0, true}, {true, false, 11 * time.Second, false}, {false, true, 0, true}} {
		b := newBank(integrity.Options{Risk: 1e-5, TrustStart: test.trust})
		for at := period; at < 15*time.Second; at += period {
			if read(b, 0, &position, at, r3.Vec{X: 40}); at >= test.witnessFrom {
				read(b, 1, &velocity, at, r3.Vec{})
			}
		}
		if word := b.Solution(integrity.NoFault); test.vouch {
			b.Vouch(15*time.Second, &word)
		}
		if level := protect(b, r3.Vec{X: 40}); level.Available != test.want || level.Meters > 6 || !test.want && level.LimitedBy != 1 {
			t.Errorf("%+v gives %+v", test, level)
		}
	}
}

func TestEveryCauseIsLeftOutByASubfilterHoweverManyThereAre(t *testing.T) {
	var causes []integrity.Cause
	for i := range 100 {
		causes = append(causes, integrity.Cause{Name: fmt.Sprint(i), Sources: []int{i}, Probability: 0.001})
	}
	hypotheses, total := integrity.Hypotheses(causes, 400), 0.0
	for _, cause := range causes {
		covered := 0
		for _, h := range hypotheses {
			if h.Includes(cause) {
				covered++
			}
		}
		if covered != 1 {
			t.Errorf("%d subfilters leave out %s", covered, cause.Name)
		}
	}
	for _, h := range hypotheses[1:] {
		total += h.Probability
	}
	if len(hypotheses) != 8 || math.Abs(total-0.1) > 1e-9 {
		t.Errorf("%d hypotheses have a probability of %v", len(hypotheses), total)
	}
}

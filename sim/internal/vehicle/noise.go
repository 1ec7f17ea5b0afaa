package vehicle

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// Noise is a seeded source of white Gaussian noise.
type Noise struct{ random *rand.Rand }

// NewNoise returns the stream of a seed.
func NewNoise(seed uint64) Noise { return Noise{rand.New(rand.NewPCG(seed, 0x5e75))} }

// Scalar draws one number.
func (n Noise) Scalar(sigma float64) float64 { return sigma * n.random.NormFloat64() }

// Vector draws three independent numbers.
func (n Noise) Vector(sigma float64) r3.Vec {
	return r3.Vec{X: n.Scalar(sigma), Y: n.Scalar(sigma), Z: n.Scalar(sigma)}
}

// Streams returns the stream of the gusts, and a function that gives a further, independent one at each call.
func Streams(seed uint64) (gusts Noise, next func() Noise) {
	seeds := rand.New(rand.NewPCG(seed, 0xd157))
	next = func() Noise { return NewNoise(seeds.Uint64()) }
	return next(), next
}

// Wander is a stationary first-order Gauss-Markov process on each of three axes.
type Wander struct {
	noise        Noise
	sigma        float64
	timeConstant time.Duration

	value r3.Vec
	time  time.Duration
}

// NewWander draws the initial value.
func NewWander(noise Noise, sigma float64, timeConstant time.Duration) *Wander {
	return &Wander{noise: noise, sigma: sigma, timeConstant: timeConstant, value: noise.Vector(sigma)}
}

// At steps exactly: x ← ρx + σ√(1 − ρ²)·w, with ρ = exp(−Δt/τ).
func (w *Wander) At(now time.Duration) r3.Vec {
	if now > w.time {
		kept := math.Exp(-(now - w.time).Seconds() / w.timeConstant.Seconds())
		w.value = r3.Add(r3.Scale(kept, w.value), w.noise.Vector(w.sigma*math.Sqrt(1-kept*kept)))
		w.time = now
	}
	return w.value
}

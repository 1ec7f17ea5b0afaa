package rig

import (
	"sort"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// memory is longer than any latency that the node allows.
const memory = 11 * time.Second

// moment is the truth when a reading was taken, with the stamp that the reading gets.
type moment struct {
	stamp time.Duration
	vehicle.State
	acceleration, command r3.Vec // [m/s²] In the map's frame, without gravity.
}

// history is the last frames, which lets a sensor read between them and in the past.
type history []moment

func (h *history) add(now time.Duration, truth vehicle.State, command r3.Vec) {
	next := moment{stamp: now, State: truth, command: command}
	if count := len(*h); count > 0 {
		last := &(*h)[count-1]
		next.acceleration = r3.Scale(1/(now-last.stamp).Seconds(), r3.Sub(truth.Velocity, last.Velocity))
	}
	*h = append(*h, next)
	for (*h)[0].stamp < now-memory {
		*h = (*h)[1:]
	}
}

// at interpolates. The stamp must not be later than the last frame.
func (h history) at(stamp, latency time.Duration) moment {
	taken := stamp - latency
	i := sort.Search(len(h), func(i int) bool { return h[i].stamp >= taken })
	m := h[i]
	if i > 0 && m.stamp > taken {
		before := &h[i-1]
		back := float64(m.stamp-taken) / float64(m.stamp-before.stamp)
		m.Position = r3.Add(m.Position, r3.Scale(back, r3.Sub(before.Position, m.Position)))
		m.Velocity = r3.Add(m.Velocity, r3.Scale(back, r3.Sub(before.Velocity, m.Velocity)))
		if turn := turnBetween(m.Attitude, before.Attitude); turn != (r3.Vec{}) {
			m.Attitude = vehicle.Turn(m.Attitude, m.Attitude.Rotate(r3.Scale(back, turn)))
		}
	}
	m.stamp = stamp
	return m
}

// turnBetween returns a small turn in the frame that makes it, as twice the vector part of its quaternion.
func turnBetween(from, to r3.Rotation) r3.Vec {
	q := quat.Number(vehicle.Compose(vehicle.Inverse(from), to))
	if q.Real < 0 {
		q = quat.Scale(-1, q)
	}
	return r3.Vec{X: 2 * q.Imag, Y: 2 * q.Jmag, Z: 2 * q.Kmag}
}

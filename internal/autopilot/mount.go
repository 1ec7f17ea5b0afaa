package autopilot

import "gonum.org/v1/gonum/spatial/r3"

// MountOf returns a sensor's place on the vehicle, forward, left and up, from the first prefix under which an autopilot
// has parameters that end in X, Y and Z. Those count forward, right and down.
func MountOf(parameters map[string]float64, prefixes ...string) r3.Vec {
	const mostMeters = 100 // More is damage.
	for _, prefix := range prefixes {
		mount := r3.Vec{X: parameters[prefix+"X"], Y: 0 - parameters[prefix+"Y"], Z: 0 - parameters[prefix+"Z"]}
		if meters := r3.Norm(mount); meters > 0 && meters < mostMeters {
			return mount
		}
	}
	return r3.Vec{}
}

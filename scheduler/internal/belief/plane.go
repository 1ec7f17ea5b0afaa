// Package belief is one Kalman filter with its recent past, its gate and its forecast.
//
// A [Timeline] depends on nothing but the readings that it is given: not even the times of the others move it. That is
// what lets package integrity build a bank of them in which each is isolated from one cause.
package belief

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Axes of the local frame, which are also the indices of the position's states.
const (
	East = iota
	North
	Up
)

// Plane is a part of the position that is judged by itself: heights go wrong in ways of their own.
type Plane int

// The planes.
const (
	Horizontal Plane = iota
	Vertical
)

// Planes lists them.
var Planes = [...]Plane{Horizontal, Vertical}

// PlaneOf returns the plane in which an axis lies.
func PlaneOf(axis int) Plane { return Plane(axis / Up) }

func (p Plane) String() string { return [...]string{"position", "height"}[p] }

// Axes returns the plane's first axis, and the one after its last.
func (p Plane) Axes() (first, end int) { return Up * int(p), Up + int(p) }

// Length returns that of a vector's part in the plane.
func (p Plane) Length(v r3.Vec) float64 {
	if p == Horizontal {
		return math.Sqrt(v.X*v.X + v.Y*v.Y)
	}
	return math.Abs(v.Z)
}

// Distance returns how far two points are apart in the plane.
func (p Plane) Distance(a, b r3.Vec) float64 { return p.Length(r3.Sub(a, b)) }

// Part returns a vector's part in the plane.
func (p Plane) Part(v r3.Vec) r3.Vec {
	if p == Horizontal {
		return r3.Vec{X: v.X, Y: v.Y}
	}
	return r3.Vec{Z: v.Z}
}

// Curvature returns how far the earth has fallen away from the tangent plane under a point: d²/2R, or 8 m at 10 km.
func Curvature(point r3.Vec) float64 {
	const earthRadiusMeters = 6.371e6
	return (point.X*point.X + point.Y*point.Y) / (2 * earthRadiusMeters)
}

// Components returns a vector by axis.
func Components(v r3.Vec) [3]float64 { return [...]float64{v.X, v.Y, v.Z} }

// Vector is the inverse of [Components].
func Vector(c [3]float64) r3.Vec { return r3.Vec{X: c[East], Y: c[North], Z: c[Up]} }

// Square returns x².
func Square(x float64) float64 { return x * x }

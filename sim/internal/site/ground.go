package site

import "gonum.org/v1/gonum/spatial/r3"

// Ground is a plane. The zero value is level, at the height of the origin.
type Ground struct {
	HeightMeters          float64 // At the origin.
	EastSlope, NorthSlope float64 // [m/m]
}

// Below returns the point of the ground that has the same east and north.
func (g Ground) Below(at r3.Vec) r3.Vec {
	at.Z = g.HeightMeters + g.EastSlope*at.X + g.NorthSlope*at.Y
	return at
}

// Clearance returns how far a point is above the ground.
func (g Ground) Clearance(at r3.Vec) float64 { return at.Z - g.Below(at).Z }

// Distance returns how far a ray of unit direction goes until it meets the ground. It is negative or infinite if the
// ray does not point at it.
func (g Ground) Distance(from, direction r3.Vec) float64 {
	return g.Clearance(from) / (g.EastSlope*direction.X + g.NorthSlope*direction.Y - direction.Z)
}

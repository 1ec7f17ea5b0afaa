// Package zone holds the polygons in which faults and phases act.
package zone

import (
	"slices"

	"github.com/sensorselector/sensor-selector/sim/internal/yamlfile"
)

const (
	maxCorners = 1000 // Each edge is checked against every other.
	maxMeters  = 1e6
)

// Zone is a simple polygon of east and north, in meters from the origin. It reaches from the ground to any height.
type Zone [][2]float64

// Read returns nil if the value is absent. It takes the corners in either direction, and the first again at the end.
func Read(value yamlfile.Value) (z Zone) {
	if !value.Present() {
		return nil
	}
	var items []yamlfile.Value
	for _, item := range value.Items() {
		if corner := [2]float64(item.Numbers(2, maxMeters)); len(z) == 0 || corner != z[len(z)-1] {
			z, items = append(z, corner), append(items, item)
		}
	}
	if len(z) > 1 && z[0] == z[len(z)-1] {
		z = z[:len(z)-1]
	}

	switch {
	case len(z) > maxCorners:
		items[maxCorners].Failf("zone is over the limit of %d corners", maxCorners)
	case len(z) < 3 || !slices.ContainsFunc(z, func(c [2]float64) bool { return side(z[0], z[1], c) != 0 }):
		value.Failf("zone needs at least 3 corners of [east, north] that are not on one line")
	default:
		if i, j, crosses := z.crossing(); crosses {
			items[j].Failf("zone crosses itself: the edge from corner %d meets the edge from corner %d; "+
				"list the corners in their order round it", j+1, i+1)
		}
	}
	return z
}

// crossing finds two edges that meet and are not neighbors, by their first corners.
func (z Zone) crossing() (i, j int, found bool) {
	for j := range z {
		for i := range j - 1 {
			if last := (j + 1) % len(z); last != i && meet(z[i], z[i+1], z[j], z[last]) {
				return i, j, true
			}
		}
	}
	return 0, 0, false
}

func meet(a, b, c, d [2]float64) bool {
	for axis := range 2 {
		if max(a[axis], b[axis]) < min(c[axis], d[axis]) || max(c[axis], d[axis]) < min(a[axis], b[axis]) {
			return false
		}
	}
	return side(a, b, c)*side(a, b, d) <= 0 && side(c, d, a)*side(c, d, b) <= 0
}

// side is positive if p lies to the left of the line from a to b.
func side(a, b, p [2]float64) float64 { return (b[0]-a[0])*(p[1]-a[1]) - (b[1]-a[1])*(p[0]-a[0]) }

// Contains counts the edges that a ray to the east crosses.
func (z Zone) Contains(east, north float64) (inside bool) {
	for i, a := range z {
		b := z[(i+1)%len(z)]
		if (a[1] > north) != (b[1] > north) && east < a[0]+(north-a[1])/(b[1]-a[1])*(b[0]-a[0]) {
			inside = !inside
		}
	}
	return inside
}

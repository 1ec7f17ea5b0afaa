package preflight

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Each random vehicle holds its limits with any of a few sets, and with all that contain one.
func TestTheSearchFindsASetThatHoldsAndTheCheapestWhereItSaysSo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const vehicles = 300
	proven := 0
	for range vehicles {
		c := catalog{needs: make([]set, 3+random.IntN(5))}
		for range c.needs {
			c.watts = append(c.watts, math.Exp(random.NormFloat64()))
		}
		c.needs[len(c.needs)-1] = only(0)

		var enough []set
		least := math.Inf(1)
		for range random.IntN(4) {
			if devices := c.usable(set(random.Uint32()) & c.all()); devices != 0 {
				enough, least = append(enough, devices), min(least, c.price(devices))
			}
		}

		tried := map[set]bool{}
		s := &search{catalog: c, try: func(devices set) (Option, float64, error) {
			if tried[devices] || c.usable(devices) != devices {
				t.Fatalf("%b is tried twice, or lacks a device that it needs", devices)
			}
			tried[devices] = true
			holds := slices.ContainsFunc(enough, func(e set) bool { return e.within(devices) })
			return Option{set: devices, FittedWatts: c.price(devices), Forecast: Forecast{Holds: holds}}, 1, nil
		}}
		best, exhaustive, _ := s.cheapest()
		if (best == nil) != (len(enough) == 0) || best != nil && (!slices.Contains(enough, best.set) || exhaustive && best.FittedWatts > least) {
			t.Fatalf("of %b at %.2f W it finds %+v", enough, c.watts, best)
		}
		if exhaustive {
			proven++
		}
	}
	if proven < vehicles*3/4 {
		t.Errorf("only %d searches were exhaustive", proven)
	}
}

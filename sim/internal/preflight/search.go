package preflight

import (
	"cmp"
	"slices"
)

// spareFlights is what the search may fly for sets that dropping devices one by one does not reach.
const spareFlights = 6

// set has a bit for each device.
type set uint32

func only(device int) set { return 1 << device }

func (s set) has(device int) bool { return s&only(device) != 0 }

func (s set) within(other set) bool { return s&^other == 0 }

// catalog has what each device draws, and the others that it needs.
type catalog struct {
	watts []float64
	needs []set
}

func (c *catalog) all() set { return only(len(c.watts)) - 1 }

func (c *catalog) price(devices set) (watts float64) {
	for i, w := range c.watts {
		if devices.has(i) {
			watts += w
		}
	}
	return watts
}

// usable leaves out the devices that lack one that they need.
func (c *catalog) usable(devices set) set {
	for i, needed := range c.needs {
		if !needed.within(devices) {
			devices &^= only(i)
		}
	}
	return devices
}

// search takes it that no part of a set that fails can hold.
type search struct {
	catalog
	try   func(set) (_ Option, flights float64, _ error) // A set that fails may cost only a part of a flight.
	known []Option

	best  *Option
	flown float64
}

// cheapest starts from the best set that is known to hold, or else from all devices, and drops what it can, the
// costliest first. It then tries the cheaper sets from the top down, since each that fails rules out many.
func (s *search) cheapest() (_ *Option, exhaustive bool, _ error) {
	for _, option := range s.known {
		s.keepIfBest(option)
	}
	if s.best == nil {
		if err := s.consider(s.all()); err != nil || s.best == nil {
			return nil, true, err
		}
	}
	if err := s.dropNeedless(); err != nil {
		return nil, false, err
	}

	var cheaper []set
	prices := make([]float64, s.all()+1)
	for devices := range s.all() + 1 {
		if prices[devices] = s.price(devices); prices[devices] < s.best.FittedWatts && s.usable(devices) == devices {
			cheaper = append(cheaper, devices)
		}
	}
	slices.SortFunc(cheaper, func(a, b set) int { return cmp.Or(cmp.Compare(prices[b], prices[a]), cmp.Compare(b, a)) })

	allowed := s.flown + spareFlights
	for _, devices := range cheaper {
		if prices[devices] >= s.best.FittedWatts || s.isRuledOut(devices) {
			continue
		}
		if s.flown >= allowed {
			return s.best, false, nil
		}
		if err := s.consider(devices); err != nil {
			return nil, false, err
		}
		if s.best.set == devices {
			if err := s.dropNeedless(); err != nil {
				return nil, false, err
			}
		}
	}
	return s.best, true, nil
}

func (s *search) dropNeedless() error {
	order := make([]int, len(s.watts))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(s.watts[b], s.watts[a]) })
	for _, device := range order {
		if s.best.set.has(device) {
			if err := s.consider(s.usable(s.best.set &^ only(device))); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *search) isRuledOut(devices set) bool {
	return devices == 0 || slices.ContainsFunc(s.known, func(o Option) bool { return !o.Holds && devices.within(o.set) })
}

func (s *search) consider(devices set) error {
	if s.isRuledOut(devices) {
		return nil
	}
	option, flights, err := s.try(devices)
	s.known, s.flown = append(s.known, option), s.flown+flights
	s.keepIfBest(option)
	return err
}

// keepIfBest prefers the fewer devices where some draw nothing.
func (s *search) keepIfBest(o Option) {
	if o.Change = ""; o.Holds && (s.best == nil || o.FittedWatts < s.best.FittedWatts || o.set.within(s.best.set)) {
		s.best = &o
	}
}

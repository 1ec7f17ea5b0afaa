package preflight

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/sim/internal/flight"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
)

// maxDevices bounds the sets that the search goes through without flying them.
const maxDevices = 20

// Trade is what other sets of devices would give on the same flight.
type Trade struct {
	Without []Option `json:"without"` // Each of the vehicle's devices in turn.
	With    []Option `json:"with"`    // Each candidate in turn.

	// Cheapest is the set that holds the limits with the least power fitted. It is nil if none does, or there is no limit.
	Cheapest *Option `json:"cheapest"`

	// Exhaustive says that every cheaper set was tried, or is part of one that fails.
	Exhaustive bool `json:"exhaustive"`
}

// Option is one set of devices.
type Option struct {
	Change      string   `json:"device,omitempty"` // The one that is dropped or added.
	Devices     []string `json:"devices"`
	FittedWatts float64  `json:"fitted_w"`
	Forecast

	set set
}

// Vehicle is a plan, and the configuration of its node.
type Vehicle struct {
	Plan   flight.Plan
	Config *node.Config
}

// study knows the vehicle's own devices, and after them the candidates.
type study struct {
	fitted, extended Vehicle
	devices          []rig.Device
	needs            []set // For each device, those that it cannot do without.
	own              set
}

// Study adds the trade study to the prediction for the fitted vehicle. The extended one has the candidates too.
func (p *Prediction) Study(ctx context.Context, fitted, extended Vehicle) error {
	fitted.Plan.Setup.Seed, extended.Plan.Setup.Seed = p.Seed, p.Seed
	s := newStudy(fitted, extended)
	if len(s.devices) > maxDevices {
		return fmt.Errorf("a trade study takes up to %d devices with the candidates, and these are %d", maxDevices, len(s.devices))
	}

	known := make([]Option, len(s.devices))
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, device := range s.devices {
		if changed := s.own ^ only(i); changed != 0 {
			group.Go(func() (err error) {
				known[i], _, err = s.try(groupCtx, changed, false)
				known[i].Change = device.Name
				return err
			})
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}

	p.Trade = &Trade{Without: []Option{}, With: []Option{}}
	known = slices.DeleteFunc(known, func(o Option) bool { return o.set == 0 })
	for _, option := range known {
		if option.set.within(s.own) {
			p.Trade.Without = append(p.Trade.Without, option)
		} else {
			p.Trade.With = append(p.Trade.With, option)
		}
	}
	if !p.isLimited() {
		return nil
	}

	search := &search{catalog: s.catalog(), known: append(known, s.option(s.own, &p.Forecast))}
	search.try = func(devices set) (Option, float64, error) {
		option, seconds, err := s.try(ctx, devices, true)
		return option, seconds / p.FlightSeconds, err
	}
	var err error
	p.Trade.Cheapest, p.Trade.Exhaustive, err = search.cheapest()
	return err
}

func newStudy(fitted, extended Vehicle) *study {
	s := &study{fitted: fitted, extended: extended, devices: rig.Devices(&fitted.Config.Scheduler)}
	s.own, s.needs = only(len(s.devices))-1, make([]set, len(s.devices))
	for _, whole := range rig.Devices(&extended.Config.Scheduler) {
		i := slices.IndexFunc(s.devices, func(d rig.Device) bool { return d.Name == whole.Name })
		if i < 0 {
			s.devices, s.needs = append(s.devices, whole), append(s.needs, 0)
		} else if own := s.devices[i]; len(whole.Sensors) > len(own.Sensors) {
			// Further landmarks or beacons for a camera or a radio that is fitted already.
			more := rig.Device{Name: "more for " + own.Name, Sensors: whole.Sensors[len(own.Sensors):], Watts: whole.Watts - own.Watts}
			s.devices, s.needs = append(s.devices, more), append(s.needs, only(i))
		}
	}
	return s
}

func (s *study) catalog() catalog {
	c := catalog{needs: s.needs}
	for _, device := range s.devices {
		c.watts = append(c.watts, device.Watts)
	}
	return c
}

func (s *study) option(devices set, forecast *Forecast) Option {
	o := Option{Forecast: *forecast, set: devices}
	for i, device := range s.devices {
		if devices.has(i) {
			o.Devices, o.FittedWatts = append(o.Devices, device.Name), o.FittedWatts+device.Watts
		}
	}
	return o
}

// try rehearses with a set of devices, and returns how many seconds that flew. The simulated sensors stay those of
// the whole vehicle, so that every set meets the same errors.
func (s *study) try(ctx context.Context, devices set, givesUp bool) (Option, float64, error) {
	v := s.extended
	if devices.within(s.own) {
		v = s.fitted
	}
	var sensors []string
	for _, sensor := range v.Config.Sensors {
		i := slices.IndexFunc(s.devices, func(d rig.Device) bool { return slices.Contains(d.Sensors, sensor.Name) })
		if devices.has(i) {
			sensors = append(sensors, sensor.Name)
		}
	}
	config, err := node.Configure(v.Config.Name, rig.Only(rig.Settings(v.Config), sensors))
	if err != nil {
		return Option{}, 0, err
	}

	v.Plan.Config, v.Plan.Files, v.Plan.FiguresOnly = &config.Scheduler, nil, true
	forecast, log, err := rehearse(ctx, v.Plan, config, func(_ *record.Tick, _ *flight.Phase, soFar *Forecast) bool {
		return !givesUp || !soFar.outlastsGrace()
	})
	if err != nil {
		return Option{}, 0, err
	}
	return s.option(devices, forecast), log.Result.FlightSeconds, nil
}

package node

import (
	"fmt"
	"strings"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// outlook is what an operator's question needs of the last decision, which itself does not last until then.
type outlook struct {
	ticked    bool
	estimate  scheduler.Estimate
	integrity scheduler.Integrity      // Without the planes' lists.
	sensors   []scheduler.SensorStatus // Those that have failed, or run and have not been heard.
}

func (o *outlook) note(d *scheduler.Decision) {
	o.ticked, o.estimate = true, d.Estimate
	o.integrity.Horizontal, o.integrity.Vertical = d.Integrity.Horizontal, d.Integrity.Vertical
	o.integrity.Suspects = append(o.integrity.Suspects[:0], d.Integrity.Suspects...)
	for _, p := range planesOf(&o.integrity) {
		p.Terms, p.Unchecked = nil, nil
	}

	o.sensors = o.sensors[:0]
	for i := range d.Sensors {
		if s := &d.Sensors[i]; s.State.Failed() || isUnheard(s) {
			o.sensors = append(o.sensors, *s)
		}
	}
}

func isUnheard(s *scheduler.SensorStatus) bool {
	return s.Active && s.State == scheduler.Usable && s.Counts.Received == 0
}

// ready answers whether the vehicle may take off.
func (l *live) ready(*msgs.TriggerRequest) *msgs.TriggerResponse {
	obstacles := l.core.obstacles()
	if _, err := l.recorderHealth(); err != nil && l.config.recording.required {
		obstacles = append(obstacles, "record_required is set, but the flight recorder has stopped: "+err.Error())
	}
	if len(obstacles) > 0 {
		return &msgs.TriggerResponse{Message: "not ready: " + strings.Join(obstacles, "; ")}
	}

	var levels []string
	for plane, p := range planesOf(&l.core.outlook.integrity) {
		levels = append(levels, describeLevel(plane, p))
	}
	return &msgs.TriggerResponse{Success: true, Message: "ready: " + strings.Join(levels, "; ")}
}

// obstacles returns all that speaks against a take-off, each with what would help.
func (c *Core) obstacles() (all []string) {
	o := &c.outlook
	if !o.ticked {
		return []string{"the node has not ticked yet: ask again, and with use_sim_time check that /clock runs"}
	}

	all = c.sensorObstacles()
	if !o.estimate.Valid {
		return append(all, "there is no position: wait for a fix, or bring the landmarks or beacons into range")
	}
	if suspects := o.integrity.Suspects; len(suspects) > 0 {
		all = append(all, describeSuspects(suspects)+": mend it, or call "+vouchService+" if the position is right")
	}
	all = append(all, c.limitObstacles()...)

	switch s, objection := c.steering, c.config.autopilot.gate.Objection(&o.estimate, &o.integrity); {
	case objection != "":
		all = append(all, objection+": wait for better readings, or raise autopilot.max_sigma or .max_protection")
	case s != nil && !s.sending:
		all = append(all, "the autopilot is not being sent the estimate: "+s.stopped)
	case s != nil:
		all = append(all, s.warnings...)
	}
	return all
}

func (c *Core) sensorObstacles() (all []string) {
	const mostListed = 8 // One dead camera can take thousands of landmarks with it.
	sensors := c.outlook.sensors
	for _, s := range sensors[:min(len(sensors), mostListed)] {
		if s.State.Failed() {
			all = append(all, fmt.Sprintf("%s is %v: %s", s.Name, s.State, s.Reason))
		} else {
			topic := c.config.Sensors[c.config.sensorIndex(s.Name)].Topic
			all = append(all, fmt.Sprintf("%s has not been heard yet: check what publishes %s", s.Name, topic))
		}
	}
	if len(sensors) > mostListed {
		all = append(all, fmt.Sprintf("%d more sensors have failed or have not been heard", len(sensors)-mostListed))
	}
	if topic := c.config.imu.topic; topic != "" && !c.outlook.estimate.HasAttitude {
		all = append(all, "there is no attitude: check what publishes "+topic)
	}
	return all
}

func (c *Core) limitObstacles() (all []string) {
	limitsMeters := [...]float64{c.budget.HorizontalMeters, c.budget.VerticalMeters}
	for plane, p := range planesOf(&c.outlook.integrity) {
		switch limit := limitsMeters[plane]; {
		case limit == 0:
		case !p.Available:
			all = append(all, describeRemedy(plane, p))
		case p.OutOfReach:
			all = append(all, fmt.Sprintf("%s, and no set of sensors holds its limit of %g m: "+
				"add a witness, or raise protection_limit.%s", describeLevel(plane, p), limit, planeNames[plane]))
		case p.LevelMeters > limit:
			all = append(all, fmt.Sprintf("%s, over its limit of %g m: wait for it to settle", describeLevel(plane, p), limit))
		}
	}
	return all
}

func describeLevel(plane int, p *scheduler.Protection) string {
	if !p.Available {
		return describeRemedy(plane, p)
	}
	words := fmt.Sprintf("the %s protection level is %.1f m", planeNames[plane], roundedUpMeters(p))
	if p.LimitedBy != "" {
		words += " (limited by " + p.LimitedBy + ")"
	}
	return words
}

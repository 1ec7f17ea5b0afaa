package node

import (
	"cmp"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/internal/uwb"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func init() {
	register(sensorType{
		name: "beacon", kind: scheduler.Beacon, prefixes: []string{"beacon", "anchor", "uwb"},
		locates: true, mapped: true, surveyed: true, define: defineBeacon,
	})
}

func (c *Config) hasRadio(name string) bool {
	return slices.ContainsFunc(c.Scheduler.Radios, func(radio scheduler.Radio) bool { return radio.Name == name })
}

func defineBeacon(d sensorDefinition) {
	set, s := d.parameters, d.model
	set.String(&d.face.Frame, d.key("frame"), "",
		"Its frame_id on a topic that beacons share, or its id in a driver's own message. Empty takes every Range.",
		param.OrInteger())
	d.defineSource("range")
	isListed := d.defineMessage(autopilot.Beacon, &msgs.Range{}) == nil
	if isListed && !uwb.IsFrame(d.face.Frame) {
		set.Reject(d.key("frame"), "must be the anchor's id in the messages on %s, from 0 to 255; got %q",
			d.face.Topic, d.face.Frame)
	}
	d.defineSurvey("East, north and up from the origin. Required.", true)

	set.String(&s.Radio, d.key("radio"), cmp.Or(s.Radio, "radio"),
		"The radio on the vehicle that ranges to it. This name starts the radio's parameters.", isName)
	isCamera := slices.ContainsFunc(d.cameras, func(camera cameraSource) bool { return camera.name == s.Radio })
	if slices.Contains(reservedNames, s.Radio) || d.sensorIndex(s.Radio) >= 0 || isCamera {
		set.Reject(d.key("radio"), "must not be %s, which is the start of other parameters", s.Radio)
	} else if !d.hasRadio(s.Radio) {
		radio := scheduler.Radio{Name: s.Radio}
		d.defineSupply(radio.Name, "What it draws, once, while any of its beacons runs.",
			&radio.PowerWatts, &radio.WarmUp, &radio.MinOnTime)
		d.Scheduler.Radios = append(d.Scheduler.Radios, radio)
	}
	d.defineSigma()
	d.defineSigmaPerMeter()
	d.defineReportedNoise()

	d.routes = append(d.routes, func(c *Core) {
		reader := &beaconReader{frameFilter: frameFilter{core: c, Sensor: d.face}, sensor: d.index}
		if isListed {
			route(c, d.face.Topic, reader.readList)
		} else {
			route(c, d.face.Topic, reader.read)
		}
	})
}

// beaconReader takes one beacon's ranges from a topic.
type beaconReader struct {
	frameFilter
	sensor int

	tag    uint8 // Of the last list.
	hasTag bool
}

func (r *beaconReader) read(m *msgs.Range, now time.Duration) {
	if r.Frame == "" || r.isOwn(m.Header.FrameID) {
		r.core.observer.ObserveBeacon(r.sensor, stampOf(&m.Header, now), rangeOf(m))
	}
}

func (r *beaconReader) readList(m *uwb.Ranges, now time.Duration) {
	if r.hasTag && m.Tag != r.tag {
		r.core.warnOnce(r.Topic, "its ranges are from several tags, and all are taken for this vehicle's. "+
			"Connect the driver to the tag on board, not to a modem or a console")
	}
	r.tag, r.hasTag = m.Tag, true

	for _, distance := range m.Ranges {
		if distance.Meters != 0 && r.isOwn(distance.Frame()) {
			r.core.observer.ObserveBeacon(r.sensor, scheduler.Stamp{Arrived: now}, scheduler.Range{Meters: distance.Meters})
		}
	}
}

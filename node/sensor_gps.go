package node

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func init() {
	register(sensorType{
		name: "gps", kind: scheduler.GPS, prefixes: []string{"gps", "gnss"},
		locates: true, geodetic: true, define: defineGPS,
	})
}

func defineGPS(d sensorDefinition) {
	set, noise := d.parameters, &d.model.Noise
	set.String(&d.face.Frame, d.key("frame"), "",
		"Its frame_id, on a topic that receivers share. Empty follows whichever of them has a fix.", param.OrInteger())
	d.defineSource("fix")
	d.defineMessage(autopilot.GPS, &msgs.NavSatFix{})
	d.defineSigma()
	set.Float(&noise.VerticalSigmaMeters, d.key("vertical_sigma"), noise.VerticalSigmaMeters,
		"The same for its height.", meters, sigmaRange)
	d.defineReportedNoise()
	d.defineOffset(&d.model.Offset, "offset_sigma", "The part of its horizontal error that changes only over minutes.")
	d.defineOffset(&d.model.VerticalOffset, "vertical_offset_sigma", "The same for its height.")

	var velocityHasCovariance bool
	d.defineTopic(&d.face.VelocityTopic, d.key("velocity_topic"), "",
		"Where its velocity east, north and up arrives, if not with an autopilot's fixes.", true)
	set.Bool(&velocityHasCovariance, d.key("velocity_has_covariance"), false,
		"The velocity is a TwistWithCovarianceStamped, not a TwistStamped.")
	set.Float(&noise.VelocitySigma, d.key("velocity_sigma"), noise.VelocitySigma,
		"The noise of its velocity, and the least that it may report.", metersPerSecond, param.Between(0.001, 100))

	d.routes = append(d.routes, func(c *Core) {
		(&fixReader{frameFilter: frameFilter{core: c, Sensor: d.face}, sensor: d.index}).connect()
	})
	if velocityHasCovariance {
		listen(d, d.face.VelocityTopic, observeVelocityWithCovariance)
	} else {
		listen(d, d.face.VelocityTopic, observeVelocity)
	}
}

// fixReader takes one sensor's fixes from a topic.
type fixReader struct {
	frameFilter
	sensor    int
	receivers receivers
	admitted  bool // The last message was this sensor's.
}

func (r *fixReader) connect() {
	route(r.core, r.Topic, r.read)
	if r.core.config.formats[r.Topic] != nil && r.VelocityTopic == "" {
		route(r.core, r.Topic, func(m *msgs.TwistWithCovarianceStamped, now time.Duration) {
			if r.admitted {
				observeVelocityWithCovariance(r.core, r.sensor, m, now)
			}
		})
	}
}

func (r *fixReader) read(m *msgs.NavSatFix, now time.Duration) {
	fix := fixOf(m)
	if r.Frame != "" {
		r.admitted = r.isOwn(m.Header.FrameID)
	} else if r.admitted = r.receivers.admit(m.Header.FrameID, !fix.NoFix, now); !r.admitted {
		r.core.warnOnce(r.Name, "its topic has several frame_ids, so it follows one receiver at a time. "+
			"To have them check each other, list a sensor for each and set its frame")
	}
	if r.admitted {
		r.core.observer.ObserveFix(r.sensor, stampOf(&m.Header, now), fix)
	}
}

func fixOf(m *msgs.NavSatFix) scheduler.Fix {
	quality := autopilot.QualityOf(m)
	return scheduler.Fix{
		Geodetic: estimator.Geodetic{
			LatitudeDegrees: m.Latitude, LongitudeDegrees: m.Longitude, AltitudeMeters: m.Altitude,
		},
		Covariance: m.PositionCovariance, // Its values tell more than its type, which drivers get wrong.

		// "Unknown" is what a driver that never sets the status sends from Jazzy on, so it is no verdict.
		NoFix: m.Status.Status == msgs.NavSatStatusNoFix,

		Solution: quality.Solution, Jammed: quality.Jammed, Spoofed: quality.Spoofed,
	}
}

func observeVelocity(c *Core, sensor int, m *msgs.TwistStamped, now time.Duration) {
	c.observer.ObserveVelocity(sensor, stampOf(&m.Header, now), r3.Vec(m.Twist.Linear), [3]float64{})
}

func observeVelocityWithCovariance(c *Core, sensor int, m *msgs.TwistWithCovarianceStamped, now time.Duration) {
	covariance := linearCovariance(&m.Twist.Covariance)
	c.observer.ObserveVelocity(sensor, stampOf(&m.Header, now), r3.Vec(m.Twist.Twist.Linear),
		[...]float64{covariance[0], covariance[4], covariance[8]})
}

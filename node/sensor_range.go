package node

import (
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func init() {
	register(sensorType{
		name: "range", kind: scheduler.Rangefinder, prefixes: []string{"altimeter", "range", "lidar", "sonar"},
		define: defineRangefinder,
	})
}

func defineRangefinder(d sensorDefinition) {
	set, s := d.parameters, d.model
	d.defineSource("range")
	d.defineMessage(autopilot.Rangefinder, &msgs.Range{})
	d.defineSigma()
	d.defineSigmaPerMeter()
	d.defineReportedNoise()
	d.defineLevel()
	set.Float(&s.VerticalOffset.Slope, d.key("terrain_slope"), s.VerticalOffset.Slope,
		"The typical slope of the ground. 0 is flat.", param.Unit("m/m"), param.Between(0, 2))
	set.Float(&s.MaxStepMeters, d.key("terrain_step"), s.MaxStepMeters,
		"A sudden change up to this is terrain; a larger one is a fault.", meters, param.Between(0, 100))

	listen(d, d.face.Topic, observeRange)
}

func observeRange(c *Core, sensor int, m *msgs.Range, now time.Duration) {
	if m.Header.FrameID == autopilot.FrameNotDownward {
		if topic := c.config.Sensors[sensor].Topic; c.config.formats[topic] != nil {
			c.drop(c.byTopic[topic], "is from a rangefinder that does not point down")
			return
		}
	}
	c.observer.ObserveRange(sensor, stampOf(&m.Header, now), rangeOf(m))
}

func rangeOf(m *msgs.Range) scheduler.Range {
	return scheduler.Range{
		Meters: float64(m.Range), MinMeters: float64(m.MinRange), MaxMeters: float64(m.MaxRange),
		Variance: float64(m.Variance),
	}
}

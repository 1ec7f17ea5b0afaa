package node

import (
	"time"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func init() {
	register(sensorType{name: "gz_altimeter", kind: scheduler.Altimeter, define: defineAltimeter})
}

func defineAltimeter(d sensorDefinition) {
	d.defineSource("altimeter")
	d.defineSigma()
	d.defineLevel()

	listen(d, d.face.Topic, observeHeight)
}

func observeHeight(c *Core, sensor int, m *msgs.Altimeter, now time.Duration) {
	c.observer.ObserveHeight(sensor, stampOf(&m.Header, now), m.VerticalPosition)
}

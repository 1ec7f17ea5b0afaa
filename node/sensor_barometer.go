package node

import (
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/mavros"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func init() {
	register(sensorType{
		name: "barometer", kind: scheduler.Barometer, prefixes: []string{"baro"}, define: defineBarometer,
	})
}

func defineBarometer(d sensorDefinition) {
	d.defineSource("pressure")
	d.defineMessage(autopilot.Barometer, &msgs.FluidPressure{})
	d.defineSigma()
	d.defineReportedNoise()
	d.defineLevel()

	listen(d, d.face.Topic, observePressure)
}

func observePressure(c *Core, sensor int, m *msgs.FluidPressure, now time.Duration) {
	pascals, variance := m.FluidPressure, m.Variance
	if mavros.PressureIsTimes100(pascals) {
		pascals, variance = pascals/100, variance/(100*100)
		c.warnOnce(c.config.Sensors[sensor].Name, "its pressure is 100 times too large for Pa; converting it")
	}
	c.observer.ObservePressure(sensor, stampOf(&m.Header, now), pascals, variance)
}

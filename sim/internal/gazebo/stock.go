package gazebo

import (
	"sync"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
)

// stock is those of the shipped sensors that Gazebo has models of.
type stock struct {
	Origin    *estimator.Geodetic
	Receivers []receiver
	Altimeter scheduler.Sensor
	Camera    scheduler.Camera
	Landmarks []scheduler.Sensor
}

type receiver struct {
	scheduler.Sensor
	White r3.Vec // [m] The sigmas of the noise that Gazebo adds.
	topic string
}

var shippedStock = sync.OnceValue(func() *stock {
	design, _ := rig.Shipped().Design(rig.Surroundings{}) // The test of the worlds would fail.
	config := &design.Actual.Scheduler
	s := &stock{Origin: config.Origin, Camera: config.Cameras[0]}
	for i, sensor := range config.Sensors {
		switch sensor.Kind {
		case scheduler.GPS:
			white, _ := rig.GPSErrors(&sensor)
			s.Receivers = append(s.Receivers, receiver{sensor, white, design.Actual.Sensors[i].Topic})
		case scheduler.Rangefinder:
			s.Altimeter = sensor
		case scheduler.Landmark:
			s.Landmarks = append(s.Landmarks, sensor)
		}
	}
	return s
})

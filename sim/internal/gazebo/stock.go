package gazebo

import (
	"sync"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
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

// stockReading is what the plugin for Classic writes of one sensor.
type stockReading struct {
	Latitude, Longitude, Altitude float64

	Orientation        msgs.Quaternion
	Rate, Acceleration msgs.Vector3

	Models []struct {
		Name     string
		Position msgs.Point // x is along the view, y to the left.
	}
}

// due returns the [vehicle.Frame]'s Stock of a step in which every sensor has read.
func (s *stock) due(now time.Duration, sensors map[string]stockReading) map[string][]msgs.Message {
	header, readings := vehicle.Header(now, vehicle.BodyFrame), map[string][]msgs.Message{}
	add := func(topic string, period time.Duration, m msgs.Message) {
		if readings[topic] = nil; now%period == 0 {
			readings[topic] = []msgs.Message{m}
		}
	}

	imu := sensors["imu"]
	add(site.IMUTopic, site.IMUPeriod, &msgs.Imu{
		Header: header, Orientation: imu.Orientation, AngularVelocity: imu.Rate, LinearAcceleration: imu.Acceleration,
	})
	for _, receiver := range s.Receivers {
		gps := sensors[receiver.Name]
		add(receiver.topic, receiver.Period,
			&msgs.NavSatFix{Header: header, Latitude: gps.Latitude, Longitude: gps.Longitude, Altitude: gps.Altitude})
	}
	add(site.AltimeterTopic, s.Altimeter.Period, &msgs.Altimeter{Header: header, VerticalPosition: sensors["altimeter"].Altitude})

	image := &msgs.LandmarkDetections{Header: header}
	for _, model := range sensors["camera"].Models {
		image.Detections = append(image.Detections, msgs.LandmarkDetection{ID: model.Name, Position: model.Position})
	}
	add(site.CameraTopic, s.Landmarks[0].Period, image)
	return readings
}

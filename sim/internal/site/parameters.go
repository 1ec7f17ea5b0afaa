package site

import (
	"math"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
)

// Parameters tells the node what its vehicle's builder would know: the map, the mounts and the data sheets.
// All else keeps the node's defaults. altimeterType is range or gz_altimeter.
func Parameters(altimeterType string) (settings []param.Setting) {
	set := func(key string, value param.Value) {
		settings = append(settings, param.Setting{Key: key, Value: value, Source: "the site"})
	}

	var names []string
	for _, receiver := range Receivers {
		name, sigma := receiver.Name, math.Hypot(receiver.NoiseMeters, receiver.WanderMeters)
		names = append(names, name)
		set(name+".topic", receiver.Topic())
		set(name+".rate", 1/receiver.Period.Seconds())
		set(name+".sigma", sigma) // Gazebo's fixes have no covariance.
		set(name+".vertical_sigma", GPSVerticalFactor*sigma)
	}

	names = append(names, AltimeterName)
	set(AltimeterName+".type", altimeterType)
	set(AltimeterName+".topic", AltimeterTopic)
	set(AltimeterName+".rate", 1/AltimeterPeriod.Seconds())
	set(AltimeterName+".sigma", AltimeterSigmaMeters)
	if altimeterType == "range" {
		set(AltimeterName+".terrain_slope", 0.0)
	}

	for _, landmark := range Landmarks {
		name, at := landmark.Name, landmark.Position
		names = append(names, name)
		set(name+".position", []float64{at.X, at.Y, at.Z})
		set(name+".rate", 1/CameraPeriod.Seconds())
		set(name+".sigma", landmark.SigmaMeters)
		set(name+".sigma_per_meter", SigmaPerMeter)
	}

	set("sensors", names)
	set("origin", []float64{Origin.LatitudeDegrees, Origin.LongitudeDegrees, Origin.AltitudeMeters})
	set("camera.topic", CameraTopic)
	set("camera.field_of_view", []float64{FieldOfViewRadians, FieldOfViewRadians})
	set("camera.max_distance", MaxDistanceMeters)
	set("imu.topic", IMUTopic)
	set("acceleration.source", "imu")
	set("lqg.state_weights", StateWeights)
	set("lqg.input_weights", InputWeights)
	set("use_sim_time", true)
	return settings
}

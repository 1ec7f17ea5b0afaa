// Package gazebo flies the vehicle in Gazebo, modern or Classic, and writes the worlds for both.
package gazebo

import (
	"bytes"
	"embed"
	"text/template"
	"time"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
)

// The files in sim/gazebo.
const (
	modernWorldFile  = "landing.sdf"
	bridgeFile       = "bridge.yaml"
	classicWorldFile = "classic.world"
	pluginFile       = "lockstep.cc"
)

const (
	classicStep     = 10 * time.Millisecond
	velocityGain    = 2.7 // [N per m/s] Of modern Gazebo's velocity controller.
	metersPerDegree = 111_200
)

//go:embed templates
var templates embed.FS

// bridged is a topic that is /uav/NAME in Gazebo and /gazebo/NAME in ROS 2.
type bridged struct {
	Name       string
	Message    msgs.Message
	GazeboType string
}

func bridgedTopics() []bridged {
	topics := []bridged{
		{"cmd_vel", &msgs.Twist{}, "Twist"},
		{"odometry", &msgs.Odometry{}, "Odometry"},
		{"imu", &msgs.Imu{}, "IMU"},
		{"altimeter", &msgs.Altimeter{}, "Altimeter"},
	}
	for _, receiver := range shippedStock().Receivers {
		topics = append(topics, bridged{receiver.Name, &msgs.NavSatFix{}, "NavSat"})
	}
	return topics
}

// Generate returns the worlds and the bridge configuration for the site, by file name.
func Generate() (map[string][]byte, error) {
	set, err := template.New("").Option("missingkey=error").Funcs(template.FuncMap{
		"times":   func(a, b float64) float64 { return a * b },
		"hertz":   func(period time.Duration) float64 { return 1 / period.Seconds() },
		"degrees": func(meters float64) float64 { return meters / metersPerDegree },
	}).ParseFS(templates, "templates/*")
	if err != nil {
		return nil, err
	}

	files := map[string][]byte{}
	for _, name := range []string{modernWorldFile, bridgeFile, classicWorldFile} {
		var text bytes.Buffer
		if err := set.ExecuteTemplate(&text, name+".tmpl", templateData()); err != nil {
			return nil, err
		}
		files[name] = text.Bytes()
	}
	return files, nil
}

func templateData() map[string]any {
	type rotor struct {
		X, Y      float64
		Direction int // 1 is counterclockwise.
	}
	shipped := shippedStock()
	return map[string]any{
		"Origin": shipped.Origin, "Gravity": site.Gravity, "PadRadius": site.PadRadiusMeters, "Landmarks": shipped.Landmarks,

		"Start": site.Start, "Heading": site.HeadingRadians, "Mass": site.MassKilograms, "RestHeight": site.RestHeightMeters,
		"Rotors":       []rotor{{0.15, -0.15, 1}, {-0.15, 0.15, 1}, {0.15, 0.15, -1}, {-0.15, -0.15, -1}},
		"VelocityGain": velocityGain,

		"Receivers":       shipped.Receivers,
		"AltimeterPeriod": shipped.Altimeter.Period, "AltimeterSigma": shipped.Altimeter.Noise.SigmaMeters,
		"IMUPeriod": site.IMUPeriod, "AccelerationSigma": site.AccelerationSigma,
		"FieldOfView": shipped.Camera.HorizontalFieldRadians, "MaxDistance": shipped.Camera.MaxDistanceMeters,

		"ClassicStep": classicStep, "StepsPerExchange": int(site.IMUPeriod / classicStep),
		"Bridged": bridgedTopics(),
	}
}

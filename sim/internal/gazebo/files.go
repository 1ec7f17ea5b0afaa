// Package gazebo flies the vehicle in Gazebo, and writes its worlds. Harmonic and Classic run in lockstep, and any
// other modern Gazebo behind its bridge to ROS 2.
package gazebo

import (
	"bytes"
	"embed"
	"fmt"
	"text/template"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
)

// The files in sim/gazebo.
const (
	modernWorldFile    = "landing.sdf"
	bridgeFile         = "bridge.yaml"
	classicWorldFile   = "classic.world"
	classicPluginFile  = "classic.cc"
	harmonicPluginFile = "harmonic.cc"
	protocolFile       = "lockstep.hh"
)

const harmonicWorldFile = "harmonic.sdf" // It is made for each flight.

const (
	physicsStep     = 10 * time.Millisecond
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
func Generate() (_ map[string][]byte, err error) {
	files := map[string][]byte{}
	for _, name := range []string{modernWorldFile, bridgeFile, classicWorldFile} {
		if files[name], err = render(name, templateData()); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func render(name string, data map[string]any) ([]byte, error) {
	set, err := template.New("").Option("missingkey=error").Funcs(template.FuncMap{
		"times":      func(a, b float64) float64 { return a * b },
		"hertz":      func(period time.Duration) float64 { return 1 / period.Seconds() },
		"degrees":    func(meters float64) float64 { return meters / metersPerDegree },
		"vector":     func(v r3.Vec) string { return fmt.Sprint(v.X, v.Y, v.Z) },
		"quaternion": func(r r3.Rotation) string { return fmt.Sprint(r.Imag, r.Jmag, r.Kmag, r.Real) },
	}).ParseFS(templates, "templates/*")
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = set.ExecuteTemplate(&text, name+".tmpl", data)
	return text.Bytes(), err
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

		"Step": physicsStep, "StepsPerExchange": int(site.IMUPeriod / physicsStep),
		"Bridged": bridgedTopics(),
	}
}

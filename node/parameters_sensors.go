package node

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// sensorType is a value of a sensor's type parameter.
type sensorType struct {
	name     string
	kind     scheduler.Kind
	prefixes []string // A sensor whose name starts so has this type by default.
	topic    string   // The default, below the sensor's name.
}

var sensorTypes = []sensorType{
	{"gps", scheduler.GPS, []string{"gps", "gnss"}, "fix"},
	{"range", scheduler.Rangefinder, []string{"altimeter", "range", "lidar", "sonar"}, "range"},
	{"barometer", scheduler.Barometer, []string{"baro"}, "pressure"},
	{"gz_altimeter", scheduler.Altimeter, nil, "altimeter"},
	{"landmark", scheduler.Landmark, []string{"landmark", "tag"}, ""},
}

// The paper's vehicle, with its landmarks on a ring around the origin.
const (
	defaultLandmarks        = 10
	defaultRingRadiusMeters = 3.0
)

// A name becomes part of a topic and the start of its parameters' keys.
var (
	namePattern   = regexp.MustCompile(`^[A-Za-z](_?[A-Za-z0-9])*$`)
	reservedNames = []string{"acceleration", "imu", "lqg", "motion"}
	isName        = param.Matching("a name of letters, digits and single underscores", validName)
)

func validName(name string) bool { return namePattern.MatchString(name) }

func (c *Config) defineSensors() {
	paper := []string{"gps0", "gps1", "altimeter"}
	for i := range defaultLandmarks {
		paper = append(paper, fmt.Sprintf("landmark%d", i))
	}

	var names []string
	c.parameters.Strings(&names, "sensors", paper, "The sensors to choose from. A tie goes to the one listed first.",
		isName, param.Distinct())
	if len(names) == 0 {
		c.parameters.Reject("sensors", "must name at least one sensor")
	}

	// The parameters bind to these elements, so they must not move.
	c.Sensors, c.Scheduler.Sensors = make([]Sensor, len(names)), make([]scheduler.Sensor, len(names))
	for i, name := range names {
		c.Sensors[i].Name = name
	}
	for i, name := range names {
		if slices.Contains(reservedNames, name) {
			c.parameters.Reject("sensors",
				"must not have a sensor called %s, which is the start of other parameters", name)
			continue
		}
		c.defineSensor(&c.Sensors[i], &c.Scheduler.Sensors[i])
	}
}

func (c *Config) defineSensor(face *Sensor, s *scheduler.Sensor) {
	set, key := c.parameters, face.Name+"."
	t, known := c.defineSensorType(face)
	if !known {
		return
	}
	*s = scheduler.NewSensor(face.Name, t.kind)

	if t.kind == scheduler.Landmark {
		c.defineLandmark(face, s)
	} else {
		c.defineTopic(&face.Topic, key+"topic", face.Name+"/"+t.topic, "Where its readings arrive.", false)
		c.defineVector(&s.Mount, key+"mount", "Where it sits on the vehicle: forward, left, up.", 100)
	}
	c.defineNoise(s)
	c.defineOffsets(s)
	if t.kind == scheduler.GPS {
		c.defineTopic(&face.VelocityTopic, key+"velocity_topic", "",
			"Where its velocity east, north and up arrives, if anywhere.", true)
		set.Bool(&face.velocityHasCovariance, key+"velocity_has_covariance", false,
			"The velocity is a TwistWithCovarianceStamped, not a TwistStamped.")
		set.Float(&s.Noise.VelocitySigma, key+"velocity_sigma", s.Noise.VelocitySigma,
			"The noise of its velocity, and the least that it may report.", param.Unit("m/s"), param.Between(0.001, 100))
	}

	var rateHertz float64
	set.Float(&rateHertz, key+"rate", 0,
		"Its readings a second. 0 measures that, down to 0.4 Hz.", hertz, param.Between(0, 250))
	s.Period = periodOf(rateHertz)
	set.Bool(&s.AlwaysOn, key+"always_on", false, "It is never switched off. It still counts against alpha.")
	set.Duration(&s.WarmUp, key+"warm_up", s.WarmUp,
		"From switching on to its first usable reading.", param.Between(0, 600))
	set.Duration(&s.MinOnTime, key+"min_on_time", s.MinOnTime, "Once on, it stays on this long.", param.Between(0, 3600))
	set.Float(&face.PowerWatts, key+"power", 0, "What it draws while on, for the energy in reports. 0 is unknown.",
		param.Unit("W"), param.Between(0, 1e4))
}

func (c *Config) defineSensorType(face *Sensor) (sensorType, bool) {
	var names []string
	var guess string
	for _, t := range sensorTypes {
		names = append(names, t.name)
		if slices.ContainsFunc(t.prefixes, func(prefix string) bool { return strings.HasPrefix(face.Name, prefix) }) {
			guess = t.name
		}
	}

	key := face.Name + ".type"
	c.parameters.String(&face.Type, key, guess, "What it measures.",
		param.OneOf(names...))
	if guess == "" && !c.parameters.IsSet(key) {
		c.parameters.Reject("sensors", "has %s, whose name does not tell its type; set %s to one of %s",
			face.Name, key, strings.Join(names, ", "))
	}

	index := slices.Index(names, face.Type)
	return sensorTypes[max(index, 0)], index >= 0
}

func (c *Config) defineNoise(s *scheduler.Sensor) {
	set, key, noise := c.parameters, s.Name+".", &s.Noise
	sigmaRange := param.Between(0.001, 1000)

	set.Float(&noise.SigmaMeters, key+"sigma", noise.SigmaMeters,
		"Its noise, when its messages give none.", meters, sigmaRange)
	if s.Kind == scheduler.GPS {
		set.Float(&noise.VerticalSigmaMeters, key+"vertical_sigma", noise.VerticalSigmaMeters,
			"The same for its height.", meters, sigmaRange)
	}
	if s.Kind == scheduler.Rangefinder || s.Kind == scheduler.Landmark {
		set.Float(&noise.SigmaPerMeter, key+"sigma_per_meter", noise.SigmaPerMeter,
			"How its noise grows with distance.", param.Unit("m/m"), param.Between(0, 1))
	}
	if s.Kind != scheduler.Altimeter {
		set.Float(&noise.Scale, key+"sigma_scale", noise.Scale,
			"A factor on the noise that its messages give. 0 ignores them and uses sigma.", param.Between(0, 1000))
		set.Float(&noise.MinSigmaMeters, key+"min_sigma", noise.MinSigmaMeters,
			"A floor under the noise that its messages give.", meters, param.Between(0, 1000))
	}
}

func (c *Config) defineOffsets(s *scheduler.Sensor) {
	set, key := c.parameters, s.Name+"."

	model := func(offset *estimator.Offset, key, description string) {
		set.Float(&offset.SigmaMeters, key, offset.SigmaMeters, description, meters, param.Between(0, 100))
		if offset.SigmaMeters == 0 {
			offset.TimeConstantSeconds = 0 // An offset that is all zero needs no state.
		}
	}

	switch s.Kind {
	case scheduler.Landmark:
	case scheduler.GPS:
		model(&s.Offset, key+"offset_sigma", "The part of its horizontal error that changes only over minutes.")
		model(&s.VerticalOffset, key+"vertical_offset_sigma", "The same for its height.")
	default:
		model(&s.VerticalOffset, key+"offset_sigma",
			"How far the level that it measures from may lie from the origin's height. 100 is unknown.")
		set.Float(&s.VerticalOffset.Drift, key+"offset_drift", s.VerticalOffset.Drift,
			"How fast that level wanders.", param.Unit("m/√s"), param.Between(0, 10))
	}

	if s.Kind == scheduler.Rangefinder {
		set.Float(&s.VerticalOffset.Slope, key+"terrain_slope", s.VerticalOffset.Slope,
			"The typical slope of the ground. 0 is flat.", param.Unit("m/m"), param.Between(0, 2))
		set.Float(&s.MaxStepMeters, key+"terrain_step", s.MaxStepMeters,
			"A sudden change up to this is terrain; a larger one is a fault.", meters, param.Between(0, 100))
	}
}

func (c *Config) defineLandmark(face *Sensor, s *scheduler.Sensor) {
	set, key := c.parameters, s.Name+"."

	var number int
	if _, err := fmt.Sscanf(s.Name, "landmark%d", &number); err == nil && !set.IsSet("sensors") {
		sin, cos := math.Sincos(2 * math.Pi * float64(number) / defaultLandmarks)
		toMillimeter := func(meters float64) float64 { return math.Round(meters*1e3) / 1e3 }
		s.Position = r3.Vec{
			X: toMillimeter(defaultRingRadiusMeters * cos), Y: toMillimeter(defaultRingRadiusMeters * sin),
		}
	} else if !set.IsSet(key + "position") {
		set.Reject("sensors", "has the landmark %s, which needs %sposition: [east, north, up] in meters", s.Name, key)
	}
	c.defineVector(&s.Position, key+"position",
		"East, north and up from the origin. Required, except for the default ten, which lie on a ring of 3 m.", 1e6)

	covariance := make([]float64, 9)
	set.Array(covariance, key+"covariance",
		"The uncertainty of that position, row by row.", param.Unit("m²"), param.Between(-1e6, 1e6))
	for row := range s.MapCovariance {
		copy(s.MapCovariance[row][:], covariance[3*row:])
	}
	if err := s.Validate(); err != nil {
		set.Reject(key+"covariance", "must be symmetric and positive semi-definite; got %v", covariance)
	}

	var camera string
	set.String(&face.LandmarkID, key+"id", s.Name,
		"What its detections call it: an id, a class_id, or a child frame such as tag36h11:3.", param.OrInteger())
	set.String(&camera, key+"camera", "camera",
		"The camera that sees it. This name starts the camera's parameters.", isName)
	c.attachToCamera(face, s, camera)
}

func (c *Config) defineVector(v *r3.Vec, key, description string, limitMeters float64) {
	values := []float64{v.X, v.Y, v.Z}
	c.parameters.Array(values, key, description, meters, param.Between(-limitMeters, limitMeters))
	*v = r3.Vec{X: values[0], Y: values[1], Z: values[2]}
}

func (c *Config) defineGroups() {
	var names []string
	c.parameters.Strings(&names, "groups", nil,
		"Sets of sensors that one failure takes together, such as the landmarks of one camera.", isName, param.Distinct())

	c.groups = make(map[string][]int, len(names))
	for _, name := range names {
		if c.sensorIndex(name) >= 0 {
			c.parameters.Reject("groups", "must not have a group called %s, which is a sensor's name", name)
		}

		var members []string
		c.parameters.Strings(&members, name+".members", nil, "The sensors in the group.", param.Distinct(),
			param.Matching("the name of a sensor", func(member string) bool { return c.sensorIndex(member) >= 0 }))
		if len(members) == 0 && !c.parameters.IsSet(name+".members") {
			c.parameters.Reject("groups", "has %s, which needs %s.members: a list of sensors", name, name)
		}

		for _, member := range members {
			c.groups[name] = append(c.groups[name], c.sensorIndex(member))
		}
		c.Scheduler.Groups = append(c.Scheduler.Groups, c.groups[name])
	}
}

func (c *Config) sensorIndex(name string) int {
	return slices.IndexFunc(c.Sensors, func(s Sensor) bool { return s.Name == name })
}

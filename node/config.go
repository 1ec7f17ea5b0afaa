package node

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/internal/ros/rosargs"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/selection"
)

// DefaultName is the node's name unless it is remapped.
const DefaultName = "sensor_selector"

// Config is a node's checked parameters. Its exported fields are for reading.
type Config struct {
	Name       string // Fully qualified, such as /uav1/sensor_selector.
	Scheduler  scheduler.Config
	Sensors    []Sensor // In the order of Scheduler.Sensors.
	UseSimTime bool
	Warnings   []string // Settings that are allowed, but probably not meant.

	parameters *param.Set
	names      ros.Names
	policy     string
	groups     map[string][]int
	cameras    []cameraSource
	imu        imuSource
	autopilot  autopilotSettings
	formats    map[string]*autopilot.Format // Of each topic that carries an autopilot's own messages.
	routes     []func(*Core)                // Each connects one of a sensor's topics.
	topicKeys  map[string]string            // Which parameter names each input topic.

	witnessKeys []string // The parameters of the inputs that must never hear an estimate.

	reliableSensors bool
	publishTF       bool
	mapFrame        string
	odomFrame       string
	baseFrame       string
	recording       recording
	resumeWithin    time.Duration
}

// Sensor is how one of the scheduler's sensors appears in ROS. Topics are fully qualified, but not remapped.
type Sensor struct {
	Name          string
	Type          string // Its type parameter, such as "gps".
	Topic         string // For a landmark, that of its camera.
	VelocityTopic string // For a GPS, or empty.
	LandmarkID    string
	PowerWatts    float64 // Zero is unknown.

	// Frame is the frame_id of a GPS that shares its topic, or empty.
	Frame string

	traits *sensorType
}

// ConfigureFromYAML configures the node with this fully qualified name from the text of a ROS 2 parameter file.
// Errors call that file fileName.
func ConfigureFromYAML(fullName, fileName string, text []byte) (*Config, error) {
	settings, warnings, err := rosargs.ParseYAML(text, fileName, fullName)
	if err != nil {
		return nil, err
	}
	config, err := Configure(fullName, settings)
	if err != nil {
		return nil, err
	}
	config.Warnings = append(warnings, config.Warnings...)
	return config, nil
}

// Configure configures the node with this fully qualified name. No settings give the defaults.
// The error has a line for each wrong setting, with its file, its key and what is allowed.
func Configure(fullName string, settings []param.Setting) (*Config, error) {
	c := &Config{
		Name:       fullName,
		Scheduler:  scheduler.DefaultConfig(),
		parameters: param.NewSet(settings),
		formats:    map[string]*autopilot.Format{},
		names:      ros.Names{Node: path.Base(fullName), Namespace: path.Dir(fullName)},
	}
	if _, err := c.names.Topic(selectionTopic); err != nil {
		return nil, fmt.Errorf("node name %q: %w", fullName, err)
	}

	c.defineSelection()
	c.defineBudget()
	c.defineEstimation()
	c.defineROS()
	c.defineIMU()
	c.defineSensors()
	c.defineGroups()
	c.defineCauses(settings)
	c.defineAutopilot()
	for key, problem := range c.feedback(c.names) {
		c.parameters.Reject(key, "%s", problem)
	}
	c.parameters.CheckTogether(c.checkTuning)

	warnings, err := c.parameters.Finish()
	if err != nil {
		return nil, err
	}
	if err := c.Scheduler.Validate(); err != nil {
		return nil, err
	}
	c.Warnings = slices.Concat(warnings, c.doubts(), c.tuningDoubts(), c.budgetDoubts(), c.autopilotDoubts())
	return c, nil
}

// YAML returns every parameter's value as a parameter file.
func (c *Config) YAML() string { return c.parameters.YAML(c.Name) }

// checkTuning checks what can change in flight, at the start and at each change.
func (c *Config) checkTuning() error {
	return errors.Join(c.tuning().Validate(c.Scheduler.Sensors), c.Scheduler.Budget.Validate(&c.Scheduler))
}

func (c *Config) tuning() scheduler.Tuning {
	tuning := c.Scheduler.Tuning
	tuning.Policy, _ = selection.ParsePolicy(c.policy) // The parameter allows no other names.
	return tuning
}

func (c *Config) doubts() (warnings []string) {
	var locates, mapped, geodetic bool
	for _, sensor := range c.Sensors {
		locates, mapped = locates || sensor.traits.locates, mapped || sensor.traits.mapped
		geodetic = geodetic || sensor.traits.geodetic
	}

	switch {
	case !locates:
		warnings = append(warnings,
			"no sensor tells where the vehicle is, so there will be no position and no odometry")
	case geodetic && mapped && c.Scheduler.Origin == nil && c.parameters.IsSet("sensors"):
		warnings = append(warnings, "origin is not set, so positions on the map count from wherever the vehicle starts")
	}
	return warnings
}

// tuningDoubts says what α and β do not give, at the start and at each change.
func (c *Config) tuningDoubts() (warnings []string) {
	// The workload is that of a desktop's core, and a companion computer's is several times slower and has other work.
	const mostWorkload = 0.1

	s := &c.Scheduler
	if s.Beta > 1 && s.DetectFaults {
		warnings = append(warnings, fmt.Sprintf("beta is %d, so the selection survives %[1]d failures, "+
			"but the protection level covers only one cause that lies at a time", s.Beta))
	}
	if workload := s.Workload(); workload > mostWorkload {
		warnings = append(warnings, fmt.Sprintf("these sensors need about %.0f %% of a desktop's processor core, so a "+
			"companion computer may not keep up with %.4g ticks a second; list fewer sensors, or lower alpha",
			100*workload, 1/s.TickPeriod.Seconds()))
	}
	return warnings
}

// resolve returns a topic's name in full, or nothing if the name is empty or not valid.
func (c *Config) resolve(topic string) string {
	resolved, err := c.names.Topic(topic)
	if topic == "" || err != nil {
		return ""
	}
	return resolved
}

// defineTopic defines a parameter that names an input. The variable gets the name in full.
func (c *Config) defineTopic(variable *string, key, initial, description string, optional bool) {
	rule := "a topic name"
	if optional {
		rule += ", or empty"
	}

	written := new(string)
	c.parameters.String(written, key, initial, description, param.Matching(rule, func(topic string) bool {
		return topic == "" && optional || c.resolve(topic) != ""
	}))
	*variable = c.resolve(*written)
	c.claimTopic(key, *variable)
}

// claimTopic refuses a topic that two inputs would read. Only cameras may share one, as they do /tf, and
// receivers that are told apart.
func (c *Config) claimTopic(key, topic string) {
	if c.topicKeys == nil {
		c.topicKeys = map[string]string{
			c.resolve(failuresTopic): "the failure reports", c.resolve(eventsTopic): "the flight recorder",
			c.resolve(startUpTopic): "the flight recorder", c.resolve(budgetTopic): "the flight recorder",
			c.resolve(vouchTopic): "the flight recorder", clockTopic: "the clock",
		}
	}

	owner, taken := c.topicKeys[topic]
	switch {
	case topic == "":
	case !taken:
		c.topicKeys[topic] = key
	case !c.sameFormatCameras(owner, key) && !c.distinctFrames(topic, key):
		c.parameters.Reject(key, "must be a topic of its own, but %s is also that of %s", topic, owner)
	}
}

func (c *Config) sameFormatCameras(keys ...string) bool {
	var formats []string
	for _, camera := range c.cameras {
		if slices.ContainsFunc(keys, func(key string) bool { return strings.HasPrefix(key, camera.name+".") }) {
			formats = append(formats, camera.format)
		}
	}
	return len(formats) == 2 && formats[0] == formats[1]
}

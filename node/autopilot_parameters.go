package node

import (
	"path"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/ardupilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/mavros"
	"github.com/sensorselector/sensor-selector/internal/autopilot/px4"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/msgs"
)

// autopilotOutput is a value of autopilot.output.
type autopilotOutput struct {
	name      string
	namespace string // Of the autopilot's topics, by default.
	hasOrigin bool   // The autopilot learns where on Earth the position counts from.
	isVision  bool   // A PX4 takes it as external vision.
	link      func(*Core) autopilot.Link
}

var autopilotOutputs = []autopilotOutput{
	{name: "none"},
	{
		name: "px4_odometry", namespace: "fmu", hasOrigin: true, isVision: true,
		link: func(c *Core) autopilot.Link { return px4.NewOdometryLink(c.inputMessages()) },
	},
	{
		name: "px4_global_position", namespace: "fmu", hasOrigin: true,
		link: func(c *Core) autopilot.Link { return px4.NewGlobalLink(c.inputMessages()) },
	},
	{
		name: "mavros", namespace: "mavros", isVision: true,
		link: func(c *Core) autopilot.Link { return mavros.NewLink(c.odometryMessage, c.config.autopilot.mavros) },
	},
	{name: "ardupilot", namespace: "ap", link: func(*Core) autopilot.Link { return ardupilot.NewLink() }},
}

// EKF2 starts to fuse only at a period under 0.2 s, and ArduPilot gives up after 0.3 s.
const longestOutputPeriod = time.Second / 6

// autopilotSettings say where the estimate goes, and when it stops.
type autopilotSettings struct {
	autopilotOutput
	gate   autopilot.Gate
	mavros mavros.Settings
}

func (c *Config) defineAutopilot() {
	set, a := c.parameters, &c.autopilot

	var names []string
	for _, output := range autopilotOutputs {
		names = append(names, output.name)
	}
	var chosen string
	set.String(&chosen, "autopilot.output", names[0],
		"How the autopilot gets the estimate. Anything but none steers the aircraft.", param.OneOf(names...))
	a.autopilotOutput = autopilotOutputs[slices.Index(names, chosen)]

	var namespace string
	set.String(&namespace, "autopilot.namespace", "", "What its topics start with. Empty is fmu, mavros or ap.",
		param.Matching("a namespace, or empty", func(name string) bool { return name == "" || c.resolve(name) != "" }))
	if namespace != "" {
		a.namespace = namespace
	}

	c.defineOutputLimits("horizontal", &a.gate.Horizontal, 5)
	c.defineOutputLimits("vertical", &a.gate.Vertical, 8)
	c.defineMAVROS()
	if period := c.Scheduler.TickPeriod; a.link != nil && period > longestOutputPeriod+time.Microsecond {
		set.Reject("rate", "must be at least 6 for an autopilot to fuse the output; got %.4g", 1/period.Seconds())
	}
}

func (c *Config) defineMAVROS() {
	set, m := c.parameters, &c.autopilot.mavros
	set.String(&m.OdomFrame, "autopilot.mavros.odom_frame", "odom", "MAVROS's own parameter odom_frame_id.", isFrame)
	set.String(&m.BaseFrame, "autopilot.mavros.base_frame", "base_link", "Its base_link_frame_id.", isFrame)

	var firmware string
	set.String(&firmware, "autopilot.mavros.firmware", "px4",
		"The autopilot behind MAVROS, on whose map of the Earth the position is sent.", param.OneOf("px4", "ardupilot"))
	m.Projection = map[string]autopilot.Projection{"px4": px4.Project, "ardupilot": ardupilot.Project}[firmware]
	m.AttitudeIsAssumed = c.Scheduler.AssumeLevel
}

func (c *Config) defineOutputLimits(plane string, limits *autopilot.Limits, sigmaMeters float64) {
	c.parameters.Float(&limits.SigmaMeters, "autopilot.max_sigma."+plane, sigmaMeters,
		"The output stops while the "+plane+" sigma is above this.", meters, param.Between(0.01, 1000))
	c.parameters.Float(&limits.ProtectionMeters, "autopilot.max_protection."+plane, 0,
		"It also stops while the "+plane+" protection level is above this, or there is none. 0 is no limit.",
		meters, param.Between(0, 1e4))
}

func (c *Config) autopilotDoubts() []string {
	learnsOrigin := c.Scheduler.Origin == nil && slices.ContainsFunc(c.Sensors, func(s Sensor) bool { return s.traits.geodetic })
	if a := &c.autopilot; a.link == nil || a.hasOrigin || !learnsOrigin {
		return nil
	}
	return []string{"origin is not set, so a reset of this node in flight, or a restart that does not resume, moves " +
		"the zero of autopilot.output, and the vehicle with it"}
}

func (c *Config) autopilotTopic(port autopilot.Port) string {
	return c.resolve(path.Join(c.autopilot.namespace, port.Topic))
}

func (c *Core) inputMessages() map[string]msgs.Message {
	messages := map[string]msgs.Message{}
	for _, in := range c.inputs {
		messages[in.topic] = in.message
	}
	return messages
}

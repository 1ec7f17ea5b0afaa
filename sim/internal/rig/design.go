package rig

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/internal/ros/rosargs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/yamlfile"
)

// NodeName is that of the simulated node.
const NodeName = "/" + node.DefaultName

// reachKey ends the one key that the node has no parameter for: how far a sensor works, in meters.
const reachKey = "reach"

// physicalKeys end the keys that say what a sensor is like, and not how the node uses it.
var physicalKeys = []string{
	"sigma", "vertical_sigma", "velocity_sigma", "sigma_per_meter", "offset_sigma", "vertical_offset_sigma",
	"offset_drift", "drift", "drift_per_meter", "position", "covariance", "mount", "rpy", "latency", "rate",
	"field_of_view", "max_distance", reachKey,
}

// Description is a vehicle and its site, before they are checked.
type Description struct {
	Stated []param.Setting // The node's parameters.
	Actual []param.Setting // Where the sensors are not as those say.
}

// Describe reads a parameter file. Its section for a node called simulator, if it has one, is the actual part.
func Describe(name string, text []byte) (d Description, warnings []string, err error) {
	if d.Stated, warnings, err = rosargs.ParseYAML(text, name, NodeName); err != nil {
		return d, nil, err
	}
	if len(d.Stated) == 0 && len(warnings) > 0 {
		return d, nil, errors.New(warnings[0]) // The defaults would be flown in the belief that they are the file's.
	}
	d.Actual, _, err = rosargs.ParseYAML(text, name, "/simulator")
	d.Actual = slices.DeleteFunc(d.Actual, func(s param.Setting) bool { return s.Shared })
	return d, warnings, err
}

// Shipped returns the description of [site.Parameters].
func Shipped() Description {
	d, _, _ := Describe("the site", site.Parameters) // Every flight of the tests reads it.
	d.Stated, d.Actual = optional(d.Stated), optional(d.Actual)
	return d
}

// Equipped returns the shipped settings for a vehicle with some of the equipment.
func Equipped(shipped []param.Setting, equipment site.Equipment) []param.Setting {
	config, _ := node.Configure(NodeName, shipped) // Likewise.
	var names []string
	for _, sensor := range config.Sensors {
		if equipment.Fits(sensor.Type) {
			names = append(names, sensor.Name)
		}
	}
	return Only(shipped, names)
}

// optional lets the node pass over the settings that it has no parameter for.
func optional(settings []param.Setting) []param.Setting {
	settings = slices.Clone(settings)
	for i := range settings {
		settings[i].Shared = true
	}
	return settings
}

// Design is a checked description, with the place in which it flies.
type Design struct {
	Stated, Actual *node.Config
	Surroundings

	values      map[string]param.Value // Of every actual parameter.
	reachMeters map[string]float64     // By sensor, where it is not the usual.
	inputs      map[string]string      // The type of each topic.
}

// Design checks a description, whose parameters must have an origin.
func (d Description) Design(surroundings Surroundings) (_ *Design, err error) {
	design := &Design{Surroundings: surroundings, reachMeters: map[string]float64{}, inputs: map[string]string{}}
	if design.Stated, err = node.Configure(NodeName, d.Stated); err != nil {
		return nil, err
	}

	settings := slices.Clone(d.Stated)
	for _, setting := range d.Actual {
		switch name, key, _ := strings.Cut(setting.Key, "."); {
		case !slices.Contains(physicalKeys, key):
			return nil, fmt.Errorf("%s: %.100q does not say what a sensor is like; %s",
				setting.Source, setting.Key, yamlfile.Suggest(key, physicalKeys))
		case key != reachKey:
			settings = append(settings, setting)
		default:
			if err := design.setReach(name, setting.Value); err != nil {
				return nil, fmt.Errorf("%s: %.100q %w", setting.Source, setting.Key, err)
			}
		}
	}
	if design.Actual, err = node.Configure(NodeName, settings); err != nil {
		return nil, err
	}
	design.values = valuesOf(Settings(design.Actual))

	core, err := node.NewCore(design.Actual, node.Outputs{}, nil)
	if err != nil {
		return nil, err
	}
	for _, input := range core.Inputs() {
		if !canEncode(input.Type) {
			return nil, fmt.Errorf("%s carries %s, which is not simulated; set its sensor's message to a standard type",
				input.Topic, input.Type)
		}
		design.inputs[input.Topic] = input.Type
	}
	return design, nil
}

// Surveyed returns the landmarks and the beacons.
func (d *Design) Surveyed() []scheduler.Sensor {
	return slices.DeleteFunc(slices.Clone(d.Actual.Scheduler.Sensors), func(s scheduler.Sensor) bool {
		return s.Kind != scheduler.Landmark && s.Kind != scheduler.Beacon
	})
}

func (d *Design) setReach(name string, value param.Value) error {
	index := slices.IndexFunc(d.Stated.Sensors, func(s node.Sensor) bool { return s.Name == name })
	if index < 0 || usualReachMeters[d.Stated.Sensors[index].Type] == 0 {
		return errors.New("needs a sensor of that name, of the type " +
			strings.Join(slices.Sorted(maps.Keys(usualReachMeters)), " or "))
	}
	meters, _ := value.(float64)
	if whole, isWhole := value.(int64); isWhole {
		meters = float64(whole)
	}
	if !(meters >= 1 && meters <= 1e5) {
		return errors.New("must be a number from 1 to 100000")
	}
	d.reachMeters[name] = meters
	return nil
}

// Settings returns every parameter of a configuration, the defaults too.
func Settings(config *node.Config) []param.Setting {
	settings, _, _ := rosargs.ParseYAML([]byte(config.YAML()), "the parameters", config.Name) // The node reads it too.
	return settings
}

func valuesOf(settings []param.Setting) map[string]param.Value {
	values := map[string]param.Value{}
	for _, setting := range settings {
		values[setting.Key] = setting.Value
	}
	return values
}

// Extend returns a vehicle's settings with the further sensors among the offered ones, and the names of those.
// Every parameter that the vehicle has keeps its value.
func Extend(config *node.Config, offered []param.Setting) (settings []param.Setting, added []string) {
	settings = Settings(config)
	own := valuesOf(settings)
	for _, setting := range offered {
		if _, isOwn := own[setting.Key]; !isOwn {
			settings = append(settings, setting)
		}
	}

	fitted, _ := own["sensors"].([]string)
	list := param.Setting{Key: "sensors"}
	for _, setting := range offered {
		if names, isList := setting.Value.([]string); setting.Key == list.Key && isList {
			list.Source = setting.Source
			added = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(fitted, name) })
		}
	}
	list.Value = slices.Concat(fitted, added)
	return append(settings, list), added
}

// Only returns settings that have been checked, for a vehicle with only some of their sensors.
func Only(settings []param.Setting, sensors []string) []param.Setting {
	values, fewer := valuesOf(settings), optional(settings)
	set := func(key string, names []string) { fewer = append(fewer, param.Setting{Key: key, Value: names}) }
	set("sensors", sensors)

	var groups []string
	all, _ := values["groups"].([]string)
	for _, group := range all {
		members, _ := values[group+".members"].([]string)
		members = slices.DeleteFunc(slices.Clone(members), func(name string) bool { return !slices.Contains(sensors, name) })
		if len(members) > 0 {
			groups = append(groups, group)
			set(group+".members", members)
		}
	}
	set("groups", groups)
	return fewer
}

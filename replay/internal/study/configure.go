package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/blackbox"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/internal/ros/rosargs"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/sim/fault"
)

// configure starts from what the recording says: the sensors found in it, or a flight recorder's
// parameters. A parameter file adds to that, unless it describes a vehicle of its own.
func (s *study) configure() (err error) {
	name := "/" + strings.TrimPrefix(cmp.Or(s.NodeName, node.DefaultName), "/")
	if s.flight.Recorder != nil {
		name = s.flight.Recorder.Node
	}

	if s.ParametersPath != "" {
		s.config, err = s.configureFromFile(name)
	} else {
		s.config, err = s.configureOnRecording(name, nil)
	}
	if err != nil {
		return err
	}

	s.warnings = append(s.warnings, s.config.Warnings...)
	if s.Seed != nil {
		s.config.Scheduler.Seed = *s.Seed
	}
	return nil
}

func (s *study) configureFromFile(name string) (*node.Config, error) {
	given, warnings, err := rosargs.ReadFile(s.ParametersPath, name)
	if err != nil {
		return nil, err
	}
	s.warnings = append(s.warnings, warnings...)
	s.given.note(given)

	alone, aloneErr := s.configureWithLogged(name, given)
	if slices.ContainsFunc(given, func(setting param.Setting) bool { return setting.Key == "sensors" }) {
		return alone, aloneErr
	}

	// A file without a list of sensors may also mean the node's default ones, if it names some of those.
	added, err := s.configureOnRecording(name, given)
	if aloneErr != nil || err == nil && len(added.Warnings) <= len(alone.Warnings) {
		return added, err
	}
	return alone, nil
}

func (s *study) configureOnRecording(name string, given []param.Setting) (*node.Config, error) {
	if s.flight.Recorder == nil {
		if err := s.flight.CheckSensors(); err != nil {
			return nil, err
		}
	}
	text := s.flight.WithoutWitness(s.isTruthTopic).Parameters()
	found, _, err := rosargs.ParseYAML([]byte(text), "the parameters of "+s.flight.Recording.Path, name)
	if err != nil {
		return nil, err
	}
	if s.flight.Recorder == nil && changes(given, found, "imu.topic") {
		found = slices.DeleteFunc(found, func(setting param.Setting) bool { // They were found for another IMU.
			return setting.Key == "acceleration.source" || setting.Key == "imu.accelerometer_topic"
		})
	}
	return s.configureWithLogged(name, append(found, given...))
}

// use is what the feed does with a stream's messages.
type use uint8

const (
	asInput     use = 1 << iota // Pass them to the node.
	asTruth                     // Look up positions in them.
	asAutopilot                 // Look up the autopilot's estimate in them.
	asEvents                    // A flight recorder's ticks, resets and changes of tuning.
	asSelection                 // What the node in flight decided.
	asBudget                    // Its changes of budget and limits.
)

type source struct {
	stream *playback.Stream
	use    use
}

func (s *study) addSource(stream *playback.Stream, as use) {
	if i := slices.IndexFunc(s.sources, func(known source) bool { return known.stream == stream }); i >= 0 {
		s.sources[i].use |= as
	} else {
		s.sources = append(s.sources, source{stream, as})
	}
}

// findSources pairs the node's inputs with the recording's topics.
func (s *study) findSources() error {
	core, err := node.NewCore(s.config, node.Outputs{}, nil)
	if err != nil {
		return err
	}

	var missing []string
	hasSensor := false
	for i, input := range core.Inputs() {
		stream := s.flight.Stream(input.Topic, input.Type)
		if stream != nil {
			s.addSource(stream, asInput)
			hasSensor = hasSensor || slices.ContainsFunc(s.config.Sensors, func(sensor node.Sensor) bool {
				return sensor.Topic == input.Topic
			})
		} else if isFailureReports := i == 0; !isFailureReports {
			missing = append(missing, fmt.Sprintf("the recording has no %s on %s", input.Type, input.Topic))
		}
	}

	if s.flight.Recorder != nil {
		err = s.findRecorderSources()
	} else if !hasSensor {
		err = fmt.Errorf("%s: no usable sensor with the parameters of %s: %s; inspect lists its topics",
			s.flight.Recording.Path, s.ParametersPath, strings.Join(missing, "; "))
	}
	s.warnings = slices.Concat(s.warnings, missing, s.unreadMessages())
	return err
}

// unreadMessages names what the user may believe to be in use, and is not.
func (s *study) unreadMessages() (warnings []string) {
	for _, source := range s.sources {
		if count := source.stream.Odd[playback.Malformed]; count > 0 {
			warnings = append(warnings, fmt.Sprintf("%d messages on %s cannot be decoded%s",
				count, source.stream.Topic.Name, source.stream.Refusal))
		}
	}
	if s.asksForAccelerometer() && !s.reads(func(stream *playback.Stream) bool { return stream.Accelerations > 0 }) {
		warnings = append(warnings, "acceleration.source is imu, but no topic that the node reads has an acceleration")
	}
	if s.ParametersPath == "" && s.flight.Recorder == nil {
		for _, topic := range s.flight.Topics {
			if topic.Overlooked() {
				warnings = append(warnings, fmt.Sprintf("%s: %s", topic.Name, topic.Role()))
			}
		}
	}
	return warnings[:min(len(warnings), 20)]
}

func (s *study) findRecorderSources() error {
	events := s.flight.Stream(s.config.Name+"/events", (*msgs.RecorderEvent).TypeName(nil))
	if events == nil {
		return fmt.Errorf("%s: the flight recorder file ends before the node's first tick", s.flight.Recording.Path)
	}
	s.addSource(events, asEvents)
	if startUp := s.flight.Stream(s.config.Name+"/start_up", (*blackbox.StartUp).TypeName(nil)); startUp != nil {
		s.addSource(startUp, asInput)
	}
	if vouches := s.flight.Stream(s.config.Name+"/vouch", (*blackbox.Vouch).TypeName(nil)); vouches != nil {
		s.addSource(vouches, asInput)
	}
	if budgets := s.flight.Stream(s.config.Name+"/budget", (*blackbox.Budget).TypeName(nil)); budgets != nil {
		s.addSource(budgets, asBudget)
	}
	if selections := s.flight.Stream(s.config.Name+"/selection", (*msgs.Selection).TypeName(nil)); selections != nil {
		s.addSource(selections, asSelection)
	}
	return nil
}

func (s *study) readFaults() (err error) {
	if s.FaultsPath == "" {
		return nil
	}
	if s.faults, err = fault.Read(s.FaultsPath); err != nil {
		return err
	}
	return fault.NewEngine(fault.SensorsOf(s.config), 0).Add(0, s.faults...)
}

func (s *study) sensorNames() (names []string) {
	for _, sensor := range s.config.Sensors {
		names = append(names, sensor.Name)
	}
	return names
}

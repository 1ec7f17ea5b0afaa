// Package param defines a node's ROS 2 parameters, each one once, in the style of package flag.
//
// A [Set] starts from the user's settings. Each definition fills its variable at once, so the value of one
// parameter can decide which others exist. [Set.Finish] then reports every wrong value and unknown key.
// The same definitions answer the parameter services and write the documentation.
package param

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Setting is a value that the user gave for a key.
type Setting struct {
	Key    string
	Value  Value
	Source string // Where it was given, such as "uav.yaml:12".
	Shared bool   // It stands under a wildcard, so the key may be meant for another node.
}

// Set holds one node's parameters. It is not safe for concurrent use.
type Set struct {
	settings    []Setting
	lastSetting map[string]int // By key, the index of the setting that counts.
	definitions []*Definition
	byKey       map[string]*Definition
	check       func() error
	mistakes    []error
}

// NewSet starts a set from settings, of which later ones override earlier ones.
func NewSet(settings []Setting) *Set {
	s := &Set{settings: settings, lastSetting: map[string]int{}, byKey: map[string]*Definition{}}
	for i, setting := range settings {
		s.lastSetting[setting.Key] = i
	}
	return s
}

// Bool defines a parameter and fills its variable.
func (s *Set) Bool(variable *bool, key string, initial bool, description string, options ...Option) {
	s.define(key, initial, description, options, func(value Value) { *variable = value.(bool) })
}

// Int defines a parameter and fills its variable.
func (s *Set) Int(variable *int, key string, initial int, description string, options ...Option) {
	s.define(key, int64(initial), description, options, func(value Value) { *variable = int(value.(int64)) })
}

// Float defines a parameter and fills its variable.
func (s *Set) Float(variable *float64, key string, initial float64, description string, options ...Option) {
	s.define(key, initial, description, options, func(value Value) { *variable = value.(float64) })
}

// String defines a parameter and fills its variable.
func (s *Set) String(variable *string, key, initial, description string, options ...Option) {
	s.define(key, initial, description, options, func(value Value) { *variable = value.(string) })
}

// Floats defines a parameter and fills its variable.
func (s *Set) Floats(variable *[]float64, key string, initial []float64, description string, options ...Option) {
	s.define(key, slices.Clone(initial), description, options, func(value Value) {
		*variable = slices.Clone(value.([]float64))
	})
}

// Strings defines a parameter and fills its variable.
func (s *Set) Strings(variable *[]string, key string, initial []string, description string, options ...Option) {
	s.define(key, slices.Clone(initial), description, options, func(value Value) {
		*variable = slices.Clone(value.([]string))
	})
}

// Array defines a list of exactly len(array) numbers and fills array. What array holds now is the default.
func (s *Set) Array(array []float64, key, description string, options ...Option) {
	options = append([]Option{Length(len(array))}, options...)
	s.define(key, slices.Clone(array), description, options, func(value Value) { copy(array, value.([]float64)) })
}

// Duration defines a number of seconds, from 0 to a day unless options say otherwise, and fills its variable.
func (s *Set) Duration(variable *time.Duration, key string, initial time.Duration, description string, options ...Option) {
	options = append([]Option{Unit("s"), Between(0, (24 * time.Hour).Seconds())}, options...)
	s.define(key, initial.Seconds(), description, options, func(value Value) {
		*variable = time.Duration(math.Round(value.(float64) * float64(time.Second)))
	})
}

// define leaves the default in the variable if the setting is wrong, so that later definitions can go on.
func (s *Set) define(key string, initial Value, description string, options []Option, store func(Value)) {
	d := &Definition{
		Key: key, Description: description, Default: initial,
		low: math.Inf(-1), high: math.Inf(1), value: initial, store: store,
	}
	for _, option := range options {
		option(d)
	}

	if i, isSet := s.lastSetting[key]; isSet {
		d.source = s.settings[i].Source
		if value, err := d.accept(s.settings[i].Value); err != nil {
			s.mistakes = append(s.mistakes, locate(d.source, err))
			d.isWrong = true
		} else {
			d.value = value
		}
	}
	store(d.value)

	if s.byKey[key] != nil {
		s.mistakes = append(s.mistakes, nameClash(key))
		return
	}
	s.byKey[key] = d
	s.definitions = append(s.definitions, d)
}

// IsSet reports whether the user gave a value for the key.
func (s *Set) IsSet(key string) bool {
	_, isSet := s.lastSetting[key]
	return isSet
}

// Reject records a mistake that no single definition can see, and puts the key and where it was set before
// the words: Reject("beta", "must be less than alpha (%d); got %d", ...). [Set.Finish] returns it.
func (s *Set) Reject(key, format string, args ...any) {
	if d := s.byKey[key]; d != nil && d.isWrong {
		return // This would be a complaint about the default that stands in for the user's value.
	}

	source := ""
	if i, isSet := s.lastSetting[key]; isSet {
		source = s.settings[i].Source
	}
	s.mistakes = append(s.mistakes, locate(source, fmt.Errorf("%s %s", key, fmt.Sprintf(format, args...))))
}

// CheckTogether gives the test of the tunable parameters as a whole. It reads their variables, which hold the
// proposed values while it runs. [Set.Finish] runs it once, and the services run it on every change.
func (s *Set) CheckTogether(check func() error) {
	s.check = check
}

// Finish is called after the last definition. Its error lists every mistake in the settings, one to a line.
func (s *Set) Finish() (warnings []string, err error) {
	mistakes := slices.Clone(s.mistakes)

	// `ros2 param dump` nests keys at their dots, so no key can also be the stem of others.
	for _, d := range s.definitions {
		if stem, _, found := strings.Cut(d.Key, "."); found && s.byKey[stem] != nil {
			mistakes = append(mistakes, nameClash(stem))
			break
		}
	}

	if len(mistakes) == 0 && s.check != nil {
		if err := s.check(); err != nil {
			mistakes = append(mistakes, locate(s.tunableSources(), err))
		}
	}

	warnings, unknown := s.reviewUnusedSettings()
	return warnings, errors.Join(append(mistakes, unknown...)...)
}

func (s *Set) tunableSources() string {
	var sources []string
	for _, d := range s.definitions {
		if d.Tunable && d.source != "" {
			sources = append(sources, d.source)
		}
	}
	return strings.Join(slices.Compact(sources), ", ")
}

// Definitions returns the parameters in the order in which they were defined.
func (s *Set) Definitions() []Definition {
	all := make([]Definition, len(s.definitions))
	for i, d := range s.definitions {
		all[i] = *d
	}
	return all
}

// YAML writes every parameter's present value as a parameter file for a node name or wildcard.
// An empty list that is also the default is left out, because rclcpp cannot load one.
func (s *Set) YAML(node string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s:\n  ros__parameters:\n", node)
	for _, d := range s.definitions {
		if len(elements(d.value)) > 0 || len(elements(d.Default)) > 0 {
			fmt.Fprintf(&text, "    %s: %s\n", printable(d.Key), format(d.value))
		}
	}
	return text.String()
}

func nameClash(key string) error {
	return fmt.Errorf("the name %s has two meanings among the parameters; rename what you called so", printable(key))
}

func locate(source string, err error) error {
	if source == "" {
		return err
	}
	return fmt.Errorf("%s: %w", source, err)
}

// printable quotes a key unless it is safe as it stands, in a terminal and in YAML.
func printable(key string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_./"
	if key == "" || strings.Trim(key, plain) != "" {
		return strconv.Quote(key)
	}
	return key
}

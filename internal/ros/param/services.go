package param

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/msgs"
)

// List answers list_parameters. Depth counts the levels of a key below the prefix.
func (s *Set) List(request *msgs.ListParametersRequest) *msgs.ListParametersResponse {
	var result msgs.ListParametersResult
	for _, d := range s.definitions {
		if !isListed(d.Key, request) {
			continue
		}
		result.Names = append(result.Names, d.Key)
		if dot := strings.LastIndex(d.Key, "."); dot >= 0 {
			result.Prefixes = append(result.Prefixes, d.Key[:dot])
		}
	}

	slices.Sort(result.Names)
	slices.Sort(result.Prefixes)
	result.Prefixes = slices.Compact(result.Prefixes)
	return &msgs.ListParametersResponse{Result: result}
}

func isListed(key string, request *msgs.ListParametersRequest) bool {
	isShallow := func(rest string) bool { return request.Depth == 0 || uint64(strings.Count(rest, ".")) < request.Depth }
	if len(request.Prefixes) == 0 {
		return isShallow(key)
	}
	return slices.ContainsFunc(request.Prefixes, func(prefix string) bool {
		rest, isBelow := strings.CutPrefix(key, prefix+".")
		return key == prefix || (isBelow && isShallow(rest))
	})
}

// Get answers get_parameters.
func (s *Set) Get(request *msgs.GetParametersRequest) *msgs.GetParametersResponse {
	value := func(d *Definition) msgs.ParameterValue { return toMessage(d.value) }
	return &msgs.GetParametersResponse{Values: lookUp(s, request.Names, value)}
}

// GetTypes answers get_parameter_types.
func (s *Set) GetTypes(request *msgs.GetParameterTypesRequest) *msgs.GetParameterTypesResponse {
	code := func(d *Definition) uint8 { return toMessage(d.value).Type }
	return &msgs.GetParameterTypesResponse{Types: lookUp(s, request.Names, code)}
}

// Describe answers describe_parameters.
func (s *Set) Describe(request *msgs.DescribeParametersRequest) *msgs.DescribeParametersResponse {
	return &msgs.DescribeParametersResponse{Descriptors: lookUp(s, request.Names, (*Definition).descriptor)}
}

// lookUp returns nothing at all if one key is unknown, as rclcpp does.
func lookUp[T any](s *Set, keys []string, answer func(*Definition) T) []T {
	var answers []T
	for _, key := range keys {
		d := s.byKey[key]
		if d == nil {
			return nil
		}
		answers = append(answers, answer(d))
	}
	return answers
}

func (d *Definition) descriptor() msgs.ParameterDescriptor {
	descriptor := msgs.ParameterDescriptor{
		Name: d.Key, Type: toMessage(d.value).Type, Description: d.Description,
		AdditionalConstraints: d.limits(), ReadOnly: !d.Tunable,
	}
	if d.Unit != "" {
		descriptor.Description = "[" + d.Unit + "] " + d.Description
	}

	// Tools make a slider of a range, so it needs both ends.
	if math.IsInf(d.low, 0) || math.IsInf(d.high, 0) {
		return descriptor
	}
	switch descriptor.Type {
	case msgs.ParameterInteger:
		descriptor.IntegerRange = []msgs.IntegerRange{{FromValue: int64(d.low), ToValue: int64(d.high), Step: 1}}
	case msgs.ParameterDouble:
		descriptor.FloatingPointRange = []msgs.FloatingPointRange{{FromValue: d.low, ToValue: d.high}}
	}
	return descriptor
}

// SetEach answers set_parameters, where each change stands or falls alone. Changes that are only valid together,
// as when a file lowers two limits of which one bounds the other, succeed in any order.
// The event lacks its stamp and node, and is nil if nothing was set.
func (s *Set) SetEach(request *msgs.SetParametersRequest) (*msgs.SetParametersResponse, *msgs.ParameterEvent) {
	failures := make([]error, len(request.Parameters))
	changes := make([]change, len(request.Parameters))
	var valid []change
	for i := range request.Parameters {
		if changes[i], failures[i] = s.propose(&request.Parameters[i]); failures[i] == nil {
			valid = append(valid, changes[i])
		}
	}

	if s.apply(valid) != nil {
		valid = nil
		for i := range changes {
			if failures[i] != nil {
				continue
			}
			if failures[i] = s.apply(changes[i : i+1]); failures[i] == nil {
				valid = append(valid, changes[i])
			}
		}
	}

	response := &msgs.SetParametersResponse{}
	for _, err := range failures {
		response.Results = append(response.Results, resultOf(err))
	}
	return response, eventOf(valid)
}

// SetAtomically answers set_parameters_atomically. The event is as for [Set.SetEach].
func (s *Set) SetAtomically(
	request *msgs.SetParametersAtomicallyRequest,
) (*msgs.SetParametersAtomicallyResponse, *msgs.ParameterEvent) {
	changes := make([]change, len(request.Parameters))
	var err error
	for i := 0; i < len(changes) && err == nil; i++ {
		changes[i], err = s.propose(&request.Parameters[i])
	}
	if err == nil {
		err = s.apply(changes)
	}

	if err != nil {
		changes = nil
	}
	return &msgs.SetParametersAtomicallyResponse{Result: resultOf(err)}, eventOf(changes)
}

// Declared is the event that announces every parameter at start-up. It lacks its stamp and node.
func (s *Set) Declared() *msgs.ParameterEvent {
	event := &msgs.ParameterEvent{}
	for _, d := range s.definitions {
		event.NewParameters = append(event.NewParameters, msgs.Parameter{Name: d.Key, Value: toMessage(d.value)})
	}
	return event
}

// change is a value that its own definition allows.
type change struct {
	definition *Definition
	value      Value
}

func (s *Set) propose(parameter *msgs.Parameter) (change, error) {
	d := s.byKey[parameter.Name]
	if d == nil {
		return change{}, s.unknownKey(parameter.Name)
	}
	if !d.Tunable {
		return change{}, fmt.Errorf("%s is read-only: set it at start-up", d.Key)
	}

	value, err := d.accept(fromMessage(&parameter.Value))
	return change{d, value}, err
}

// apply makes all of the changes, or none if they fail the check.
func (s *Set) apply(changes []change) (err error) {
	for _, c := range changes {
		c.definition.store(c.value)
	}
	if s.check != nil && len(changes) > 0 {
		err = s.check()
	}

	for _, c := range changes {
		if err == nil {
			c.definition.value = c.value
		} else {
			c.definition.store(c.definition.value)
		}
	}
	return err
}

func resultOf(err error) msgs.SetParametersResult {
	if err != nil {
		return msgs.SetParametersResult{Reason: err.Error()}
	}
	return msgs.SetParametersResult{Successful: true}
}

func eventOf(changes []change) *msgs.ParameterEvent {
	if len(changes) == 0 {
		return nil
	}

	event := &msgs.ParameterEvent{}
	for _, c := range changes {
		changed := msgs.Parameter{Name: c.definition.Key, Value: toMessage(c.value)}
		event.ChangedParameters = append(event.ChangedParameters, changed)
	}
	return event
}

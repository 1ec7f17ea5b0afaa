package param_test

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sensorselector/sensor-selector/msgs"
)

func integer(name string, value int64) msgs.Parameter {
	return msgs.Parameter{Name: name, Value: msgs.ParameterValue{Type: msgs.ParameterInteger, IntegerValue: value}}
}

func TestListHonoursPrefixesAndDepth(t *testing.T) {
	_, set := define()
	for _, test := range []struct {
		request msgs.ListParametersRequest
		want    msgs.ListParametersResult
	}{
		{msgs.ListParametersRequest{Depth: 1}, msgs.ListParametersResult{
			Names: []string{"alpha", "beta", "origin", "policy", "rate", "sensors", "verbose", "window"}}},
		{msgs.ListParametersRequest{Prefixes: []string{"gps0", "rate"}}, msgs.ListParametersResult{
			Names: []string{"gps0.frame.mount", "gps0.id", "rate"}, Prefixes: []string{"gps0", "gps0.frame"}}},
		{msgs.ListParametersRequest{Prefixes: []string{"gps0"}, Depth: 1}, msgs.ListParametersResult{
			Names: []string{"gps0.id"}, Prefixes: []string{"gps0"}}},
		{msgs.ListParametersRequest{Prefixes: []string{"gps"}}, msgs.ListParametersResult{}},
	} {
		if diff := cmp.Diff(test.want, set.List(&test.request).Result); diff != "" {
			t.Errorf("%+v: %s", test.request, diff)
		}
	}

	if listed, declared := set.List(&msgs.ListParametersRequest{}), set.Declared(); len(listed.Result.Names) != 10 ||
		len(declared.NewParameters) != 10 {
		t.Errorf("want all 10 parameters, got %v and %v", listed, declared)
	}
}

func TestGetKeepsTheDefinedTypeAndAnswersNothingForAnUnknownKey(t *testing.T) {
	_, set := define(at(1, "rate", 30), at(2, "origin", []string{}))
	keys := []string{"rate", "origin", "sensors"}

	want := []msgs.ParameterValue{
		{Type: msgs.ParameterDouble, DoubleValue: 30},
		{Type: msgs.ParameterDoubleArray},
		{Type: msgs.ParameterStringArray, StringArrayValue: []string{"gps0"}},
	}
	if diff := cmp.Diff(want, set.Get(&msgs.GetParametersRequest{Names: keys}).Values); diff != "" {
		t.Error(diff)
	}
	if got := set.GetTypes(&msgs.GetParameterTypesRequest{Names: keys}).Types; !slices.Equal(got, []uint8{3, 8, 9}) {
		t.Errorf("types %v", got)
	}
	if got := set.Get(&msgs.GetParametersRequest{Names: append(keys, "nope")}).Values; len(got) != 0 {
		t.Errorf("values %v", got)
	}
}

func TestDescribeGivesUnitRangeAndWhetherItCanChange(t *testing.T) {
	_, set := define()
	want := []msgs.ParameterDescriptor{
		{Name: "alpha", Type: msgs.ParameterInteger, Description: "Sensors to run.", AdditionalConstraints: "from 1 to 100",
			IntegerRange: []msgs.IntegerRange{{FromValue: 1, ToValue: 100, Step: 1}}},
		{Name: "beta", Type: msgs.ParameterInteger, Description: "Failures to survive.", AdditionalConstraints: "at least 0"},
		{Name: "rate", Type: msgs.ParameterDouble, Description: "[Hz] Ticks.", ReadOnly: true,
			AdditionalConstraints: "above 0 and at most 1000",
			FloatingPointRange:    []msgs.FloatingPointRange{{ToValue: 1000}}},
	}
	got := set.Describe(&msgs.DescribeParametersRequest{Names: []string{"alpha", "beta", "rate"}})
	if diff := cmp.Diff(want, got.Descriptors); diff != "" {
		t.Error(diff)
	}
}

func TestSetEachJudgesEachChangeAndSaysWhy(t *testing.T) {
	c, set := define()
	response, event := set.SetEach(&msgs.SetParametersRequest{Parameters: []msgs.Parameter{
		integer("rate", 20), integer("alhpa", 5), {Name: "beta"}, integer("alpha", 5), integer("beta", 7),
	}})

	want := []msgs.SetParametersResult{
		{Reason: "rate is read-only: set it at start-up"},
		{Reason: "unknown parameter alhpa; the nearest is alpha"},
		{Reason: "beta must be an integer, at least 0; got nothing"},
		{Successful: true},
		{Reason: "beta (7) exceeds alpha (5)"},
	}
	if diff := cmp.Diff(want, response.Results); diff != "" {
		t.Error(diff)
	}
	if c.Alpha != 5 || c.Beta != 3 || c.Rate != 10 {
		t.Errorf("variables %+v", c)
	}
	if diff := cmp.Diff([]msgs.Parameter{integer("alpha", 5)}, event.ChangedParameters); diff != "" {
		t.Error(diff)
	}
}

func TestSetEachTakesChangesThatAreOnlyValidTogether(t *testing.T) {
	c, set := define()
	_, event := set.SetEach(&msgs.SetParametersRequest{Parameters: []msgs.Parameter{integer("alpha", 2), integer("beta", 1)}})
	if c.Alpha != 2 || c.Beta != 1 || len(event.ChangedParameters) != 2 {
		t.Errorf("variables %+v, event %+v", c, event)
	}
}

func TestSetAtomicallyMakesAllChangesOrNone(t *testing.T) {
	for _, test := range []struct {
		changes     []msgs.Parameter
		alpha, beta int
	}{
		{[]msgs.Parameter{integer("alpha", 2), integer("beta", 1)}, 2, 1},
		{[]msgs.Parameter{integer("alpha", 4), integer("beta", 5)}, 6, 3},
		{[]msgs.Parameter{integer("alpha", 4), integer("rate", 5)}, 6, 3},
		{[]msgs.Parameter{integer("alpha", 4), integer("alpha", 1)}, 6, 3},
	} {
		c, set := define()
		response, event := set.SetAtomically(&msgs.SetParametersAtomicallyRequest{Parameters: test.changes})
		served := set.Get(&msgs.GetParametersRequest{Names: []string{"alpha"}}).Values[0].IntegerValue

		wantSuccess := test.alpha != 6
		if response.Result.Successful != wantSuccess || (event != nil) != wantSuccess ||
			c.Alpha != test.alpha || c.Beta != test.beta || served != int64(test.alpha) {
			t.Errorf("%v: got %+v, event %v, variables %+v, served %d", test.changes, response, event, c, served)
		}
	}
}

package param

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/sensorselector/sensor-selector/msgs"
)

// Value holds one of the types that ROS 2 has for parameters: bool, int64, float64, string, a slice of one
// of these, or []byte. An int is taken as an int64. An empty slice of any type stands for every empty list,
// because YAML cannot tell them apart.
type Value any

// convert gives a value the type of like, where that loses nothing.
func convert(value, like Value) (converted Value, ok bool) {
	if small, isInt := value.(int); isInt {
		value = int64(small)
	}
	if reflect.TypeOf(value) == reflect.TypeOf(like) {
		return value, true
	}
	if isList(value) && isList(like) && len(elements(value)) == 0 {
		return reflect.Zero(reflect.TypeOf(like)).Interface(), true
	}

	switch like.(type) {
	case float64:
		integer, ok := value.(int64)
		return float64(integer), ok
	case []float64:
		integers, ok := value.([]int64)
		numbers := make([]float64, len(integers))
		for i, integer := range integers {
			numbers[i] = float64(integer)
		}
		return numbers, ok
	default:
		return nil, false
	}
}

func isList(value Value) bool {
	return reflect.ValueOf(value).Kind() == reflect.Slice
}

// elements treats a single value as a list of one.
func elements(value Value) []Value {
	if !isList(value) {
		return []Value{value}
	}

	list := reflect.ValueOf(value)
	all := make([]Value, list.Len())
	for i := range all {
		all[i] = list.Index(i).Interface()
	}
	return all
}

// format writes a value as YAML that ROS 2 reads back with the same type. Control characters are escaped.
func format(value Value) string {
	switch value := value.(type) {
	case nil:
		return "nothing"
	case string:
		return strconv.Quote(value)
	case float64:
		return formatFloat(value)
	}
	if !isList(value) {
		return fmt.Sprint(value)
	}

	var parts []string
	for _, element := range elements(value) {
		parts = append(parts, format(element))
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

func formatFloat(number float64) string {
	switch {
	case math.IsNaN(number):
		return ".nan"
	case math.IsInf(number, 1):
		return ".inf"
	case math.IsInf(number, -1):
		return "-.inf"
	}

	// YAML 1.1, which ROS 2's Python tools read, needs a point in every float.
	text := strconv.FormatFloat(number, 'g', -1, 64)
	if strings.Contains(text, ".") {
		return text
	}
	if mantissa, exponent, found := strings.Cut(text, "e"); found {
		return mantissa + ".0e" + exponent
	}
	return text + ".0"
}

// toMessage covers the types that a [Set] can define.
func toMessage(value Value) msgs.ParameterValue {
	switch value := value.(type) {
	case bool:
		return msgs.ParameterValue{Type: msgs.ParameterBool, BoolValue: value}
	case int64:
		return msgs.ParameterValue{Type: msgs.ParameterInteger, IntegerValue: value}
	case float64:
		return msgs.ParameterValue{Type: msgs.ParameterDouble, DoubleValue: value}
	case string:
		return msgs.ParameterValue{Type: msgs.ParameterString, StringValue: value}
	case []float64:
		return msgs.ParameterValue{Type: msgs.ParameterDoubleArray, DoubleArrayValue: value}
	case []string:
		return msgs.ParameterValue{Type: msgs.ParameterStringArray, StringArrayValue: value}
	default:
		return msgs.ParameterValue{}
	}
}

// fromMessage returns nil for a value that is not set. Lists are copied, because decoders reuse them.
func fromMessage(message *msgs.ParameterValue) Value {
	switch message.Type {
	case msgs.ParameterBool:
		return message.BoolValue
	case msgs.ParameterInteger:
		return message.IntegerValue
	case msgs.ParameterDouble:
		return message.DoubleValue
	case msgs.ParameterString:
		return message.StringValue
	case msgs.ParameterByteArray:
		return slices.Clone(message.ByteArrayValue)
	case msgs.ParameterBoolArray:
		return slices.Clone(message.BoolArrayValue)
	case msgs.ParameterIntegerArray:
		return slices.Clone(message.IntegerArrayValue)
	case msgs.ParameterDoubleArray:
		return slices.Clone(message.DoubleArrayValue)
	case msgs.ParameterStringArray:
		return slices.Clone(message.StringArrayValue)
	default:
		return nil
	}
}

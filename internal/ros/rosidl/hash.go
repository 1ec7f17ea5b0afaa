package rosidl

import (
	"crypto/sha256"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/msgs"
)

// The numbers of type_description_interfaces/msg/FieldType.
var typeIDs = map[string]int{
	"int8": 2, "uint8": 3, "int16": 4, "uint16": 5, "int32": 6, "uint32": 7, "int64": 8, "uint64": 9,
	"float32": 10, "float64": 11, "bool": 15, "byte": 16, "string": 17,
}

const (
	nestedTypeID        = 1
	boundedStringTypeID = 21

	// These are added to the number of the element's type.
	arrayOffset           = 48
	boundedSequenceOffset = 96
	sequenceOffset        = 144
)

// Hash returns the RIHS01 type hash (REP 2011) that ROS 2 Iron and later give to m's type.
// It is the SHA-256 of a JSON description, in which even the spaces count.
func Hash(m msgs.Message) string {
	types := withDependencies(m)
	root, referenced := types[0], types[1:]
	slices.SortFunc(referenced, func(a, b reflect.Type) int { return strings.Compare(typeName(a), typeName(b)) })

	description := fmt.Sprintf(`{"type_description": %s, "referenced_type_descriptions": %s}`,
		describeType(root), jsonList(referenced, describeType))
	return fmt.Sprintf("RIHS01_%x", sha256.Sum256([]byte(description)))
}

func describeType(message reflect.Type) string {
	fields := Fields(message)
	if len(fields) == 0 {
		placeholder := reflect.TypeFor[uint8]()
		fields = []Field{{Name: "structure_needs_at_least_one_member", Type: placeholder, Element: placeholder}}
	}
	return fmt.Sprintf(`{"type_name": %q, "fields": %s}`, typeName(message), jsonList(fields, describeField))
}

func describeField(field Field) string {
	id, nested := typeIDs[field.elementName()], ""
	if field.Element.Kind() == reflect.Struct {
		id, nested = nestedTypeID, typeName(field.Element)
	}

	capacity, stringCapacity := 0, 0
	switch kind := field.Type.Kind(); {
	case kind == reflect.Array:
		id, capacity = id+arrayOffset, field.Type.Len()
	case kind == reflect.Slice && field.Bound > 0:
		id, capacity = id+boundedSequenceOffset, field.Bound
	case kind == reflect.Slice:
		id += sequenceOffset
	case field.Bound > 0:
		id, stringCapacity = boundedStringTypeID, field.Bound
	}

	return fmt.Sprintf(
		`{"name": %q, "type": {"type_id": %d, "capacity": %d, "string_capacity": %d, "nested_type_name": %q}}`,
		field.Name, id, capacity, stringCapacity, nested)
}

func jsonList[T any](items []T, describe func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = describe(item)
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

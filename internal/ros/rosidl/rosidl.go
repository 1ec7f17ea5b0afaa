// Package rosidl describes message structs as ROS 2 does: their fields, their definition text and their type hash.
// The conventions that the structs follow are those of package msgs.
package rosidl

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unicode"

	"github.com/sensorselector/sensor-selector/msgs"
)

// Field is one field of a message.
type Field struct {
	Name     string       // As in the .msg file.
	Offset   uintptr      // Within the struct.
	Type     reflect.Type // The whole field.
	Element  reflect.Type // One element of an array or sequence. Otherwise the same as Type.
	Bound    int          // The most that a sequence or string may hold. 0 is no limit.
	Byte     bool         // The elements are ROS bytes, not uint8.
	Optional bool         // A message may end before this field.
}

// Fields returns the fields of a message struct in wire order.
func Fields(message reflect.Type) []Field {
	var fields []Field
	for member := range message.Fields() {
		field := Field{Name: snakeCase(member.Name), Offset: member.Offset, Type: member.Type, Element: member.Type}
		if kind := member.Type.Kind(); kind == reflect.Array || kind == reflect.Slice {
			field.Element = member.Type.Elem()
		}

		switch key, value, _ := strings.Cut(member.Tag.Get("ros"), "="); key {
		case "":
		case "byte":
			field.Byte = true
		case "name":
			field.Name = value
		case "optional":
			field.Optional = true
		case "max":
			field.Bound, _ = strconv.Atoi(value)
		default:
			panic(fmt.Sprintf("rosidl: %s.%s has the unknown tag %q", message, member.Name, key))
		}
		fields = append(fields, field)
	}
	return fields
}

// snakeCase turns ChildFrameID into child_frame_id and UVCoordinates into uv_coordinates.
func snakeCase(name string) string {
	isLower := func(i int) bool { return i < len(name) && unicode.IsLower(rune(name[i])) }

	var snake strings.Builder
	for i, letter := range name {
		if i > 0 && unicode.IsUpper(letter) && (isLower(i-1) || isLower(i+1)) {
			snake.WriteByte('_')
		}
		snake.WriteRune(unicode.ToLower(letter))
	}
	return snake.String()
}

func typeName(message reflect.Type) string {
	return reflect.New(message).Interface().(msgs.Message).TypeName()
}

// withDependencies returns a message type, then each type that it contains, once and depth first.
func withDependencies(root msgs.Message) []reflect.Type {
	var types []reflect.Type
	seen := map[reflect.Type]bool{}

	var visit func(reflect.Type)
	visit = func(message reflect.Type) {
		if message.Kind() != reflect.Struct || seen[message] {
			return
		}
		seen[message] = true
		types = append(types, message)
		for _, field := range Fields(message) {
			visit(field.Element)
		}
	}
	visit(reflect.TypeOf(root).Elem())
	return types
}

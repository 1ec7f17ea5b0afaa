// Package cdr converts between message structs and the bytes that ROS 2 sends and records: plain CDR
// (XCDR version 1) behind a four-byte header. It also reads the ROS 1 layout of the same structs.
//
// Each struct type is compiled once into a plan: a flat list of steps, in which neighboring numbers of one size
// are a single copy. Running a plan needs no reflection and, once a message's slices have grown, no allocation.
// Passing anything but a pointer to a struct of the kind in package msgs is a bug, and panics.
package cdr

import (
	"fmt"
	"reflect"
	"sync"
	"unsafe"

	"github.com/sensorselector/sensor-selector/internal/ros/rosidl"
	"github.com/sensorselector/sensor-selector/msgs"
)

const (
	headerBytes = 4
	lengthBytes = 4 // The count before a string or sequence.
)

type stepKind uint8

const (
	stepNumbers stepKind = iota
	stepBool
	stepString
	stepSequence
	stepPlaceholder    // The one byte that ROS 2 sends for a message with no fields.
	stepSequenceNumber // The counter at the start of a ROS 1 header.
)

// A step moves one field, or a run of numbers, between the wire and memory.
type step struct {
	kind     stepKind
	optional bool
	offset   uintptr // From the start of the plan's value.
	name     string  // For errors.

	width int // Of one number, which is also its alignment.
	bytes int // Of the whole run of numbers.

	slice   reflect.Type // Of a sequence.
	element *plan
}

// A plan is the steps for one value.
type plan struct {
	steps    []step
	size     uintptr // In memory.
	minBytes int     // On the wire, in either layout. It bounds what a length field may claim.
}

// sliceHeader is the memory of any slice.
type sliceHeader struct {
	data     unsafe.Pointer
	len, cap int
}

var plans sync.Map // From the pointer type of a message to its *plan.

func planOf(m any) (*plan, unsafe.Pointer) {
	value := reflect.ValueOf(m)
	cached, ok := plans.Load(value.Type())
	if !ok {
		cached, _ = plans.LoadOrStore(value.Type(), compile(value.Type().Elem(), ""))
	}
	if value.IsNil() {
		panic("cdr: nil message")
	}
	return cached.(*plan), value.UnsafePointer()
}

func compile(t reflect.Type, name string) *plan {
	p := &plan{size: t.Size()}
	p.add(t, step{name: name})
	return p
}

// add appends the steps for a value of type t. at holds its offset and name.
func (p *plan) add(t reflect.Type, at step) {
	switch t.Kind() {
	case reflect.Struct:
		p.addStruct(t, at)

	case reflect.Array:
		for range t.Len() {
			p.add(t.Elem(), at)
			at.offset += t.Elem().Size()
		}

	case reflect.Slice:
		at.slice, at.element = t, compile(t.Elem(), at.name)
		p.addStep(at, stepSequence, lengthBytes)

	case reflect.String:
		p.addStep(at, stepString, lengthBytes)

	case reflect.Bool:
		p.addStep(at, stepBool, 1)

	case reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64, reflect.Float32,
		reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64, reflect.Float64:
		p.addNumber(at, int(t.Size()))

	default:
		panic(fmt.Sprintf("cdr: %s has the type %s, which ROS does not", at.name, t))
	}
}

func (p *plan) addStruct(t reflect.Type, at step) {
	switch {
	case t.NumField() == 0:
		p.addStep(at, stepPlaceholder, 0)
	case t == reflect.TypeFor[msgs.Header]():
		p.addStep(at, stepSequenceNumber, 0)
	}

	for _, field := range rosidl.Fields(t) {
		name := field.Name
		if at.name != "" {
			name = at.name + "." + name
		}
		p.add(field.Type, step{offset: at.offset + field.Offset, name: name, optional: field.Optional})
	}
}

func (p *plan) addNumber(at step, width int) {
	if n := len(p.steps); n > 0 && !at.optional {
		run := &p.steps[n-1]
		if run.kind == stepNumbers && run.width == width && run.offset+uintptr(run.bytes) == at.offset {
			run.bytes += width
			p.minBytes += width
			return
		}
	}
	at.width, at.bytes = width, width
	p.addStep(at, stepNumbers, width)
}

func (p *plan) addStep(s step, kind stepKind, minBytes int) {
	s.kind = kind
	p.steps = append(p.steps, s)
	if !s.optional {
		p.minBytes += minBytes
	}
}

// numberWidth returns the width of the numbers if the value is nothing else, so that a sequence of
// such values is one copy. Otherwise it returns 0.
func (p *plan) numberWidth() int {
	if first := &p.steps[0]; len(p.steps) == 1 && first.kind == stepNumbers && uintptr(first.bytes) == p.size {
		return first.width
	}
	return 0
}

func memory(at unsafe.Pointer, bytes int) []byte {
	return unsafe.Slice((*byte)(at), bytes)
}

package cdr

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"reflect"
	"slices"
	"unsafe"
)

// Unmarshal fills *m from a CDR message of either byte order. It ignores padding and trailing bytes, which some
// writers leave arbitrary.
//
// m keeps no reference to data. Its slices are overwritten in place where they have room, so clone any that must
// outlive the next call. After an error, m holds a mixture of old and new values.
func Unmarshal(data []byte, m any) error {
	if len(data) < headerBytes {
		return fmt.Errorf("%d bytes are too few for a CDR header", len(data))
	}
	if data[0] != 0 || (data[1] != bigEndian && data[1] != littleEndian) {
		return fmt.Errorf("the encapsulation 0x%02x%02x is not plain CDR", data[0], data[1])
	}

	if coder, ok := m.(Coder); ok {
		if data[1] != littleEndian {
			return errors.New("it is big-endian, which this type never is")
		}
		return coder.UnmarshalBody(data[headerBytes:])
	}

	d := decoder{data: data[headerBytes:], swap: data[1] != nativeOrder}
	return d.run(planOf(m))
}

// UnmarshalROS1 is [Unmarshal] for the ROS 1 layout: little-endian, with no CDR header, padding or string
// terminators, and with a counter at the start of each std_msgs/Header.
func UnmarshalROS1(data []byte, m any) error {
	d := decoder{data: data, swap: nativeOrder != littleEndian, ros1: true}
	if err := d.run(planOf(m)); err != nil {
		return err
	}
	if left := len(data) - d.next; left > 0 { // Nothing pads in ROS 1, so what was read is not what was meant.
		return fmt.Errorf("%d bytes are left over, so the type has another layout", left)
	}
	return nil
}

type decoder struct {
	data []byte
	next int
	swap bool
	ros1 bool
}

func (d *decoder) run(p *plan, value unsafe.Pointer) error {
	for i := range p.steps {
		s := &p.steps[i]
		field := unsafe.Add(value, s.offset)

		ok := true
		switch s.kind {
		case stepNumbers:
			ok = d.numbers(memory(field, s.bytes), s.width)
			if !ok && s.optional {
				clear(memory(field, s.bytes))
				ok = true
			}
		case stepBool:
			var raw []byte
			raw, ok = d.take(1, 1)
			*(*bool)(field) = ok && raw[0] != 0
		case stepString:
			if s.optional && len(d.data)-d.next < lengthBytes {
				*(*string)(field) = ""
			} else if err := d.text(s, (*string)(field)); err != nil {
				return err
			}
		case stepSequence:
			if err := d.sequence(s, field); err != nil {
				return err
			}
		case stepPlaceholder:
			d.take(1, 1) // It says nothing, so it may as well be absent.
		case stepSequenceNumber:
			if d.ros1 {
				_, ok = d.take(4, 1)
			}
		}
		if !ok {
			return endsEarly(s)
		}
	}
	return nil
}

func (d *decoder) text(s *step, text *string) error {
	n, err := d.length(s, 1)
	if err != nil {
		return err
	}

	raw, _ := d.take(n, 1)
	if n > 0 && !d.ros1 {
		if raw[n-1] != 0 {
			return fmt.Errorf("the string %s has no terminator", s.name)
		}
		raw = raw[:n-1]
	}
	if *text != string(raw) { // Frames and names rarely change, and comparing does not allocate.
		*text = string(raw)
	}
	return nil
}

func (d *decoder) sequence(s *step, field unsafe.Pointer) error {
	n, err := d.length(s, max(s.element.minBytes, 1))
	if err != nil {
		return err
	}

	slice := (*sliceHeader)(field)
	if n > slice.cap {
		reflect.NewAt(s.slice, field).Elem().Set(reflect.MakeSlice(s.slice, n, n))
	}
	slice.len = n

	if width := s.element.numberWidth(); width > 0 && n > 0 {
		if !d.numbers(memory(slice.data, n*int(s.element.size)), width) {
			return endsEarly(s)
		}
		return nil
	}
	for i := range uintptr(n) {
		if err := d.run(s.element, unsafe.Add(slice.data, i*s.element.size)); err != nil {
			return err
		}
	}
	return nil
}

// length reads a count of elements, and refuses one that the rest of the message cannot hold.
func (d *decoder) length(s *step, elementBytes int) (int, error) {
	raw, ok := d.take(lengthBytes, lengthBytes)
	if !ok {
		return 0, endsEarly(s)
	}

	n := binary.NativeEndian.Uint32(raw)
	if d.swap {
		n = bits.ReverseBytes32(n)
	}
	if left := len(d.data) - d.next; uint64(n)*uint64(elementBytes) > uint64(left) {
		return 0, fmt.Errorf("%s claims a length of %d, but only %d bytes are left", s.name, n, left)
	}
	return int(n), nil
}

func (d *decoder) numbers(into []byte, width int) bool {
	raw, ok := d.take(len(into), width)
	copy(into, raw)
	if ok && d.swap {
		for i := 0; i < len(into); i += width {
			slices.Reverse(into[i : i+width])
		}
	}
	return ok
}

func (d *decoder) take(n, alignment int) ([]byte, bool) {
	start := d.next
	if !d.ros1 {
		start += -start & (alignment - 1)
	}
	if n > len(d.data)-start {
		return nil, false
	}
	d.next = start + n
	return d.data[start:d.next], true
}

func endsEarly(s *step) error {
	return fmt.Errorf("the message is cut short at or after %s", s.name)
}

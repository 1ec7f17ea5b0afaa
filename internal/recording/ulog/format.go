package ulog

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/recording/scan"
)

const (
	maxNesting     = 16      // Also what ends a circular definition.
	maxFormatBytes = 4 << 20 // All definitions together. PX4 writes about 0.1 MB.
)

var basicTypeBytes = map[string]int{
	"bool": 1, "char": 1, "int8_t": 1, "uint8_t": 1, "int16_t": 2, "uint16_t": 2,
	"int32_t": 4, "uint32_t": 4, "float": 4, "int64_t": 8, "uint64_t": 8, "double": 8,
}

// formats holds a log's type definitions. A type may be used before it is defined, so layouts
// are worked out on demand.
type formats struct {
	texts     map[string]string
	textBytes int
	layouts   map[string]*layout
}

type layout struct {
	fields      map[string]scan.Field
	bytes       int
	loggedBytes int // Without the padding at the end, which the logger may leave out.
}

func newFormats() *formats {
	return &formats{texts: map[string]string{}, layouts: map[string]*layout{}}
}

// define takes "name:type field;type[count] field;".
func (f *formats) define(text string) error {
	if f.textBytes += len(text); f.textBytes > maxFormatBytes {
		return fmt.Errorf("the type definitions are over the limit of %d MiB", maxFormatBytes>>20)
	}
	name, fields, _ := strings.Cut(text, ":")
	f.texts[name] = fields
	return nil
}

func (f *formats) layoutOf(name string, depth int) (*layout, error) {
	if known := f.layouts[name]; known != nil {
		return known, nil
	}
	text, defined := f.texts[name]
	if !defined {
		return nil, fmt.Errorf("the type %.100q is not defined", name)
	}
	if depth > maxNesting {
		return nil, errors.New("its types are nested in a circle")
	}

	result := &layout{fields: map[string]scan.Field{}}
	for declaration := range strings.SplitSeq(text, ";") {
		if declaration == "" {
			continue
		}
		if err := f.addField(result, declaration, depth); err != nil {
			return nil, err
		}
	}
	f.layouts[name] = result
	return result, nil
}

func (f *formats) addField(to *layout, declaration string, depth int) error {
	typeName, name, _ := strings.Cut(declaration, " ")
	count := 1
	if element, length, isArray := strings.Cut(typeName, "["); isArray {
		parsed, err := strconv.ParseUint(strings.TrimSuffix(length, "]"), 10, 16)
		if err != nil {
			return fmt.Errorf("the field %.100q has a bad length", declaration)
		}
		typeName, count = element, int(parsed)
	}

	size, basic := basicTypeBytes[typeName]
	if !basic {
		nested, err := f.layoutOf(typeName, depth+1)
		if err != nil {
			return err
		}
		size = nested.bytes
	}

	offset := to.bytes
	if to.bytes += size * count; to.bytes > math.MaxUint16 {
		return errors.New("it is larger than a ULog message can be")
	}
	if count > 0 && !strings.HasPrefix(name, "_padding") {
		to.fields[name] = scan.Field{Type: typeName, Offset: offset, Count: count}
		to.loggedBytes = to.bytes
	}
	return nil
}

// getter reads one number out of a message.
type getter func(data []byte) float64

// definition finds the numbers in the messages of one topic.
type definition map[string]scan.Field

func (d definition) has(name string) bool { return d[name].Count > 0 }

// number returns a getter for the first of the names that this firmware has. Without any, it gives NaN.
func (d definition) number(names ...string) getter {
	for _, name := range names {
		if d.has(name) {
			return d.element(name, 0)
		}
	}
	return missing
}

func missing([]byte) float64 { return math.NaN() }

func (d definition) element(name string, index int) getter {
	field := d[name]
	if index >= field.Count {
		return missing
	}

	at := field.Offset + index*basicTypeBytes[field.Type]
	switch field.Type {
	case "bool", "uint8_t":
		return func(data []byte) float64 { return float64(data[at]) }
	case "int8_t":
		return func(data []byte) float64 { return float64(int8(data[at])) }
	case "int32_t":
		return func(data []byte) float64 { return float64(int32(le.Uint32(data[at:]))) }
	case "uint32_t":
		return func(data []byte) float64 { return float64(le.Uint32(data[at:])) }
	case "uint64_t":
		return func(data []byte) float64 { return float64(le.Uint64(data[at:])) }
	case "float":
		return func(data []byte) float64 { return float64(math.Float32frombits(le.Uint32(data[at:]))) }
	case "double":
		return func(data []byte) float64 { return math.Float64frombits(le.Uint64(data[at:])) }
	default:
		return missing
	}
}

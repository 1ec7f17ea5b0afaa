// Package yamlfile reads YAML that people write, and says on which line and why it is wrong.
//
// A [File] keeps its first error, and every read after that gives a zero value. So a caller reads
// all that it wants and checks [File.Err] once.
package yamlfile

import (
	"bytes"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/agnivade/levenshtein"
	"go.yaml.in/yaml/v3"

	"github.com/sensorselector/sensor-selector/internal/yamltext"
)

// maxSeconds keeps a time, and the sum of a few, inside a time.Duration.
const maxSeconds = 1e9

// File is one YAML document.
type File struct {
	Root Value

	name string
	text []byte
	err  error
}

// Value is a place in a file. It is absent if its key is missing or has no value.
type Value struct {
	file *File
	node *yaml.Node
	key  string
	line int
}

// Parse reads text, which errors call name.
func Parse(name string, text []byte) *File {
	file := &File{name: name, text: text}
	file.Root = Value{file: file, key: "the file", line: 1}

	documents, invalid := yamltext.Documents(text)
	switch {
	case invalid != nil:
		file.err = invalid.In(name)
	case len(documents) == 0:
		file.Root.Failf("there is nothing in it")
	default:
		file.Root = file.Root.child("the file", documents[0].Content[0])
		for _, further := range documents[1:] {
			if further.Content[0].Tag != "!!null" {
				file.Root.child("", further).Failf("a second YAML document starts here; a file holds one")
			}
		}
	}
	return file
}

// Err returns the first error, as "name:line: cause".
func (f *File) Err() error { return f.err }

// Where returns "name:line".
func (v Value) Where() string { return fmt.Sprintf("%s:%d", v.file.name, v.line) }

// Failf records an error at v, unless the file has one already.
func (v Value) Failf(format string, args ...any) {
	if v.file.err == nil {
		v.file.err = fmt.Errorf("%s: %s%s", v.Where(), fmt.Sprintf(format, args...), v.damage())
	}
}

// damage looks at the line of v and its neighbors. Further off, a dash or a curly quote is more likely prose.
func (v Value) damage() string {
	var near []byte
	number := 0
	for line := range bytes.Lines(v.file.text) {
		if number++; number < v.line-1 {
			near = append(near, '\n')
		} else if number <= v.line+1 {
			near = append(near, line...)
		}
	}
	return yamltext.Damage(near)
}

func (v Value) child(key string, node *yaml.Node) Value {
	child := Value{file: v.file, node: yamltext.Resolve(node), key: key, line: node.Line}
	if child.node.Tag == "!!null" {
		child.node = nil
	}
	return child
}

// Present reports whether v has a value, and the file no error so far.
func (v Value) Present() bool { return v.node != nil && v.file.err == nil }

// IsList reports whether v is a list.
func (v Value) IsList() bool { return v.Present() && v.node.Kind == yaml.SequenceNode }

// IsMapping reports whether v is a mapping.
func (v Value) IsMapping() bool { return v.Present() && v.node.Kind == yaml.MappingNode }

// Node returns v for a reader that has rules of its own, or nil if v is absent.
func (v Value) Node() *yaml.Node { return v.node }

// Required fails if v is absent.
func (v Value) Required() Value {
	if v.node == nil {
		v.Failf("%s is missing", v.key)
	}
	return v
}

func (v Value) reject(wanted string) {
	found := fmt.Sprintf("%.100q", v.node.Value)
	switch v.node.Kind {
	case yaml.SequenceNode:
		found = fmt.Sprintf("a list of %d", len(v.node.Content))
	case yaml.MappingNode:
		found = "a mapping"
	}
	v.Failf("%s must be %s, not %s", v.key, wanted, found)
}

// Entries reads a mapping.
func (v Value) Entries() iter.Seq2[string, Value] {
	var entries []yamltext.Entry
	if v.Present() && !v.IsMapping() {
		v.reject(`a mapping of "key: value"`)
	} else if v.Present() {
		var invalid *yamltext.Error
		if entries, invalid = yamltext.Entries(v.node); invalid != nil {
			v.file.err = invalid.In(v.file.name)
		}
	}

	return func(yield func(string, Value) bool) {
		for _, entry := range entries {
			value := v.child(entry.Key, entry.Value)
			if value.line = entry.Line; v.file.err != nil || !yield(entry.Key, value) {
				return
			}
		}
	}
}

// Fields reads a mapping that may hold only the allowed keys. The result has every one of them.
func (v Value) Fields(allowed ...string) map[string]Value {
	fields := make(map[string]Value, len(allowed))
	for _, key := range allowed {
		fields[key] = Value{file: v.file, key: key, line: v.line}
	}
	for key, entry := range v.Entries() {
		if !slices.Contains(allowed, key) {
			entry.Failf("unknown key %.100q; %s", key, Suggest(key, allowed))
		}
		fields[key] = entry
	}
	return fields
}

// Field reads one key of a mapping that may hold any others.
func (v Value) Field(key string) Value {
	for name, entry := range v.Entries() {
		if name == key {
			return entry
		}
	}
	return Value{file: v.file, key: key, line: v.line}
}

// Tuple reads a list of exactly count values, any of which may be absent.
func (v Value) Tuple(count int) []Value {
	items := slices.Repeat([]Value{{file: v.file, line: v.line}}, count)
	if v.Present() && (!v.IsList() || len(v.node.Content) != count) {
		v.reject(fmt.Sprintf("a list of %d", count))
	}
	for i := 0; i < count && v.Present(); i++ {
		items[i] = v.child(fmt.Sprintf("item %d of %s", i+1, v.key), v.node.Content[i])
	}
	return items
}

// Items reads a list. A lone value counts as a list of one.
func (v Value) Items() []Value {
	if !v.Present() {
		return nil
	}
	if !v.IsList() {
		return []Value{v}
	}
	items := make([]Value, len(v.node.Content))
	for i, node := range v.node.Content {
		items[i] = v.child("an item of "+v.key, node).Required()
	}
	return items
}

// Text reads a string.
func (v Value) Text() string {
	if !v.Present() {
		return ""
	}
	if v.node.Kind != yaml.ScalarNode {
		v.reject("text")
	}
	return strings.TrimSpace(v.node.Value)
}

// Choice reads one of the given words.
func (v Value) Choice(words ...string) string {
	word := v.Text()
	if v.Present() && !slices.Contains(words, word) {
		v.Failf("unknown %s %.100q; %s", strings.TrimPrefix(v.key, "an "), word, Suggest(word, words))
	}
	return word
}

// Bool reads true or false, also spelt yes and no, or on and off.
func (v Value) Bool() (value bool) {
	if v.Present() && (v.node.Kind != yaml.ScalarNode || v.node.Decode(&value) != nil) {
		v.reject("true or false")
	}
	return value
}

// Number reads a number from low to high, or gives fallback if v is absent.
func (v Value) Number(fallback, low, high float64) float64 {
	if !v.Present() {
		return fallback
	}
	// Unlike YAML 1.1, this takes 010 for ten.
	number, err := strconv.ParseFloat(v.node.Value, 64)
	if err != nil || math.IsNaN(number) || number < low || number > high {
		v.reject(fmt.Sprintf("a number from %g to %g", low, high))
		return fallback
	}
	return number
}

// Seconds reads a time of at least low, or gives fallback if v is absent.
func (v Value) Seconds(fallback, low time.Duration) time.Duration {
	if !v.Present() {
		return fallback
	}
	return time.Duration(math.Round(v.Number(0, low.Seconds(), maxSeconds) * float64(time.Second)))
}

// Numbers reads a list of exactly count numbers, none larger in size than limit. Absent, they are zero.
func (v Value) Numbers(count int, limit float64) []float64 {
	numbers := make([]float64, count)
	if !v.Present() {
		return numbers
	}
	if !v.IsList() || len(v.node.Content) != count {
		v.reject(fmt.Sprintf("a list of %d numbers", count))
		return numbers
	}
	for i, item := range v.Items() {
		numbers[i] = item.Number(0, -limit, limit)
	}
	return numbers
}

// Suggest says which of the known words was probably meant, or lists them if none is near.
func Suggest(word string, known []string) string {
	word = word[:min(len(word), 100)] // Bounds the work on a word that is no slip of the hand.
	nearest, least := "", 1+max(1, len(word)/3)
	for _, candidate := range known {
		if distance := levenshtein.ComputeDistance(strings.ToLower(word), candidate); distance < least {
			nearest, least = candidate, distance
		}
	}
	if nearest != "" {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "the choices are " + strings.Join(known, ", ")
}

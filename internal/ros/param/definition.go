package param

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sensorselector/sensor-selector/msgs"
)

// Definition is all that is known of one parameter.
type Definition struct {
	Key         string
	Description string
	Unit        string
	Default     Value
	Tunable     bool // It may change while the node runs.

	low, high     float64 // Of a number, or of each number in a list.
	lowIsExcluded bool
	lengths       []int
	distinct      bool
	orInteger     bool
	textRule      string // What acceptsText wants, in words.
	acceptsText   func(string) bool

	value   Value
	source  string // Empty while the value is the default.
	isWrong bool   // The user's value was refused.
	store   func(Value)
}

// Option narrows or annotates a definition. Limits on numbers and strings apply to each element of a list.
// Numbers are always finite.
type Option func(*Definition)

// Unit gives the unit, such as "m/s".
func Unit(unit string) Option { return func(d *Definition) { d.Unit = unit } }

// Tunable lets the parameter change while the node runs. All others are read-only.
func Tunable() Option { return func(d *Definition) { d.Tunable = true } }

// AtLeast allows low and more.
func AtLeast(low float64) Option { return func(d *Definition) { d.low = low } }

// Above allows only more than low.
func Above(low float64) Option { return func(d *Definition) { d.low, d.lowIsExcluded = low, true } }

// AtMost allows high and less.
func AtMost(high float64) Option { return func(d *Definition) { d.high = high } }

// Between allows low, high and all between them.
func Between(low, high float64) Option { return func(d *Definition) { d.low, d.high = low, high } }

// Length allows only lists of one of these lengths. Length(0, 3) makes a vector optional.
func Length(lengths ...int) Option { return func(d *Definition) { d.lengths = lengths } }

// Distinct allows no element of a list twice.
func Distinct() Option { return func(d *Definition) { d.distinct = true } }

// OrInteger lets a string be written as a bare integer, as people write the id of a tag.
func OrInteger() Option { return func(d *Definition) { d.orInteger = true } }

// OneOf allows only these strings.
func OneOf(choices ...string) Option {
	return Matching("one of "+strings.Join(choices, ", "), func(text string) bool {
		return slices.Contains(choices, text)
	})
}

// Matching allows only strings that pass a test. The rule says it in words, such as "a topic name".
func Matching(rule string, accepts func(string) bool) Option {
	return func(d *Definition) { d.textRule, d.acceptsText = rule, accepts }
}

// accept converts a value to the parameter's type, or says what is allowed.
func (d *Definition) accept(given Value) (Value, error) {
	value := given
	if integer, ok := convert(given, int64(0)); ok && d.orInteger {
		value = fmt.Sprint(integer)
	}

	value, ok := convert(value, d.Default)
	if !ok || !d.allows(value) {
		return nil, fmt.Errorf("%s must be %s; got %s%s", d.Key, d.expectation(), format(given), d.hint(given))
	}
	return value, nil
}

func (d *Definition) allows(value Value) bool {
	all := elements(value)
	if d.lengths != nil && !slices.Contains(d.lengths, len(all)) {
		return false
	}

	seen := map[Value]bool{}
	for _, element := range all {
		if !d.allowsElement(element) || (d.distinct && seen[element]) {
			return false
		}
		seen[element] = true
	}
	return true
}

func (d *Definition) allowsElement(element Value) bool {
	switch element := element.(type) {
	case int64:
		return d.allowsElement(float64(element))
	case float64:
		isHighEnough := element > d.low || (element == d.low && !d.lowIsExcluded)
		return isHighEnough && element <= d.high && !math.IsInf(element, 0)
	case string:
		return d.acceptsText == nil || d.acceptsText(element)
	default:
		return true
	}
}

// hint explains the two mistakes of type that YAML makes easy.
func (d *Definition) hint(given Value) string {
	if isList(given) != isList(d.Default) || len(elements(given)) == 0 {
		return ""
	}

	text, givenText := elements(given)[0].(string)
	_, notNumber := strconv.ParseFloat(text, 64)
	wantsText := strings.HasPrefix(d.typeName(), "string")
	switch {
	case wantsText && !givenText:
		return " (put it in quotes to make it a string)"
	case !wantsText && givenText && notNumber == nil:
		return " (a number in quotes is a string)"
	default:
		return ""
	}
}

// typeName is the type as a .msg file or `ros2 param describe` would spell it.
func (d *Definition) typeName() string {
	return typeWords[toMessage(d.Default).Type].name
}

var typeWords = map[uint8]struct{ name, phrase string }{
	msgs.ParameterBool:        {"bool", "true or false"},
	msgs.ParameterInteger:     {"integer", "an integer"},
	msgs.ParameterDouble:      {"double", "a finite number"},
	msgs.ParameterString:      {"string", "a string"},
	msgs.ParameterDoubleArray: {"double[]", "a list of finite numbers"},
	msgs.ParameterStringArray: {"string[]", "a list of strings"},
}

// expectation completes "it must be ...".
func (d *Definition) expectation() string {
	words := typeWords[toMessage(d.Default).Type].phrase
	if d.Unit != "" {
		words += " in " + d.Unit
	}
	if limits := d.limits(); limits != "" {
		words += ", " + limits
	}
	return words
}

// limits says in words what is allowed beyond the type. It is empty if everything is.
func (d *Definition) limits() string {
	var parts []string
	if d.lengths != nil {
		lengths := strings.Trim(fmt.Sprint(d.lengths), "[]")
		parts = append(parts, "of length "+strings.ReplaceAll(lengths, " ", " or "))
	}
	if each := cmp.Or(d.textRule, d.rangeWords()); each != "" {
		if isList(d.Default) {
			each = "each " + each
		}
		parts = append(parts, each)
	}
	if d.distinct {
		parts = append(parts, "none twice")
	}
	return strings.Join(parts, ", ")
}

func (d *Definition) rangeWords() string {
	low, high := strconv.FormatFloat(d.low, 'f', -1, 64), strconv.FormatFloat(d.high, 'f', -1, 64)
	hasLow, hasHigh := !math.IsInf(d.low, 0), !math.IsInf(d.high, 0)

	switch {
	case d.lowIsExcluded && hasHigh:
		return "above " + low + " and at most " + high
	case d.lowIsExcluded:
		return "above " + low
	case hasLow && hasHigh:
		return "from " + low + " to " + high
	case hasLow:
		return "at least " + low
	case hasHigh:
		return "at most " + high
	default:
		return ""
	}
}

// MarkdownHeader begins a table of [Definition.MarkdownRow] lines.
const MarkdownHeader = "| Parameter | Type | Default | Unit | Allowed | Description |\n|---|---|---|---|---|---|\n"

// MarkdownRow documents the parameter in one line of a table.
func (d *Definition) MarkdownRow() string {
	description := d.Description
	if d.Tunable {
		description += " Can change in flight."
	}

	cells := []string{"`" + d.Key + "`", d.typeName(), "`" + format(d.Default) + "`", d.Unit, d.limits(), description}
	for i, cell := range cells {
		cells[i] = strings.ReplaceAll(cell, "|", `\|`)
	}
	return "| " + strings.Join(cells, " | ") + " |\n"
}

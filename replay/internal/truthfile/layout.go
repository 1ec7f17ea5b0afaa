package truthfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// layout says where a row has its time and its position.
type layout struct {
	separator rune // A space stands for any run of white space.
	columns   [4]int
	width     int // The number of cells in a row.

	secondsPerUnit float64    // Zero if the header does not say.
	scales         [3]float64 // To meters, or 1 for degrees.
	isElapsed      bool       // The times count from the start of the flight.
	isGeodetic     bool
	hasHeader      bool
}

// positionNames lists the ways to name a position, in order of preference. A place on the Earth needs no origin.
var positionNames = [][3][]string{
	{{"latitude", "lat"}, {"longitude", "lon", "lng", "long"}, {"altitude", "alt", "height"}},
	{{"east", "easting"}, {"north", "northing"}, {"up", "height", "altitude", "alt"}},
	{{"x", "tx", "px"}, {"y", "ty", "py"}, {"z", "tz", "pz"}},
}

var (
	timeNames = []string{"stamp", "timestamp", "time", "t", "datetime", "utc", "elapsed"}

	secondsPerUnit = map[string]float64{"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
	metersPerUnit  = map[string]float64{"m": 1, "meters": 1, "metres": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048}

	// A column with one of these words in its name is no position, though it may end in x, y or z.
	otherQuantities = []string{
		"q", "quat", "quaternion", "orientation", "rot", "rotation", "v", "vel", "velocity", "twist", "w", "a", "acc", "b",
		"sigma", "std", "error",
	}

	word = regexp.MustCompile(`[\pL\d]+`)
)

// heading is a column's name, such as "p_RS_R_x [m]" or "field.pose.position.x", taken apart.
type heading struct {
	name, unit string // The name is the last word before the unit.
	isPlain    bool   // It has no other words.
}

func headingOf(cell string) (h heading) {
	words := word.FindAllString(strings.ToLower(cell), -1)
	if last := len(words) - 1; last > 0 {
		if unit := words[last]; secondsPerUnit[unit] > 0 || metersPerUnit[unit] > 0 || strings.HasPrefix(unit, "deg") {
			h.unit, words = unit, words[:last]
		}
	}
	if len(words) == 0 {
		return h
	}
	last := len(words) - 1
	if !slices.ContainsFunc(words[:last], func(w string) bool { return slices.Contains(otherQuantities, w) }) {
		h.name, h.isPlain = words[last], last == 0
	}
	return h
}

// find returns the column with the first of the names that any has, or -1. A plain name goes before a longer one.
func find(headings []heading, names []string) int {
	for _, name := range names {
		for _, plain := range []bool{true, false} {
			if i := slices.IndexFunc(headings, func(h heading) bool { return h.name == name && h.isPlain == plain }); i >= 0 {
				return i
			}
		}
	}
	return -1
}

// layoutOfHeader returns nil unless the cells name a time and a position.
func layoutOfHeader(cells []string, separator rune) *layout {
	headings := make([]heading, len(cells))
	for i, cell := range cells {
		headings[i] = headingOf(cell)
	}
	clock := find(headings, timeNames)
	if clock < 0 {
		return nil
	}

	for kind, names := range positionNames {
		l := &layout{
			separator: separator, width: len(cells), isGeodetic: kind == 0, hasHeader: true, scales: [3]float64{1, 1, 1},
			columns:        [4]int{clock, find(headings, names[0]), find(headings, names[1]), find(headings, names[2])},
			secondsPerUnit: secondsPerUnit[headings[clock].unit], isElapsed: headings[clock].name == "elapsed",
		}
		if slices.Contains(l.columns[:], -1) {
			continue
		}
		for axis := range l.scales {
			if scale, named := metersPerUnit[headings[l.columns[1+axis]].unit]; named {
				l.scales[axis] = scale
			}
		}
		return l
	}
	return nil
}

// layoutOfData is that of a file without a header. It is nil unless the cells are a row of numbers.
func layoutOfData(cells []string, separator rune) (*layout, error) {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	l := &layout{separator: separator, width: len(cells), columns: [4]int{0, 1, 2, 3}, scales: [3]float64{1, 1, 1}}
	isText := func(cell string) bool { _, err := l.number(cell); return err != nil }
	switch {
	case len(cells) < 3 || slices.ContainsFunc(cells[1:], isText):
		return nil, nil
	case len(cells) != 4 && len(cells) != 8:
		return nil, fmt.Errorf("it has %d numbers, and no header before it names a time and a position; %s", len(cells), wanted)
	default:
		return l, nil
	}
}

const wanted = "a TUM file has time x y z qx qy qz qw on each line, and a CSV file has a header with time and " +
	"either x, y, z or east, north, up or latitude, longitude, altitude"

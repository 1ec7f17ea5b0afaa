package report

import (
	"math"
	"strconv"
)

// A chart's paths are drawn in a square of this size, which the page stretches to any shape. Text and
// dots are placed by percentages outside that square, so they keep their size on a narrow screen.
const canvas = 10000

type chart struct {
	Title, XLabel string
	Class         string
	X, Y          axis
	Paths         []shape
	Dots          []dot
	Legend        []legendEntry
}

type shape struct {
	Class, Data string
}

type dot struct {
	X, Y               string // Percentages.
	Class, Label, Hint string
}

type legendEntry struct {
	Class, Name string
}

func (c *chart) draw(class string, p *pen) {
	if len(p.data) > 0 {
		c.Paths = append(c.Paths, shape{class, string(p.data)})
	}
}

func (c *chart) mark(x, y float64, class, label, hint string) {
	c.Dots = append(c.Dots, dot{percentage(c.X.place(x)), percentage(c.Y.place(y)), class, label, hint})
}

func (c *chart) pen() *pen { return &pen{x: &c.X, y: &c.Y} }

func percentage(fraction float64) string { return strconv.FormatFloat(100*fraction, 'f', 2, 64) + "%" }

// axis maps values to a fraction of a chart: from at 0, and to at 1.
type axis struct {
	from, to float64
	log      bool
	Ticks    []axisTick
}

type axisTick struct {
	At, Label string
}

func (a *axis) place(value float64) float64 {
	if a.log {
		return math.Log(value/a.from) / math.Log(a.to/a.from)
	}
	return (value - a.from) / (a.to - a.from)
}

// differ reports whether two values are far enough apart to be drawn apart.
func (a *axis) differ(x, y float64) bool { return math.Abs(a.place(x)-a.place(y)) >= 1.0/canvas }

func (a *axis) tick(value float64, label string) {
	a.Ticks = append(a.Ticks, axisTick{percentage(a.place(value)), label})
}

// linearAxis has at most about the given number of ticks, at multiples of 1, 2 or 5 times a power of ten.
func linearAxis(from, to float64, ticks int) axis {
	a := axis{from: from, to: to}
	low, high := min(from, to), max(from, to)

	rough := (high - low) / float64(ticks)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if factor*step >= rough {
			step *= factor
			break
		}
	}

	decimals := max(0, int(math.Ceil(-math.Log10(step)-1e-9)))
	for i := range ticks + 1 {
		if value := (math.Ceil(low/step) + float64(i)) * step; value <= high {
			a.tick(value, strconv.FormatFloat(value, 'f', decimals, 64))
		}
	}
	return a
}

// logAxis runs downwards from high to low, which are powers of ten.
func logAxis(high, low float64) axis {
	a := axis{from: high, to: low, log: true}
	for exponent := math.Round(math.Log10(low)); exponent <= math.Log10(high)+1e-9; exponent++ {
		value := math.Pow(10, exponent)
		a.tick(value, strconv.FormatFloat(value, 'g', 5, 64))
	}
	return a
}

// pen writes the data of an SVG path.
type pen struct {
	x, y *axis
	data []byte
	down bool
}

// to continues the line to a point, or starts one there.
func (p *pen) to(x, y float64) {
	command := byte('M')
	if p.down {
		command = 'L'
	}
	p.down = true
	p.data = appendCoordinate(append(p.data, command), p.x.place(x))
	p.data = appendCoordinate(append(p.data, ' '), p.y.place(y))
}

func (p *pen) lift() { p.down = false }

func (p *pen) box(left, right, bottom, top float64) {
	p.lift()
	p.to(left, bottom)
	p.data = appendCoordinate(append(p.data, 'H'), p.x.place(right))
	p.data = appendCoordinate(append(p.data, 'V'), p.y.place(top))
	p.data = append(appendCoordinate(append(p.data, 'H'), p.x.place(left)), 'z')
}

// appendCoordinate keeps what is far outside the chart to a few digits. The page clips it.
func appendCoordinate(data []byte, fraction float64) []byte {
	return strconv.AppendInt(data, int64(math.Round(canvas*min(max(fraction, -1), 2))), 10)
}

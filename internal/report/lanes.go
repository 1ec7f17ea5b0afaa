package report

import (
	"math"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/record"
)

// maxLaneBuckets is about the width of a chart in pixels.
const maxLaneBuckets = 600

var axisNames = [3]string{"east", "north", "up"}

// lane is a chart over time. The script gets the same description that the static picture is drawn from.
type lane struct {
	Title string `json:"-"`
	Plot  *chart `json:"-"`

	Low    float64  `json:"low"`
	High   float64  `json:"high"`
	Series []series `json:"series"`

	// LimitedBy names the column that says which cause limits the level, if the lane has one.
	LimitedBy string `json:"limitedBy,omitempty"`
}

// series is one line. Its column has the name that ticks.csv gives it, if it is in there.
type series struct {
	Column   string `json:"column"`
	Name     string `json:"-"`
	Class    string `json:"class"`
	Shape    form   `json:"shape"`
	Astray   bool   `json:"astray,omitempty"` // It may leave the chart.
	decimals int
	values   []float64
}

// form is how a series is drawn.
type form string

const (
	line     form = "line"
	steps    form = "steps"    // Filled down to zero.
	envelope form = "envelope" // Filled between three times its values and minus that.
)

// newLane leaves out the series that have no value. It returns nil if that is all of them.
func newLane(title string, all ...series) *lane {
	all = slices.DeleteFunc(all, func(s series) bool { return !slices.ContainsFunc(s.values, isFinite) })
	if len(all) == 0 {
		return nil
	}
	return &lane{Title: title, Series: all}
}

func (v *drawnView) meters(column, name, class string, pick func(*record.Sample) float64) series {
	return series{Column: column, Name: name, Class: class, Shape: line, decimals: 3, values: v.values(pick)}
}

func (v *drawnView) drawLanes() {
	lanes := []*lane{v.protectionLane(0), v.protectionLane(1), v.powerLane(), v.heightLane()}
	for axis := range axisNames {
		lanes = append(lanes, v.errorLane(axis))
	}
	v.Lanes = slices.DeleteFunc(lanes, func(l *lane) bool { return l == nil })

	for _, l := range v.Lanes {
		l.Plot = &chart{Title: l.Title, X: v.Clock, Y: linearAxis(l.High, l.Low, 4)}
		for _, s := range l.Series {
			v.drawSeries(l, &s)
		}
	}
}

// mostOf returns the value that a share of the finite ones do not pass, or zero.
func mostOf(values []float64, share float64) float64 {
	sorted := slices.DeleteFunc(append([]float64{0}, values...), func(value float64) bool { return !isFinite(value) })
	slices.Sort(sorted)
	return sorted[min(int(share*float64(len(sorted))), len(sorted)-1)]
}

// protectionLane shows all of the error and of the limit, but only most of the level, which starts very high.
func (v *drawnView) protectionLane(plane int) *lane {
	name := planeNames[plane]
	level := v.meters("protection_"+name, "level", "level", func(s *record.Sample) float64 { return s.Level[plane] })
	miss := v.meters("error_"+name, "error", "estimate", func(s *record.Sample) float64 { return s.Error[plane] })
	limit := v.meters("limit_"+name, "limit", "tolerance", func(s *record.Sample) float64 { return s.Limit[plane] })

	title := strings.ToUpper(name[:1]) + name[1:]
	var l *lane
	if v.integrity.Planes()[plane].Levels != nil {
		l = newLane(title+" protection level (m)", limit, level, miss)
		l.LimitedBy = name + "_limited_by"
	} else if l = newLane(title+" error against "+v.Reference+" (m)", miss); l == nil {
		return nil
	}
	l.High = 1.15 * max(0.1, mostOf(level.values, 0.97), mostOf(miss.values, 1))
	if l.LimitedBy != "" {
		l.High = max(l.High, 1.15*mostOf(limit.values, 1))
	}
	return l
}

func (v *drawnView) powerLane() *lane {
	allOn := v.Run.Energy.AllOnWatts
	if allOn == 0 {
		return nil
	}
	watts := func(column, name, class string, shape form, pick func(*record.Sample) float64) series {
		return series{Column: column, Name: name, Class: class, Shape: shape, decimals: 4, values: v.values(pick)}
	}
	l := newLane("Sensors' power (W)",
		watts("power", "drawn", "drawn", steps, func(s *record.Sample) float64 { return s.Watts }),
		watts("all_on", "all on", "reference", line, func(*record.Sample) float64 { return allOn }),
		watts("budget", "budget", "tolerance", line, func(s *record.Sample) float64 { return s.BudgetWatts }))
	l.High = 1.15 * allOn
	return l
}

func (v *drawnView) heightLane() *lane {
	const up = 2
	estimate := v.meters("up", "estimate", "estimate", func(s *record.Sample) float64 { return s.Estimate[up] })
	reference := v.meters("reference_up", v.Reference, "reference", func(s *record.Sample) float64 { return s.Compared[up] })
	autopilot := v.meters("autopilot_up", "autopilot", "autopilot", func(s *record.Sample) float64 { return s.Autopilot[up] })
	autopilot.Astray = true
	l := newLane("Height (m)", reference, autopilot, estimate)
	if l == nil {
		return nil
	}

	var heights extent
	for _, height := range slices.Concat(estimate.values, reference.values) {
		heights.include(height)
	}
	heights.admit(autopilot.values, strayMeters)
	middle, half := (heights.low+heights.high)/2, 0.56*max(heights.high-heights.low, 1)
	l.Low, l.High = middle-half, middle+half
	return l
}

// errorLane shows all of the error, but only most of the envelope, which is very wide at the start and
// while there is nothing to compare with.
func (v *drawnView) errorLane(axis int) *lane {
	name := axisNames[axis]
	sigma := v.meters("sigma_"+name, "σ, drawn as ±3σ", "envelope", func(s *record.Sample) float64 { return s.Sigma[axis] })
	miss := v.meters("miss_"+name, "difference", "estimate", func(s *record.Sample) float64 { return s.Estimate[axis] - s.Compared[axis] })
	sigma.Shape = envelope

	title := strings.ToUpper(name[:1]) + name[1:] + ": the estimate's uncertainty (m)"
	if slices.ContainsFunc(miss.values, isFinite) {
		title = strings.ToUpper(name[:1]) + name[1:] + ": the estimate less " + v.Reference + " (m)"
	}
	l := newLane(title, sigma, miss)
	if l == nil {
		return nil
	}
	reach, compared := 0.01, []float64{}
	for i, meters := range miss.values {
		if isFinite(meters) {
			reach, compared = max(reach, math.Abs(meters)), append(compared, sigma.values[i])
		}
	}
	if len(compared) == 0 {
		compared = sigma.values
	}
	reach = max(reach, 3*mostOf(compared, 0.9))
	l.Low, l.High = -1.15*reach, 1.15*reach
	return l
}

// stretch is some samples of a series that share a pixel.
type stretch struct {
	extent
	start, end, mean float64
}

func (v *drawnView) stretches(values []float64) (all []stretch) {
	size := 1 + (len(values)-1)/maxLaneBuckets
	for first := 0; first < len(values); first += size {
		last := min(first+size, len(values)) - 1
		s := stretch{start: v.samples[first].Seconds, end: v.samples[last].Seconds}
		for _, value := range values[first : last+1] {
			if s.include(value); isFinite(value) {
				s.mean += (value - s.mean) / float64(s.count)
			}
		}
		all = append(all, s)
	}
	return all
}

func (v *drawnView) drawSeries(l *lane, s *series) {
	p, all := l.Plot.pen(), v.stretches(s.values)
	switch s.Shape {
	case steps:
		drawSteps(p, all, v.Seconds)
		l.Plot.draw("area "+s.Class, p)
	case envelope:
		drawEnvelope(p, all)
		l.Plot.draw("area "+s.Class, p)
	default:
		drawLine(p, all)
		l.Plot.draw("line "+s.Class, p)
	}
}

// drawLine goes through both extremes of each stretch, so that a spike of one tick shows in a long flight.
func drawLine(p *pen, all []stretch) {
	previous := 0.0
	for _, s := range all {
		if s.count == 0 {
			p.lift()
			continue
		}
		first, second := s.low, s.high
		if previous > s.mean {
			first, second = second, first
		}
		if p.to(s.start, first); s.end > s.start {
			p.to(s.end, second)
		}
		previous = second
	}
}

// drawSteps draws each stretch at its mean, so that the area is the energy however short the bursts are.
func drawSteps(p *pen, all []stretch, endSeconds float64) {
	height := 0.0
	p.to(all[0].start, height)
	for _, s := range all {
		if p.y.differ(s.mean, height) {
			p.to(s.start, height)
			height = s.mean
			p.to(s.start, height)
		}
	}
	p.to(endSeconds, height)
	p.to(endSeconds, 0)
}

// drawEnvelope draws one polygon for each time in which there is an estimate.
func drawEnvelope(p *pen, all []stretch) {
	for start := 0; start < len(all); start++ {
		end := start
		for ; end < len(all) && all[end].count > 0; end++ {
			p.to(all[end].start, 3*all[end].high)
		}
		for _, s := range slices.Backward(all[start:end]) {
			p.to(s.start, -3*s.high)
		}
		p.lift()
		start = end
	}
}

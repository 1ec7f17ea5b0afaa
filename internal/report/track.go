package report

import (
	"fmt"
	"slices"
	"sort"

	"github.com/sensorselector/sensor-selector/internal/record"
)

const (
	// trackAspect is the width of the track's chart over its height, as page.css sets it.
	trackAspect = 1

	maxTrackPoints = 4096

	// The autopilot's estimate widens a chart by at least this, before it is taken to have gone astray.
	strayMeters = 10
)

// path is the east and the north of each sample.
type path [2][]float64

func (v *drawnView) path(pick func(*record.Sample) [3]float64) (p path) {
	for axis := range p {
		p[axis] = v.values(func(s *record.Sample) float64 { return pick(s)[axis] })
	}
	return p
}

func (p path) has(i int) bool { return isFinite(p[0][i] + p[1][i]) }

func (v *drawnView) drawTrack(marks []Mark) {
	estimate := v.path(func(s *record.Sample) [3]float64 { return s.Estimate })
	reference := v.path(func(s *record.Sample) [3]float64 { return s.Compared })
	autopilot := v.path(func(s *record.Sample) [3]float64 { return s.Autopilot })

	var spans [2]extent
	for axis := range spans {
		for _, meters := range slices.Concat(estimate[axis], reference[axis]) {
			spans[axis].include(meters)
		}
		spans[axis].admit(autopilot[axis], strayMeters)
	}
	east, north := &spans[0], &spans[1]
	if east.count == 0 || north.count == 0 {
		return
	}
	for _, mark := range marks {
		east.include(mark.Position.X)
		north.include(mark.Position.Y)
	}

	// One meter is as long on both axes.
	half := 0.58 * max(north.high-north.low, (east.high-east.low)/trackAspect, 2)
	midEast, midNorth := (east.low+east.high)/2, (north.low+north.high)/2
	c := &chart{
		Title: "north (m)", XLabel: "east (m)", Class: "track",
		X: linearAxis(midEast-half*trackAspect, midEast+half*trackAspect, 6), Y: linearAxis(midNorth+half, midNorth-half, 6),
	}
	v.drawZones(c)
	trace(c, v.path(whereMissed), "over", "over the protection limit")
	trace(c, reference, "reference", v.Reference)
	trace(c, autopilot, "autopilot", "the autopilot's estimate")
	trace(c, estimate, "estimate", "estimate")

	for _, mark := range marks {
		c.mark(mark.Position.X, mark.Position.Y, "place", "", mark.Name)
	}
	if len(marks) > 0 {
		c.Legend = append(c.Legend, legendEntry{"round place", "surveyed point"})
	}
	v.markEvents(c, estimate)
	v.Track = c
}

func (v *drawnView) drawZones(c *chart) {
	p := c.pen()
	for _, zone := range v.Zones {
		for _, corner := range append(slices.Clip(zone), zone[0]) {
			p.to(corner[0], corner[1])
		}
		p.lift()
	}
	if c.draw("line tolerance", p); len(v.Zones) > 0 {
		c.Legend = append(c.Legend, legendEntry{"tolerance", "zone"})
	}
}

// whereMissed returns the place of a sample whose level is over its limit or missing, and else NaN.
func whereMissed(s *record.Sample) [3]float64 {
	switch missed := func(plane int) bool { return s.Limit[plane] > 0 && !(s.Level[plane] <= s.Limit[plane]) }; {
	case !missed(0) && !missed(1):
		return record.Point{}.OrNaN()
	case isFinite(s.Compared[0] + s.Compared[1]):
		return s.Compared
	default:
		return s.Estimate
	}
}

func trace(c *chart, points path, class, name string) {
	p, count := c.pen(), len(points[0])
	stride := 1 + count/maxTrackPoints
	for i := range count {
		if !points.has(i) {
			p.lift()
		} else if i%stride == 0 || i == count-1 {
			p.to(points[0][i], points[1][i])
		}
	}
	if c.draw("line "+class, p); len(p.data) > 0 {
		c.Legend = append(c.Legend, legendEntry{class, name})
	}
}

func (v *drawnView) markEvents(c *chart, estimate path) {
	const maxDots = 200
	before := len(c.Dots)
	for sensor, spells := range v.Run.Incidents.Out {
		for _, spell := range spells.First {
			i := sort.Search(len(v.samples)-1, func(i int) bool { return v.samples[i].Seconds >= spell.Start.Seconds() })
			if estimate.has(i) && len(c.Dots) < before+maxDots {
				c.mark(estimate[0][i], estimate[1][i], "out", "",
					fmt.Sprintf("%s at %s s: %s", v.Run.Sensors[sensor].Name, seconds(spell.Start), spell.MainReason()))
			}
		}
	}
	if len(c.Dots) > before {
		c.Legend = append(c.Legend, legendEntry{"round out", "a sensor goes out"})
	}

	first, last := -1, -1
	for i := range v.samples {
		if estimate.has(i) {
			if last = i; first < 0 {
				first = i
			}
		}
	}
	if first >= 0 {
		c.mark(estimate[0][first], estimate[1][first], "start", "start", "")
		c.mark(estimate[0][last], estimate[1][last], "end", "end", "")
	}
}

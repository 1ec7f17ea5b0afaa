package report

import (
	"fmt"
	"slices"
	"time"
)

// levels is the number of steps in the height of a timeline row.
const levels = 6

// stacking lists the states that are drawn, from the bottom of a row up.
var stacking = []struct {
	state State
	legendEntry
}{
	{Out, legendEntry{"failed", "failed"}},
	{Removed, legendEntry{"removed", "lost for one tick"}},
	{Bait, legendEntry{"bait", "bait"}},
	{Active, legendEntry{"active", "active"}},
	{OutOfView, legendEntry{"unseen", "out of view"}},
}

type timeline struct {
	Rows   []timelineRow
	Clock  *timeAxis
	Legend []legendEntry
}

type timelineRow struct {
	Name, Duty string
	Paths      []shape
	Spans      []span
}

// span is a stretch of a row that has a tooltip.
type span struct {
	X, Width, Class, Hint string
}

func drawTimeline(view View, clock *timeAxis) timeline {
	run := view.Run
	result := timeline{Clock: clock}
	var used [stateCount]bool
	injected := false

	for sensor, name := range run.sensors {
		row := drawRow(run, sensor, clock, &used)
		for _, fault := range view.Faults {
			if slices.Contains(fault.Sensors, name) && clock.value(fault.Start) < clock.to {
				row.Spans = append(row.Spans, newSpan(clock, fault.Start, fault.End, "injected", fault.Label))
				injected = true
			}
		}
		for _, outage := range run.outages {
			if outage.sensor == sensor {
				row.Spans = append(row.Spans, newSpan(clock, outage.start, outage.end, "why", outage.describe(run)))
			}
		}
		result.Rows = append(result.Rows, row)
	}

	if len(view.Gaps) > 0 {
		row := timelineRow{Name: "gaps in the log"}
		for _, gap := range view.Gaps {
			hint := fmt.Sprintf("the log lost messages from %s to %s s", seconds(gap.Start), seconds(gap.End))
			row.Spans = append(row.Spans, newSpan(clock, gap.Start, gap.End, "gap", hint))
		}
		result.Rows = append(result.Rows, row)
	}

	for _, layer := range slices.Backward(stacking) {
		if used[layer.state] {
			result.Legend = append(result.Legend, legendEntry{"block " + layer.Class, layer.Name})
		}
	}
	result.Legend = append(result.Legend, legendEntry{"block off", "off"})
	if injected {
		result.Legend = append(result.Legend, legendEntry{"injected", "injected fault"})
	}
	return result
}

func newSpan(clock *timeAxis, start, end time.Duration, class, hint string) span {
	left, right := clock.place(clock.value(start)), min(clock.place(clock.value(end)), 1)
	return span{percentage(left), percentage(max(right-left, 0.003)), class, hint}
}

// drawRow stacks the states of each bucket by their share of its ticks, so that a sensor which takes
// turns with others shows as a part-filled row.
func drawRow(run *Run, sensor int, clock *timeAxis, used *[stateCount]bool) timelineRow {
	c := chart{X: clock.axis, Y: axis{from: levels, to: 0}}
	stacks := make([][]int, len(run.buckets))
	var selected, ticks int
	for i, b := range run.buckets {
		states := b.states[sensor]
		stacks[i] = stack(states, b.ticks)
		selected += int(states[Active] + states[Bait] + states[Removed])
		ticks += b.ticks
	}

	for index, layer := range stacking {
		p := c.pen()
		for start, end := 0, 0; start < len(stacks); start = end {
			bottom, top := stacks[start][index], stacks[start][index+1]
			for end < len(stacks) && stacks[end][index] == bottom && stacks[end][index+1] == top {
				end++
			}
			if top > bottom {
				p.box(run.edge(start, clock), run.edge(end, clock), float64(bottom), float64(top))
				used[layer.state] = true
			}
		}
		c.draw("area "+layer.Class, p)
	}
	return timelineRow{Name: run.sensors[sensor], Duty: Percent(float64(selected) / float64(ticks)), Paths: c.Paths}
}

// stack returns the level at which each layer starts, and the top of the last. A failure always gets a level.
func stack(states [stateCount]int32, ticks int) []int {
	edges := make([]int, 1, len(stacking)+1)
	total := 0
	for _, layer := range stacking {
		total += int(states[layer.state])
		edge := max((total*levels+ticks/2)/ticks, edges[len(edges)-1])
		if layer.state == Out && total > 0 {
			edge = max(edge, 1)
		}
		edges = append(edges, edge)
	}
	return edges
}

// edge is where a bucket starts, or where the last one ends.
func (r *Run) edge(index int, clock *timeAxis) float64 {
	if index == len(r.buckets) {
		return clock.to
	}
	return clock.value(r.buckets[index].start)
}

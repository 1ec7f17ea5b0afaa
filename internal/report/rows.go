package report

import (
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/record"
)

const (
	// levels is the number of steps in the height of a row.
	levels = 6

	// These bound the page: the stretches into which one row is cut, and those of all rows together.
	maxRowBuckets = 400
	maxRowCells   = 16 << 10
)

// layer is how a state is drawn and named.
type layer struct {
	State    record.State `json:"state"`
	Class    string       `json:"class"`
	Name     string       `json:"name"`
	IsOutage bool         `json:"isOutage"` // It is drawn however brief it is.
}

// stacking lists the states from the bottom of a row up. The last is the row's background.
var stacking = []layer{
	{record.Out, "out", "out", true},
	{record.Probed, "probed", "out, probed", true},
	{record.Removed, "removed", "lost for a tick", false},
	{record.Bait, "bait", "on, as bait", false},
	{record.Active, "active", "on", false},
	{record.OutOfView, "unseen", "out of view", false},
	{record.Off, "off", "off", false},
}

// row is a device, or one of the sensors of a camera or a radio.
type row struct {
	Name, Usage string
	Index       int // Into a sample's rows.
	Paths       []shape
	Members     []row
}

// drawRows has a row for each device, in the order of the sensors.
func (v *drawnView) drawRows() {
	run := v.Run
	var used [record.StateCount]bool
	draw := func(index int, usage *record.Usage, joules float64) row {
		words := Percent(float64(usage.OnTicks)/float64(run.Ticks)) + " on"
		if joules > 0 || usage.Watts > 0 {
			words += ", " + WattHours(joules/time.Hour.Seconds()) + " Wh"
		}
		return row{Name: usage.Name, Usage: words, Index: index, Paths: v.drawRow(index, &used)}
	}

	for i := range run.Sensors {
		carrier := slices.IndexFunc(run.Devices, func(d record.Usage) bool { return slices.Contains(d.Sensors, i) })
		if carrier < 0 {
			v.Rows = append(v.Rows, draw(i, &run.Sensors[i], run.Sensors[i].Joules()))
			continue
		}
		if device := &run.Devices[carrier]; device.Sensors[0] == i {
			whole := draw(len(run.Sensors)+carrier, device, device.Joules())
			for _, member := range device.Sensors {
				whole.Members = append(whole.Members, draw(member, &run.Sensors[member], run.Sensors[member].Joules()))
			}
			v.Rows = append(v.Rows, whole)
		}
	}

	for _, l := range slices.Backward(stacking) {
		if used[l.State] {
			v.Legend = append(v.Legend, legendEntry{"block " + l.Class, l.Name})
		}
	}
}

// drawRow stacks the states of each stretch by their share of its ticks, so that a sensor which takes turns with
// others shows as a part-filled row.
func (v *drawnView) drawRow(index int, used *[record.StateCount]bool) []shape {
	buckets := min(maxRowBuckets, max(maxRowCells/len(v.samples[0].Rows), 32))
	var stacks [][record.StateCount + 1]int
	var edges []float64
	for bucket := range slices.Chunk(v.samples, 1+(len(v.samples)-1)/buckets) {
		var counts [record.StateCount]int
		for i := range bucket {
			state := v.Run.Trace.Labels[bucket[i].Rows[index]].State
			counts[state]++
			used[state] = true
		}
		stacks, edges = append(stacks, stack(counts, len(bucket))), append(edges, bucket[0].Seconds)
	}
	edges = append(edges, v.Seconds)

	c := chart{X: v.Clock, Y: axis{from: levels, to: 0}}
	for i, l := range stacking[:len(stacking)-1] {
		p := c.pen()
		for start, end := 0, 0; start < len(stacks); start = end {
			bottom, top := stacks[start][i], stacks[start][i+1]
			for end < len(stacks) && stacks[end][i] == bottom && stacks[end][i+1] == top {
				end++
			}
			if top > bottom {
				p.box(edges[start], edges[end], float64(bottom), float64(top))
			}
		}
		c.draw("area "+l.Class, p)
	}
	return c.Paths
}

// stack returns the level at which each layer starts, and the top of the last.
func stack(counts [record.StateCount]int, ticks int) (edges [record.StateCount + 1]int) {
	total := 0
	for i, l := range stacking {
		total += counts[l.State]
		edges[i+1] = max((total*levels+ticks/2)/ticks, edges[i])
		if l.IsOutage && total > 0 {
			edges[i+1] = max(edges[i+1], 1)
		}
	}
	return edges
}

package report

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"github.com/sensorselector/sensor-selector/internal/printable"
	"github.com/sensorselector/sensor-selector/internal/record"
)

// pageData is what the script gets of a view.
type pageData struct {
	Count   int      `json:"count"`
	Columns []column `json:"columns"`

	// Packed has the columns one after another, and is compressed with gzip. Each value is a varint: zero if it is
	// unknown, and otherwise one more than the zigzag code of its step from the last known one, in its last decimal.
	Packed []byte `json:"packed"`

	Labels   []label    `json:"labels"`
	Stacking []layer    `json:"stacking"`
	Levels   int        `json:"levels"`
	Lanes    []*lane    `json:"lanes"`
	Track    [4]float64 `json:"track"` // Its left, right, top and bottom edge, in meters.
}

type column struct {
	Name     string `json:"name"`
	Decimals int    `json:"decimals"`
}

type label struct {
	State record.State `json:"state"`
	Words string       `json:"words"`
}

func (v *drawnView) data() *pageData {
	d := &pageData{Count: len(v.samples), Stacking: stacking, Levels: levels, Lanes: append([]*lane{}, v.Lanes...)}
	for _, l := range v.Run.Trace.Labels {
		d.Labels = append(d.Labels, label{l.State, printable.Line(l.Words)})
	}
	if c := v.Track; c != nil {
		d.Track = [4]float64{c.X.from, c.X.to, c.Y.from, c.Y.to}
	}

	var packed bytes.Buffer
	compressor := gzip.NewWriter(&packed)
	add := func(name string, decimals int, values []float64) {
		if !slices.Contains(d.Columns, column{name, decimals}) {
			d.Columns = append(d.Columns, column{name, decimals})
			_, _ = compressor.Write(pack(values, decimals)) // A buffer takes everything.
		}
	}
	addLabels := func(name string, pick func(*record.Sample) uint16) {
		add(name, 0, v.values(func(s *record.Sample) float64 { return float64(pick(s)) }))
	}

	add("elapsed", 3, v.values(func(s *record.Sample) float64 { return s.Seconds }))
	for axis, name := range axisNames {
		add(name, 3, v.values(func(s *record.Sample) float64 { return s.Estimate[axis] }))
	}
	for _, l := range v.Lanes {
		for _, s := range l.Series {
			add(s.Column, s.decimals, s.values)
		}
	}
	for plane, name := range planeNames {
		addLabels(name+"_limited_by", func(s *record.Sample) uint16 { return s.LimitedBy[plane] })
	}
	for index := range v.samples[0].Rows {
		addLabels("row"+strconv.Itoa(index), func(s *record.Sample) uint16 { return s.Rows[index] })
	}

	_ = compressor.Close()
	d.Packed = packed.Bytes()
	return d
}

func pack(values []float64, decimals int) (packed []byte) {
	const largest = 1e11 // With its decimals, a script's numbers still hold every step exactly.

	var last int64
	for _, value := range values {
		if !(math.Abs(value) < largest) {
			packed = append(packed, 0)
			continue
		}
		step := fixedPoint(value, decimals) - last
		packed, last = binary.AppendUvarint(packed, 1+uint64(step<<1^step>>63)), last+step
	}
	return packed
}

// fixedPoint returns the digits that ticks.csv has. Scaling rounds once more, which near a half may tip the last one.
func fixedPoint(value float64, decimals int) int64 {
	scale := math.Pow10(decimals)
	if _, fraction := math.Modf(math.Abs(value * scale)); math.Abs(fraction-0.5) < 0.1 {
		value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'f', decimals, 64), 64)
	}
	return int64(math.Round(value * scale))
}

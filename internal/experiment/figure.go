package experiment

import (
	"fmt"
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/sensorselector/sensor-selector/selection"
)

// The hues are the paper's. Widths and dashes keep curves apart that lie on top of each other.
var lineStyles = map[selection.Policy]draw.LineStyle{
	selection.Exact:     {Color: color.RGBA{R: 150, G: 215, B: 165, A: 255}, Width: 5},
	selection.Resilient: {Color: color.RGBA{G: 80, B: 190, A: 255}, Width: 1.3},
	selection.Greedy:    {Color: color.RGBA{R: 215, G: 50, B: 30, A: 255}, Width: 1.3, Dashes: []vg.Length{6, 4}},
	selection.Random:    {Color: color.Black, Width: 1.3, Dashes: []vg.Length{1.3, 2.5}},
}

// WriteFigure draws the four panels of the paper's Figure 1, as a PNG image.
func (r *Report) WriteFigure(w io.Writer) error {
	const rows, columns = 2, 2
	var panels []*plot.Plot
	for results := range slices.Chunk(r.Results, len(policies)) {
		panel, err := drawPanel(results)
		if err != nil {
			return err
		}
		panels = append(panels, panel)
	}
	slices.Reverse(panels) // The paper starts with the most failures.

	image := vgimg.NewWith(vgimg.UseWH(9*vg.Inch, 6.5*vg.Inch), vgimg.UseDPI(130))
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: 20, PadY: 16, PadTop: 8, PadBottom: 8, PadLeft: 8, PadRight: 12}
	canvases := plot.Align(slices.Collect(slices.Chunk(panels, columns)), tiles, draw.New(image))
	for i, panel := range panels {
		panel.Draw(canvases[i/columns][i%columns])
	}

	_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(w)
	return err
}

// drawPanel takes the results at one β.
func drawPanel(results []Result) (*plot.Plot, error) {
	panel := plot.New()
	panel.Title.Text = fmt.Sprintf("α = %d, β = %d", Alpha, results[0].Beta)
	panel.X.Label.Text, panel.Y.Label.Text = "time (s)", "expected LQG cost so far"
	panel.X.Tick.Marker, panel.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	panel.Legend.Top, panel.Legend.Left = true, true
	panel.Legend.XOffs, panel.Legend.Padding, panel.Legend.ThumbnailWidth = 8, 2, 28

	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	panel.Add(grid)

	for i, result := range results {
		points := plotter.XYs{{}}
		for step, cost := range result.CostByStep {
			points = append(points, plotter.XY{X: float64(step+1) * stepSeconds, Y: cost})
		}
		line, err := plotter.NewLine(points)
		if err != nil {
			return nil, err
		}
		line.LineStyle = lineStyles[policies[i]]
		panel.Add(line)

		label := fmt.Sprintf("%s: %.2f %%", result.Policy, 100*result.RatioToExact)
		if policies[i] == selection.Exact {
			label = "exact (optimal at each step)"
		}
		panel.Legend.Add(label, line)
	}
	panel.Y.Max *= 1.05
	return panel, nil
}

// roundTicks marks an axis that starts at zero at multiples of 1, 2 or 5 times a power of ten.
func roundTicks(_, highest float64) []plot.Tick {
	const mostIntervals = 7
	spacing := 1.0
	for i := 0; highest/spacing > mostIntervals; i++ {
		spacing *= [...]float64{2, 2.5, 2}[i%3]
	}

	var ticks []plot.Tick
	for value := 0.0; value <= highest; value += spacing {
		ticks = append(ticks, plot.Tick{Value: value, Label: fmt.Sprintf("%.0f", value)})
	}
	return ticks
}

package experiment

import (
	_ "embed"
	"fmt"
	"io"
	"math"
	"slices"
	"text/template"

	"github.com/sensorselector/sensor-selector/selection"
)

// The figure is a template because the node shares this binary, and gonum/plot's embedded fonts
// would add 6 MB to the memory that it holds in flight.
//
//go:embed figure.svg.tmpl
var figureTemplate string

// The area inside a panel's axes, and the distance between panels, as the template draws them.
const (
	panelWidth, panelHeight = 370, 240
	columnPitch, rowPitch   = 455, 325
)

type panel struct {
	Left, Top            int
	Title                string
	TimeTicks, CostTicks []tick
	Curves               []curve
}

type tick struct{ At, Label float64 }

type curve struct {
	Policy, Label, Path string
	LegendAt            int
}

// WriteFigure draws the four panels of the paper's Figure 1, as an SVG image.
func (r *Report) WriteFigure(w io.Writer) error {
	byBeta := slices.Collect(slices.Chunk(r.Results, len(policies)))
	slices.Reverse(byBeta) // The paper starts with the most failures.

	panels := make([]panel, len(byBeta))
	for i, results := range byBeta {
		panels[i] = drawPanel(results)
		panels[i].Left, panels[i].Top = 75+i%2*columnPitch, 38+i/2*rowPitch
	}

	figure, err := template.New("figure").Parse(figureTemplate)
	if err != nil {
		return err
	}
	return figure.Execute(w, panels)
}

// drawPanel takes the results at one β.
func drawPanel(results []Result) panel {
	lastSecond := float64(len(results[0].CostByStep)) * stepSeconds
	var highestCost float64
	for _, result := range results {
		highestCost = max(highestCost, 1.05*slices.Max(result.CostByStep))
	}
	x := func(seconds float64) float64 { return math.Round(10*panelWidth*seconds/lastSecond) / 10 }
	y := func(cost float64) float64 { return math.Round(10*panelHeight*(1-cost/highestCost)) / 10 }

	p := panel{
		Title:     fmt.Sprintf("α = %d, β = %d", Alpha, results[0].Beta),
		TimeTicks: roundTicks(lastSecond, x),
		CostTicks: roundTicks(highestCost, y),
	}
	for i, result := range results {
		c := curve{Policy: result.Policy, Path: fmt.Sprintf("M%g %g", x(0), y(0)), LegendAt: 12 + 18*i}
		for step, cost := range result.CostByStep {
			c.Path += fmt.Sprintf("L%g %g", x(float64(step+1)*stepSeconds), y(cost))
		}
		c.Label = fmt.Sprintf("%s: %.2f %%", result.Policy, 100*result.RatioToExact)
		if policies[i] == selection.Exact {
			c.Label = "exact (optimal at each step)"
		}
		p.Curves = append(p.Curves, c)
	}
	return p
}

// roundTicks marks an axis that starts at zero at multiples of 1, 2 or 5 times a power of ten.
func roundTicks(highest float64, place func(float64) float64) []tick {
	const mostIntervals = 7
	spacing := 1.0
	for i := 0; highest/spacing > mostIntervals; i++ {
		spacing *= [...]float64{2, 2.5, 2}[i%3]
	}

	var ticks []tick
	for value := 0.0; value <= highest; value += spacing {
		ticks = append(ticks, tick{At: place(value), Label: value})
	}
	return ticks
}

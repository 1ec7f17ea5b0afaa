package report

import (
	"fmt"
	"math"
	"strconv"
)

// smallestError is the bottom of a logarithmic axis. A run that equals its reference is drawn there.
const smallestError = 0.01

// drawSweeps gives all charts the same axes, so that they can be compared at a glance.
func drawSweeps(sweeps []Sweep) []*chart {
	var alphas, errors extent
	for _, sweep := range sweeps {
		if sweep.ToleranceMeters > 0 {
			errors.include(sweep.ToleranceMeters)
		}
		for _, line := range sweep.Lines {
			for _, point := range line.Points {
				alphas.include(float64(point.Alpha))
				if !point.Lost {
					errors.include(point.ErrorMeters)
				}
			}
		}
	}

	x, y := alphaAxis(alphas), errorAxis(errors)
	var charts []*chart
	for _, sweep := range sweeps {
		c := &chart{Title: sweep.Title, XLabel: "α, sensors running", Class: "sweep", X: x, Y: y}
		if scored := drawSweep(c, sweep); scored {
			charts = append(charts, c)
		}
	}
	return charts
}

func alphaAxis(alphas extent) axis {
	a := axis{from: alphas.low - 0.5, to: alphas.high + 0.5}
	step := 1 + int(alphas.high-alphas.low)/14
	for alpha := int(alphas.low); alpha <= int(alphas.high); alpha += step {
		a.tick(float64(alpha), strconv.Itoa(alpha))
	}
	return a
}

// errorAxis is logarithmic where a few very bad runs would flatten the rest.
func errorAxis(errors extent) axis {
	if low := max(errors.low, smallestError); errors.high > 5 && errors.high > 20*low {
		return logAxis(math.Pow(10, math.Ceil(math.Log10(2*errors.high))), math.Pow(10, math.Floor(math.Log10(low))))
	}
	return linearAxis(1.25*max(errors.high, smallestError), 0, 6)
}

// drawSweep reports whether any run has an error to show.
func drawSweep(c *chart, sweep Sweep) (scored bool) {
	lost := false

	for i, line := range sweep.Lines {
		if len(line.Points) == 0 {
			continue // It keeps its place, so that a policy has one color everywhere.
		}
		class := "series" + strconv.Itoa(i)
		c.Legend = append(c.Legend, legendEntry{class, line.Name})

		p := c.pen()
		for _, point := range line.Points {
			alpha, height := float64(point.Alpha), max(point.ErrorMeters, c.Y.to)
			if point.Lost {
				p.lift()
				hint := fmt.Sprintf("%s, α = %d: loses the position", line.Name, point.Alpha)
				c.mark(alpha, c.Y.from, class+" lost", "", hint)
				lost = true
				continue
			}
			scored = true
			p.to(alpha, height)
			c.mark(alpha, height, class, "",
				fmt.Sprintf("%s, α = %d: %s m", line.Name, point.Alpha, Number(point.ErrorMeters)))
		}
		c.draw("line "+class, p)
	}

	if lost {
		c.Legend = append(c.Legend, legendEntry{"round lost", "position lost"})
	}
	if sweep.ToleranceMeters > 0 {
		level := c.pen()
		level.to(c.X.from, sweep.ToleranceMeters)
		level.to(c.X.to, sweep.ToleranceMeters)
		c.draw("line tolerance", level)
		c.Legend = append(c.Legend, legendEntry{"tolerance", "tolerance"})
	}
	return scored
}

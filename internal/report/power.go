package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/selection"
)

// DescribeEnergy says what the sensors drew, against all of them on. Where no power is given it says nothing.
func DescribeEnergy(s *energy.Summary) (sentences []string) {
	if s == nil {
		return nil
	}
	return []string{fmt.Sprintf("The sensors use %s Wh, %s of the %s Wh of all sensors on: %s W on average and %s W at most.",
		WattHours(s.WattHours), Percent(s.Share), WattHours(s.AllOnWattHours), Number(s.MeanWatts), Number(s.PeakWatts))}
}

// WattHours is [Number] with three digits also for the little that sensors use in a short flight.
func WattHours(value float64) string {
	if value > 0 && value < 1 {
		return strconv.FormatFloat(value, 'f', min(2-int(math.Floor(math.Log10(value))), 6), 64)
	}
	return Number(value)
}

// drawTrades has a chart for each plane in which some run has a level, with a point for each run.
func drawTrades(trades []Trade) (charts []*chart) {
	if len(trades) < 2 {
		return nil
	}
	for plane, name := range planeNames {
		var watts, levels extent
		for _, trade := range trades {
			watts.include(trade.MeanWatts)
			levels.include(trade.Integrity.Planes()[plane].TypicalMeters())
		}
		if levels.count == 0 {
			continue
		}

		c := &chart{
			Title: "Median " + name + " protection level (m)", XLabel: "mean power (W)", Class: "sweep",
			X: linearAxis(0, 1.08*max(watts.high, 0.01), 6), Y: errorAxis(levels),
		}
		markTrades(c, trades, plane)
		if levels.count < len(trades) {
			c.Legend = append(c.Legend, legendEntry{"round lost", "mostly without a level"})
		}
		charts = append(charts, c)
	}
	return charts
}

func markTrades(c *chart, trades []Trade, plane int) {
	// The larger dots go under the smaller, and a policy has the color that it has in a sweep.
	trades = slices.Clone(trades)
	slices.SortStableFunc(trades, func(a, b Trade) int { return a.series() - b.series() })
	for _, trade := range trades {
		class := "all-on"
		if trade.series() >= 0 {
			class = "series" + strconv.Itoa(trade.series())
		}
		if entry := (legendEntry{"round " + class, trade.Policy}); !slices.Contains(c.Legend, entry) {
			c.Legend = append(c.Legend, entry)
		}

		hint := fmt.Sprintf("%s: %s W", trade.Name, Number(trade.MeanWatts))
		if held := trade.Integrity.LimitHeld; held != nil {
			hint += ", limit held " + FinePercent(*held)
		}
		if meters := trade.Integrity.Planes()[plane].TypicalMeters(); meters >= 0 {
			c.mark(trade.MeanWatts, max(meters, c.Y.to), class, "", hint+", level "+Number(meters)+" m")
		} else {
			c.mark(trade.MeanWatts, c.Y.from, class+" lost", "", hint+", mostly without a level")
		}
	}
}

// series is -1 for the run with all sensors.
func (t *Trade) series() int {
	return slices.IndexFunc(selection.Policies(), func(p selection.Policy) bool { return p.String() == t.Policy })
}

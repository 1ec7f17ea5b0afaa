package preflight

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/sim/internal/flight"
)

// A short flight turns on a few draws of the sensors' errors, so it is rehearsed with several seeds, for this long in all.
const (
	drawnTime = 15 * time.Minute
	maxDraws  = 7
)

// Draws counts the seeds that a flight was rehearsed with.
type Draws struct {
	Count   int `json:"count"`
	Holding int `json:"holding"`
}

// draw returns the seed of the most typical rehearsal. A flight that is too long for three has only its own, and no draws.
func draw(ctx context.Context, plan flight.Plan, config *node.Config) (seed uint64, _ *Draws, _ error) {
	first, count := plan.Setup.Seed, min(int(drawnTime/duration(&plan)), maxDraws)
	if count < 3 {
		return first, nil, nil
	}

	forecasts := make([]*Forecast, count)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range forecasts {
		plan := plan
		plan.Setup.Seed, plan.Files, plan.FiguresOnly = first+uint64(i), nil, true
		group.Go(func() (err error) {
			forecasts[i], _, err = rehearse(ctx, plan, config, func(*record.Tick, *flight.Phase, *Forecast) bool { return true })
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return 0, nil, err
	}
	index, draws := typical(forecasts)
	return first + uint64(index), draws, nil
}

// typical returns, of the forecasts with the majority's verdict, the one whose largest level and energy are nearest
// to the means of all. A tie is a verdict against.
func typical(forecasts []*Forecast) (index int, _ *Draws) {
	figures := func(f *Forecast) (level, wattHours float64) {
		if levels := f.Integrity.Horizontal.Levels; levels != nil {
			level = levels.MaxMeters
		}
		if f.Energy != nil {
			wattHours = f.Energy.WattHours
		}
		return level, wattHours
	}

	draws := &Draws{Count: len(forecasts)}
	var meanLevel, meanWattHours float64
	for _, f := range forecasts {
		level, wattHours := figures(f)
		meanLevel, meanWattHours = meanLevel+level/float64(draws.Count), meanWattHours+wattHours/float64(draws.Count)
		if f.Holds {
			draws.Holding++
		}
	}

	distance := func(f *Forecast) float64 {
		if f.Holds != (2*draws.Holding > draws.Count) {
			return math.Inf(1)
		}
		level, wattHours := figures(f)
		return math.Hypot((level-meanLevel)/cmp.Or(meanLevel, 1), (wattHours-meanWattHours)/cmp.Or(meanWattHours, 1))
	}
	nearest := slices.MinFunc(forecasts, func(a, b *Forecast) int { return cmp.Compare(distance(a), distance(b)) })
	return slices.Index(forecasts, nearest), draws
}

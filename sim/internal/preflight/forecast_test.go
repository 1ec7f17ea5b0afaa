package preflight

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func TestAnExcessHasItsPlaceItsWorstTickAndItsCause(t *testing.T) {
	j := &judge{tickPeriod: time.Second}
	for second, level := range []float64{4, 6, 9, 7, 5, 6, -1, 8, 8, 3} {
		d := &scheduler.Decision{Estimate: scheduler.Estimate{Valid: true}}
		d.Integrity.Horizontal = scheduler.Protection{Available: level > 0, LevelMeters: level, LimitedBy: string(rune('a' + second))}
		j.add(&record.Tick{
			Elapsed: time.Duration(second) * time.Second, Decision: d, Limits: scheduler.Budget{HorizontalMeters: 5},
			Reference: record.Point{Vec: r3.Vec{X: 10 * float64(second)}, Known: true},
		})
		if outlasts := j.outlastsGrace(); outlasts != (second >= 8) {
			t.Errorf("at %d s, that it outlasts the grace is %v", second, outlasts)
		}
	}

	if len(j.Excesses) != 2 || j.missed != 7 || j.limited != 10 {
		t.Fatalf("%+v", j)
	}
	if e := j.Excesses[0]; e.StartSeconds != 1 || e.EndSeconds != 4 || e.From[0] != 10 || e.To[0] != 30 || *e.LevelMeters != 9 || e.LimitedBy != "c" {
		t.Errorf("the first is %+v", e)
	}
	if e := j.Excesses[1]; e != j.longest || e.LevelMeters != nil || e.LimitedBy != "g" {
		t.Errorf("the second is %+v", e)
	}
}

func TestTheTypicalForecastHasTheMajoritysVerdict(t *testing.T) {
	for want, holds := range map[int][]bool{
		1: {true, true, true, true}, 3: {true, false, true, true}, 2: {false, true, false, true},
	} {
		var forecasts []*Forecast
		for i, wattHours := range []float64{1, 4, 6, 5.5} {
			forecasts = append(forecasts, &Forecast{Holds: holds[i], Energy: &energy.Summary{WattHours: wattHours}})
		}
		if index, draws := typical(forecasts); index != want {
			t.Errorf("of %v it is %d, with %+v", holds, index, draws)
		}
	}
}

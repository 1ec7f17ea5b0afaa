package sensors

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
)

const rangefinderKind, odometryKind, flowKind, beaconKind Kind = 1, 5, 7, 8

func vehicleOf(kinds ...Kind) *Vehicle {
	design := Design{AssumeLevel: true}
	for i, kind := range kinds {
		spec := Defaults(kind)
		spec.Name, spec.Kind = string(rune('a'+i)), kind
		spec.Position = r3.Vec{X: 20 * math.Cos(2.4*float64(i)), Y: 20 * math.Sin(2.4*float64(i)), Z: 6 * float64(i%2)}
		design.Specs = append(design.Specs, spec)
	}
	return NewVehicle(design, &journal.Journal{})
}

func allBut(left int) *belief.Prior {
	return &belief.Prior{Takes: func(source int) bool { return source != left }}
}

func TestTheHeadingIsACauseWhereItAlignsAnOdometry(t *testing.T) {
	for kind, want := range map[Kind]bool{gpsKind: false, odometryKind: true} {
		v := vehicleOf(kind)
		at := slices.IndexFunc(v.Causes, func(c integrity.Cause) bool { return c.Name == "the heading" })
		if slices.Contains(v.Causes[at].Sources, v.HeadingSource()) != want {
			t.Errorf("kind %d has the causes %+v", kind, v.Causes)
		}
	}
}

func TestFlowBorrowsOnlyTheDistanceOfARangefinderThatTheFilterTakes(t *testing.T) {
	v := vehicleOf(rangefinderKind, rangefinderKind, flowKind)
	Reader[Rangefinder](v.Sensors[0]).Read(time.Second, Range{Meters: 10})
	speedWithout := func(left int) (float64, bool) {
		r := Reader[*Flow](v.Sensors[2]).ReadFlow(time.Second,
			OpticalFlow{Angles: [...]float64{0, -0.01}, Interval: 100 * time.Millisecond, Quality: 1}).Reading
		usable := r.Adapt(&r, allBut(left))
		return r.Value[belief.East], usable
	}
	if _, usable := speedWithout(0); usable {
		t.Error("a filter without the only rangefinder takes the flow")
	}

	Reader[Rangefinder](v.Sensors[1]).Read(time.Second, Range{Meters: 20})
	for left, want := range []float64{2, 1} {
		if speed, usable := speedWithout(left); !usable || math.Abs(speed-want) > 1e-9 {
			t.Errorf("without rangefinder %d the speed is %v, want %v", left, speed, want)
		}
	}
}

func TestAFiltersFirstPositionOwesNothingToTheBeaconThatItLeavesOut(t *testing.T) {
	truth := r3.Vec{X: 3, Y: -2, Z: 10}
	locate := func(lieMeters float64) r3.Vec {
		v := vehicleOf(beaconKind, beaconKind, beaconKind, beaconKind, beaconKind)
		var last *Observation
		for i, s := range v.Sensors {
			meters := r3.Norm(r3.Sub(truth, s.Position)) + []float64{lieMeters, 0, 0, 0, 0}[i]
			last = Reader[*Beacon](s).Read(time.Second, Range{Meters: meters})
		}
		position, found := last.Locate(&last.Reading, allBut(0))
		if !found {
			t.Fatal("four honest ranges give no position")
		}
		return position
	}
	if honest, lied := locate(0), locate(0.4); honest != lied || r3.Norm(r3.Sub(honest, truth)) > 0.1 {
		t.Errorf("got %v, and %v beside a lie", honest, lied)
	}
}

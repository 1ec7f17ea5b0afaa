package node

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func markerIn(m *msgs.MarkerArray, namespace string) msgs.Marker {
	return m.Markers[slices.IndexFunc(m.Markers, func(marker msgs.Marker) bool { return marker.Ns == namespace })]
}

func TestEveryOutputTellsTheSameIntegrity(t *testing.T) {
	b := newBench(t, "sensors: [gps0, gps1, baro], "+
		"gps0.power: 0.5, gps1.power: 4, baro.power: 0.25, integrity_risk: 0.001")
	d := *b.decision
	d.Integrity = scheduler.Integrity{
		Horizontal: scheduler.Protection{Available: true, LevelMeters: 7.21, DisagreementMeters: 4},
		Vertical:   scheduler.Protection{LevelMeters: 1, Unchecked: []string{"baro"}},
		Suspects:   []string{"gps0", "gps1"},
	}

	b.want("the message", *b.integrityMessage(&d), msgs.Integrity{
		Header: b.selection.Header, Risk: 0.001, Power: 4.75, Suspects: []string{"gps0", "gps1"},
		Horizontal: msgs.Protection{Available: true, Level: 7.21, Disagreement: 4},
		Vertical:   msgs.Protection{Level: math.Inf(1), Unchecked: []string{"baro"}},
	}, 0)

	status := b.diagnosticsMessage(&d).Status[4]
	b.want("the diagnostics", []any{status.Name, status.Level, status.Message}, []any{
		"uav/sensor_selector: integrity", msgs.DiagnosticWarn,
		"gps0 or gps1 is lying; within 7.3 m horizontally; no level vertically (nothing checks baro)",
	}, 0)

	markers := b.markersMessage(&d)
	disc := markerIn(markers, "protection")
	b.want("the disc", []any{disc.Action, disc.Scale.X, disc.Color}, []any{msgs.MarkerAdd, 14.42, doubtColor}, 0)
	b.want("the caption", markerIn(markers, "suspects").Text, "gps0 or gps1 is lying", 0)

	d.Integrity = scheduler.Integrity{Horizontal: scheduler.Protection{Unchecked: []string{"gps0"}}}
	markers = b.markersMessage(&d)
	b.want("the disc without a level", markerIn(markers, "protection").Action, msgs.MarkerDelete, 0)
	b.want("the caption", markerIn(markers, "suspects").Text, "nothing checks gps0", 0)
	b.want("the diagnostics' level", b.diagnosticsMessage(&d).Status[4].Level, msgs.DiagnosticOK, 0)
}

func TestTheTermsTheLimitingCauseAndTheRemedyArePublished(t *testing.T) {
	b := newBench(t, "sensors: [gps0, gps1, baro]")
	d := *b.decision
	d.Integrity = scheduler.Integrity{
		Horizontal: scheduler.Protection{Available: true, LevelMeters: 7, LimitedBy: "gps1", Terms: []scheduler.Term{
			{Available: true, Meters: 5, SigmaMeters: 1},
			{Cause: "gps1", Available: true, Meters: 7, SeparationMeters: 2, SigmaMeters: 1},
		}},
		Vertical: scheduler.Protection{LimitedBy: "baro", Remedy: "add a rangefinder", Terms: []scheduler.Term{{Cause: "baro"}}},
	}

	b.want("the message", *b.termsMessage(&d), msgs.IntegrityTerms{
		Header: b.selection.Header,
		Horizontal: msgs.ProtectionTerms{LimitedBy: "gps1", Terms: []msgs.ProtectionTerm{
			{Available: true, Level: 5, Sigma: 1}, {Cause: "gps1", Available: true, Level: 7, Separation: 2, Sigma: 1},
		}},
		Vertical: msgs.ProtectionTerms{
			LimitedBy: "baro", Remedy: "add a rangefinder", Terms: []msgs.ProtectionTerm{{Cause: "baro", Level: math.Inf(1)}},
		},
	}, 0)

	status := &b.diagnosticsMessage(&d).Status[4]
	b.want("the diagnostics", []string{valueOf(status, "horizontal level limited by"), valueOf(status, "vertical remedy")},
		[]string{"gps1", "add a rangefinder"}, 0)
}

func TestTheRemedyIsLoggedOnceAndNotForAPassingGap(t *testing.T) {
	b := newBench(t, "sensors: [gps0]")
	d := *b.decision
	pass := func(length time.Duration, remedy string) {
		d.Integrity = scheduler.Integrity{Horizontal: scheduler.Protection{LimitedBy: "gps0", Remedy: remedy}}
		for end := d.Time + length; d.Time < end; d.Time += tickPeriod {
			b.logRemedies(&d)
		}
	}
	for range 3 {
		pass(time.Second, "")
		pass(3*time.Second, "add a witness")
	}
	b.wantLogged("protection level", 0)
	for range 3 {
		pass(time.Minute, "add a witness")
		pass(time.Second, "")
	}
	b.wantLogged("there is no horizontal protection level: add a witness", 1)
}

func TestABetaAboveOneAndAVehicleTooLargeAreWarnedOf(t *testing.T) {
	large := "sensors: [gps"
	for i := range 99 {
		large += fmt.Sprint(", baro", i)
	}
	for parameters, want := range map[string]string{
		"beta: 1":                         "",
		"beta: 2, fault_detection: false": "",
		"beta: 2":                         "covers only one cause",
		large + "]":                       "may not keep up with 10 ticks a second",
	} {
		got := strings.Join(mustConfigure(t, parameters).Warnings, "\n")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%.40s: got %q, want %q", parameters, got, want)
		}
	}
}

func TestNamesAndLatenciesReachTheScheduler(t *testing.T) {
	s := mustConfigure(t, "sensors: [gps, tag], tag: {position: [0, 0, 0], camera: belly}, belly.latency: 0.08, "+
		"gps.latency: 0.2, groups: [rail], rail.members: [gps, tag]").Scheduler
	if s.Cameras[0].Name != "belly" || !slices.Equal(s.GroupNames, []string{"rail"}) ||
		s.Sensors[0].Latency != 200*time.Millisecond || s.Sensors[1].Latency != 80*time.Millisecond {
		t.Errorf("the scheduler is given %+v", s)
	}
}

// The diagnostics are left out: they are text, once a second.
func TestATickAndItsReadingsAllocateNothing(t *testing.T) {
	const priced = "gps0.power: 0.5, gps1.power: 0.5, independent_failures: true, "
	for _, budget := range []string{"", priced + "power_budget: 0.7, ", priced + "protection_limit.horizontal: 15, "} {
		wantNoAllocation(t, budget)
	}
}

func wantNoAllocation(t *testing.T, budget string) {
	t.Helper()
	var published int
	core := must(NewCore(mustConfigure(t, withOrigin+budget+"sensors: [gps0, gps1], publish_tf: true"), Outputs{
		Selection: func(*msgs.Selection) {}, Integrity: func(*msgs.Integrity) { published++ },
		Odometry: func(*msgs.Odometry) {}, Transform: func(*msgs.TFMessage) {},
		Markers: func(*msgs.MarkerArray) {}, Enable: func(int, bool) {}, IntegrityTerms: func(*msgs.IntegrityTerms) {},
	}, nil))

	const ticks = 200
	var encoded []byte
	now, fix := 1000*time.Second, fixAt(msgs.Header{}, r3.Vec{})
	fly := func() {
		for i := range ticks {
			fix.Header.Stamp, fix.Altitude = msgs.NewTime(now), 400+math.Sin(float64(i))
			encoded = cdr.Append(encoded[:0], fix)
			core.Handle("/uav/gps0/fix", encoded, now)
			core.Handle("/uav/gps1/fix", encoded, now)
			now += tickPeriod
			core.Tick(now)
		}
	}

	// Go builds the cache of a type assertion once, at a random call. The mean of a few runs rounds that away.
	const runs = 4
	if allocations := testing.AllocsPerRun(runs, fly); allocations > 0 || published != (runs+1)*ticks {
		t.Errorf("with %q, %d ticks made %v allocations, and all runs together published the integrity %d times",
			budget, ticks, allocations, published)
	}
}

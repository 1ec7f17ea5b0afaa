package node

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/dds"
	"github.com/sensorselector/sensor-selector/msgs"
)

// ground is another node on an in-memory network with a live one. Its tests run on synctest's simulated clock.
type ground struct {
	*ros.Node
	t          *testing.T
	bus        *dds.Bus
	selections map[string][]msgs.Selection // For each namespace.
	logs       []string
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newGround(t *testing.T) *ground {
	g := &ground{t: t, bus: &dds.Bus{}, selections: map[string][]msgs.Selection{}}
	g.Node = must(ros.NewNode(g.bus.Join(), ros.Config{Names: ros.Names{Node: "ground"}}))
	t.Cleanup(func() { _ = g.Close() })
	must(ros.Subscribe(g.Node, "/rosout", ros.ParametersQoS, func(m *msgs.Log) { g.logs = append(g.logs, m.Msg) }))
	return g
}

// launch runs a node until the test ends.
func (g *ground) launch(namespace, parameters string) {
	must(ros.Subscribe(g.Node, namespace+"/sensor_selector/selection", ros.DefaultQoS, func(m *msgs.Selection) {
		g.selections[namespace] = append(g.selections[namespace], msgs.Selection{
			Header: m.Header, Tick: m.Tick, Resets: m.Resets, Policy: m.Policy, Active: slices.Clone(m.Active),
		})
	}))

	names := ros.Names{Node: DefaultName, Namespace: namespace}
	config := must(ConfigureFromYAML(names.FullName(), "test", []byte("/**: {ros__parameters: {"+parameters+"}}")))
	rosNode := must(ros.NewNode(g.bus.Join(), ros.Config{Names: names}))

	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := Run(g.t.Context(), rosNode, config); err != nil {
			g.t.Error(err)
		}
		_ = rosNode.Close()
	}()
	synctest.Wait()
	g.t.Cleanup(func() { <-done })
}

func (g *ground) spin(d time.Duration) { _ = g.Spin(g.t.Context(), time.Now().Add(d)) }

func (g *ground) latest(namespace string) msgs.Selection {
	return g.selections[namespace][len(g.selections[namespace])-1]
}

func (g *ground) call(service string, request, response msgs.Message) {
	g.t.Helper()
	if err := must(g.NewClient(testName+"/"+service, request, response)).Call(g.t.Context(), request,
		response); err != nil {
		g.t.Fatal(err)
	}
}

func (g *ground) wantLogged(words string, times int) {
	g.t.Helper()
	if all := strings.Join(g.logs, "\n"); strings.Count(all, words) != times {
		g.t.Errorf("want %q %d times in:\n%s", words, times, all)
	}
}

func integer(name string, value int64) msgs.Parameter {
	return msgs.Parameter{Name: name, Value: msgs.ParameterValue{Type: msgs.ParameterInteger, IntegerValue: value}}
}

func TestLiveNodeTicksAtItsRateAndResets(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGround(t)
		g.launch("/uav", "rate: 50")
		g.spin(2010 * time.Millisecond)
		if got := g.latest("/uav").Tick; got != 101 {
			t.Errorf("%d ticks in 2 s, want 101", got)
		}

		var response msgs.TriggerResponse
		g.call("reset", &msgs.TriggerRequest{}, &response)
		g.spin(20 * time.Millisecond)
		if got := g.latest("/uav"); got.Tick != 1 || got.Resets != 1 || !response.Success {
			t.Errorf("got %+v after %+v, want tick 1 and one reset", got, response)
		}
	})
}

func TestAlphaAndBetaChangeInFlightAndAreCheckedTogether(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGround(t)
		var changed []string
		must(ros.Subscribe(g.Node, "/parameter_events", ros.ParametersQoS, func(m *msgs.ParameterEvent) {
			for _, parameter := range m.ChangedParameters {
				changed = append(changed, parameter.Name)
			}
		}))
		g.launch("/uav", "beta: 4")

		var each msgs.SetParametersResponse
		g.call("set_parameters", &msgs.SetParametersRequest{
			Parameters: []msgs.Parameter{integer("alpha", 3), integer("seed", 1)},
		}, &each)
		for i, words := range []string{"beta is 4", "read-only"} {
			if result := each.Results[i]; result.Successful || !strings.Contains(result.Reason, words) {
				t.Errorf("got %+v, want a refusal with %q", result, words)
			}
		}

		var both msgs.SetParametersAtomicallyResponse
		g.call("set_parameters_atomically", &msgs.SetParametersAtomicallyRequest{Parameters: []msgs.Parameter{
			integer("alpha", 3), integer("beta", 2),
			{Name: "policy", Value: msgs.ParameterValue{Type: msgs.ParameterString, StringValue: "exact"}},
		}}, &both)
		g.spin(2 * tickPeriod)
		if got := g.latest("/uav"); len(got.Active) != 3 || got.Policy != "exact" || len(changed) != 3 {
			t.Errorf("after %+v: %+v, and events for %v", both, got, changed)
		}
		g.wantLogged("beta is 4, so the selection survives", 1)
		g.wantLogged("beta is 2, so the selection survives", 1)
	})
}

func TestBestEffortSensorsAreHeardAndSilentOrMistypedOnesAreNamed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGround(t)
		g.launch("/uav", "sensors: [gps0, gps1, baro, range]")
		fixes := must(g.Advertise("/uav/gps0/fix", &msgs.NavSatFix{}, ros.SensorQoS))
		must(g.Advertise("/uav/gps1/fix", &msgs.Range{}, ros.SensorQoS))
		must(g.Advertise("/uav/baro/pressure", &msgs.FluidPressure{}, ros.SensorQoS))

		for range 200 {
			if err := fixes.Publish(&msgs.NavSatFix{Latitude: 47, Longitude: 8}); err != nil {
				t.Fatal(err)
			}
			g.spin(tickPeriod)
		}
		g.wantLogged("gps0: set the origin to 47.0000000°, 8.0000000°", 1)
		g.wantLogged("/uav/gps0/fix", 0)
		g.wantLogged("sensor_msgs/msg/Range", 1)
		g.wantLogged("/uav/gps1/fix in 5 s: its publisher does not match", 1)
		g.wantLogged("/uav/baro/pressure in 5 s: its publisher is silent", 1)
		g.wantLogged("/uav/range/range in 5 s: nobody publishes it", 1)
		g.wantLogged("/failures", 0)
	})
}

func TestDriverThatIsSwitchedOffMayBeSilent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGround(t)
		g.launch("/uav", "sensors: [gps, baro], alpha: 1, gps.always_on: true")
		must(g.Advertise("/uav/baro/pressure", &msgs.FluidPressure{}, ros.SensorQoS))
		g.spin(time.Minute)
		g.wantLogged("nothing has arrived on /uav/gps/fix", 1)
		g.wantLogged("nothing has arrived on /uav/baro/pressure", 0)
	})
}

func TestSimulatedTimeWaitsForTheClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGround(t)
		g.launch("/uav", "use_sim_time: true")
		g.spin(6 * time.Second)
		g.wantLogged("nothing has arrived on /clock", 1)

		clock := must(g.Advertise("/clock", &msgs.Clock{}, ros.DefaultQoS))
		for millis := range time.Duration(250) {
			if err := clock.Publish(&msgs.Clock{Clock: msgs.NewTime(millis * time.Millisecond)}); err != nil {
				t.Fatal(err)
			}
		}
		g.spin(time.Second)
		if got := g.selections["/uav"]; len(got) != 3 || got[2].Header.Stamp.Duration() != 2*tickPeriod {
			t.Errorf("got %+v, want ticks at 0, 0.1 and 0.2 s", got)
		}
	})
}

func TestTwoVehiclesDoNotDisturbEachOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGround(t)
		g.launch("/uav1", "sensors: [gps0, gps1]")
		g.launch("/uav2", "sensors: [gps0, gps1]")
		reports := must(g.Advertise("/uav1/sensor_selector/failures", &msgs.Failures{}, ros.DefaultQoS))
		if err := reports.Publish(&msgs.Failures{Sensors: []string{"gps0"}, Duration: 60}); err != nil {
			t.Fatal(err)
		}
		g.spin(2 * time.Second)

		if one, two := g.latest("/uav1").Active, g.latest("/uav2").Active; !slices.Equal(one, []string{"gps1"}) ||
			len(two) != 2 {
			t.Errorf("the active sets are %v and %v", one, two)
		}
	})
}

package injector

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/dds"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/fault"
)

// bench is an injector in front of one rangefinder. It runs in a synctest bubble, whose wall clock is simulated.
type bench struct {
	t    *testing.T
	node *ros.Node

	ranges []float32
	failed []string
	logged []string
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func runBench(t *testing.T, simTime bool, schedule string, test func(*bench)) {
	synctest.Test(t, func(t *testing.T) {
		var bus dds.Bus
		join := func(name string) *ros.Node {
			node := must(ros.NewNode(bus.Join(), ros.Config{Names: ros.Names{Node: name}}))
			t.Cleanup(func() { must(0, node.Close()) })
			return node
		}

		b := &bench{t: t, node: join("bench")}
		must(ros.Subscribe(b.node, "/faulty/range", ros.SensorQoS, func(m *msgs.Range) {
			b.ranges = append(b.ranges, m.Range)
		}))
		must(ros.Subscribe(b.node, "/selector/failures", ros.DefaultQoS, func(m *msgs.Failures) {
			b.failed = append(b.failed, m.Sensors...)
		}))
		must(ros.Subscribe(b.node, "/rosout", ros.DefaultQoS, func(m *msgs.Log) { b.logged = append(b.logged, m.Msg) }))

		selector := Selector{
			Name: "/selector", SimTime: simTime,
			Inputs: []Input{{"/range", &msgs.Range{}}}, Sensors: []fault.Sensor{{Name: "lidar", Topic: "/range"}},
		}
		ctx, stop := context.WithCancel(t.Context())
		node, done := join(NodeName), make(chan error)
		go func() { done <- Run(ctx, node, selector, must(fault.ParseCommand(schedule)), 1) }()
		synctest.Wait()

		test(b)
		stop()
		must(0, <-done)
	})
}

func (b *bench) publish(topic string, m msgs.Message) {
	must(0, must(b.node.Advertise(topic, m, ros.DefaultQoS)).Publish(m))
	synctest.Wait()
}

func (b *bench) measure(meters float32) { b.publish("/range", &msgs.Range{Range: meters}) }

func (b *bench) setClock(seconds int32) {
	b.publish(ClockTopic, &msgs.Clock{Clock: msgs.Time{Sec: seconds}})
}

func (b *bench) command(text string) { b.publish("/fault_injector/command", &msgs.String{Data: text}) }

func (b *bench) expectRanges(want ...float32) {
	b.t.Helper()
	must(0, b.node.Spin(b.t.Context(), time.Now().Add(time.Millisecond)))
	if !cmp.Equal(b.ranges, want) {
		b.t.Errorf("got %v, want %v", b.ranges, want)
	}
	b.ranges = nil
}

func TestTheScheduleCountsFromTheFirstClockAndRestartsWithIt(t *testing.T) {
	runBench(t, true, "{kind: jump, sensors: lidar, start: 5, offset: 10}", func(b *bench) {
		b.measure(1)
		for _, seconds := range []int32{100, 104, 105, 0, 5} {
			b.setClock(seconds)
			b.measure(2)
		}
		b.expectRanges(1, 2, 2, 12, 2, 12)
	})
}

func TestOnTheWallClockADelayedReadingArrivesWithoutAnother(t *testing.T) {
	runBench(t, false, "{kind: delay, sensors: lidar, delay: 2}", func(b *bench) {
		b.measure(1)
		time.Sleep(1900 * time.Millisecond)
		b.expectRanges()
		time.Sleep(200 * time.Millisecond)
		b.expectRanges(1)
	})
}

func TestCommandsStartAndClearFaultsAndABadOneIsLogged(t *testing.T) {
	runBench(t, false, "[]", func(b *bench) {
		b.command("{kind: dropout, sensors: lidar, announce: true}")
		b.measure(1)
		b.command("{kind: clear}")
		b.measure(2)
		b.command("{kind: dropout, sensors: lidr}")
		b.measure(3)

		b.expectRanges(2, 3)
		if !cmp.Equal(b.failed, []string{"lidar", "lidar"}) {
			b.t.Errorf("the report and its clearing named %v", b.failed)
		}
		if log := strings.Join(b.logged, "\n"); !strings.Contains(log, "did you mean") {
			b.t.Errorf("the log is:\n%s", log)
		}
	})
}

func TestTheAttackerAnswersASelection(t *testing.T) {
	runBench(t, false, "{kind: attack}", func(b *bench) {
		b.measure(1)
		b.publish("/selector/selection", &msgs.Selection{WorstRemoval: []string{"lidar"}})
		b.measure(2)
		b.expectRanges(1)
		if len(b.failed) > 0 {
			b.t.Errorf("a silent attack was announced: %v", b.failed)
		}
	})
}

package onboard

import (
	"context"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/fastdds"
	"github.com/sensorselector/sensor-selector/msgs"
)

// With this set, the test binary is the echo.
const echoVariable = "ONBOARD_ECHO"

// runEcho sends back every message untouched, with the QoS that /clock and the selection have.
func runEcho() {
	environment := must(ros.ReadEnvironment(os.Getenv))
	node := must(ros.NewNode(must(fastdds.Open(environment.Network)),
		ros.Config{Names: ros.Names{Node: "echo"}, Environment: environment}))
	pong := must(node.Advertise("/pong", &msgs.Clock{}, ros.DefaultQoS))
	must(node.SubscribeCDR("/ping", &msgs.Clock{}, ros.SensorQoS, func(data []byte) { _ = pong.PublishCDR(data) }))
	panic(node.Spin(context.Background(), time.Time{}))
}

func percentile(times []time.Duration, percent int) float64 {
	slices.Sort(times)
	return float64(times[(len(times)-1)*percent/100]) / float64(time.Microsecond)
}

// BenchmarkTickToSelection times from publishing the /clock that makes a tick due to the arrival of its selection,
// with 13 sensors in flight, in turns with the round trip of the same message through a bare echo.
func BenchmarkTickToSelection(b *testing.B) {
	const rounds = 2000
	h := launch(b, "use_sim_time:=true")
	echo := exec.Command(os.Args[0])
	echo.Env = append(os.Environ(), echoVariable+"=1")
	h.start(echo)

	var answered msgs.Time
	var arrived time.Time
	h.heard = func(m *msgs.Selection) { arrived, answered = time.Now(), m.Header.Stamp }
	must(ros.Subscribe(h.Node, "/pong", ros.DefaultQoS, func(m *msgs.Clock) { arrived, answered = time.Now(), m.Clock }))
	h.publishers["/ping"] = must(h.Advertise("/ping", &msgs.Clock{}, ros.SensorQoS))
	h.await("the echo", func() bool {
		h.publish("/ping", &msgs.Clock{Clock: msgs.Time{Sec: -1}})
		return answered.Sec == -1
	})
	h.flyUntil("a settled estimate", func() bool { return h.now > 5*time.Second })

	roundTrip := func(topic string) time.Duration {
		_ = h.Spin(b.Context(), time.Now().Add(2*time.Millisecond)) // Both answer from idle, as between ticks.
		clock := &msgs.Clock{Clock: msgs.NewTime(h.now)}
		answered = msgs.Time{}
		sent := time.Now()
		h.publish(topic, clock)
		h.await("an answer", func() bool { return answered == clock.Clock })
		return arrived.Sub(sent)
	}

	var ticks, echoes, decisions []time.Duration
	for b.Loop() {
		for range rounds {
			h.now += 100 * time.Millisecond
			ticks, echoes = append(ticks, roundTrip(clockTopic)), append(echoes, roundTrip("/ping"))
			decisions = append(decisions, time.Duration(h.selection.DecisionTime*float64(time.Second)))
			h.sense(h.now)
		}
	}

	b.ReportMetric(0, "ns/op")
	b.ReportMetric(percentile(ticks, 50), "tick-median-µs")
	b.ReportMetric(percentile(ticks, 99), "tick-p99-µs")
	b.ReportMetric(percentile(echoes, 50), "echo-median-µs")
	b.ReportMetric(percentile(echoes, 99), "echo-p99-µs")
	b.ReportMetric(percentile(decisions, 50), "decision-median-µs")
	b.ReportMetric(percentile(ticks, 50)/percentile(echoes, 50), "tick/echo")
}

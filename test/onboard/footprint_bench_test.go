package onboard

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/node"
)

// usage returns a process's peak resident megabytes, and the processor time of all its threads.
func usage(pid int) (megabytes float64, processor time.Duration) {
	_, peak, _ := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)))), "VmHWM:")
	megabytes = must(strconv.ParseFloat(strings.Fields(peak)[0], 64)) * 1024 / 1e6

	for _, thread := range must(filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))) {
		if text, err := os.ReadFile(thread); err == nil {
			processor += time.Duration(must(strconv.ParseInt(strings.Fields(string(text))[0], 10, 64)))
		}
	}
	return megabytes, processor
}

// stream publishes each topic at its rate for a time, and returns the number of messages.
func (h *harness) stream(hertz map[string]int, length time.Duration) (messages int) {
	sent := map[string]int{}
	for start := time.Now(); time.Since(start) < length; {
		for i, topic := range sensorTopics {
			// Each topic has its own phase, as real drivers do.
			for float64(sent[topic])+float64(i)/5 < time.Since(start).Seconds()*float64(hertz[topic]) {
				h.publish(topic, h.read(topic, time.Duration(time.Now().UnixNano())))
				sent[topic]++
				messages++
			}
		}
		_ = h.Spin(h.tb.Context(), time.Now().Add(time.Millisecond))
	}
	return messages
}

// BenchmarkFootprint runs the node at a 50 Hz tick with 13 sensors, at their usual rates and under a flood.
// Memory is flat if the peak at the end is that of half-way.
func BenchmarkFootprint(b *testing.B) {
	const tickPeriod, warmUp, half = 20 * time.Millisecond, 5 * time.Second, 30 * time.Second

	for _, load := range []struct {
		name  string
		hertz map[string]int
	}{
		{"flight", map[string]int{gps0Topic: 10, gps1Topic: 10, rangeTopic: 50, landmarksTopic: 30, imuTopic: 100}},
		{
			"flood",
			map[string]int{gps0Topic: 1000, gps1Topic: 1000, rangeTopic: 1000, landmarksTopic: 1000, imuTopic: 1000},
		},
	} {
		b.Run(load.name, func(b *testing.B) {
			h := launch(b, "rate:=50")
			var status map[string]string
			must(ros.Subscribe(h.Node, "/diagnostics", ros.DefaultQoS, func(m *msgs.DiagnosticArray) {
				status = map[string]string{}
				for _, value := range m.Status[0].Values {
					status[value.Key] = value.Value
				}
			}))
			h.stream(load.hertz, warmUp)

			var lateness []time.Duration
			h.heard = func(m *msgs.Selection) {
				due := m.Header.Stamp.Duration().Truncate(tickPeriod)
				lateness = append(lateness, time.Duration(h.Arrival().UnixNano())-due)
			}
			for b.Loop() {
				_, before := usage(h.process.Process.Pid)
				messages := h.stream(load.hertz, half)
				halfway, _ := usage(h.process.Process.Pid)
				messages += h.stream(load.hertz, half)
				peak, after := usage(h.process.Process.Pid)

				b.ReportMetric(float64(messages)/(2*half).Seconds(), "messages/s")
				b.ReportMetric(100*float64(after-before)/float64(2*half), "%core")
				b.ReportMetric(peak, "peak-MB")
				b.ReportMetric(peak/halfway, "peak/halfway")
			}

			if len(h.selection.Failed) > 0 {
				b.Errorf("the flight was not healthy: %+v", h.selection)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(percentile(lateness, 99)/1000, "late-p99-ms")
			b.ReportMetric(must(strconv.ParseFloat(status["missed ticks"], 64)), "missed-ticks")
			b.ReportMetric(must(strconv.ParseFloat(status["messages lost to a full queue"], 64)), "dropped")
		})
	}
}

// BenchmarkTenHours compares the live heap after ten simulated hours with that after one. A sensor fails each minute.
func BenchmarkTenHours(b *testing.B) {
	const step = 100 * time.Millisecond
	parameters := "/**: {ros__parameters: {" + strings.Replace(originParameter(), ":=", ": ", 1) + "}}"
	config := must(node.ConfigureFromYAML("/sensor_selector", "benchmark", []byte(parameters)))

	for b.Loop() {
		core := must(node.NewCore(config, node.Outputs{
			Selection: func(*msgs.Selection) {}, Odometry: func(*msgs.Odometry) {},
			Diagnostics: func(*msgs.DiagnosticArray) {}, Markers: func(*msgs.MarkerArray) {},
		}, nil))
		v, now := newVehicle(), step
		var data []byte

		heapAt := func(end time.Duration) float64 {
			for ; now < end; now += step {
				d := core.Tick(now)
				if now%time.Minute == 0 {
					core.HandleMessage(failuresTopic, &msgs.Failures{
						Sensors: []string{config.Sensors[d.Active[0]].Name}, Duration: 5,
					}, now)
				}
				for _, topic := range sensorTopics {
					if silent := topic == landmarksTopic && now%time.Minute > 50*time.Second; !silent {
						data = cdr.Append(data[:0], v.read(topic, now))
						core.Handle(topic, data, now)
					}
				}
			}
			runtime.GC()
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			runtime.KeepAlive(core)
			return float64(memory.HeapAlloc)
		}

		one := heapAt(time.Hour)
		ten := heapAt(10 * time.Hour)
		b.ReportMetric(one/1e3, "1h-heap-kB")
		b.ReportMetric(ten/1e3, "10h-heap-kB")
		b.ReportMetric(ten/one, "10h/1h")
	}
}

package node

import (
	"fmt"
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/dds"
	"github.com/sensorselector/sensor-selector/msgs"
)

// advertise makes the publishers, and returns the outputs that feed them.
func (l *live) advertise() Outputs {
	selections := l.publisher(selectionTopic, &msgs.Selection{}, ros.DefaultQoS)
	integrity := l.publisher(integrityTopic, &msgs.Integrity{}, ros.DefaultQoS)
	terms := l.publisher(termsTopic, &msgs.IntegrityTerms{}, ros.DefaultQoS)
	odometry := l.publisher(odometryTopic, &msgs.Odometry{}, ros.DefaultQoS)
	diagnostics := l.publisher(diagnosticsTopic, &msgs.DiagnosticArray{}, ros.DefaultQoS)
	markers := l.publisher(markersTopic, &msgs.MarkerArray{}, ros.DefaultQoS)
	for _, sensor := range l.config.Sensors {
		l.enable = append(l.enable, l.publisher(enableTopics+sensor.Name, &msgs.Bool{}, ros.LatchedQoS))
	}
	for _, device := range l.config.Scheduler.Devices() {
		l.enable = append(l.enable, l.publisher(enableTopics+device.Name, &msgs.Bool{}, ros.LatchedQoS))
	}

	recordedSelection, recordedOdometry := l.config.resolve(selectionTopic), l.config.resolve(odometryTopic)
	recordedIntegrity := l.config.resolve(integrityTopic)
	tickEvent := &msgs.RecorderEvent{Kind: msgs.RecorderEventTick}
	enable := &msgs.Bool{}
	started := time.Now()

	outputs := Outputs{
		Selection: func(m *msgs.Selection) {
			l.send(selections, m)
			l.recorder.WriteEvent(l.core.lastTick, tickEvent)
			l.recorder.WriteMessage(recordedSelection, l.core.lastTick, m)
		},
		Integrity: func(m *msgs.Integrity) {
			l.send(integrity, m)
			l.recorder.WriteMessage(recordedIntegrity, l.core.lastTick, m)
		},
		IntegrityTerms: func(m *msgs.IntegrityTerms) { l.send(terms, m) },
		Odometry: func(m *msgs.Odometry) {
			l.send(odometry, m)
			l.recorder.WriteMessage(recordedOdometry, l.core.lastTick, m)
		},
		Enable: func(sensor int, on bool) {
			enable.Data = on
			l.send(l.enable[sensor], enable)
		},
		Diagnostics: func(m *msgs.DiagnosticArray) {
			l.describeTransport(&m.Status[0])
			l.send(diagnostics, m)
		},
		Markers: func(m *msgs.MarkerArray) {
			if markers.Matched() > 0 {
				l.send(markers, m)
			}
		},
		Stopwatch: func() time.Duration { return time.Since(started) },
	}
	outputs.EnableDevice = func(device int, on bool) { outputs.Enable(len(l.config.Sensors)+device, on) }
	if l.config.publishTF {
		transforms := l.publisher(tfTopic, &msgs.TFMessage{}, dds.QoS{Reliable: true, Depth: 100})
		outputs.Transform = func(m *msgs.TFMessage) { l.send(transforms, m) }
	}
	return outputs
}

func (l *live) publisher(topic string, kind msgs.Message, qos dds.QoS) *ros.Publisher {
	publisher, err := l.ros.Advertise(topic, kind, qos)
	l.note(err)
	return publisher
}

// send publishes. A message that cannot go out is no reason to stop selecting.
func (l *live) send(publisher *ros.Publisher, m msgs.Message) {
	if err := publisher.Publish(m); err != nil {
		l.core.warn(publisher.Topic(), fmt.Sprintf("cannot publish on %s: %v", publisher.Topic(), err))
	}
}

// describeTransport adds to the node's status what only a live node has.
func (l *live) describeTransport(status *msgs.DiagnosticStatus) {
	status.Values = append(status.Values, count("messages lost to a full queue", l.ros.Dropped()))
	if l.config.recording.path == "" {
		return
	}

	lost, err := l.recorderHealth()
	status.Values = append(status.Values, count("records lost by the recorder", lost))
	if err != nil && status.Level == msgs.DiagnosticOK {
		status.Level, status.Message = msgs.DiagnosticWarn, "the flight recorder has stopped: "+err.Error()
	}
}

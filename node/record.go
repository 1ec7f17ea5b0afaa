package node

import (
	"fmt"
	"log/slog"
	"time"

	"github.com/sensorselector/sensor-selector/internal/blackbox"
	"github.com/sensorselector/sensor-selector/internal/portable"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/selection"
)

// recording is where the flight recorder writes, and how much.
type recording struct {
	path                                                  string
	minFreeMegabytes, maxFileMegabytes, maxTotalMegabytes float64
	deleteOldest, required                                bool
}

func (c *Config) defineRecording() {
	set, r, megabytes := c.parameters, &c.recording, param.Unit("MB")
	set.String(&r.path, "record", "",
		"A folder, or a name that ends in .mcap, for the flight recorder. Empty records nothing.")
	set.Float(&r.minFreeMegabytes, "record_min_free", -1,
		"The space that recording leaves free. -1 is a tenth of the disk, up to 500 MB.", megabytes, param.Between(-1, 1e9))
	set.Float(&r.maxFileMegabytes, "record_max_file", 250,
		"At this size the recording goes on in another file. 0 is no limit.", megabytes, param.Between(0, 1e9))
	set.Float(&r.maxTotalMegabytes, "record_max_total", 0,
		"The most that this node's recordings there may take together. 0 is no limit.", megabytes, param.Between(0, 1e9))
	set.Bool(&r.deleteOldest, "record_delete_oldest", false,
		"At a limit, delete this node's oldest recordings there. Otherwise recording ends.")
	set.Bool(&r.required, "record_required", false,
		"If the recording was cut or has a gap, the node flies on, but its exit status is 1.")
}

func (r *recording) limits() blackbox.Limits {
	return blackbox.Limits{
		MinFreeBytes:  int64(r.minFreeMegabytes * blackbox.Megabyte),
		MaxFileBytes:  int64(r.maxFileMegabytes * blackbox.Megabyte),
		MaxTotalBytes: int64(r.maxTotalMegabytes * blackbox.Megabyte),
		DeleteOldest:  r.deleteOldest,
	}
}

// openRecorder starts the flight recorder, or returns a nil one, which records nothing.
func openRecorder(config *Config, inputs []*input, log *slog.Logger) (*blackbox.Recorder, error) {
	if config.recording.path == "" {
		return nil, nil
	}

	if portable.Fuses() {
		log.Warn("this build fuses multiply-add, so on another processor the recording may not replay tick for tick; " +
			"build with make, or with -gcflags=all=-d=fmahash=qn")
	}

	flight := blackbox.Flight{
		Node:        config.Name,
		Parameters:  config.YAML(),
		EventsTopic: config.resolve(eventsTopic),
		Topics: map[string]msgs.Message{
			config.resolve(selectionTopic): &msgs.Selection{},
			config.resolve(integrityTopic): &msgs.Integrity{},
			config.resolve(startUpTopic):   &blackbox.StartUp{},
			config.resolve(budgetTopic):    &blackbox.Budget{},
			config.resolve(vouchTopic):     &blackbox.Vouch{},
			config.resolve(odometryTopic):  &msgs.Odometry{},
		},
	}
	for _, in := range inputs {
		flight.Topics[in.topic] = in.message
	}

	recorder, err := blackbox.Open(config.recording.path, config.recording.limits(), flight, log)
	if err != nil {
		return nil, fmt.Errorf("parameter record: %w", err)
	}
	return recorder, nil
}

// startRecorder fails only on the ground. After a restart in flight the vehicle needs the node more than the recording.
func (l *live) startRecorder() error {
	l.recorder, l.recorderErr = openRecorder(l.config, l.core.inputs, l.log)
	if l.recorderErr != nil && l.flight.earlier != nil {
		l.log.Warn("flying on without the flight recorder: " + l.recorderErr.Error())
		return nil
	}
	return l.recorderErr
}

func (l *live) recorderHealth() (lost uint64, err error) {
	if l.recorder == nil {
		return 0, l.recorderErr
	}
	return l.recorder.Health()
}

// closeRecorder fails if the recording is required and not whole.
func (l *live) closeRecorder() error {
	l.recorder.Close()
	if !l.config.recording.required {
		return nil
	}
	switch lost, err := l.recorderHealth(); {
	case err != nil:
		return fmt.Errorf("the recording was cut: %w", err)
	case lost > 0:
		return fmt.Errorf("the recording lacks %d records, because its disk was too slow", lost)
	default:
		return nil
	}
}

func tuneEvent(t scheduler.Tuning) *msgs.RecorderEvent {
	return &msgs.RecorderEvent{
		Kind: msgs.RecorderEventTune, Alpha: uint32(t.Alpha), Beta: uint32(t.Beta), Policy: t.Policy.String(),
	}
}

// handleRecorderEvent does in a replay what the live node did when it wrote the event.
func (c *Core) handleRecorderEvent(m *msgs.RecorderEvent, now time.Duration) {
	switch m.Kind {
	case msgs.RecorderEventTick:
		c.Tick(now)
	case msgs.RecorderEventReset:
		c.Reset()
	case msgs.RecorderEventTune:
		policy, err := selection.ParsePolicy(m.Policy)
		if err == nil {
			err = c.Tune(scheduler.Tuning{Alpha: int(m.Alpha), Beta: int(m.Beta), Policy: policy})
		}
		if err != nil {
			c.log.Warn("ignoring a recorded change of parameters: " + err.Error())
		}
	case msgs.RecorderEventGap:
		c.log.Warn(fmt.Sprintf("the flight recorder lost %d records here, so the replay may differ from now on", m.Lost))
	}
}

// handleRecordedVouch does in a replay what the live node did when it wrote the record.
func (c *Core) handleRecordedVouch(*blackbox.Vouch, time.Duration) {
	if err := c.scheduler.Vouch(); err != nil {
		c.log.Warn("ignoring the operator's recorded word for the position: " + err.Error())
	}
}

package study

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// maxSensorRuns bounds the runs times the sensors, which both the time and the results grow with.
// Every α, β and policy for 13 sensors, with faults and with the attacker, comes to 10,000.
const maxSensorRuns = 250_000

// waveBytes is about what the runs that share one reading of the recording may take. Only a test changes it.
var waveBytes = 128 << 20

func (s *study) maxRuns() int { return max(maxSensorRuns/len(s.config.Sensors), 4) }

func (s *study) tooManyRuns() error {
	return fmt.Errorf("the sweep is over the limit of %d runs for %d sensors (%d runs times sensors); "+
		"list fewer values of --alpha, --beta or --policy, or fewer budgets and limits", s.maxRuns(), len(s.config.Sensors), maxSensorRuns)
}

// laneBytes estimates what one run holds while it plays. Each device adds about four states, and a filter that
// leaves it out, of whose covariance there are about five copies.
func (s *study) laneBytes() int {
	devices := len(s.config.Scheduler.Cameras)
	for _, sensor := range s.config.Scheduler.Sensors {
		if sensor.Kind != scheduler.Landmark {
			devices++
		}
	}
	states, filters := 6+4*devices, 1+devices+len(s.config.Scheduler.Groups)
	return 5*8*states*states*filters + 16_000*len(s.config.Sensors)
}

// evaluate plays the runs in waves, so that memory does not grow with their number. Most studies are one wave.
// Each later one repeats the run with all sensors, which is cheaper than keeping what it says of every tick.
func (s *study) evaluate(ctx context.Context) (*Result, error) {
	others := slices.DeleteFunc(slices.Clone(s.lanes), func(l *lane) bool { return l == s.reference })
	waves := slices.Collect(slices.Chunk(others, max(waveBytes/s.laneBytes(), 1)))
	if len(waves) == 0 {
		waves = [][]*lane{nil}
	}

	var first *feed
	for i, wave := range waves {
		reference := s.reference
		if i > 0 {
			runtime.GC() // Or the last wave would stay until the heap has doubled.
			reference = newLane(s, reference.Variant, record.FiguresOnly)
			reference.setsBaseline = true
		}

		playing := append([]*lane{reference}, wave...)
		for _, l := range playing {
			if err := l.start(); err != nil {
				return nil, fmt.Errorf("%s: %w", l.describe(), err)
			}
		}
		fed, err := s.play(ctx, reference, wave, func(messages, total int) {
			if s.Progress != nil {
				s.Progress(i*total+messages, len(waves)*total)
			}
		})
		if err != nil {
			return nil, err
		}
		for _, l := range playing {
			l.release()
		}
		if i == 0 {
			first = fed
		}
	}

	s.warnings = slices.Concat(s.warnings, first.warnings(), s.untriedFaults())
	s.endsEarly = s.flight.Recorder == nil && first.rewinds == 0 && s.flight.GoesOnAfter(first.lastMessage)
	return s.result(first.gaps), nil
}

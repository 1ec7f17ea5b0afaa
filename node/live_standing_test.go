package node

import (
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	files "github.com/sensorselector/sensor-selector/internal/recording"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
)

// Only the start, or an operator, can tell the odometry where it is. So this vehicle has a level only on trust.
const trusting = "sensors: [gps0, vio], alpha: 2, imu.topic: '', trust_start: true"

func (s *sortie) trigger(service string) (response msgs.TriggerResponse) {
	s.t.Helper()
	s.call(service, &msgs.TriggerRequest{}, &response)
	return response
}

func (s *sortie) wantLevel(want bool, when string) {
	s.t.Helper()
	if got := s.integrity.Horizontal; got.Available != want {
		s.t.Errorf("%s, the horizontal protection is %+v", when, got)
	}
}

func TestTrustInTheStartIsGrantedOnceInAFlight(t *testing.T) {
	for name, movedMeters := range map[string]float64{"in place": 0, "far away": 5000} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSortie(t)
				s.start(trusting)
				s.fly(12 * time.Second)
				s.wantLevel(true, "after the start")

				for range 2 {
					s.crash()
					s.east += movedMeters
					s.start(trusting)
					s.fly(12 * time.Second)
					s.wantLevel(false, "after a restart")
				}

				s.trigger("reset")
				s.fly(12 * time.Second)
				s.wantLevel(true, "after the operator's reset")
			})
		})
	}
}

func TestThereIsNothingToVouchForWithoutAPosition(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSortie(t)
		s.start(trusting)
		s.spin(time.Second)
		if got := s.trigger("vouch"); got.Success || !strings.Contains(got.Message, "no position") {
			t.Errorf("got %+v", got)
		}
	})
}

// repetition feeds a flight recorder's file to a core, and compares what that publishes with what the file has.
type repetition struct {
	t         *testing.T
	core      *Core
	published map[string]string
	counts    map[string]int
}

func (r *repetition) Subscribe(topic scan.Topic) (scan.Subscription, error) {
	return scan.Subscription{Handle: func(now time.Duration, data []byte) error {
		r.counts[topic.Name]++
		if again, isOutput := r.published[topic.Name]; isOutput && again != string(data) && !r.t.Failed() {
			r.t.Errorf("message %d on %s differs from the flight's", r.counts[topic.Name], topic.Name)
		}
		r.core.Handle(topic.Name, data, now)
		return nil
	}}, nil
}

func (*repetition) Metadata(string, map[string]string) {}
func (r *repetition) Warn(text string)                 { r.t.Error(text) }

// wantRepeated ends the node, and checks that its recording gives its levels and estimates again, to the bit.
// It returns how many messages each topic has.
func (s *sortie) wantRepeated(parameters, folder string) map[string]int {
	s.stop()
	r := &repetition{t: s.t, published: map[string]string{}, counts: map[string]int{}}
	r.core = must(NewCore(mustConfigure(s.t, parameters), Outputs{
		Integrity: func(m *msgs.Integrity) { r.published[testName+"/integrity"] = string(cdr.Append(nil, m)) },
		Odometry:  func(m *msgs.Odometry) { r.published[testName+"/odometry"] = string(cdr.Append(nil, m)) },
	}, nil))

	paths := must(filepath.Glob(filepath.Join(folder, "*.mcap")))
	file := must(files.Open(paths[len(paths)-1]))
	must(0, file.Scan(s.t.Context(), r))
	must(0, file.Close())
	if len(r.published) != 2 {
		s.t.Errorf("the recording has only %v", r.counts)
	}
	return r.counts
}

func TestAResumedFlightThatWasVouchedForReplays(t *testing.T) {
	for name, movedMeters := range map[string]float64{"in place": 0, "far away": 5000} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s, folder := newSortie(t), t.TempDir()
				parameters := trusting + ", record: " + folder
				s.start(parameters)
				s.fly(3 * time.Second)
				s.crash()
				s.east += movedMeters
				s.start(parameters)
				s.fly(12 * time.Second)
				if got := s.trigger("vouch"); !got.Success {
					t.Errorf("got %+v", got)
				}
				s.fly(2 * time.Second)

				if counts := s.wantRepeated(parameters, folder); counts[testName+"/vouch"] != 1 {
					t.Errorf("the recording has %v", counts)
				}
			})
		})
	}
}

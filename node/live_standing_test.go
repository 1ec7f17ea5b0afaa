package node

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	files "github.com/sensorselector/sensor-selector/internal/recording"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/internal/ros"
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

// spoofed is a vehicle whose two poses have outvoted its GPS, which is 40 m off to the north.
type spoofed struct {
	*sortie
	lieMeters    float64
	hasWitnesses bool

	sent        int     // Positions that the autopilot has got.
	worstMeters float64 // The farthest north of them.
}

const witnessed = "origin: [47, 8, 400], sensors: [gps0, mocap0, mocap1], alpha: 3, imu.topic: '', autopilot.output: mavros"

func newSpoofed(t *testing.T, parameters string) *spoofed {
	s := &spoofed{sortie: newSortie(t), hasWitnesses: true}
	must(ros.Subscribe(s.Node, "/uav/mavros/odometry/out", ros.DefaultQoS, func(m *msgs.Odometry) {
		s.sent, s.worstMeters = s.sent+1, max(s.worstMeters, math.Abs(m.Pose.Pose.Position.Y))
	}))
	s.start(parameters)
	s.hover(10 * time.Second)
	s.lieMeters = 40
	s.hover(5 * time.Second)
	if !slices.Equal(s.selection.Failed, []string{"gps0"}) || s.sent == 0 {
		t.Fatalf("%v have failed, and %d positions were sent", s.selection.Failed, s.sent)
	}
	return s
}

func (s *spoofed) hover(length time.Duration) {
	random := rand.New(rand.NewPCG(uint64(time.Now().Unix()), 0)) // The clock is synctest's.
	noisy := func(northMeters, sigmaMeters float64) r3.Vec {
		noise := r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
		return r3.Add(r3.Vec{Y: northMeters, Z: 10}, r3.Scale(sigmaMeters, noise))
	}
	for range length / tickPeriod {
		s.send("/uav/gps0/fix", fixAt(msgs.Header{}, noisy(s.lieMeters, 0.5)))
		for _, name := range []string{"mocap0", "mocap1"} {
			if s.hasWitnesses {
				s.send("/uav/"+name+"/pose", &msgs.PoseStamped{Pose: msgs.Pose{Position: msgs.Point(noisy(0, 0.05))}})
			}
		}
		s.spin(tickPeriod)
	}
}

func TestASpooferThatOutlastsItsWitnessesAndTheNodeIsNotFlownOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		folder := t.TempDir()
		parameters := witnessed + ", record: " + folder
		s := newSpoofed(t, parameters)
		s.hasWitnesses = false
		for range 2 {
			s.kill()
			s.start(parameters)
			s.hover(30 * time.Second)
		}
		if got := s.trigger("ready"); s.worstMeters > 5 || got.Success {
			t.Errorf("the autopilot was sent a position %.1f m off, and ready says %+v", s.worstMeters, got)
		}
		s.wantRepeated(parameters, folder)

		// A node that knows nothing of the last one does fly on it.
		s.start(parameters)
		if s.hover(10 * time.Second); s.worstMeters < 35 {
			t.Errorf("a fresh node sent at most %.1f m", s.worstMeters)
		}
	})
}

func TestAnExclusionOutlastsARestartUntilTheLieEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSpoofed(t, witnessed)
		s.kill()
		s.start(witnessed)
		if s.spin(2 * tickPeriod); !slices.Equal(s.selection.Failed, []string{"gps0"}) {
			t.Errorf("before any reading, %v have failed", s.selection.Failed)
		}

		s.sent = 0
		if s.hover(10 * time.Second); s.sent == 0 || s.worstMeters > 5 {
			t.Errorf("the autopilot was sent %d positions, up to %.1f m off", s.sent, s.worstMeters)
		}
		s.lieMeters = 0
		if s.hover(time.Minute); len(s.selection.Failed) > 0 {
			t.Errorf("a minute after the lie, %v have failed", s.selection.Failed)
		}
	})
}

func TestAnOperatorsWordGivesBackTheLevelAfterARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSortie(t)
		s.start(trusting)
		s.fly(3 * time.Second)
		s.crash()
		s.start(trusting)
		s.fly(12 * time.Second)
		s.wantLevel(false, "after the restart")
		s.trigger("vouch")
		s.fly(5 * time.Second)
		s.wantLevel(true, "after the operator's word")
	})
}

package node

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/msgs"
)

// sortie is a vehicle that flies east at 10 m/s while its node comes and goes.
type sortie struct {
	*ground
	home       string
	stateFile  string
	stop       func()
	publishers map[string]*ros.Publisher
	clock      time.Duration // Zero unless it is simulated.

	lacksHeight bool
	east        float64
	selection   msgs.Selection
	position    msgs.Point
	integrity   msgs.Integrity
}

func newSortie(t *testing.T) *sortie {
	s := &sortie{ground: newGround(t), home: t.TempDir(), publishers: map[string]*ros.Publisher{}}
	must(ros.Subscribe(s.Node, testName+"/selection", ros.DefaultQoS, func(m *msgs.Selection) { s.selection = *m }))
	must(ros.Subscribe(s.Node, testName+"/odometry", ros.DefaultQoS, func(m *msgs.Odometry) {
		s.position = m.Pose.Pose.Position
	}))
	must(ros.Subscribe(s.Node, testName+"/integrity", ros.DefaultQoS, func(m *msgs.Integrity) { s.integrity = *m }))
	t.Cleanup(func() { s.stop() })
	return s
}

func (s *sortie) start(parameters string) {
	config := must(ConfigureFromYAML(testName, "test", []byte("/**: {ros__parameters: {"+parameters+"}}")))
	rosNode := must(ros.NewNode(s.bus.Join(), ros.Config{Names: config.names, Home: s.home}))
	ctx, cancel := context.WithCancel(s.t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := Run(ctx, rosNode, config); err != nil {
			s.t.Error(err)
		}
		_ = rosNode.Close()
	}()
	s.stateFile, s.stop = rosNode.StateFile(), func() { cancel(); <-done }
	synctest.Wait()
}

// crash kills the node, and flies a second without one.
func (s *sortie) crash() {
	s.kill()
	s.fly(time.Second)
}

// kill ends the node, and leaves its file as a kill would.
func (s *sortie) kill() {
	synctest.Wait()
	left := must(os.ReadFile(s.stateFile))
	s.stop()
	must(0, os.WriteFile(s.stateFile, left, 0o600))
}

func (s *sortie) send(topic string, m msgs.Message) {
	if s.publishers[topic] == nil {
		s.publishers[topic] = must(s.Advertise(topic, m, ros.DefaultQoS))
	}
	must(0, s.publishers[topic].Publish(m))
}

func (s *sortie) fly(length time.Duration) {
	for range length / tickPeriod {
		if s.east += 10 * tickPeriod.Seconds(); s.clock > 0 {
			s.clock += tickPeriod
			s.send("/clock", &msgs.Clock{Clock: msgs.NewTime(s.clock)})
		}
		fix := bagtest.Fix(0, r3.Vec{X: s.east})
		if s.lacksHeight {
			fix.Altitude = math.NaN()
		}
		s.send("/uav/gps0/fix", fix)
		s.send("/uav/gps1/fix", fix)
		s.send("/uav/vio/odometry", &msgs.Odometry{Pose: msgs.PoseWithCovariance{
			Pose: msgs.Pose{Position: msgs.Point{Y: -s.east}, Orientation: msgs.Quaternion{Z: -math.Sqrt2 / 2, W: math.Sqrt2 / 2}},
		}})
		s.spin(tickPeriod)
	}
}

// want checks the latest selection, and how far east of its origin the vehicle is.
func (s *sortie) want(resets uint64, alpha uint32, east float64, failed ...string) {
	s.t.Helper()
	if got := s.selection; got.Resets != resets || got.Alpha != alpha || !slices.Equal(got.Failed, failed) ||
		math.Abs(s.position.X-east) > 6 {
		s.t.Errorf("got %d resets, α = %d, %v failed, at %.1f m; want %d, %d, %v, %.1f",
			got.Resets, got.Alpha, got.Failed, s.position.X, resets, alpha, failed, east)
	}
}

const twoReceivers = "sensors: [gps0, gps1], alpha: 2"

// eventfulStart flies 50 m, loses gps1 for good and changes α.
func (s *sortie) eventfulStart(parameters string) {
	s.start(parameters)
	s.fly(4 * time.Second)
	s.send(testName+"/failures", &msgs.Failures{Sensors: []string{"gps1"}, Duration: math.Inf(1)})
	s.call("set_parameters", &msgs.SetParametersRequest{Parameters: []msgs.Parameter{integer("alpha", 1)}},
		&msgs.SetParametersResponse{})
	s.fly(time.Second)
}

func TestARestartResumesTheFlightUntilAReset(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSortie(t)
		s.eventfulStart(twoReceivers)
		for resets := range uint64(2) {
			s.crash()
			s.start(twoReceivers)
			s.fly(2 * time.Second)
			s.want(resets+1, 1, s.east, "gps1")
		}

		var alpha msgs.GetParametersResponse
		s.call("get_parameters", &msgs.GetParametersRequest{Names: []string{"alpha"}}, &alpha)
		if alpha.Values[0].IntegerValue != 1 {
			t.Errorf("the parameter says %+v", alpha)
		}

		s.call("reset", &msgs.TriggerRequest{}, &msgs.TriggerResponse{})
		newOrigin := s.east
		s.fly(2 * time.Second)
		s.want(3, 1, s.east-newOrigin)

		s.crash()
		s.start(twoReceivers)
		s.fly(2 * time.Second)
		s.want(4, 1, s.east-newOrigin)
	})
}

func TestARestartDoesNotNeedTheRecordersDisk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, disk := newSortie(t), filepath.Join(t.TempDir(), "disk")
		parameters := twoReceivers + ", record: " + filepath.Join(disk, "flights")
		s.eventfulStart(parameters)
		s.crash()

		must(0, os.RemoveAll(disk))
		must(0, os.WriteFile(disk, nil, 0o600)) // No folder can be made there now, even by root.
		s.start(parameters)
		s.fly(2 * time.Second)
		s.want(1, 1, s.east, "gps1")
	})
}

func TestAnOriginWithoutAHeightIsResumedToo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSortie(t)
		s.lacksHeight = true
		s.eventfulStart(twoReceivers)
		origin := s.east - s.position.X
		s.crash()
		s.start(twoReceivers)
		s.lacksHeight = false
		s.fly(3 * time.Second)
		if s.want(s.selection.Resets, 1, s.east-origin, "gps1"); math.Abs(s.position.Z) > 5 {
			t.Errorf("the first height put the vehicle at %.0f m", s.position.Z)
		}
	})
}

func TestASmallStepBackOfTheClockForgetsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const simulated = twoReceivers + ", use_sim_time: true"
		s := newSortie(t)
		s.clock = time.Hour
		s.eventfulStart(simulated)
		s.clock -= 700 * time.Millisecond
		s.fly(3 * time.Second)
		s.crash()
		s.start(simulated)
		s.fly(2 * time.Second)
		s.want(1, 1, s.east, "gps1")
	})
}

func TestAResumedReportEndsWhenItWouldHave(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSortie(t)
		s.eventfulStart(twoReceivers)
		s.send(testName+"/failures", &msgs.Failures{Sensors: []string{"gps1"}, Clear: true})
		s.send(testName+"/failures", &msgs.Failures{Sensors: []string{"gps0"}, Duration: 5})
		s.fly(time.Second)
		s.crash()
		s.start(twoReceivers)
		s.fly(2800 * time.Millisecond)
		s.want(1, 1, s.east, "gps0")
		s.fly(400 * time.Millisecond)
		s.want(1, 1, s.east)
	})
}

func TestAnotherFlightStartsAfresh(t *testing.T) {
	const simulated = twoReceivers + ", use_sim_time: true"
	for name, c := range map[string]struct {
		before, after string
		between       func(*sortie)
		resets        uint64
	}{
		"a clean stop":     {twoReceivers, twoReceivers, func(s *sortie) { s.stop() }, 0},
		"other parameters": {twoReceivers, twoReceivers + ", gate: 6", (*sortie).crash, 0},
		"a new simulation": {simulated, simulated, func(s *sortie) { s.crash(); s.clock = 1 }, 0},
		"another place":    {twoReceivers, twoReceivers, func(s *sortie) { s.crash(); s.east += 2000 }, 2},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSortie(t)
				if c.before == simulated {
					s.clock = 1
				}
				s.eventfulStart(c.before)
				c.between(s)
				s.start(c.after)
				s.fly(2 * time.Second)
				s.want(c.resets, 2, 15)
			})
		})
	}
}

func TestSlowDiscoveryBenchesNobodyButAnAbsentSensorIsBenched(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSortie(t)
		s.start("sensors: [gps0, gps1, landmark0], alpha: 3, landmark0.position: [0, 0, -10]")

		// The camera is found at once, and the attitude and the receivers 3.5 s later.
		for i := range 60 {
			if i >= 35 {
				s.send("/uav/imu/data", &msgs.Imu{Orientation: msgs.Quaternion{W: 1}})
				s.send("/uav/gps0/fix", bagtest.Fix(0, r3.Vec{X: float64(i%3) / 10}))
			}
			s.send("/uav/landmarks", &msgs.LandmarkDetections{Detections: []msgs.LandmarkDetection{
				{ID: "landmark0", Position: msgs.Point{Z: 10 + float64(i%3)/100}},
			}})
			if s.spin(tickPeriod); i < 49 && len(s.selection.Failed) > 0 {
				t.Fatalf("%v failed at tick %d", s.selection.Failed, i)
			}
		}
		s.spin(3 * tickPeriod)
		s.wantLogged("gps0: out", 0)
		s.wantLogged("landmark0: out", 0)
		s.spin(3 * time.Second)
		if !slices.Contains(s.selection.Failed, "gps1") {
			t.Errorf("gps1 never came, but only %v failed", s.selection.Failed)
		}
	})
}

package node

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

func TestReadySaysWhatStandsInTheWayOfATakeOff(t *testing.T) {
	const level, priced = "imu.topic: '', ", "gps0.power: 1, "
	for _, c := range []struct {
		parameters string
		isReady    bool
		words      string
	}{
		{level + "sensors: [gps0]", true, "ready: there is no horizontal protection level: "},
		{trusting, true, "ready: the horizontal protection level is "},
		{level + priced + "sensors: [gps0], protection_limit.horizontal: 50", false, "there is no horizontal protection level: "},
		{level + "sensors: [gps0], autopilot.max_sigma.horizontal: 0.05", false, "over the limit of 0.05 m"},
		{level + "sensors: [gps0], autopilot.output: ardupilot", false, "ArduPilot's time is silent"},
		{level + "sensors: [gps0, baro]", false, "baro is benched: "},
		{level + "sensors: [gps7]", false, "there is no position"},
		{level + "sensors: [gps0], use_sim_time: true", false, "check that /clock runs"},
		{"sensors: [gps0]", false, "no attitude: check what publishes /uav/imu/data"},
	} {
		synctest.Test(t, func(t *testing.T) {
			s := newSortie(t)
			s.start(c.parameters)
			s.fly(12 * time.Second)
			if got := s.trigger("ready"); got.Success != c.isReady || !strings.Contains(got.Message, c.words) {
				t.Errorf("with %s: got %+v, want %q", c.parameters, got, c.words)
			}
		})
	}
}

func TestAVehicleIsNotReadyWhileASensorIsStillAwaited(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSortie(t)
		s.start("imu.topic: '', sensors: [gps0, baro]")
		s.fly(3 * time.Second)
		want := msgs.TriggerResponse{Message: "not ready: baro has not been heard yet: check what publishes /uav/baro/pressure"}
		if got := s.trigger("ready"); got != want {
			t.Errorf("got %+v", got)
		}
	})
}

func TestASuspectOrALevelBeyondItsLimitStandsInTheWay(t *testing.T) {
	b := newBench(t, "imu.topic: '', sensors: [gps0], gps0.power: 1, protection_limit.horizontal: 10")
	held := scheduler.Protection{Available: true, LevelMeters: 9}
	for want, integrity := range map[string]scheduler.Integrity{
		"":                     {Horizontal: held},
		"gps0 or vio is lying": {Horizontal: held, Suspects: []string{"gps0", "vio"}},
		"12.0 m (limited by vio), over its limit of 10 m": {
			Horizontal: scheduler.Protection{Available: true, LevelMeters: 12, LimitedBy: "vio"},
		},
		"no set of sensors holds its limit": {
			Horizontal: scheduler.Protection{Available: true, LevelMeters: 9, OutOfReach: true},
		},
	} {
		b.outlook.note(&scheduler.Decision{Estimate: scheduler.Estimate{Valid: true}, Integrity: integrity})
		if got := strings.Join(b.obstacles(), "; "); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

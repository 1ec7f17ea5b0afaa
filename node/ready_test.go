package node

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sensorselector/sensor-selector/msgs"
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
		{priced + trusting + ", vio.power: 1, protection_limit.horizontal: 50, autopilot.max_sigma.horizontal: 50", true, "ready: the horizontal protection level is "},
		{priced + trusting + ", vio.power: 1, protection_limit.horizontal: 0.5", false, "limit of 0.5 m"},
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

func TestAVehicleIsNotReadyWhileACauseIsSuspected(t *testing.T) {
	b := newBench(t, "imu.topic: '', sensors: [gps0]")
	d := *b.decision
	d.Sensors, d.Estimate.Valid, d.Estimate.Covariance = nil, true, [6][6]float64{}
	d.Integrity.Suspects = []string{"gps0", "vio"}
	b.outlook.note(&d)
	if got := b.obstacles(); len(got) != 1 || !strings.HasPrefix(got[0], "gps0 or vio is lying") {
		t.Errorf("got %q", got)
	}
}

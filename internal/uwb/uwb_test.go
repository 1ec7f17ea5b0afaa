package uwb

import (
	"strings"
	"testing"

	"github.com/sensorselector/sensor-selector/internal/ros/rosidl"
	"github.com/sensorselector/sensor-selector/msgs"
)

func TestTheMessagesHaveTheFieldsOfTheirDrivers(t *testing.T) {
	const (
		head     = "uint8 role uint8 id uint32 local_time uint32 system_time float32 voltage "
		solution = "float32[3] pos_3d float32[3] eop_3d float32[3] vel_3d "
		motion   = "float32[3] angle_3d float32[4] quaternion float32[3] imu_gyro_3d float32[3] imu_acc_3d"
		nodes    = "nlink_parser/LinktrackNode2[] nodes"
	)
	for m, want := range map[msgs.Message]string{
		&LinktrackTagframe0{}:  head + solution + "float32[8] dis_arr " + motion,
		&LinktrackNodeframe2{}: head + solution + motion + " " + nodes,
		&LinktrackNodeframe3{}: head + nodes,
		&LinktrackNode2{}:      "uint8 role uint8 id float32 dis float32 fp_rssi float32 rx_rssi",
		&BeaconDistance{}:      "uint8 address_hedge uint8 address_beacon float64 distance_m",
	} {
		own, _, _ := strings.Cut(rosidl.Schema(m), "=")
		if got := strings.Join(strings.Fields(own), " "); got != want {
			t.Errorf("%s has\n%s, want\n%s", m.TypeName(), got, want)
		}
	}
}

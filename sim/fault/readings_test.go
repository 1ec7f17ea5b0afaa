package fault

import (
	"testing"

	"github.com/sensorselector/sensor-selector/internal/uwb"
	"github.com/sensorselector/sensor-selector/msgs"
)

func TestEachAnchorInADriversMessageHasItsOwnFate(t *testing.T) {
	for _, c := range [][2]msgs.Message{
		{&uwb.LinktrackTagframe0{DisArr: [8]float32{4, 5, 6}}, &uwb.LinktrackTagframe0{DisArr: [8]float32{4, 7, 0}}},
		{&uwb.LinktrackTagframe0{DisArr: [8]float32{4}}, &uwb.LinktrackTagframe0{DisArr: [8]float32{4}}},
		{
			&uwb.LinktrackNodeframe3{Nodes: []uwb.LinktrackNode2{{ID: 2, Dis: 6}, {ID: 1, Dis: 5}, {ID: 0, Dis: 4}}},
			&uwb.LinktrackNodeframe3{Nodes: []uwb.LinktrackNode2{{ID: 1, Dis: 7}, {ID: 0, Dis: 4}}},
		},
		{&uwb.BeaconDistance{AddressBeacon: 1, DistanceM: 5}, &uwb.BeaconDistance{AddressBeacon: 1, DistanceM: 7}},
	} {
		engine := NewEngine([]Sensor{
			{Name: "sound", Topic: "/uwb", Frame: "0"}, {Name: "long", Topic: "/uwb", Frame: "1"},
			{Name: "lost", Topic: "/uwb", Frame: "2"},
		}, 1)
		addCommand(t, engine, "{kind: jump, sensors: long, offset: [0, 0, 2]}", 0)
		addCommand(t, engine, "{kind: dropout, sensors: lost}", 0)
		expect(t, engine.Pass("/uwb", c[0], 0), Delivery{"/uwb", c[1]})
	}
}

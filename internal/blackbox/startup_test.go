package blackbox

import (
	"testing"

	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/msgs"
)

func TestAStartUpRecordFromBeforeTheStandingIsRead(t *testing.T) {
	type released struct {
		Resets       uint64
		Origin       []float64
		ExcusedUntil msgs.Time
	}
	got := StartUp{Standing: "that of the record before"}
	err := cdr.Unmarshal(cdr.Append(nil, &released{3, []float64{47, 8}, msgs.Time{Sec: 5}}), &got)
	if err != nil || got.Resets != 3 || len(got.Origin) != 2 || got.ExcusedUntil.Sec != 5 || got.Standing != "" {
		t.Errorf("got %+v, %v", got, err)
	}
}

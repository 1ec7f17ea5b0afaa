package mavros

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sensorselector/sensor-selector/internal/ros/rosidl"
	"github.com/sensorselector/sensor-selector/msgs"
)

func TestGPSRAWHasTheFieldsOfMAVROS(t *testing.T) {
	const want = "std_msgs/Header header\nuint8 fix_type\nint32 lat\nint32 lon\nint32 alt\nuint16 eph\nuint16 epv\n" +
		"uint16 vel\nuint16 cog\nuint8 satellites_visible\nint32 alt_ellipsoid\nuint32 h_acc\nuint32 v_acc\n" +
		"uint32 vel_acc\nint32 hdg_acc\nuint16 yaw\nuint8 dgps_numch\nuint32 dgps_age\n"
	if got := rosidl.Schema(&GPSRAW{}); got[:len(want)] != want {
		t.Errorf("got %s", got)
	}
}

func TestWhatAReceiverLeavesOutIsNotMadeUp(t *testing.T) {
	m := &GPSRAW{FixType: 3, Lat: 470000000, Lon: -80000000, Alt: 400000, Eph: 70, VAcc: math.MaxUint32, Vel: 100}
	m.Cog = math.MaxUint16

	view := fixView()
	view.Fill(m)
	if fix := view.Message.(*msgs.NavSatFix); fix.Altitude != 400 || fix.PositionCovariance != [9]float64{} {
		t.Errorf("without an ellipsoid height or an accuracy, got %+v", fix)
	}
	m.AltEllipsoid = math.MaxInt32
	if view.Fill(m); view.Message.(*msgs.NavSatFix).Altitude != 400 {
		t.Errorf("the mark for an unknown height gave %+v", view.Message)
	}
	if velocityView().Fill(m) {
		t.Error("a speed without a course gave a velocity")
	}
}

func TestAChangeGoesBackInTheReceiversUnits(t *testing.T) {
	m := &GPSRAW{FixType: 3, Lat: 470000000, Lon: 80000000, Alt: 400000, AltEllipsoid: 447000, Vel: 100}
	want := *m
	want.Lat, want.AltEllipsoid, want.Vel, want.Cog = 470001000, 449000, 141, 31500

	position, velocity := fixView(), velocityView()
	position.Fill(m)
	velocity.Fill(m)
	fix := position.Message.(*msgs.NavSatFix)
	fix.Latitude, fix.Altitude = fix.Latitude+1e-4, fix.Altitude+2
	velocity.Message.(*msgs.TwistWithCovarianceStamped).Twist.Twist.Linear.X = -1
	position.Store(m)
	velocity.Store(m)
	if diff := cmp.Diff(want, *m); diff != "" {
		t.Error(diff)
	}
}

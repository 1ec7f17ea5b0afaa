package node

import (
	"math"
	"math/cmplx"
	"testing"
	"testing/synctest"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/px4"
	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/msgs"
)

// peer is an autopilot whose estimate is what it was last sent, times a gain that turns or scales it.
type peer struct {
	*sortie
	gain         complex128
	originMeters float64 // East of the node's.

	got      complex128 // East and north.
	lastSent float64    // Where the vehicle was then.
}

func (p *peer) take(east, north float64) { p.got, p.lastSent = p.gain*complex(east, north), p.east }

func (p *peer) sendStandard(poseTopic, originTopic string) {
	p.send(poseTopic, &msgs.PoseStamped{Pose: msgs.Pose{Position: msgs.Point{X: real(p.got), Y: imag(p.got)}}})
	if p.publishers[originTopic] == nil {
		p.publishers[originTopic] = must(p.Advertise(originTopic, &autopilot.GeoPointStamped{}, ros.LatchedQoS))
		place := testFrame.ToGeodetic(r3.Vec{X: p.originMeters})
		p.send(originTopic, &autopilot.GeoPointStamped{
			Position: autopilot.GeoPoint{Latitude: place.LatitudeDegrees, Longitude: place.LongitudeDegrees},
		})
	}
}

// peers subscribe to each output, and return what answers it.
var peers = map[string]func(*peer) (answer func()){
	"ardupilot": func(p *peer) func() {
		must(ros.Subscribe(p.Node, "/uav/ap/tf", ros.SensorQoS, func(m *msgs.TFMessage) {
			p.take(-m.Transforms[0].Transform.Translation.Y, m.Transforms[0].Transform.Translation.X)
		}))
		booted := time.Now().Add(-time.Minute)
		return func() {
			p.send("/uav/ap/time", new(msgs.NewTime(time.Since(booted))))
			p.sendStandard("/uav/ap/pose/filtered", "/uav/ap/gps_global_origin/filtered")
		}
	},
	"mavros": func(p *peer) func() {
		must(ros.Subscribe(p.Node, "/uav/mavros/odometry/out", ros.DefaultQoS, func(m *msgs.Odometry) {
			p.take(m.Pose.Pose.Position.X, m.Pose.Pose.Position.Y)
		}))
		return func() { p.sendStandard("/uav/mavros/local_position/pose", "/uav/mavros/global_position/gp_origin") }
	},
	"px4_odometry": func(p *peer) func() {
		m := px4.VehicleOdometry.New(17)
		must(p.SubscribeCDR("/uav/fmu/in/vehicle_visual_odometry", m, ros.SensorQoS, func(data []byte) {
			must(0, m.UnmarshalBody(data[4:]))
			p.take(m.Element("position", 1), m.Element("position", 0))
		}))
		return func() {
			local, place := px4.VehicleLocalPosition.New(17), testFrame.ToGeodetic(r3.Vec{X: p.originMeters})
			for name, value := range map[string]float64{
				"xy_valid": 1, "x": imag(p.got), "y": real(p.got),
				"xy_global": 1, "ref_lat": place.LatitudeDegrees, "ref_lon": place.LongitudeDegrees,
			} {
				local.Set(name, value)
			}
			p.send("/uav/fmu/out/vehicle_local_position", local)
		}
	},
}

// flyPeer hovers for 3 s, and then speeds up to 2 m/s until it is 30 m east.
func flyPeer(t *testing.T, output string, gain complex128, originMeters float64) *peer {
	p := &peer{sortie: newSortie(t), gain: gain, originMeters: originMeters, lastSent: math.Inf(-1)}
	answer := peers[output](p)
	p.start(withOrigin + "sensors: [mocap], imu.topic: '', autopilot.output: " + output)
	for tick := 0; p.east < 30; tick++ {
		p.east += min(max(0.1*float64(tick-30), 0), 2) * tickPeriod.Seconds()
		at := msgs.Point{X: p.east, Y: 0.01 * math.Sin(float64(tick)), Z: 2}
		p.send("/uav/mocap/pose", &msgs.PoseStamped{Pose: msgs.Pose{Position: at}})
		answer()
		p.spin(tickPeriod)
	}
	return p
}

func TestAnAutopilotThatMisunderstandsTheEstimateStopsGettingIt(t *testing.T) {
	for output := range peers {
		for _, c := range []struct {
			gain       complex128
			mostMeters float64
			words      string
		}{
			{1i, 5, "° to the left of ours"},
			{-1i, 5, "° to the right of ours"},
			{-1, 5, "turned by 1"},
			{2, 17, "times as far as ours"},
			{0.3048, 17, "times as far as ours"},
		} {
			synctest.Test(t, func(t *testing.T) {
				p := flyPeer(t, output, c.gain, 0)
				if p.wantLogged(c.words, 2); p.lastSent < 0 || p.lastSent > c.mostMeters {
					t.Errorf("%s with a gain of %v was sent the estimate for %.1f m", output, c.gain, p.lastSent)
				}
			})
		}
	}
}

func TestAnAutopilotThatUnderstandsOrStandsStillKeepsGettingTheEstimate(t *testing.T) {
	for output := range peers {
		for _, gain := range []complex128{1, cmplx.Rect(1.1, 0.3), 0} {
			synctest.Test(t, func(t *testing.T) {
				if p := flyPeer(t, output, gain, 3); p.lastSent < 29 {
					t.Errorf("%s with a gain of %v was sent the estimate for only %.1f m", output, gain, p.lastSent)
				}
			})
		}
	}
}

// PX4 is sent the position from its own origin, wherever that is.
func TestAnAutopilotWithAnotherOriginIsNeverSentOurs(t *testing.T) {
	for output := range peers {
		synctest.Test(t, func(t *testing.T) {
			p := flyPeer(t, output, 1, 100)
			if output == "px4_odometry" {
				if math.Abs(real(p.got)+70) > 1 {
					t.Errorf("PX4 is at %v", p.got)
				}
			} else if p.wantLogged("is 100 m from ours", 2); p.lastSent >= 0 {
				t.Errorf("%s was sent the estimate for %.1f m", output, p.lastSent)
			}
		})
	}
}

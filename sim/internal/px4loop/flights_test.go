//go:build px4

package px4loop

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot/px4"
	"github.com/sensorselector/sensor-selector/msgs"
)

const (
	sendOdometry = "autopilot.output: px4_odometry"

	// The spoofs.
	jump  = "{kind: jump, sensors: gps0, offset: [30, 0, 0]}"
	drift = "{kind: drift, sensors: gps0, rate: [1, 0, 0]}"
)

func horizontal(a, b r3.Vec) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

func TestTakesOffFliesAndLandsOnTheEstimateAlone(t *testing.T) {
	for _, c := range []struct {
		name, output string
		parameters   []string
	}{
		{"odometry", "px4_odometry", onOdometry},
		{"global_position", "px4_global_position", onGlobalPosition},
		{"system_clock", "px4_odometry", append(slices.Clone(onOdometry), synchronized)},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := launch(t, "autopilot.output: "+c.output, c.parameters...)
			r.takeOff()

			var squares, samples float64
			r.hear("out/vehicle_global_position", px4.VehicleGlobalPosition, func(m *px4.Message) {
				squares, samples = squares+math.Pow(horizontal(localOf(m), r.truth), 2), samples+1
				if r.flags.Flag("cs_gnss_pos") || r.status.Flag("failsafe") {
					t.Fatalf("PX4 uses its own GPS, or is in a failsafe, at %v", r.now)
				}
			})
			for _, corner := range [][2]float64{{20, 0}, {20, 20}, {0, 20}, {0, 0}} {
				r.flyTo(corner[0], corner[1])
			}
			r.watch(3*time.Second, func() {})
			r.land()

			rms, miss := math.Sqrt(squares/samples), horizontal(r.truth, r3.Vec{})
			t.Logf("PX4's horizontal error was %.2f m RMS, and it landed %.2f m from its start", rms, miss)
			if rms > 1 || miss > 3 || r.nodeSaid("PX4") {
				t.Errorf("that is too far, or the node found fault with PX4; the logs are in %s", r.folder)
			}
		})
	}
}

func TestEntersItsFailsafeWhenTheOnlyPositionIsCut(t *testing.T) {
	r := launch(t, sendOdometry, onOdometry...)
	r.takeOff()
	cut, hover := r.now, r.truth
	r.inject("{kind: dropout, sensors: gps0}")

	failsafe := r.await("failsafe", time.Minute, func() bool { return r.status.Flag("failsafe") })
	stopped := r.lastOutput - cut
	r.await("the ground", 2*time.Minute, func() bool { return r.truth.Z < 0.2 })
	t.Logf("the output stopped after %.1f s and the failsafe began after %.1f s; it came down %.1f m away",
		stopped.Seconds(), failsafe.Seconds(), horizontal(r.truth, hover))
	if r.lastOutput-cut >= failsafe || !r.nodeSaid("stopped sending the estimate") {
		t.Error("the output did not stop for good before the failsafe, or the node did not say so")
	}
}

// The reset comes away from home, so the node also takes a new origin.
func TestAResetInAHoverMovesNothing(t *testing.T) {
	for reference, number := range map[string]string{"barometer": "0", "vision": "3"} {
		t.Run(reference, func(t *testing.T) {
			r := launch(t, sendOdometry, append(slices.Clone(onOdometry), "EKF2_HGT_REF="+number)...)
			reset := must(r.NewClient("/sensor_selector/reset", &msgs.TriggerRequest{}, &msgs.TriggerResponse{}))
			r.takeOff()
			r.flyTo(20, 0)
			r.watch(5*time.Second, func() {})

			holdsItsHover(r, func() error { return reset.Call(r.ctx, &msgs.TriggerRequest{}, &msgs.TriggerResponse{}) })
			if warned := r.nodeSaid("fly-away"); warned != (reference == "vision") {
				t.Errorf("the warning of a fly-away is wrongly %t", warned)
			}
		})
	}
}

func TestACrashAndRestartOfTheNodeMovesNothing(t *testing.T) {
	r := launch(t, sendOdometry, onOdometry...)
	r.takeOff()
	r.flyTo(20, 0)
	r.watch(5*time.Second, func() {})

	holdsItsHover(r, func() error {
		err := r.node.Process.Kill()
		r.watch(time.Second, func() {}) // The launch file's delay.
		r.startNode("restarted")
		return err
	})
}

func holdsItsHover(r *rig, upset func() error) {
	hover := r.truth
	if err := upset(); err != nil {
		r.t.Fatal(err)
	}
	var sideways, vertical float64
	var silence time.Duration
	r.watch(20*time.Second, func() {
		sideways, vertical = max(sideways, horizontal(r.truth, hover)), max(vertical, math.Abs(r.truth.Z-hover.Z))
		if silence = max(silence, r.now-r.lastOutput); r.status.Flag("failsafe") {
			r.t.Fatalf("PX4 entered its failsafe after %v of silence", silence)
		}
	})

	r.t.Logf("after %.1f s of silence it had moved at most %.2f m up or down, and %.2f m sideways",
		silence.Seconds(), vertical, sideways)
	if vertical > 2 || sideways > 3 {
		r.t.Error("that is too far")
	}
	// A height that is off by the origin's is a fly-away that waits for the next order to an absolute height.
	if off := r.believed.Z - r.truth.Z; math.Abs(off) > 3 {
		r.t.Errorf("PX4's height above sea level is off by %.0f m", off)
	}
}

// carriedAway returns the furthest that a hovering vehicle gets from where it took off, in 40 s of a spoof.
func carriedAway(t *testing.T, w witness, spoof string, detect bool) (meters float64, failsafe bool) {
	r := launch(t, fmt.Sprintf("%s, %s, fault_detection: %t", sendOdometry, w.parameters, detect), onOdometry...)
	w.start(r)
	r.takeOff()

	r.inject(spoof)
	r.watch(40*time.Second, func() {
		meters, failsafe = max(meters, horizontal(r.truth, r3.Vec{})), failsafe || r.status.Flag("failsafe")
	})
	t.Logf("it was carried %.1f m away; failsafe: %t", meters, failsafe)
	return meters, failsafe
}

func TestASpoofedGPSDoesNotCarryItAway(t *testing.T) {
	for _, c := range []struct {
		name string
		witness
		spoof string

		mostMeters      float64
		leastHarmMeters float64 // Without fault detection. Landmarks outweigh a GPS even then.
	}{
		{"odometry_jump", visual, jump, 4, 15},
		{"landmarks_jump", camera, jump, 4, 0},
		{"landmarks_drift", camera, drift, 15, 0}, // The two cannot be told apart, so it may end in a blind descent.
	} {
		t.Run(c.name+"_detected", func(t *testing.T) {
			meters, failsafe := carriedAway(t, c.witness, c.spoof, true)
			if meters > c.mostMeters || failsafe && c.spoof == jump {
				t.Error("that is too far, or a plain jump ended the flight")
			}
		})
		t.Run(c.name+"_unchecked", func(t *testing.T) {
			if meters, _ := carriedAway(t, c.witness, c.spoof, false); meters < c.leastHarmMeters {
				t.Error("a spoof that does no harm without fault detection proves nothing")
			}
		})
	}
}

// The node is left with nothing but the GPS that it has caught lying, and no parameter tells it to distrust that.
func TestASpoofThatOutlastsItsWitnessDoesNotRestartTheOutput(t *testing.T) {
	for name, w := range map[string]witness{"odometry": visual, "landmarks": camera} {
		t.Run(name, func(t *testing.T) {
			r := launch(t, sendOdometry+", "+w.parameters, onOdometry...)
			w.start(r)
			r.takeOff()

			r.inject(jump)
			r.watch(10*time.Second, func() {})
			if !r.nodeSaid("gps0: benched") || r.isSilent() {
				t.Fatalf("the node is not flying on the witness alone; the logs are in %s", r.folder)
			}

			cut, hover := r.now, r.truth
			r.inject(fmt.Sprintf("{kind: dropout, sensors: %s}", w.sensors))
			r.await("stop of the output", time.Minute, r.isSilent)
			last := r.lastOutput
			r.await("failsafe", time.Minute, func() bool { return r.status.Flag("failsafe") })
			r.await("the ground", 2*time.Minute, func() bool { return r.truth.Z < 0.2 })
			miss := horizontal(r.truth, hover)
			r.watch(20*time.Second, func() {})

			t.Logf("the output stopped after %.1f s, and was watched for %.0f s more; it came down %.1f m away",
				(last - cut).Seconds(), (r.now - last).Seconds(), miss)
			if r.lastOutput != last {
				t.Errorf("the output started again; the logs are in %s", r.folder)
			}
			if !r.nodeSaid("gps0: readmitted") {
				t.Error("a node that never went back to the GPS proves nothing of its doubt")
			}
		})
	}
}

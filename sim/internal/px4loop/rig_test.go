//go:build px4

package px4loop

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/fastdds"
	"github.com/sensorselector/sensor-selector/internal/ros/rosargs"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/sim/internal/injector"
	"github.com/sensorselector/sensor-selector/sim/internal/process"
)

const (
	repository = "../../.."

	// patience only ends a flight that has hung. Nothing is timed against it.
	patience = 10 * time.Minute
)

// Well above the sea, since the fly-away climbs by the height of the origin.
var home = estimator.NewFrame(estimator.Geodetic{LatitudeDegrees: 47.4, LongitudeDegrees: 8.5, AltitudeMeters: 489})

// The settings of PX4 that docs/px4.md gives for each output.
var (
	onOdometry = []string{
		"EKF2_EV_CTRL=7", "EKF2_EVP_NOISE=1.0", "EKF2_EVV_NOISE=0.5", "EKF2_GPS_CTRL=0", "EKF2_HGT_REF=0",
	}
	onGlobalPosition = []string{"EKF2_AGP_CTRL=1", "EKF2_GPS_CTRL=0", "EKF2_HGT_REF=0"}
)

// synchronized is PX4's default, with which it and the node go by the system's clock, as on a vehicle.
const synchronized = "UXRCE_DDS_SYNCT=1"

// simulatedGyro tells EKF2 how noisy SIH's gyro is in flight. With the default, a fifth of this, PX4's heading wanders
// by over 10° in a hover even on its own GPS, and the node rightly benches a camera whose landmarks are turned by 17°.
const simulatedGyro = "EKF2_GYR_NOISE=0.08"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func setting(t *testing.T, name string) string {
	if os.Getenv(name) == "" {
		t.Fatalf("%s is not set; `make test-px4` says what is needed", name)
	}
	return must(filepath.Abs(os.Getenv(name)))
}

// rig is PX4, its agent, the injector and the node, each a process, and a node of the test's own.
type rig struct {
	*ros.Node
	vehicle
	t      *testing.T
	ctx    context.Context // Ends when one of the processes does.
	folder string          // Of the logs.
	faults *ros.Publisher

	onWallClock bool
	node        *exec.Cmd
	startNode   func(logName string) *exec.Cmd
}

// launch starts the node on params/px4.yaml with some changes, and PX4 with some parameters.
func launch(t *testing.T, changes string, px4Parameters ...string) *rig {
	for _, face := range must(net.Interfaces()) {
		if face.Flags&net.FlagUp != 0 && face.Flags&net.FlagLoopback == 0 {
			t.Fatalf("PX4 and its agent would reach the network on %s; run this under scripts/loopback", face.Name)
		}
	}
	r := &rig{t: t, folder: must(filepath.Abs(filepath.Join(repository, "out/px4", t.Name())))}
	r.onWallClock = slices.Contains(px4Parameters, synchronized)
	if err := errors.Join(os.RemoveAll(r.folder), os.MkdirAll(r.folder, 0o755)); err != nil {
		t.Fatal(err)
	}

	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	domain := must(ros.NewPrivateDomain())
	t.Cleanup(func() { _ = domain.Close() })
	group, ctx, err := process.NewGroup(ctx, r.folder)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(group.Close)
	r.ctx = ctx

	r.Node = must(ros.NewNode(must(fastdds.Open(domain.Environment.Network)),
		ros.Config{Names: ros.Names{Node: "test"}, Environment: domain.Environment}))
	t.Cleanup(func() { _ = r.Close() })
	r.faults = must(r.Advertise(injector.NodeName+"/command", &msgs.String{}, ros.DefaultQoS))
	r.connect()

	start := func(name string, command *exec.Cmd) {
		command.Env = domain.Environ(command.Environ())
		if err := group.Start(name, command); err != nil {
			t.Fatal(err)
		}
	}
	program := must(filepath.Abs(filepath.Join(repository, "bin/sensor-selector")))
	args, remaps := r.arguments(changes)
	start("injector", exec.Command(program, append([]string{"inject"}, args...)...))
	r.startNode = func(name string) *exec.Cmd {
		// It has a group of its own, so that it can crash without ending the flight.
		own, _, err := process.NewGroup(ctx, r.folder)
		command := exec.Command(program, slices.Concat([]string{"node"}, args, remaps)...)
		command.Env = append(domain.Environ(command.Environ()), "ROS_HOME="+r.folder) // For what a crash leaves.
		if err == nil {
			t.Cleanup(own.Close)
			err = own.Start(name, command)
		}
		if err != nil {
			t.Fatal(err)
		}
		return command
	}
	r.node = r.startNode("node")
	start("agent", exec.Command(setting(t, "XRCE_AGENT"), "udp4", "-p", "8888"))
	start("px4", r.px4Command(px4Parameters))
	return r
}

// arguments returns those of the injector and the node, and what the node needs to listen to the injector.
func (r *rig) arguments(changes string) (args, remaps []string) {
	// The simulated receiver has no delay.
	path := filepath.Join(r.folder, "changes.yaml")
	text := fmt.Sprintf("/**: {ros__parameters: {use_sim_time: %t, gps0.latency: 0.0, record: %q, %s}}",
		!r.onWallClock, filepath.Join(r.folder, "recordings"), changes)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		r.t.Fatal(err)
	}

	const name = "/" + node.DefaultName
	shipped := filepath.Join(repository, "params/px4.yaml")
	settings, _, err := rosargs.ReadFile(shipped, name)
	changed, _, changedErr := rosargs.ReadFile(path, name)
	if err != nil || changedErr != nil {
		r.t.Fatal(err, changedErr)
	}
	selector := must(injector.Describe(must(node.Configure(name, append(settings, changed...)))))
	return []string{"--ros-args", "--params-file", shipped, "--params-file", path}, selector.Remaps()
}

// px4Command turns PX4's synchronization off unless it is asked for, because a simulation on a busy machine falls
// behind the wall clock.
func (r *rig) px4Command(parameters []string) *exec.Cmd {
	// An instance's lock and socket are the whole machine's, so keep clear of other simulations.
	instance := 50 + os.Getpid()%200
	build, place := setting(r.t, "PX4_BUILD"), home.Origin()
	command := exec.Command(filepath.Join(build, "bin/px4"), "-d", "-i", strconv.Itoa(instance),
		"-w", filepath.Join(r.folder, "px4"), filepath.Join(build, "etc"))
	command.Env = append(command.Environ(), "PX4_SIM_MODEL=sihsim_quadx", "PX4_UXRCE_DDS_NS=",
		fmt.Sprint("PX4_HOME_LAT=", place.LatitudeDegrees), fmt.Sprint("PX4_HOME_LON=", place.LongitudeDegrees),
		fmt.Sprint("PX4_HOME_ALT=", place.AltitudeMeters))
	if r.onWallClock {
		command.Env = append(command.Env, "PX4_SIM_SPEED_FACTOR=1")
	}
	for _, parameter := range append([]string{"UXRCE_DDS_SYNCT=0", "MIS_TAKEOFF_ALT=10", simulatedGyro}, parameters...) {
		command.Env = append(command.Env, "PX4_PARAM_"+parameter)
	}
	return command
}

// await spins until a condition holds, for at most some of PX4's time. It returns how long that took.
func (r *rig) await(what string, limit time.Duration, done func() bool) time.Duration {
	r.t.Helper()
	start := r.now
	for !done() {
		if r.SpinOnce(r.ctx, time.Now().Add(20*time.Millisecond)) != nil {
			r.t.Fatalf("while waiting for %s: %v; the logs are in %s", what, context.Cause(r.ctx), r.folder)
		}
		if r.now-start > limit {
			r.t.Fatalf("no %s in %v, at %.1f; the logs are in %s", what, limit, r.truth, r.folder)
		}
	}
	return r.now - start
}

// watch lets some of PX4's time pass, and looks at the vehicle all the while.
func (r *rig) watch(d time.Duration, look func()) {
	end := r.now + d
	r.await("time", 2*d, func() bool {
		look()
		return r.now >= end
	})
}

func (r *rig) inject(fault string) {
	if err := r.faults.Publish(&msgs.String{Data: fault}); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) nodeSaid(words string) bool {
	return strings.Contains(string(must(os.ReadFile(filepath.Join(r.folder, "node.log")))), words)
}

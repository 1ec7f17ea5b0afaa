//go:build ros2

package ros2

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

const (
	uav1 = "/uav1/sensor_selector"
	uav2 = "/uav2/sensor_selector"
)

type selection struct {
	Tick, Alpha, Beta int
	Policy            string
	Active, Failed    []string
}

// fleet is two vehicles with working GPS receivers. The first respawns, and the second has the example driver.
type fleet struct {
	shell
	launch1, launch2, driver *process
}

func useTheNode(t *testing.T, s shell) {
	launch := words("ros2 launch sensor_selector selector.launch.py", "params_file:="+absolute(t, "testdata/vehicle.yaml"))
	s.start(t, "python3", "testdata/receivers.py", "/uav1", "/uav2")
	f := fleet{
		shell:   s,
		launch1: s.start(t, slices.Concat(launch, words("namespace:=uav1 respawn:=true"))...),
		launch2: s.start(t, slices.Concat(launch, words("namespace:=uav2 use_sim_time:=false"))...),
		driver:  s.start(t, words("ros2 run sensor_selector switched_driver.py --ros-args -r __ns:=/uav2")...),
	}
	s.awaitROS2(t, "node list", uav1, uav2)

	t.Run("graph", f.graph)
	t.Run("outputs", f.outputs)
	t.Run("failure", f.failure)
	t.Run("parameters", f.parameters)
	t.Run("dump", f.dump)
	t.Run("reset", f.reset)
	t.Run("driver", f.failSafeDriver)
	t.Run("respawn", f.respawn)
	t.Run("exit", f.cleanExit)
	t.Run("defaults", f.defaultsOnSimulatedTime)
}

func (f fleet) graph(t *testing.T) {
	f.awaitROS2(t, "node info "+uav1,
		"/uav1/gps0/fix: sensor_msgs/msg/NavSatFix",
		uav1+"/failures: sensor_selector/msg/Failures",
		uav1+"/selection: sensor_selector/msg/Selection",
		uav1+"/integrity: sensor_selector/msg/Integrity",
		uav1+"/integrity_terms: sensor_selector/msg/IntegrityTerms",
		uav1+"/odometry: nav_msgs/msg/Odometry",
		uav1+"/enable/gps0: std_msgs/msg/Bool",
		uav1+"/reset: std_srvs/srv/Trigger",
		uav1+"/vouch: std_srvs/srv/Trigger",
		uav1+"/ready: std_srvs/srv/Trigger",
		uav1+"/set_parameters_atomically: rcl_interfaces/srv/SetParametersAtomically")

	info := f.awaitROS2(t, "topic info --verbose "+uav1+"/selection", "Node namespace: /uav1")
	if os.Getenv("ROS_DISTRO") != "humble" && !strings.Contains(info, "RIHS01_") {
		t.Errorf("no type hash in:\n%s", info)
	}
}

func (f fleet) outputs(t *testing.T) {
	for line, wanted := range map[string][]string{
		uav1 + "/odometry":  {"frame_id: map", "child_frame_id: base_link"},
		uav1 + "/integrity": {"horizontal:", "vertical:"},
		uav1 + "/markers":   {"frame_id: map", "gps0"},
		"/tf":               {"child_frame_id: base_link"},
		"/diagnostics":      {"gps0", "gps1", "gps2", "altimeter"},
	} {
		f.awaitROS2(t, "topic echo --once "+line, wanted...)
	}
}

func (f fleet) failure(t *testing.T) {
	// With its altimeter silent, this vehicle runs two receivers out of three.
	f.ros2(t, words("param set "+uav1+" alpha 2"), "successful")
	isReceiver := func(name string) bool { return strings.HasPrefix(name, "gps") }
	before := echo(t, f.shell, uav1+"/selection", func(s selection) bool {
		return len(s.Active) == 2 && isReceiver(s.Active[0])
	})

	victim := before.Active[0]
	f.report(t, uav1, fmt.Sprintf("{sensors: [%s], duration: .inf, reason: jammed}", victim))
	echo(t, f.shell, uav1+"/selection", func(s selection) bool {
		return len(s.Active) == 2 && !slices.Contains(s.Active, victim) && slices.Contains(s.Failed, victim)
	})
	f.awaitROS2(t, "topic echo --once --qos-durability transient_local --qos-reliability reliable "+uav1+"/enable/"+victim,
		"data: false")

	// The other vehicle saw neither the change of alpha nor the failure.
	echo(t, f.shell, uav2+"/selection", func(s selection) bool { return s.Alpha == 3 && !slices.Contains(s.Failed, victim) })

	rosout := f.start(t, words("ros2 topic echo --qos-durability transient_local --qos-reliability reliable /rosout")...)
	eventually(t, func() error {
		f.report(t, uav1, "{sensors: [no_such_sensor]}")
		return holds(rosout.output(), "name: uav1.sensor_selector", "no_such_sensor", "level: 30")
	})

	f.report(t, uav1, fmt.Sprintf("{sensors: [%s], clear: true}", victim))
	echo(t, f.shell, uav1+"/selection", func(s selection) bool { return !slices.Contains(s.Failed, victim) })
}

func (f fleet) parameters(t *testing.T) {
	f.ros2(t, words("param list "+uav1), "alpha", "gps2.topic", "use_sim_time")
	f.ros2(t, words("param get "+uav1+" rate"), "Double value is: 5.0")
	f.ros2(t, words("param describe "+uav1+" rate"), "Type: double", "Read only: true")

	f.ros2(t, words("param set "+uav1+" rate 20.0"), "failed", "read-only")
	f.ros2(t, words("param set "+uav1+" beta 9"), "failed", "alpha")
	f.ros2(t, words("param set "+uav1+" policy best"), "failed", "resilient")

	events := f.start(t, words("ros2 topic echo /parameter_events")...)
	eventually(t, func() error {
		f.ros2(t, words("param set "+uav1+" policy exact"), "successful")
		return holds(events.output(), "node: "+uav1, "string_value: exact")
	})

	f.ros2(t, words("service call "+uav1+"/set_parameters_atomically rcl_interfaces/srv/SetParametersAtomically",
		"{parameters: [{name: beta, value: {type: 2, integer_value: 3}}, {name: alpha, value: {type: 2, integer_value: 4}}]}"),
		"successful=True")
	echo(t, f.shell, uav1+"/selection", func(s selection) bool { return s.Alpha == 4 && s.Beta == 3 && s.Policy == "exact" })
}

// dump starts a third node from the first one's dump, and expects the same dump of it.
func (f fleet) dump(t *testing.T) {
	const uav3 = "/uav3/sensor_selector"
	want := strings.Replace(f.ros2(t, words("param dump "+uav1), "- altimeter"), uav1, uav3, 1)
	path := writeFile(t, want)

	third := f.start(t, words("ros2 run sensor_selector sensor-selector node --ros-args -r __ns:=/uav3 --params-file",
		path)...)
	f.awaitROS2(t, "node list", uav3)
	if got := f.ros2(t, words("param dump "+uav3)); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}

	// The new alpha is below the old beta. This is not the dump, as Humble's `param load` fails on an empty string.
	tuning := writeFile(t, uav3+": {ros__parameters: {alpha: 2, beta: 1, rate: 20.0}}")
	f.ros2(t, words("param load "+uav3, tuning), "alpha successful", "beta successful", "rate is read-only")
	third.interrupt(t)
}

func (f fleet) reset(t *testing.T) {
	ticks := f.start(t, words("ros2 topic echo --field tick "+uav1+"/selection")...)
	ticks.await(t, 0, "---")

	skip := len(ticks.output()) - 1
	f.ros2(t, words("service call "+uav1+"/reset std_srvs/srv/Trigger"), "success=True")
	ticks.await(t, skip, "\n2\n")
}

func (f fleet) failSafeDriver(t *testing.T) {
	f.report(t, uav2, "{sensors: [altimeter], duration: .inf}")
	f.driver.awaitPower(t, "off")

	// While the node lives, the sensor stays off for longer than the driver's lease.
	skip := len(f.driver.output())
	start := echo(t, f.shell, uav2+"/selection", func(s selection) bool { return s.Tick > 0 })
	echo(t, f.shell, uav2+"/selection", func(s selection) bool { return s.Tick > start.Tick+25 })
	if since := f.driver.output()[skip:]; strings.Contains(since, "power on") {
		t.Errorf("the driver came on by itself:\n%s", since)
	}

	// A hung node is the hard case: DDS still lists its publishers.
	pid := f.launch2.lastPID(t, "sensor-selector")
	signal(t, pid, syscall.SIGSTOP)
	f.driver.await(t, skip, "failing safe", "power on")
	signal(t, pid, syscall.SIGCONT)
	f.driver.awaitPower(t, "off")
}

func (f fleet) respawn(t *testing.T) {
	skip := len(f.launch1.output())
	signal(t, f.launch1.lastPID(t, "sensor-selector"), syscall.SIGKILL)
	f.launch1.await(t, skip, "process has died", "process started")

	// It resumes the flight, with the parameters as they were last set.
	echo(t, f.shell, uav1+"/selection", func(s selection) bool { return s.Alpha == 4 && s.Policy == "exact" })
}

func (f fleet) cleanExit(t *testing.T) {
	f.launch1.interrupt(t)
	f.launch1.await(t, 0, "process has finished cleanly")

	// The node's last message switches the sensor on, before the lease would.
	f.driver.awaitPower(t, "off")
	skip := len(f.driver.output())
	signal(t, f.launch2.lastPID(t, "sensor-selector"), syscall.SIGTERM)
	f.launch2.await(t, 0, "process has finished cleanly")
	f.driver.await(t, skip, "power on")
	if since := f.driver.output()[skip:]; strings.Contains(since, "failing safe") {
		t.Errorf("the driver was not told:\n%s", since)
	}
	f.driver.interrupt(t)
}

func (f fleet) defaultsOnSimulatedTime(t *testing.T) {
	launch := f.start(t, words("ros2 launch sensor_selector selector.launch.py use_sim_time:=true")...)
	selections := f.start(t, words("ros2 topic echo /sensor_selector/selection sensor_selector/msg/Selection")...)

	seconds := 1000
	eventually(t, func() error {
		seconds++
		f.ros2(t, words("topic pub --times 2 /clock rosgraph_msgs/msg/Clock", fmt.Sprintf("{clock: {sec: %d}}", seconds)))
		return holds(selections.output(), fmt.Sprintf(" sec: %d\n", seconds), "- gps0")
	})
	launch.interrupt(t)
}

func writeFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "parameters.yaml")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

package gazebo

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
)

const modernHelp = `. To get Gazebo and its bridge:
  sudo apt install ros-$ROS_DISTRO-ros-gz   (Fortress with Humble, Harmonic with Jazzy)
  source /opt/ros/$ROS_DISTRO/setup.bash`

// ModernInstall is a modern Gazebo and its bridge to ROS 2.
type ModernInstall struct {
	gazebo []string // The command and its subcommand.
	bridge string
}

// FindModern looks in the sourced ROS 2. Its error says how to install what is missing.
func FindModern() (ModernInstall, error) {
	// The bridge speaks to the Gazebo of its own distribution, so that one comes first where both are installed.
	commands := [][]string{{"gz", "sim"}, {"ign", "gazebo"}}
	if os.Getenv("ROS_DISTRO") == "humble" && os.Getenv("GZ_VERSION") == "" {
		slices.Reverse(commands)
	}

	// Gazebo Classic has a command called gz as well, which knows no version of the simulator.
	index := slices.IndexFunc(commands, func(command []string) bool {
		output, err := exec.Command(command[0], command[1], "--version").Output()
		return err == nil && bytes.Contains(output, []byte(", version "))
	})
	if index < 0 {
		return ModernInstall{}, errors.New("neither `gz sim` nor `ign gazebo` runs" + modernHelp)
	}

	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		if bridge, err := exec.LookPath(filepath.Join(prefix, "lib/ros_gz_bridge/parameter_bridge")); err == nil {
			return ModernInstall{gazebo: commands[index], bridge: bridge}, nil
		}
	}
	return ModernInstall{}, errors.New("no sourced ROS 2 has ros_gz_bridge" + modernHelp)
}

// launch starts the server and the window apart. Asked for both at once, Gazebo would move them out of the
// process group.
func (m ModernInstall) launch(setup Setup, folder string, gui bool) error {
	if err := setup.writeFiles(folder, modernWorldFile, bridgeFile); err != nil {
		return err
	}
	start := func(name string, line ...string) error {
		command := exec.Command(line[0], line[1:]...)
		command.Dir, command.Env = folder, slices.Concat(setup.Environ, privateTransport())
		return setup.Processes.Start(name, command)
	}

	if err := start("gazebo", m.gazebo[0], m.gazebo[1], "-s", "-r", "-v", "3", modernWorldFile); err != nil {
		return err
	}
	if gui {
		if err := start("gazebo-gui", m.gazebo[0], m.gazebo[1], "-g"); err != nil {
			return err
		}
	}
	return start("bridge", m.bridge, "--ros-args", "-p", "config_file:="+bridgeFile)
}

package gazebo

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

var errNoClassic = errors.New(`there is no gzserver, which Gazebo Classic provides. To get it:
  Ubuntu 22.04, Debian 11:  sudo apt install gazebo libgazebo-dev g++ pkg-config
  later releases:           scripts/gazebo-classic-root, in a checkout of this project`)

// ClassicInstall is a copy of Gazebo Classic: the machine's own, or the one that scripts/gazebo-classic-root made.
type ClassicInstall struct {
	root    string // Empty for the machine's own.
	scratch string // Where flights may write, as seen from outside the root.
}

// FindClassic prefers the machine's own gzserver. Its error says how to install one.
func FindClassic() (ClassicInstall, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return ClassicInstall{}, err
	}
	cache = filepath.Join(cache, "sensor-selector")

	if _, err := exec.LookPath("gzserver"); err == nil {
		return ClassicInstall{scratch: filepath.Join(cache, "gazebo-classic")}, nil
	}
	root := filepath.Join(cache, "gazebo-classic-root")
	if _, err := os.Stat(filepath.Join(root, "usr/bin/gzserver")); err != nil {
		return ClassicInstall{}, errNoClassic
	}
	scratch := filepath.Join(root, "var/tmp", fmt.Sprint("sensor-selector-", os.Getuid()))
	return ClassicInstall{root: root, scratch: scratch}, nil
}

// inside returns the path under which Gazebo finds a file of the scratch folder.
func (c ClassicInstall) inside(path string) string { return strings.TrimPrefix(path, c.root) }

// command returns a shell script that runs where Gazebo is installed, with a network of its own if the system
// allows one. Nothing else confines gzserver's master, which listens on every interface.
func (c ClassicInstall) command(environ []string, script string, args ...string) *exec.Cmd {
	line := append([]string{"/bin/sh", "-c", script, "sh"}, args...)
	unshare := []string{"unshare"}
	if os.Getuid() != 0 {
		unshare = append(unshare, "--map-root-user")
	}

	if c.root != "" {
		// The libraries of a sourced ROS 2 are for another system than the root's.
		environ = []string{"PATH=/usr/bin:/bin"}
		line = slices.Concat(unshare, []string{"--root", c.root}, line)
	}
	const raiseLoopback = `PATH=$PATH:/sbin ip link set lo up && exec "$@"`
	isolate := slices.Concat(unshare, []string{"--net", "/bin/sh", "-c", raiseLoopback, "sh"})
	if exec.Command(isolate[0], slices.Concat(isolate[1:], []string{"true"})...).Run() == nil {
		line = slices.Concat(isolate, line)
	}

	command := exec.Command(line[0], line[1:]...)
	command.Env = environ
	return command
}

// buildPlugin returns the folder that holds liblockstep.so. It compiles only after the source or Gazebo changed.
func (c ClassicInstall) buildPlugin(ctx context.Context, setup Setup, work string) (string, error) {
	source, err := fs.ReadFile(setup.Files, pluginFile)
	if err != nil {
		return "", err
	}
	version, err := c.command(setup.Environ, "pkg-config --modversion gazebo").CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("building the plugin for Gazebo Classic needs libgazebo-dev, g++ and pkg-config: %w\n%s",
			err, version)
	}

	digest := sha256.Sum256(append(source, version...))
	folder := filepath.Join(c.scratch, fmt.Sprintf("plugin-%x", digest[:8]))
	library := filepath.Join(folder, "liblockstep.so")
	if _, err := os.Stat(library); err == nil {
		return folder, nil
	}

	fmt.Fprintf(setup.Progress, "Building the plugin for Gazebo %s; this happens once.\n", bytes.TrimSpace(version))
	const script = `cd "$1" && exec c++ -std=c++17 -O1 -shared -fPIC -o plugin.so "$2" $(pkg-config --cflags --libs gazebo)`
	compiler := c.command(setup.Environ, script, c.inside(work), pluginFile)
	if err := setup.Processes.Run(ctx, "compiler", compiler); err != nil {
		return "", err
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return "", err
	}
	return folder, os.Rename(filepath.Join(work, "plugin.so"), library)
}

package gazebo

import (
	"errors"
	"fmt"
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
	cache, err := cacheFolder()
	if err != nil {
		return ClassicInstall{}, err
	}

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

// command returns a shell script that runs where Gazebo is installed.
func (c ClassicInstall) command(environ []string, script string, args ...string) *exec.Cmd {
	line := append([]string{"/bin/sh", "-c", script, "sh"}, args...)
	if c.root != "" {
		// The libraries of a sourced ROS 2 are for another system than the root's.
		environ = []string{"PATH=/usr/bin:/bin"}
		line = slices.Concat(unshare(), []string{"--root", c.root}, line)
	}
	return isolated(environ, line)
}

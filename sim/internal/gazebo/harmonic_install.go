package gazebo

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var errNoHarmonic = errors.New(`there is no Gazebo Harmonic. To get it, with g++ and pkg-config, do one of these:
  put micromamba on PATH, and sitl installs conda-forge's gz-sim8 by itself
  sudo apt install gz-harmonic               (from Gazebo's own repository)
  sudo apt install ros-$ROS_DISTRO-ros-gz    (and source that ROS 2; Humble has Fortress, which also flies)`)

var harmonicVersion = regexp.MustCompile(`(?m)^8\.[0-9.]+`)

// completeMark tells an environment that micromamba has finished from one that was interrupted.
const completeMark = "sensor-selector-complete"

// HarmonicInstall is a copy of Gazebo Harmonic: the machine's own, or conda-forge's in the user's cache.
type HarmonicInstall struct {
	prefix  string // It holds bin/gz.
	scratch string

	micromamba string // Set while the copy has yet to be installed.
}

// FindHarmonic prefers the gz on PATH. Its error says what is missing, and how to get it.
func FindHarmonic() (HarmonicInstall, error) {
	cache, err := cacheFolder()
	if err != nil {
		return HarmonicInstall{}, err
	}
	h := HarmonicInstall{scratch: filepath.Join(cache, "gazebo-harmonic-flights")}
	if gz, err := exec.LookPath("gz"); err == nil {
		gz, _ = filepath.EvalSymlinks(gz) // It was there just now.
		if h.prefix = filepath.Dir(filepath.Dir(gz)); h.version() != "" {
			return h, h.checkHeaders()
		}
	}

	h.prefix = filepath.Join(cache, "gazebo-harmonic")
	if _, err := os.Stat(filepath.Join(h.prefix, completeMark)); err != nil {
		if h.micromamba, err = exec.LookPath("micromamba"); err != nil {
			return h, errNoHarmonic
		}
	}
	return h, checkCompiler()
}

// IsInstalled is false for a copy that the first flight would download.
func (h HarmonicInstall) IsInstalled() bool { return h.micromamba == "" }

func (h HarmonicInstall) gz() string { return filepath.Join(h.prefix, "bin", "gz") }

// version is empty for any other Gazebo. Classic has a command called gz as well.
func (h HarmonicInstall) version() string {
	output, _ := command(h.environ(os.Environ()), h.gz(), "sim", "--versions").Output() // Then there is no version in it.
	return string(harmonicVersion.Find(output))
}

// environ does for a conda environment what activating it would. A ROS 2 keeps each of Gazebo's libraries in a prefix
// of its own, and lists them for CMake.
func (h HarmonicInstall) environ(inherited []string) []string {
	var descriptions []string
	for _, prefix := range append([]string{h.prefix}, filepath.SplitList(os.Getenv("CMAKE_PREFIX_PATH"))...) {
		descriptions = append(descriptions, filepath.Join(prefix, "lib/pkgconfig"), filepath.Join(prefix, "share/pkgconfig"))
	}
	environ := append(slices.Clone(inherited), "PATH="+filepath.Join(h.prefix, "bin")+":"+os.Getenv("PATH"),
		"PKG_CONFIG_PATH="+strings.Join(append(descriptions, os.Getenv("PKG_CONFIG_PATH")), ":"))
	if _, err := os.Stat(filepath.Join(h.prefix, "conda-meta")); err == nil {
		environ = append(environ, "GZ_CONFIG_PATH="+filepath.Join(h.prefix, "share/gz"),
			"OGRE2_RESOURCE_PATH="+filepath.Join(h.prefix, "lib/OGRE-Next"))
	}
	return environ
}

func checkCompiler() error {
	for _, program := range []string{"c++", "pkg-config"} {
		if _, err := exec.LookPath(program); err != nil {
			return fmt.Errorf("building the plugin for Gazebo Harmonic needs %s: sudo apt install g++ pkg-config", program)
		}
	}
	return nil
}

func (h HarmonicInstall) checkHeaders() error {
	if err := checkCompiler(); err != nil {
		return err
	}
	if output, err := command(h.environ(os.Environ()), "pkg-config", "--cflags", "gz-sim8").CombinedOutput(); err != nil {
		return fmt.Errorf("building the plugin for Gazebo Harmonic needs its headers, as in libgz-sim8-dev:\n%s",
			bytes.TrimSpace(output))
	}
	return nil
}

func (h HarmonicInstall) install(ctx context.Context, setup Setup) error {
	if h.IsInstalled() {
		return nil
	}
	fmt.Fprintf(setup.Progress, "Installing Gazebo Harmonic from conda-forge in %s; this happens once, and takes "+
		"some minutes and 3 GB.\n", h.prefix)
	if err := os.RemoveAll(h.prefix); err != nil {
		return err
	}
	create := command(setup.Environ,
		h.micromamba, "create", "--yes", "--prefix", h.prefix, "--override-channels", "--channel", "conda-forge", "gz-sim8")
	if err := setup.Processes.Run(ctx, "micromamba", create); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(h.prefix, completeMark), nil, 0o644)
}

package gazebo

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
)

// serverScript takes the home folder, the plugin's folder, the master's address and then gzserver's arguments.
// Gazebo's own setup.sh is not used, since it points at a public model database.
const serverScript = `export HOME="$1" GAZEBO_PLUGIN_PATH="$2" GAZEBO_MASTER_URI="http://$3"
export GAZEBO_IP=127.0.0.1 GAZEBO_MODEL_DATABASE_URI= DISPLAY=
export GAZEBO_RESOURCE_PATH="$(pkg-config --variable=prefix gazebo)/share/gazebo-11"
shift 3
exec gzserver --verbose "$@"`

const classicCompiler = `cd "$1" && exec c++ -std=c++17 -O1 -shared -fPIC -o plugin.so "$2" $(pkg-config --cflags --libs gazebo)`

// Start runs gzserver, and returns before it has loaded the world.
func (c ClassicInstall) Start(ctx context.Context, setup Setup) (*Lockstep, error) {
	version, err := c.command(setup.Environ, "pkg-config --modversion gazebo").CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("building the plugin for Gazebo Classic needs libgazebo-dev, g++ and pkg-config: %w\n%s",
			err, version)
	}
	data := templateData()
	data["Start"] = setup.Start
	world, err := render(classicWorldFile, data)
	if err != nil {
		return nil, err
	}

	classic, err := startLockstep(setup, c.scratch, func(work string) (*exec.Cmd, error) {
		home := c.inside(work)
		plugin, err := buildPlugin(ctx, setup, work, classicPluginFile, string(bytes.TrimSpace(version)),
			c.command(setup.Environ, classicCompiler, home, classicPluginFile))
		if err != nil {
			return nil, err
		}
		master, err := freeAddress()
		if err != nil {
			return nil, err
		}

		// Gazebo takes a seed of 32 bits, and picks one itself for 0.
		seed := strconv.FormatUint(setup.Seed%(1<<31)+1, 10)
		return c.command(setup.Environ, serverScript, home, c.inside(plugin), master, "--seed", seed, home+"/"+classicWorldFile),
			os.WriteFile(filepath.Join(work, classicWorldFile), world, 0o644)
	})
	if err == nil && setup.Stock {
		classic.stock = shippedStock()
	}
	return classic, err
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

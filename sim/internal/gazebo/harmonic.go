package gazebo

import (
	"context"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/sim/internal/rig"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// The plugin does too little to be worth optimizing. It is linked only to what it calls, since many of gz-sim8's
// libraries are the window's.
const harmonicCompiler = `exec c++ -std=c++17 -O0 -shared -fPIC -o plugin.so "$1" $(pkg-config --cflags gz-sim8) \
	$(pkg-config --libs-only-L gz-sim8) -lgz-sim8 -lgz-plugin2 -lgz-math7 -lsdformat14`

// Place is what a Harmonic world is made from.
type Place struct {
	Design *rig.Design
	Pad    r3.Vec
	Way    []r3.Vec // The ground reaches beyond these.
}

// Start runs Gazebo on a world that it writes into folder, and returns before that is loaded.
func (h HarmonicInstall) Start(ctx context.Context, setup Setup, place Place, folder string, gui bool) (*Lockstep, error) {
	if err := h.install(ctx, setup); err != nil {
		return nil, err
	}
	world, err := filepath.Abs(filepath.Join(folder, harmonicWorldFile))
	if err != nil {
		return nil, err
	}
	text, err := harmonicWorld(setup.Start, place, gui)
	if err != nil {
		return nil, err
	}
	if err := os.WriteFile(world, text, 0o644); err != nil {
		return nil, err
	}

	environ, version := h.environ(setup.Environ), h.version()
	gz := func(args ...string) []string {
		return slices.Concat([]string{h.gz(), "sim", "--force-version", version}, args)
	}
	return startLockstep(setup, h.scratch, func(work string) (*exec.Cmd, error) {
		compiler := command(environ, "/bin/sh", "-c", harmonicCompiler, "sh", harmonicPluginFile)
		compiler.Dir = work
		plugin, err := buildPlugin(ctx, setup, work, harmonicPluginFile, version+" in "+h.prefix, compiler)
		if err != nil {
			return nil, err
		}

		// With a home of its own, the server loads none of the user's systems and leaves no logs behind.
		own, server := append(slices.Clone(environ), "HOME="+work, "GZ_SIM_SYSTEM_PLUGIN_PATH="+plugin), gz("-s", "-r", "-v", "3", world)
		if !gui {
			return isolated(own, server), nil
		}
		// Asked for both at once, Gazebo would move the server and the window out of the process group.
		return command(own, server...), setup.Processes.Start("gazebo-gui", command(append(environ, privateTransport()...), gz("-g")...))
	})
}

// harmonicWorld returns the world of one flight.
func harmonicWorld(start r3.Vec, place Place, gui bool) ([]byte, error) {
	data := templateData()
	data["Origin"], data["Marks"] = place.Design.Actual.Scheduler.Origin, place.Design.Surveyed()
	data["Start"], data["Pad"], data["GUI"], data["Slab"] = start, place.Pad, gui, place.slab(start)
	return render(harmonicWorldFile, data)
}

// slab is a box whose top is the ground.
type slab struct {
	Center, Size r3.Vec
	Tilt         r3.Rotation
}

func (p *Place) slab(start r3.Vec) slab {
	const marginMeters, depthMeters = 100, 2
	low, high := start, start
	for _, at := range append([]r3.Vec{p.Pad}, p.Way...) {
		low.X, low.Y, high.X, high.Y = min(low.X, at.X), min(low.Y, at.Y), max(high.X, at.X), max(high.Y, at.Y)
	}

	ground := p.Design.Ground
	slope := math.Hypot(ground.EastSlope, ground.NorthSlope)
	s := slab{Tilt: vehicle.Level(0)}
	if slope > 0 {
		s.Tilt = r3.NewRotation(math.Atan(slope), r3.Vec{X: ground.NorthSlope, Y: -ground.EastSlope})
	}
	s.Center = r3.Sub(ground.Below(r3.Scale(0.5, r3.Add(low, high))), s.Tilt.Rotate(r3.Vec{Z: depthMeters / 2}))
	side := math.Hypot(high.X-low.X, high.Y-low.Y)*math.Hypot(1, slope) + 2*marginMeters
	s.Size = r3.Vec{X: side, Y: side, Z: depthMeters}
	return s
}

package gazebo

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// patience is how long Gazebo may take to start, or to make a step.
const patience = 2 * time.Minute

// Lockstep is Gazebo Harmonic or Classic as a [vehicle.Simulator]. sim/gazebo/lockstep.hh has the protocol.
type Lockstep struct {
	work              string // A folder of its own for Gazebo.
	commands, replies *os.File
	decoder           *json.Decoder

	now   time.Duration
	stock *stock // Nil if the world's sensors are not used.
}

// reply is what a plugin writes after a step.
type reply struct {
	Position, Velocity r3.Vec
	Attitude           msgs.Quaternion
	Sensors            map[string]stockReading
}

// startLockstep runs the server that prepare returns for a new folder in scratch, and returns before it has loaded
// the world.
func startLockstep(setup Setup, scratch string, prepare func(work string) (*exec.Cmd, error)) (_ *Lockstep, err error) {
	l := &Lockstep{}
	defer func() {
		if err != nil {
			l.Close()
		}
	}()
	if err := os.MkdirAll(scratch, 0o755); err != nil {
		return nil, err
	}
	if l.work, err = os.MkdirTemp(scratch, "flight-"); err != nil {
		return nil, err
	}
	server, err := prepare(l.work)
	if err != nil {
		return nil, err
	}

	var theirInput, theirOutput *os.File
	if theirInput, l.commands, err = os.Pipe(); err != nil {
		return nil, err
	}
	if l.replies, theirOutput, err = os.Pipe(); err != nil {
		return nil, errors.Join(err, theirInput.Close())
	}
	l.decoder = json.NewDecoder(l.replies)
	server.ExtraFiles, server.Env = []*os.File{theirInput, theirOutput}, append(server.Env, privateTransport()...)
	return l, errors.Join(setup.Processes.Start("gazebo", server), theirInput.Close(), theirOutput.Close())
}

// Step implements [vehicle.Simulator].
func (l *Lockstep) Step(ctx context.Context, controls vehicle.Controls) (vehicle.Frame, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, patience, errors.New("no answer comes from Gazebo; see gazebo.log"))
	defer cancel()
	defer context.AfterFunc(ctx, func() { _ = l.replies.Close() })() // Ends the wait below.

	l.now += site.IMUPeriod
	thrust, air := controls.Thrust, controls.Air
	var r reply
	_, err := fmt.Fprintln(l.commands, thrust.X, thrust.Y, thrust.Z, air.X, air.Y, air.Z, controls.HeadingRadians)
	if err == nil {
		err = l.decoder.Decode(&r)
	}
	if syntax := (*json.SyntaxError)(nil); errors.As(err, &syntax) {
		return vehicle.Frame{}, fmt.Errorf("the physics failed in Gazebo: %w", err)
	} else if err != nil {
		<-ctx.Done() // The pipe broke because the server ended, and the context will say why.
		return vehicle.Frame{}, context.Cause(ctx)
	}

	frame := vehicle.Frame{
		Time: l.now, Truth: vehicle.State{Position: r.Position, Velocity: r.Velocity, Attitude: vehicle.Rotation(r.Attitude)},
	}
	if l.stock != nil {
		frame.Stock = l.stock.due(l.now, r.Sensors)
	}
	return frame, nil
}

// Close ends the server by closing its input, and removes the flight's files.
func (l *Lockstep) Close() {
	// Nothing of value is lost if any of this fails.
	_ = errors.Join(l.commands.Close(), l.replies.Close(), os.RemoveAll(l.work))
}

// buildPlugin returns the folder beside work that holds liblockstep.so. It runs the compiler, which is to make
// plugin.so of the source in work, only after that source or the description of Gazebo has changed.
func buildPlugin(ctx context.Context, setup Setup, work, source, gazebo string, compiler *exec.Cmd) (string, error) {
	digest := sha256.New()
	fmt.Fprintln(digest, gazebo)
	for _, name := range []string{source, protocolFile} {
		text, err := fs.ReadFile(setup.Files, name)
		if err != nil {
			return "", err
		}
		fmt.Fprintf(digest, "%s", text)
	}
	folder := filepath.Join(filepath.Dir(work), fmt.Sprintf("plugin-%x", digest.Sum(nil)[:8]))
	library := filepath.Join(folder, "liblockstep.so")
	if _, err := os.Stat(library); err == nil {
		return folder, nil
	}

	fmt.Fprintf(setup.Progress, "Building the plugin for Gazebo %s; this happens once.\n", gazebo)
	if err := setup.writeFiles(work, source, protocolFile); err != nil {
		return "", err
	}
	if err := setup.Processes.Run(ctx, "compiler", compiler); err != nil {
		return "", err
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return "", err
	}
	return folder, os.Rename(filepath.Join(work, "plugin.so"), library)
}

func unshare() []string {
	if os.Getuid() != 0 {
		return []string{"unshare", "--map-root-user"}
	}
	return []string{"unshare"}
}

// isolated returns a command with a network of its own, if the system allows one. Nothing else confines Gazebo, which
// listens on every interface.
func isolated(environ, line []string) *exec.Cmd {
	const raiseLoopback = `PATH=$PATH:/sbin ip link set lo up && exec "$@"`
	isolate := append(unshare(), "--net", "/bin/sh", "-c", raiseLoopback, "sh")
	if exec.Command(isolate[0], slices.Concat(isolate[1:], []string{"true"})...).Run() == nil {
		line = slices.Concat(isolate, line)
	}
	return command(environ, line...)
}

func command(environ []string, line ...string) *exec.Cmd {
	c := exec.Command(line[0], line[1:]...)
	c.Env = slices.Clone(environ)
	return c
}

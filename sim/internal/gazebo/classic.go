package gazebo

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// patience is how long Gazebo may take to start, or to make a step.
const patience = 2 * time.Minute

// serverScript takes the home folder, the plugin's folder, the master's address and then gzserver's arguments.
// Gazebo's own setup.sh is not used, since it points at a public model database.
const serverScript = `export HOME="$1" GAZEBO_PLUGIN_PATH="$2" GAZEBO_MASTER_URI="http://$3"
export GAZEBO_IP=127.0.0.1 GAZEBO_MODEL_DATABASE_URI= DISPLAY=
export GAZEBO_RESOURCE_PATH="$(pkg-config --variable=prefix gazebo)/share/gazebo-11"
shift 3
exec gzserver --verbose "$@"`

// Classic is Gazebo Classic 11 as a [vehicle.Simulator]. It runs in lockstep, through sim/gazebo/lockstep.cc.
type Classic struct {
	work              string
	commands, replies *os.File
	decoder           *json.Decoder

	now          time.Duration
	disturbances *vehicle.Disturbances
}

// classicReply is what the plugin writes after a step.
type classicReply struct {
	Position, Velocity r3.Vec
	Attitude           msgs.Quaternion

	Sensors map[string]struct {
		Latitude, Longitude, Altitude float64

		Orientation        msgs.Quaternion
		Rate, Acceleration msgs.Vector3

		Models []struct {
			Name     string
			Position r3.Vec // x is along the view, y to the left.
		}
	}
}

// Start runs gzserver, and returns before it has loaded the world.
func (c ClassicInstall) Start(ctx context.Context, setup Setup) (*Classic, error) {
	if err := os.MkdirAll(c.scratch, 0o755); err != nil {
		return nil, err
	}
	work, err := os.MkdirTemp(c.scratch, "flight-")
	if err != nil {
		return nil, err
	}

	classic := &Classic{work: work, disturbances: vehicle.NewDisturbances(setup.Seed)}
	if err := classic.launch(ctx, c, setup); err != nil {
		classic.Close()
		return nil, err
	}
	return classic, nil
}

func (c *Classic) launch(ctx context.Context, install ClassicInstall, setup Setup) error {
	if err := setup.writeFiles(c.work, classicWorldFile, pluginFile); err != nil {
		return err
	}
	plugin, err := install.buildPlugin(ctx, setup, c.work)
	if err != nil {
		return err
	}
	master, err := freeAddress()
	if err != nil {
		return err
	}

	// Gazebo takes a seed of 32 bits, and picks one itself for 0.
	seed := strconv.FormatUint(setup.Seed%(1<<31)+1, 10)
	home := install.inside(c.work)
	server := install.command(setup.Environ, serverScript,
		home, install.inside(plugin), master, "--seed", seed, home+"/"+classicWorldFile)
	server.Env = append(server.Env, privateTransport()...)

	var theirInput, theirOutput *os.File
	if theirInput, c.commands, err = os.Pipe(); err != nil {
		return err
	}
	if c.replies, theirOutput, err = os.Pipe(); err != nil {
		return errors.Join(err, theirInput.Close())
	}
	c.decoder = json.NewDecoder(c.replies)
	server.ExtraFiles = []*os.File{theirInput, theirOutput}
	if err := errors.Join(setup.Processes.Start("gazebo", server), theirInput.Close(), theirOutput.Close()); err != nil {
		return err
	}

	_, err = fmt.Fprintln(c.commands, setup.Start.X, setup.Start.Y, setup.Start.Z)
	return err
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

// Step implements [vehicle.Simulator].
func (c *Classic) Step(ctx context.Context, command r3.Vec) (vehicle.Frame, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, patience, errors.New("gzserver does not answer; see gazebo.log"))
	defer cancel()
	defer context.AfterFunc(ctx, func() { _ = c.replies.Close() })() // Ends the wait below.

	c.now += site.IMUPeriod
	gust := c.disturbances.Gust(c.now)
	var reply classicReply
	_, err := fmt.Fprintln(c.commands, command.X, command.Y, command.Z, gust.X, gust.Y, gust.Z)
	if err == nil {
		err = c.decoder.Decode(&reply)
	}
	if syntax := (*json.SyntaxError)(nil); errors.As(err, &syntax) {
		return vehicle.Frame{}, fmt.Errorf("gzserver's physics failed: %w", err)
	} else if err != nil {
		<-ctx.Done() // The pipe broke because gzserver ended, and the context will say why.
		return vehicle.Frame{}, context.Cause(ctx)
	}

	truth := vehicle.State{Position: reply.Position, Velocity: reply.Velocity, Attitude: vehicle.Rotation(reply.Attitude)}
	return vehicle.Frame{Time: c.now, Truth: truth, Readings: c.readings(reply)}, nil
}

func (c *Classic) readings(reply classicReply) []vehicle.Reading {
	header := vehicle.Header(c.now, vehicle.BodyFrame)
	imu := reply.Sensors["imu"]
	readings := []vehicle.Reading{c.disturbances.IMU(&msgs.Imu{
		Header: header, Orientation: imu.Orientation, AngularVelocity: imu.Rate, LinearAcceleration: imu.Acceleration,
	})}

	for i, receiver := range site.Receivers {
		if gps := reply.Sensors[receiver.Name]; c.now%receiver.Period == 0 {
			fix := &msgs.NavSatFix{Header: header, Latitude: gps.Latitude, Longitude: gps.Longitude, Altitude: gps.Altitude}
			readings = append(readings, c.disturbances.Fix(i, fix))
		}
	}
	if c.now%site.AltimeterPeriod == 0 {
		height := &msgs.Altimeter{Header: header, VerticalPosition: reply.Sensors["altimeter"].Altitude}
		readings = append(readings, vehicle.Reading{Topic: site.AltimeterTopic, Message: height})
	}
	if c.now%site.CameraPeriod == 0 {
		inView := map[string]r3.Vec{}
		for _, model := range reply.Sensors["camera"].Models {
			inView[model.Name] = r3.Vec{X: model.Position.Z, Y: model.Position.Y, Z: -model.Position.X}
		}
		readings = append(readings, c.disturbances.Image(c.now, inView))
	}
	return readings
}

// Close ends gzserver by closing its input, and removes the flight's files.
func (c *Classic) Close() {
	// Nothing of value is lost if any of this fails.
	_ = errors.Join(c.commands.Close(), c.replies.Close(), os.RemoveAll(c.work))
}

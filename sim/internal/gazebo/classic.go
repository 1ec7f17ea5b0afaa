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

	now   time.Duration
	stock *stock // Nil if its sensors are not used.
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

	classic := &Classic{work: work}
	if setup.Stock {
		classic.stock = shippedStock()
	}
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
func (c *Classic) Step(ctx context.Context, controls vehicle.Controls) (vehicle.Frame, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, patience, errors.New("gzserver does not answer; see gazebo.log"))
	defer cancel()
	defer context.AfterFunc(ctx, func() { _ = c.replies.Close() })() // Ends the wait below.

	c.now += site.IMUPeriod
	thrust, air := controls.Thrust, controls.Air
	var reply classicReply
	_, err := fmt.Fprintln(c.commands, thrust.X, thrust.Y, thrust.Z, air.X, air.Y, air.Z, controls.HeadingRadians)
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
	return vehicle.Frame{Time: c.now, Truth: truth, Stock: c.readings(reply)}, nil
}

func (c *Classic) readings(reply classicReply) map[string][]msgs.Message {
	if c.stock == nil {
		return nil
	}
	header, readings := vehicle.Header(c.now, vehicle.BodyFrame), map[string][]msgs.Message{}
	add := func(topic string, period time.Duration, m msgs.Message) {
		if readings[topic] = nil; c.now%period == 0 {
			readings[topic] = []msgs.Message{m}
		}
	}

	imu := reply.Sensors["imu"]
	add(site.IMUTopic, site.IMUPeriod, &msgs.Imu{
		Header: header, Orientation: imu.Orientation, AngularVelocity: imu.Rate, LinearAcceleration: imu.Acceleration,
	})
	for _, receiver := range c.stock.Receivers {
		gps := reply.Sensors[receiver.Name]
		add(receiver.topic, receiver.Period,
			&msgs.NavSatFix{Header: header, Latitude: gps.Latitude, Longitude: gps.Longitude, Altitude: gps.Altitude})
	}
	add(site.AltimeterTopic, c.stock.Altimeter.Period,
		&msgs.Altimeter{Header: header, VerticalPosition: reply.Sensors["altimeter"].Altitude})

	image := &msgs.LandmarkDetections{Header: header}
	for _, model := range reply.Sensors["camera"].Models {
		image.Detections = append(image.Detections, msgs.LandmarkDetection{ID: model.Name, Position: msgs.Point(model.Position)})
	}
	add(site.CameraTopic, c.stock.Landmarks[0].Period, image)
	return readings
}

// Close ends gzserver by closing its input, and removes the flight's files.
func (c *Classic) Close() {
	// Nothing of value is lost if any of this fails.
	_ = errors.Join(c.commands.Close(), c.replies.Close(), os.RemoveAll(c.work))
}

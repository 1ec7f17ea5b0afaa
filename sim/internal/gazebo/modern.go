package gazebo

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

const (
	ferrySpeed   = 4.0 // [m/s]
	ferryTimeout = 5 * time.Minute
)

// Modern is modern Gazebo, behind ros_gz_bridge, as a [vehicle.Simulator]. Gazebo does not wait for anybody,
// so no two flights are alike.
type Modern struct {
	node     *ros.Node
	velocity *ros.Publisher
	inputs   []*ros.Subscription

	clock time.Duration // Gazebo's.
	epoch time.Duration // When the flight began, on that clock. Zero until then.
	truth vehicle.State

	readings       map[string][]msgs.Message // Of the stock sensors, since the last frame.
	frames         []vehicle.Frame           // Those that Step has yet to return.
	headingRadians float64
}

// Start runs Gazebo and the bridge, with their files in folder, and flies the vehicle to the start.
// The node must be in the domain of setup.Environ, and spin on the goroutine that steps.
func (m ModernInstall) Start(ctx context.Context, setup Setup, node *ros.Node, folder string, gui bool) (*Modern, error) {
	modern, err := connect(node, setup.Stock)
	if err != nil {
		return nil, err
	}
	if err := m.launch(setup, folder, gui); err != nil {
		return nil, err
	}

	fmt.Fprintln(setup.Progress, "Starting Gazebo, and climbing to the start.")
	return modern, modern.ferry(ctx, setup.Start)
}

func connect(node *ros.Node, usesStock bool) (*Modern, error) {
	m := &Modern{node: node, headingRadians: site.HeadingRadians}
	var errs []error
	keep := func(input *ros.Subscription, err error) { m.inputs, errs = append(m.inputs, input), append(errs, err) }

	keep(ros.Subscribe(node, "/gazebo/odometry", ros.SensorQoS, m.onTruth))
	if usesStock {
		m.readings = map[string][]msgs.Message{}
		keep(relay(m, "imu", site.IMUTopic, func(imu *msgs.Imu) *msgs.Header { return &imu.Header }))
		keep(relay(m, "altimeter", site.AltimeterTopic, func(height *msgs.Altimeter) *msgs.Header { return &height.Header }))
		for _, receiver := range shippedStock().Receivers {
			keep(relay(m, receiver.Name, receiver.topic, func(fix *msgs.NavSatFix) *msgs.Header { return &fix.Header }))
		}
	}

	var err error
	m.velocity, err = node.Advertise("/gazebo/cmd_vel", &msgs.Twist{}, ros.DefaultQoS)
	return m, errors.Join(append(errs, err)...)
}

// relay keeps those readings of a stock sensor that lie in the flight, with their stamps on the flight's clock.
func relay[M any, P interface {
	*M
	msgs.Message
}](m *Modern, name, topic string, headerOf func(P) *msgs.Header) (*ros.Subscription, error) {
	m.readings[topic] = nil
	return ros.Subscribe(m.node, "/gazebo/"+name, ros.SensorQoS, func(received P) {
		reading := P(new(*received))
		if stamp := headerOf(reading).Stamp.Duration() - m.epoch; m.epoch > 0 && stamp > 0 {
			*headerOf(reading) = vehicle.Header(stamp, vehicle.BodyFrame)
			m.readings[topic] = append(m.readings[topic], reading)
		}
	})
}

// onTruth ends a frame. Gazebo's own twist is an average that lags, so the velocity comes from the poses.
func (m *Modern) onTruth(odometry *msgs.Odometry) {
	clock, truth := odometry.Header.Stamp.Duration(), vehicle.StateOf(odometry)
	if clock <= m.clock {
		return
	}
	if m.clock > 0 {
		truth.Velocity = r3.Scale(1/(clock-m.clock).Seconds(), r3.Sub(truth.Position, m.truth.Position))
	}
	m.clock, m.truth = clock, truth
	if m.epoch == 0 {
		return
	}

	m.frames = append(m.frames, vehicle.Frame{Time: clock - m.epoch, Truth: truth, Stock: maps.Clone(m.readings)})
	for topic := range m.readings {
		m.readings[topic] = nil
	}
}

// ferry flies on the true pose until the vehicle hovers at the start. The flight begins there.
func (m *Modern) ferry(ctx context.Context, start r3.Vec) error {
	for {
		if err := m.awaitTruth(ctx); err != nil {
			return err
		}
		toGo := r3.Sub(start, m.truth.Position)
		if r3.Norm(toGo) < 0.2 && r3.Norm(m.truth.Velocity) < 0.2 {
			break
		}
		if m.clock > ferryTimeout {
			return errors.New("the vehicle never reached the start; see gazebo.log and bridge.log")
		}
		if err := m.steer(r3.Scale(min(0.5, ferrySpeed/r3.Norm(toGo)), toGo)); err != nil {
			return err
		}
	}

	for _, input := range m.inputs {
		if input.Matched() == 0 {
			return fmt.Errorf("the bridge does not publish %s; see bridge.log", input.Topic())
		}
	}
	m.epoch = m.clock
	return nil
}

func (m *Modern) awaitTruth(ctx context.Context) error {
	deadline := time.Now().Add(patience)
	for before := m.clock; m.clock == before; {
		if m.node.SpinOnce(ctx, deadline) != nil {
			return context.Cause(ctx)
		}
		if time.Now().After(deadline) {
			return errors.New("no pose comes from Gazebo; see gazebo.log and bridge.log")
		}
	}
	return nil
}

// steer asks for a velocity in the map's frame, and for the heading.
func (m *Modern) steer(velocity r3.Vec) error {
	turn := math.Remainder(m.headingRadians-m.truth.Heading(), 2*math.Pi)
	return m.velocity.Publish(&msgs.Twist{
		Linear: msgs.Vector3(m.truth.ToBody(velocity)), Angular: msgs.Vector3{Z: turn / 2},
	})
}

// Step implements [vehicle.Simulator].
//
// The stock controller takes a velocity, and accelerates by gain/mass × (wanted − true velocity). Adding the true
// velocity to the request cancels that feedback, which would otherwise steady the vehicle with the truth.
func (m *Modern) Step(ctx context.Context, controls vehicle.Controls) (vehicle.Frame, error) {
	acceleration := r3.Add(controls.Thrust, controls.Air)
	m.headingRadians = controls.HeadingRadians
	if err := m.steer(r3.Add(m.truth.Velocity, r3.Scale(site.MassKilograms/velocityGain, acceleration))); err != nil {
		return vehicle.Frame{}, err
	}

	if len(m.frames) == 0 {
		if err := m.awaitTruth(ctx); err != nil {
			return vehicle.Frame{}, err
		}
	}
	frame := m.frames[0]
	m.frames = m.frames[1:]
	return frame, nil
}

package pilot

import (
	"errors"
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

// CommandTopic carries the pilot's acceleration, stamped as the selection that it answers.
const CommandTopic = "/pilot/command"

// Attach makes node a pilot that answers each tick of the named selector node, for as long as node spins.
func Attach(node *ros.Node, selector string, period time.Duration) error {
	pilot, err := New(period)
	if err != nil {
		return err
	}

	// Other nodes learn of endpoints in the order of their making. So whoever gets a command
	// may count on the subscription to the estimate being known too.
	_, odometryErr := ros.Subscribe(node, selector+"/odometry", ros.SensorQoS, pilot.Observe)
	commands, err := node.Advertise(CommandTopic, &msgs.AccelStamped{}, ros.DefaultQoS)
	if err := errors.Join(odometryErr, err); err != nil {
		return err
	}

	_, err = ros.Subscribe(node, selector+"/selection", ros.SensorQoS, func(selection *msgs.Selection) {
		command := &msgs.AccelStamped{Header: msgs.Header{Stamp: selection.Header.Stamp, FrameID: vehicle.MapFrame}}
		command.Accel.Linear = msgs.Vector3(pilot.Command(selection.Header.Stamp.Duration()))
		if err := commands.Publish(command); err != nil {
			node.Logger().Error("A command was not sent", "cause", err)
		}
	})
	return err
}

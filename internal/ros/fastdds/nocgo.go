//go:build !cgo

package fastdds

import (
	"errors"

	"github.com/sensorselector/sensor-selector/internal/ros/dds"
)

// Open always fails in a build without cgo.
func Open(dds.Options) (dds.Transport, error) {
	return nil, errors.New("this program was built without cgo, so it cannot talk to ROS 2; " +
		"install g++ and Fast DDS (make build does both), and build it with CGO_ENABLED=1")
}

package rosidl_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sensorselector/sensor-selector/internal/ros/rosidl"
	"github.com/sensorselector/sensor-selector/msgs"
)

// Package ros checks the hashes against those of real ROS 2.

var separator = strings.Repeat("=", 80) + "\n"

func TestASchemaListsEachDependencyOnce(t *testing.T) {
	want := strings.Join([]string{
		"std_msgs/Header header\ngeometry_msgs/TwistWithCovariance twist\n",
		"MSG: std_msgs/Header\nbuiltin_interfaces/Time stamp\nstring frame_id\n",
		"MSG: builtin_interfaces/Time\nint32 sec\nuint32 nanosec\n",
		"MSG: geometry_msgs/TwistWithCovariance\ngeometry_msgs/Twist twist\nfloat64[36] covariance\n",
		"MSG: geometry_msgs/Twist\ngeometry_msgs/Vector3 linear\ngeometry_msgs/Vector3 angular\n",
		"MSG: geometry_msgs/Vector3\nfloat64 x\nfloat64 y\nfloat64 z\n",
	}, separator)
	if diff := cmp.Diff(want, rosidl.Schema(&msgs.TwistWithCovarianceStamped{})); diff != "" {
		t.Error(diff)
	}
}

func TestASchemaHasTheseLines(t *testing.T) {
	for line, m := range map[string]msgs.Message{
		"byte[] byte_array_value":                          &msgs.ParameterValue{},
		"rcl_interfaces/IntegerRange[<=1] integer_range":   &msgs.ParameterDescriptor{},
		"visualization_msgs/UVCoordinate[] uv_coordinates": &msgs.Marker{},
		"uint8 TICK=0": &msgs.RecorderEvent{},
		separator + "MSG: sensor_selector/LandmarkDetection": &msgs.LandmarkDetections{},
	} {
		if schema := rosidl.Schema(m); !strings.Contains(schema, "\n"+line) {
			t.Errorf("%q is not in\n%s", line, schema)
		}
	}
}

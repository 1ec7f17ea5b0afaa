// Package ros2 tests the product as a ROS 2 user meets it: a colcon build of a git clone, then the ros2 command
// under each RMW that is installed. The tests have the build tag ros2; `make test-ros2` runs them.
package ros2

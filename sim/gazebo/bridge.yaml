# Generated from sim/internal/site by `go generate ./sim`. Do not edit.
# For ros_gz_bridge: parameter_bridge --ros-args -p config_file:=bridge.yaml
# The bridge takes ignition.msgs names on both Fortress and Harmonic.

- ros_topic_name: /gazebo/cmd_vel
  gz_topic_name: /uav/cmd_vel
  ros_type_name: geometry_msgs/msg/Twist
  gz_type_name: ignition.msgs.Twist
  direction: ROS_TO_GZ

- ros_topic_name: /gazebo/odometry
  gz_topic_name: /uav/odometry
  ros_type_name: nav_msgs/msg/Odometry
  gz_type_name: ignition.msgs.Odometry
  direction: GZ_TO_ROS

- ros_topic_name: /gazebo/imu
  gz_topic_name: /uav/imu
  ros_type_name: sensor_msgs/msg/Imu
  gz_type_name: ignition.msgs.IMU
  direction: GZ_TO_ROS

- ros_topic_name: /gazebo/altimeter
  gz_topic_name: /uav/altimeter
  ros_type_name: ros_gz_interfaces/msg/Altimeter
  gz_type_name: ignition.msgs.Altimeter
  direction: GZ_TO_ROS

- ros_topic_name: /gazebo/gps0
  gz_topic_name: /uav/gps0
  ros_type_name: sensor_msgs/msg/NavSatFix
  gz_type_name: ignition.msgs.NavSat
  direction: GZ_TO_ROS

- ros_topic_name: /gazebo/gps1
  gz_topic_name: /uav/gps1
  ros_type_name: sensor_msgs/msg/NavSatFix
  gz_type_name: ignition.msgs.NavSat
  direction: GZ_TO_ROS

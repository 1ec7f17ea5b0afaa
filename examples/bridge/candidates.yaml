# What might be added to vehicle.yaml, for `preflight --candidates`.

/**/sensor_selector:
  ros__parameters:
    sensors: [scanner, radar]
    scanner: {type: odometry, drift: 0.01, drift_per_meter: 0.003, power: 6.5, warm_up: 3.0} # Lidar odometry.
    radar: {type: flow, message: geometry_msgs/msg/TwistStamped, velocity_sigma: 0.05, power: 1.0, warm_up: 0.5}

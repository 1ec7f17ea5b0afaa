# A PX4 vehicle, 1.14 to 1.18, over its own DDS client. docs/px4.md leads from the bench to a first flight.
#
#   ros2 launch sensor_selector selector.launch.py autopilot:=px4 params_file:=my-changes.yaml
#
# No px4_msgs package is needed. The topics are relative, so give the node PX4's namespace, if that has one.

/**/sensor_selector:
  ros__parameters:
    rate: 20.0 # Hz. EKF2 takes the estimate only at more than 5.

    # Stock firmware exports one GPS, the attitude and the IMU. A lone receiver has no witness, so add what the
    # companion has, such as odometry or landmarks, and what you have added to the firmware's list of topics.
    sensors: [gps0]
    # sensors: [gps0, baro, rangefinder, flow]

    gps0:
      topic: fmu/out/vehicle_gps_position # With its velocity, its kind of fix, and its word on jamming and spoofing.
      always_on: true # PX4 switches nothing off, and this is the only source of position.
      latency: 0.11 # s. EKF2_GPS_DELAY. From 1.18 PX4 allows for it in the stamp, so set 0 there.
    # baro: {topic: fmu/out/vehicle_air_data}
    # rangefinder: {topic: fmu/out/distance_sensor}
    # flow: {topic: fmu/out/vehicle_optical_flow}

    imu:
      topic: fmu/out/vehicle_attitude
      accelerometer_topic: fmu/out/sensor_combined
    acceleration:
      source: imu

    autopilot:
      # With none, the node only listens. The others steer the aircraft, and PX4 must be set up for them first:
      #   px4_odometry         EKF2_EV_CTRL 7, EKF2_GPS_CTRL 0, EKF2_HGT_REF 0, EKF2_EVP_NOISE 1, EKF2_EVV_NOISE 0.5
      #   px4_global_position  EKF2_AGP_CTRL 1, EKF2_GPS_CTRL 0, EKF2_HGT_REF 0. Horizontal only; not in most 1.15 builds.
      output: none

      # Beyond these the output stops, and about 5 s later PX4 enters its failsafe.
      max_sigma: {horizontal: 5.0, vertical: 8.0} # m
      # max_protection: {horizontal: 20.0} # m. It needs a second source of position, or the output never starts.

    # record: ~/flights # A flight recorder file for each run, to replay.

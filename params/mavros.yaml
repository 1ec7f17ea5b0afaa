# A PX4 or ArduPilot vehicle behind MAVROS. docs/autopilots.md has the details.
#
#   ros2 launch sensor_selector selector.launch.py autopilot:=mavros params_file:=my-changes.yaml
#
# To leave out a sensor, copy this file, and give it as params_file without autopilot.
# The topics are relative, so run both nodes in the same namespace.
# ArduCopter streams nothing until it is asked: set its SRn_ parameters, or call mavros/set_stream_rate.
# MAVROS passes on whatever the autopilot sends: selection saves power only where a driver obeys ~/enable.

/**/sensor_selector:
  ros__parameters:
    alpha: 2
    beta: 1
    sensors: [gps0, baro, rangefinder]

    gps0:
      # The receiver itself. global_position/global is the autopilot's estimate, so it is no independent sensor.
      topic: mavros/global_position/raw/fix
      velocity_topic: mavros/global_position/raw/gps_vel
      always_on: true # It is the only source of position.
      latency: 0.11 # s. A fix is stamped when the autopilot has read it. This is PX4's default for EKF2_GPS_DELAY.

    # For a second receiver, add gps1 to sensors, and 1 to alpha. Its message holds the velocity too.
    # gps1: {topic: mavros/gpsstatus/gps2/raw, latency: 0.11}

    baro:
      topic: mavros/imu/static_pressure # Some versions send hPa, and some 100 times Pa. Both are converted.

    rangefinder:
      # The distance_sensor plugin, as apm_config.yaml names it. On PX4, enable that plugin and use the name in its
      # configuration, such as mavros/hrlv_ez4_pub. mavros/rangefinder/rangefinder is silent from ArduPilot 4.7.
      topic: mavros/rangefinder_pub

    # For ArduPilot's optical flow, add flow to sensors, and 1 to alpha. It takes its distance from the rangefinder.
    # flow: {topic: mavros/optical_flow/raw/optical_flow}

    imu:
      topic: mavros/imu/data # imu/data_raw has no orientation.
    acceleration:
      source: imu

    autopilot:
      # With none, the node only listens. mavros steers the aircraft through mavros/odometry/out, and needs origin.
      #   PX4        EKF2_EV_CTRL 7, EKF2_GPS_CTRL 0, and EKF2_HGT_REF 0: with 3 the vehicle can fly away.
      #   ArduPilot  VISO_TYPE 1, EK3_SRC1_POSXY 6, EK3_SRC1_VELXY 0, EK3_SRC1_VELZ 0
      output: none
      mavros: {firmware: px4} # Or ardupilot. Each has its own map of the Earth.
      max_sigma: {horizontal: 5.0, vertical: 8.0} # m. Beyond these the output stops.

    # origin: [47.397742, 8.545594, 535.0] # The autopilot's own origin, with its height above the ellipsoid.

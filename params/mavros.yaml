# A PX4 or ArduPilot vehicle behind MAVROS. The topics are relative, so run both nodes in the same namespace.
# MAVROS passes on whatever the autopilot sends: selection saves power only where a driver obeys ~/enable.

/**/sensor_selector:
  ros__parameters:
    alpha: 2
    beta: 1
    sensors: [gps0, baro, rangefinder]

    gps0:
      # The receiver itself. global_position/global is the autopilot's estimate, so it is no independent sensor.
      # MAVROS has a second receiver only as its own GPSRAW type, which this node does not read.
      topic: mavros/global_position/raw/fix
      velocity_topic: mavros/global_position/raw/gps_vel
      always_on: true # It is the only source of position.

    baro:
      topic: mavros/imu/static_pressure # Some versions send hPa, which is recognized and converted.

    rangefinder:
      # ArduPilot's rangefinder plugin. On PX4, enable the distance_sensor plugin and use the name that its
      # configuration gives, such as mavros/hrlv_ez4_pub.
      topic: mavros/rangefinder/rangefinder

    imu:
      topic: mavros/imu/data # imu/data_raw has no orientation.
    acceleration:
      source: imu

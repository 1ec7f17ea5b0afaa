# An ArduPilot vehicle over its own DDS client. docs/autopilots.md has the details.
#
#   ros2 launch sensor_selector selector.launch.py autopilot:=ardupilot params_file:=my-changes.yaml
#
# That client publishes no barometer, rangefinder or flow. MAVROS does: see mavros.yaml.
# With DDS_USE_NS, its topics start with ap/v1/ for system 1: change them here, and set autopilot.namespace to ap/v1.

/**/sensor_selector:
  ros__parameters:
    rate: 20.0 # Hz

    # All receivers share one topic. With no frame, gps0 follows whichever has a fix.
    sensors: [gps0]
    gps0:
      topic: ap/navsat # ArduPilot 4.5 calls it ap/navsat/navsat0.
      always_on: true # ArduPilot switches nothing off, and this is the only source of position.
      latency: 0.12 # s. A fix is stamped when it is sent. This is ArduPilot's figure for a u-blox M8 or F9; on DroneCAN it is 0.2.

    # With two receivers, make each a sensor, so that they check each other:
    # sensors: [gps0, gps1]
    # gps0: {topic: ap/navsat, frame: "0", always_on: true, latency: 0.12}
    # gps1: {topic: ap/navsat, frame: "1", always_on: true, latency: 0.12}

    imu:
      # Its north-east-down axes are recognized and converted. ap/pose/filtered also serves, for the attitude alone.
      topic: ap/imu/experimental/data
    acceleration:
      source: imu

    autopilot:
      # With none, the node only listens. ardupilot steers the aircraft through ap/tf, and needs VISO_TYPE 1,
      # EK3_SRC1_POSXY 6 and BRD_RTC_TYPES 0 there, and origin here.
      output: none
      max_sigma: {horizontal: 5.0, vertical: 8.0} # m. Beyond these the output stops.

    # origin: [47.397742, 8.545594, 488.0] # ArduPilot's own EKF origin, with its height above sea level.

# An inspection drone with every kind of sensor, and the map of its site. The node takes this file as it is.
# The powers are examples: measure your own.

/**/sensor_selector:
  ros__parameters:
    origin: [46.9480, 7.4474, 540.0] # The middle of the pad.
    alpha: 20 # Every sensor, so that only the limits decide.
    acceleration: {source: imu}

    sensors: [
      rover, backup, belly, static_port, hull, stereo, ground_cam, prism,
      pad_a, pad_b, pad_c, pad_d, pier_a, pier_b, pier_c, pier_d, pier_e, pier_f]

    rover: # RTK, behind MAVROS.
      type: gps
      topic: mavros/gpsstatus/gps1/raw
      mount: [-0.1, 0.0, 0.25]
      rate: 8.0
      sigma: 0.05
      vertical_sigma: 0.1
      power: 0.7
      warm_up: 2.0
    backup: {type: gps, topic: backup/fix, rate: 5.0, sigma: 1.2, vertical_sigma: 2.4, power: 0.1, warm_up: 2.0}

    belly: {type: range, mount: [0.1, 0.0, 0.0], sigma: 0.03, terrain_slope: 0.05, power: 0.4, warm_up: 0.5}
    static_port: {type: barometer, sigma: 0.5, power: 0.01}
    hull: {type: gz_altimeter, sigma: 0.3, power: 0.05} # Any source of plain height.
    stereo: {type: odometry, mount: [0.2, 0.0, 0.0], rpy: [0.0, 0.3, 0.0], rate: 30.0, power: 1.9, warm_up: 2.0}
    ground_cam: {type: flow, power: 0.35, warm_up: 0.5}
    prism: {type: pose, rate: 5.0, sigma: 0.05, power: 1.2, warm_up: 1.0} # A total station, over a radio link.

    # Four tags round the pad, as apriltag_ros reports them.
    down_cam: {format: tf, field_of_view: [1.8, 1.5], max_distance: 18.0, power: 2.5, warm_up: 2.0}
    pad_a: {type: landmark, camera: down_cam, id: "tag36h11:0", position: [0.3, 0.0, 0.0], sigma: 0.05}
    pad_b: {type: landmark, camera: down_cam, id: "tag36h11:1", position: [-0.8, 0.8, 0.0], sigma: 0.05}
    pad_c: {type: landmark, camera: down_cam, id: "tag36h11:2", position: [-0.8, -1.5, 0.0], sigma: 0.05}
    pad_d: {type: landmark, camera: down_cam, id: "tag36h11:3", position: [2.5, 1.0, 0.0], sigma: 0.05}

    # UWB anchors on the piers of the bridge, high and low in turn.
    tag_radio: {power: 0.5, warm_up: 0.5}
    pier_a: {type: beacon, radio: tag_radio, position: [105.0, -10.0, -1.0]}
    pier_b: {type: beacon, radio: tag_radio, position: [135.0, -10.0, 11.0]}
    pier_c: {type: beacon, radio: tag_radio, position: [135.0, 20.0, -1.5]}
    pier_d: {type: beacon, radio: tag_radio, position: [135.0, 45.0, 11.0]}
    pier_e: {type: beacon, radio: tag_radio, position: [105.0, 45.0, -1.0]}
    pier_f: {type: beacon, radio: tag_radio, position: [105.0, 20.0, 11.0]}

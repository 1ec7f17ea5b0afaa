# The site and the vehicle that sitl flies without --params. A scenario's equipment picks among these sensors.
# After a change, `go generate ./sim` rewrites the Gazebo worlds.

/**/sensor_selector:
  ros__parameters:
    origin: [47.0, 8.0, 400.0] # The middle of the pad.
    imu: {topic: /imu/data}
    acceleration: {source: imu}
    lqg: {state_weights: [4.0, 4.0, 4.0, 1.0, 1.0, 1.0], input_weights: [1.0, 1.0, 1.0]} # The pilot's own.

    sensors: [
      gps0, gps1, altimeter,
      landmark0, landmark1, landmark2, landmark3, landmark4,
      landmark5, landmark6, landmark7, landmark8, landmark9,
      odometry, flow,
      beacon0, beacon1, beacon2, beacon3, beacon4, beacon5,
      beacon6, beacon7, beacon8, beacon9, beacon10, beacon11,
      mocap]

    # A good receiver with 0.25 m of white and 0.7 m of slow error, and a cheaper one with 0.35 m and 0.9 m.
    gps0: {topic: /gps0/fix, rate: 10.0, sigma: 0.7433034373659252, vertical_sigma: 1.4866068747318504}
    gps1: {topic: /gps1/fix, rate: 5.0, sigma: 0.9656603957913983, vertical_sigma: 1.9313207915827966}

    altimeter: {topic: /altimeter/data, rate: 25.0, sigma: 0.1, terrain_slope: 0.0}
    odometry: {topic: /vio/odometry, rate: 25.0, drift: 0.03}
    flow: {topic: /flow/rad, rate: 25.0}
    mocap: {topic: /mocap/pose, rate: 25.0}

    # The landmarks spiral outward from the pad, so that the inner ones stay in view until just before touchdown.
    camera: {topic: /landmarks, field_of_view: [2.0, 2.0], max_distance: 16.0}
    landmark0: {position: [0.4, 0.1, 0.0], rate: 10.0, sigma: 0.05, sigma_per_meter: 0.02}
    landmark1: {position: [-0.3, 0.5, 0.0], rate: 10.0, sigma: 0.12, sigma_per_meter: 0.02}
    landmark2: {position: [-0.5, -0.7, 0.0], rate: 10.0, sigma: 0.08, sigma_per_meter: 0.02}
    landmark3: {position: [1.1, -0.9, 0.0], rate: 10.0, sigma: 0.20, sigma_per_meter: 0.02}
    landmark4: {position: [1.2, 1.7, 0.0], rate: 10.0, sigma: 0.06, sigma_per_meter: 0.02}
    landmark5: {position: [-2.3, 1.4, 0.0], rate: 10.0, sigma: 0.15, sigma_per_meter: 0.02}
    landmark6: {position: [-1.6, -3.1, 0.0], rate: 10.0, sigma: 0.10, sigma_per_meter: 0.02}
    landmark7: {position: [3.8, -1.9, 0.0], rate: 10.0, sigma: 0.25, sigma_per_meter: 0.02}
    landmark8: {position: [4.1, 3.3, 0.0], rate: 10.0, sigma: 0.07, sigma_per_meter: 0.02}
    landmark9: {position: [-3.0, 5.2, 0.0], rate: 10.0, sigma: 0.18, sigma_per_meter: 0.02}

    # The beacons hang on the walls of a hall of 30 by 20 by 8 m, with the pad in its middle. They go round it, high
    # and low in turn, so neighbors in the list see the vehicle from nearly the same side.
    beacon0: {position: [15.0, -10.0, 7.5], rate: 10.0, sigma: 0.1}
    beacon1: {position: [15.0, -3.0, 0.5], rate: 10.0, sigma: 0.1}
    beacon2: {position: [15.0, 4.0, 7.5], rate: 10.0, sigma: 0.1}
    beacon3: {position: [15.0, 10.0, 0.5], rate: 10.0, sigma: 0.1}
    beacon4: {position: [4.0, 10.0, 7.5], rate: 10.0, sigma: 0.1}
    beacon5: {position: [-6.0, 10.0, 0.5], rate: 10.0, sigma: 0.1}
    beacon6: {position: [-15.0, 10.0, 7.5], rate: 10.0, sigma: 0.1}
    beacon7: {position: [-15.0, 3.0, 0.5], rate: 10.0, sigma: 0.1}
    beacon8: {position: [-15.0, -4.0, 7.5], rate: 10.0, sigma: 0.1}
    beacon9: {position: [-15.0, -10.0, 0.5], rate: 10.0, sigma: 0.1}
    beacon10: {position: [-4.0, -10.0, 7.5], rate: 10.0, sigma: 0.1}
    beacon11: {position: [6.0, -10.0, 0.5], rate: 10.0, sigma: 0.1}

# Where the node is left with its defaults, and the sensors are not like those.
/**/simulator:
  ros__parameters:
    gps0: {offset_sigma: 0.7, vertical_offset_sigma: 1.4}
    gps1: {offset_sigma: 0.9, vertical_offset_sigma: 1.8}
    altimeter: {sigma_per_meter: 0.0}
    odometry: {sigma: 0.01, drift_per_meter: 0.005}
    flow: {velocity_sigma: 0.001}
    mocap: {sigma: 0.01}

# Every parameter there is, as `node --check` writes them.
/sensor_selector:
  ros__parameters:
    alpha: 6
    beta: 1
    policy: "resilient"
    rate: 10.0
    seed: 0
    search_budget: 20000
    bound_budget: 1000
    lqg.state_weights: [1.0, 1.0, 2.0, 1.0, 1.0, 2.0]
    lqg.input_weights: [1.0, 1.0, 1.0]
    origin: [47.0, 8.0, 400.0]
    fault_detection: true
    gate: 5.0
    late_window: 1.0
    motion.acceleration_noise: 2.0
    motion.input_noise: 0.7
    motion.position_noise: 0.0
    use_sim_time: false
    reliable_sensors: false
    map_frame: "map"
    base_frame: "base_link"
    publish_tf: false
    record: ""
    imu.topic: "imu/data"
    imu.rpy: [0.0, 0.0, 0.0]
    acceleration.source: "none"
    acceleration.topic: "acceleration"
    sensors: ["gps", "range", "baro", "gz", "tag"]
    gps.type: "gps"
    gps.topic: "gps/fix"
    gps.mount: [0.0, 0.0, 0.0]
    gps.sigma: 1.5
    gps.vertical_sigma: 3.0
    gps.sigma_scale: 1.0
    gps.min_sigma: 0.5
    gps.offset_sigma: 1.0
    gps.vertical_offset_sigma: 2.0
    gps.velocity_topic: ""
    gps.velocity_has_covariance: false
    gps.velocity_sigma: 0.3
    gps.rate: 0.0
    gps.always_on: false
    gps.warm_up: 0.0
    gps.min_on_time: 1.0
    gps.power: 0.0
    range.type: "range"
    range.topic: "range/range"
    range.mount: [0.0, 0.0, 0.0]
    range.sigma: 0.1
    range.sigma_per_meter: 0.01
    range.sigma_scale: 1.0
    range.min_sigma: 0.05
    range.offset_sigma: 100.0
    range.offset_drift: 0.01
    range.terrain_slope: 0.2
    range.terrain_step: 3.0
    range.rate: 0.0
    range.always_on: false
    range.warm_up: 0.0
    range.min_on_time: 0.5
    range.power: 0.0
    baro.type: "barometer"
    baro.topic: "baro/pressure"
    baro.mount: [0.0, 0.0, 0.0]
    baro.sigma: 1.0
    baro.sigma_scale: 1.0
    baro.min_sigma: 0.5
    baro.offset_sigma: 100.0
    baro.offset_drift: 0.13
    baro.rate: 0.0
    baro.always_on: false
    baro.warm_up: 0.0
    baro.min_on_time: 0.0
    baro.power: 0.0
    gz.type: "gz_altimeter"
    gz.topic: "gz/altimeter"
    gz.mount: [0.0, 0.0, 0.0]
    gz.sigma: 0.5
    gz.offset_sigma: 100.0
    gz.offset_drift: 0.01
    gz.rate: 0.0
    gz.always_on: false
    gz.warm_up: 0.0
    gz.min_on_time: 0.0
    gz.power: 0.0
    tag.type: "landmark"
    tag.position: [1.0, 2.0, 0.0]
    tag.covariance: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    tag.id: "tag"
    tag.camera: "camera"
    camera.format: "native"
    camera.frame: ""
    camera.topic: "landmarks"
    camera.mount: [0.0, 0.0, 0.0]
    camera.rpy: [0.0, 1.5707963267948966, 0.0]
    camera.optical: true
    camera.field_of_view: [0.0, 0.0]
    camera.max_distance: 0.0
    tag.sigma: 0.15
    tag.sigma_per_meter: 0.03
    tag.sigma_scale: 1.0
    tag.min_sigma: 0.1
    tag.rate: 0.0
    tag.always_on: false
    tag.warm_up: 0.0
    tag.min_on_time: 0.0
    tag.power: 0.0
    groups: ["sky"]
    sky.members: ["gps"]

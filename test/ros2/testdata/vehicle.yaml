/**/sensor_selector:
  ros__parameters:
    alpha: 3
    beta: 1
    rate: 5
    publish_tf: true
    sensors: [gps0, gps1, gps2, altimeter]

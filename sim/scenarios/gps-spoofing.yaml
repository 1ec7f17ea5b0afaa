version: 1
description: >
  A spoofer throws one GPS 20 m off. Once the landmarks are in view, it walks the other away as well.
  Nothing is announced.

parameters:
  alpha: 4
  beta: 1
  gps1.always_on: true # Or the node would switch it off for the landmarks, and never meet the drift.

faults:
  - {kind: jump, sensors: gps0, start: 3, offset: [16, -12, 0]}
  - {kind: drift, sensors: gps1, start: 10, rate: [0.8, -0.6, 0]}

criteria:
  touchdown_error_m: 1.0
  touchdown_speed_mps: 1.0
  flight_time_s: 45
  estimate_error_m: 5

version: 1
description: A short landing from 2 m, with one fault of each way of being known.
start: [0.5, 0.5, 2]
parameters:
  alpha: 4
  gps0: {always_on: true}
faults:
  - {kind: dropout, sensors: landmark*, start: 0.5, duration: 0.5, announce: true}
  - {kind: jump, sensors: gps0, start: 1, offset: [20, 0, 0]}
criteria:
  touchdown_error_m: 1.0
  touchdown_speed_mps: 1.0
  flight_time_s: 30
  estimate_error_m: 5

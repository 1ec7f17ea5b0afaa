version: 1
description: >
  The camera dies halfway down, unannounced, and takes all ten landmarks with it. The vehicle lands on GPS
  and the altimeter.

parameters:
  alpha: 4
  beta: 1

faults:
  - {kind: dropout, sensors: landmark*, start: 14}

criteria:
  touchdown_error_m: 1.0
  touchdown_speed_mps: 1.0
  flight_time_s: 45

version: 1
description: The altimeter freezes early in the descent, and goes on publishing its last value. Nothing is announced.

parameters:
  alpha: 4
  beta: 1

faults:
  - {kind: stuck, sensors: altimeter, start: 5}

criteria:
  touchdown_error_m: 1.0
  touchdown_speed_mps: 0.8
  flight_time_s: 45

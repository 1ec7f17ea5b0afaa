version: 1
description: >
  A jammer near the pad drowns one GPS in noise, then silences both. Low over the pad, dust hides the
  best landmarks too.

parameters:
  alpha: 4
  beta: 1

faults:
  - {kind: noise, sensors: gps0, start: 3, duration: 3, sigma: 10}
  - {kind: dropout, sensors: gps0, start: 6}
  - {kind: loss, sensors: gps1, start: 6, duration: 4, probability: 0.3}
  - {kind: dropout, sensors: gps1, start: 10, announce: true} # This receiver has a jamming alarm.
  - {kind: dropout, sensors: [landmark0, landmark4], start: 15, duration: 4, announce: true}

criteria:
  touchdown_error_m: 1.0
  touchdown_speed_mps: 1.0
  flight_time_s: 45

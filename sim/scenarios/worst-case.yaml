version: 1
description: The paper's attacker sees every selection, and removes the two sensors whose loss hurts most.

parameters:
  alpha: 4
  beta: 2

faults:
  - {kind: attack, start: 2, announce: true}

criteria:
  touchdown_error_m: 1.0
  touchdown_speed_mps: 1.0
  flight_time_s: 60

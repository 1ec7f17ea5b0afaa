version: 1
description: Nothing fails. GPS brings the vehicle in, and the landmarks take over as they come into view.

parameters:
  alpha: 4
  beta: 1

criteria:
  touchdown_error_m: 0.5
  touchdown_speed_mps: 0.8
  flight_time_s: 45

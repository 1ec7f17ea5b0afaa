version: 1
description: >
  A flight of 400 m on as little power as its protection limits allow. One receiver lies, a jammer silences both
  for a minute, flow goes blind over water, and two landmarks are covered.

start: [320, 240, 12]
equipment: [gps, altimeter, camera, odometry, flow]

# docs/mission.md has the source of each figure, and says which are assumed.
parameters:
  alpha: 15 # Every sensor, so that only the limits decide.
  beta: 1
  trust_start: true # Until the pad is in view, only flow and odometry can check the receivers.
  gps0: {power: 0.55, warm_up: 2.0}
  gps1: {power: 0.075, warm_up: 2.0}
  altimeter: {power: 0.39, warm_up: 0.5}
  flow: {power: 0.355, warm_up: 0.5}
  odometry: {power: 1.9, warm_up: 2.0}
  camera: {power: 2.5, warm_up: 2.0}

# Each limit leaves some room above the largest level that all sensors on show in its phase.
phases:
  - {name: cruise, protection_limit: {horizontal: 20, vertical: 18}}
  - {name: denied, start: 80, protection_limit: {horizontal: 34, vertical: 13}}
  - {name: inbound, start: 140, protection_limit: {horizontal: 50, vertical: 13}}
  - {name: approach, within_m: 12, protection_limit: {horizontal: 7, vertical: 12}}

faults:
  - {kind: jump, sensors: gps1, start: 30, duration: 20, offset: [25, 0, 0]}
  - {kind: noise, sensors: gps0, start: 76, duration: 4, sigma: 5}
  - {kind: dropout, sensors: gps*, start: 80, duration: 60}
  - {kind: loss, sensors: altimeter, start: 100, duration: 30, probability: 0.3}
  - {kind: dropout, sensors: flow, start: 160, duration: 15}
  - {kind: dropout, sensors: [landmark0, landmark4], start: 190}

criteria:
  touchdown_error_m: 1.0
  touchdown_speed_mps: 1.0
  flight_time_s: 260
  inside_protection: true
  limit_held: 0.85 # While gps1 lies by 25 m, which is a tenth of the flight, no level can be under 20 m.
  energy_share: 0.5

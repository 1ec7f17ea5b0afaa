version: 1
description: >
  From the pad to a bridge, along the underside of its deck, and back. The deck reflects GNSS near it, and blocks
  both GNSS and the total station below it.

route: inspection.plan
wind: [3, -2]
ground: {slope: [-0.02, 0]} # It falls towards the river.

phases:
  - {name: transit, protection_limit: {horizontal: 10}}
  - name: bridge
    zone: &near_bridge [[85, -25], [155, -25], [155, 60], [85, 60]]
    protection_limit: {horizontal: 5}

faults:
  - {kind: multipath, sensors: [rover, backup], sigma: 1.5, zone: *near_bridge}
  - {kind: dropout, sensors: [rover, backup, prism], zone: [[110, -25], [130, -25], [130, 60], [110, 60]]}

criteria:
  touchdown_error_m: 2
  inside_protection: true

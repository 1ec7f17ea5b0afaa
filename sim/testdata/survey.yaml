description: Fifteen minutes over the site of examples/bridge, which end under its deck.
speed: 4
route: [[0, 0, 12], [0, 300, 12], [-40, 300, 12], [-40, -300, 12], [-80, -300, 12], [-80, 300, 12], [-120, 300, 12],
        [-120, -300, 12], [-160, -300, 12], [-160, 100, 12], [90, 0, 6], [120, 0, 6], [120, 35, 6], [90, 35, 6], [0, 0, 12]]
parameters: {protection_limit: {horizontal: 10}}
faults:
  - {kind: dropout, sensors: [rover, backup, prism], zone: [[110, -25], [130, -25], [130, 60], [110, 60]]}

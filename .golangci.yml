version: "2"

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - forbidigo
    - gocognit
    - gocritic
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    errcheck:
      exclude-functions: # Text for a terminal: there is nowhere left to report a failure.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    gocognit:
      min-complexity: 30
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^(scheduler\.Sensor|sensors\.Spec|sensors\.Sensor)\.Kind$
          msg: only scheduler/internal/sensors asks what kind a sensor is
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard: # The layers of docs/architecture.md.
      rules:
        selection:
          files: ["${config-path}/selection/**", "!$test"]
          allow: [$gostd]
        estimator:
          files: ["${config-path}/estimator/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/sensorselector/sensor-selector/selection
            - github.com/sensorselector/sensor-selector/internal/kalman
            - github.com/sensorselector/sensor-selector/internal/portable
          deny:
            - pkg: github.com/sensorselector/sensor-selector/
              desc: the mathematics is usable alone
        scheduler:
          files: ["${config-path}/scheduler/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/sensorselector/sensor-selector/estimator
            - github.com/sensorselector/sensor-selector/selection
            - github.com/sensorselector/sensor-selector/internal/kalman
            - github.com/sensorselector/sensor-selector/internal/portable
            - github.com/sensorselector/sensor-selector/scheduler/internal
            - github.com/sensorselector/sensor-selector/internal/kalman
            - github.com/sensorselector/sensor-selector/internal/portable
          deny:
            - pkg: github.com/sensorselector/sensor-selector/
              desc: the scheduler stands on the mathematics alone, and knows nothing of ROS
        belief: # Each room of the scheduler knows only those before it.
          files: ["${config-path}/scheduler/internal/belief/**", "${config-path}/scheduler/internal/journal/**"]
          list-mode: lax
          allow:
            - github.com/sensorselector/sensor-selector/scheduler/internal/journal
            - github.com/sensorselector/sensor-selector/scheduler/internal/belief # For its own tests.
          deny:
            - pkg: github.com/sensorselector/sensor-selector/scheduler
              desc: the filters know nothing of sensors, nor of whom to believe
        monitor:
          files: ["${config-path}/scheduler/internal/monitor/**"]
          list-mode: lax
          allow:
            - github.com/sensorselector/sensor-selector/scheduler/internal/journal
            - github.com/sensorselector/sensor-selector/scheduler/internal/belief
            - github.com/sensorselector/sensor-selector/scheduler/internal/integrity
            - github.com/sensorselector/sensor-selector/scheduler/internal/monitor # For its own tests.
          deny:
            - pkg: github.com/sensorselector/sensor-selector/scheduler
              desc: the monitor knows neither a sensor's kind nor its health
        judges:
          files: ["${config-path}/scheduler/internal/integrity/**", "${config-path}/scheduler/internal/health/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/sensorselector/sensor-selector/scheduler/internal/journal
            - github.com/sensorselector/sensor-selector/scheduler/internal/belief
          deny:
            - pkg: github.com/sensorselector/sensor-selector/scheduler
              desc: neither the bound nor a sensor's own checks know its kind, or what the monitor thinks
        sensors:
          files: ["${config-path}/scheduler/internal/sensors/**"]
          list-mode: lax
          allow:
            - github.com/sensorselector/sensor-selector/scheduler/internal/journal
            - github.com/sensorselector/sensor-selector/scheduler/internal/belief
            - github.com/sensorselector/sensor-selector/scheduler/internal/integrity
            - github.com/sensorselector/sensor-selector/scheduler/internal/monitor
            - github.com/sensorselector/sensor-selector/scheduler/internal/health
          deny:
            - pkg: github.com/sensorselector/sensor-selector/scheduler
              desc: a kind of sensor knows nothing of the selection
        shared: # The root's internal/, and msgs/: what more than one way in stands on.
          files: ["${config-path}/internal/**", "${config-path}/msgs/**"]
          deny:
            - pkg: github.com/sensorselector/sensor-selector/node
              desc: what the ways in stand on knows none of them
            - pkg: github.com/sensorselector/sensor-selector/replay
              desc: what the ways in stand on knows none of them
            - pkg: github.com/sensorselector/sensor-selector/sim
              desc: what the ways in stand on knows none of them
        node:
          files: ["${config-path}/node/**", "!$test"]
          deny:
            - pkg: github.com/sensorselector/sensor-selector/internal/ros/fastdds
              desc: the node builds without cgo
            - pkg: github.com/sensorselector/sensor-selector/replay
              desc: flight code never imports the replay
            - pkg: github.com/sensorselector/sensor-selector/sim
              desc: flight code never imports the simulation
        replay:
          files: ["${config-path}/replay/**", "!$test"]
          deny:
            - pkg: github.com/sensorselector/sensor-selector/internal/ros/fastdds
              desc: a replay needs no transport
            - pkg: github.com/sensorselector/sensor-selector/sim$
              desc: of the simulation, a replay uses only sim/fault
        sim:
          files: ["${config-path}/sim/**", "!$test"]
          deny:
            - pkg: github.com/sensorselector/sensor-selector/replay
              desc: the simulation and the replay share the node and internal/, and nothing else
  exclusions:
    rules:
      - linters: [forbidigo]
        path-except: ^scheduler/
      - linters: [forbidigo]
        path: ^scheduler/internal/sensors/|_test\.go$

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

run:
  build-tags: [ros2, px4]
  allow-serial-runners: true

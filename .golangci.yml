version: "2"

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - copyloopvar
    - depguard
    - errorlint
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
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard: # The layers of docs/architecture.md.
      rules:
        selection:
          files: ["**/selection/*.go", "!$test"]
          allow: [$gostd]
        core:
          files: ["**/estimator/*.go", "**/scheduler/*.go", "!$test"]
          deny:
            - pkg: github.com/sensorselector/sensor-selector/internal/ros
              desc: the core knows nothing of ROS
            - pkg: github.com/sensorselector/sensor-selector/msgs
              desc: the core knows nothing of ROS
            - pkg: github.com/sensorselector/sensor-selector/sim
              desc: flight code never imports the simulation
        node:
          files: ["**/node/*.go", "!$test"]
          deny:
            - pkg: github.com/sensorselector/sensor-selector/internal/ros/fastdds
              desc: the node builds without cgo
            - pkg: github.com/sensorselector/sensor-selector/sim
              desc: flight code never imports the simulation

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

run:
  build-tags: [ros2]
  allow-serial-runners: true

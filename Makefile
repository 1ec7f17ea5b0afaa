# Each target installs the system packages that it needs, and says so. `make help` lists the targets.

BINARY        := bin/sensor-selector
VERSION       ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
LINT_VERSION  := v2.15.0
GOLANGCI_LINT := bin/tools/golangci-lint

# Go fuses x·y + z into one rounding on every processor but plain x86-64. With that off, a flight replays to the last
# bit on any of them.
UNFUSED := -gcflags=all=-d=fmahash=qn
ifneq ($(strip $(shell go env GOARCH GOAMD64 2>/dev/null)),amd64 v1)
export GOFLAGS := $(shell go env GOFLAGS 2>/dev/null) $(UNFUSED)
endif

# The files in make/ add to these: what must be in place for test, what test-full needs and checks besides, and linters.
TEST_SETUP :=
FULL_EXTRA :=
LINT_EXTRA :=

.DEFAULT_GOAL := build
include $(wildcard make/*.mk)

.PHONY: help setup build demo test test-full lint clean

help: ## List the targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | sort | expand -t 16

setup:
	@scripts/need-packages g++ 'libfastdds-dev|libfastrtps-dev' libssl-dev iproute2
	@go mod download

build: setup ## Build bin/sensor-selector
	go build -ldflags '-X main.version=$(VERSION)' -o $(BINARY) ./cmd/sensor-selector

demo: build ## Fly a mission through GPS denial on little power, in the built-in simulator
	@scripts/loopback $(BINARY) sitl sim/scenarios/mission.yaml --out out/demo

# Through GOFLAGS, the program that tests build shares their objects. Vet runs in lint, and nothing reads debugging
# information. The race detector leaves out SQLite's translated C, and the arithmetic, which starts no goroutine and
# would run twenty times slower. Such a package must not use sync.Map: the linker could keep its copy of that generic
# code for all, and the detector would then report races that the map rules out.
ARITHMETIC   := estimator selection scheduler/... internal/kalman replay/internal/calibration replay/internal/skyline
TEST_GOFLAGS  = -race -vet=off -ldflags=-w -gcflags=all=-dwarf=false \
  '-gcflags=modernc.org/sqlite/lib=-dwarf=false -race=false -N -l' \
  $(foreach package,$(ARITHMETIC),'-gcflags=$(shell go list -m)/$(package)=-dwarf=false -race=false')

test: setup $(TEST_SETUP) ## Run every Go test, the long ones on a sample, under the race detector and on loopback
	GOFLAGS="$$GOFLAGS $(TEST_GOFLAGS)" GORACE=atexit_sleep_ms=0 scripts/loopback go test -timeout 30m ./...

test-full: build $(TEST_SETUP) $(FULL_EXTRA) ## Run them at full size, and the checks with a browser, ament and SDF
	SENSOR_SELECTOR_FULL=1 scripts/loopback go test -timeout 60m ./...

lint: setup $(GOLANGCI_LINT) $(LINT_EXTRA) ## Run go vet, golangci-lint, flake8 and mypy
	go vet ./...
	$(GOLANGCI_LINT) run

$(GOLANGCI_LINT):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

clean: ## Remove what the other targets wrote
	rm -rf bin build dist out

# `make bench BENCH=Select` runs only the benchmarks that match.
BENCH ?= .

.PHONY: bench

# One package at a time, so that no benchmark competes with another for the processor.
bench: build ## Run every benchmark, on loopback
	scripts/loopback go test -p 1 -run '^$$' -bench '$(BENCH)' -timeout 60m ./...

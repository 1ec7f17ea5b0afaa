.PHONY: test-sdf test-gazebo test-harmonic test-classic compare-policies compare-mission

FULL_EXTRA += test-sdf

test-sdf: bin/tools/check-sdf
	@bin/tools/check-sdf sim/gazebo/landing.sdf sim/gazebo/classic.world

bin/tools/check-sdf: sim/internal/gazebo/testdata/check_sdf.cc
	@scripts/need-packages g++ pkg-config libsdformat-dev
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -o $@ $< \
	  $$(pkg-config --cflags --libs $$(pkg-config --list-all | grep -o '^sdformat[0-9]*' | tail -n 1))

test-gazebo: test-harmonic test-classic ## Fly in both Gazebos

GAZEBO_TEST = scripts/loopback go test -tags gazebo -count 1 -p 1 -timeout 30m -v

# The first flight may have to download Gazebo, so it has a network. It uses no DDS, and sitl isolates Gazebo itself.
test-harmonic: build ## Fly every scenario in Gazebo Harmonic; installs it with micromamba if there is no gz
	@scripts/need-packages g++ pkg-config
	bin/sensor-selector sitl nominal --simulator gazebo --in-process --out out/harmonic
	$(GAZEBO_TEST) -run Harmonic ./sim/internal/gazebo ./sim

test-classic: build ## Fly one landing in Gazebo Classic; sets up a Debian 11 root if there is no gzserver
	@if command -v gzserver >/dev/null; then scripts/need-packages 'libgazebo-dev|libgazebo11-dev' pkg-config; \
	else scripts/gazebo-classic-root; fi
	$(GAZEBO_TEST) -run Classic ./sim/internal/gazebo ./sim

compare-policies: setup ## Fly every scenario under every policy, and print the table of docs/simulation.md
	@go run ./sim/internal/compare

compare-mission: setup ## Fly the mission and its rivals, and print the tables of docs/mission.md
	@go run ./sim/internal/compare -mission sim/scenarios/mission.yaml

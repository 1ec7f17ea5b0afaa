//go:build gazebo && cgo && linux

package sim_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sensorselector/sensor-selector/sim"
)

// These need the Gazebos, which `make test-gazebo` provides.

func flyIn(t *testing.T, simulator string, args ...string) (*sim.Result, int) {
	result, status := sitl(t, append(args, "--simulator", simulator)...)
	t.Logf("%s At %.1f times real time.", result.Verdict(), result.RealTimeFactor)
	return result, status
}

func TestHarmonic(t *testing.T) {
	for _, scenario := range sim.Scenarios() {
		t.Run(scenario, func(t *testing.T) {
			if result, status := flyIn(t, sim.Gazebo, scenario); status != 0 || !meetsTheStandard(result) {
				t.Errorf("the status is %d", status)
			}
		})
	}

	t.Run("the example flies its plan", func(t *testing.T) {
		result, _ := flyIn(t, sim.Gazebo, example(t)...)
		checkExample(t, result)
	})

	t.Run("greedy without detection misses, the same way over DDS and in one process", func(t *testing.T) {
		naive := []string{"gps-spoofing", "--policy", "greedy", "--fault-detection=false"}
		first, status := flyIn(t, sim.Gazebo, naive...)
		second, _ := flyIn(t, sim.Gazebo, append(naive, "--in-process")...)
		if diff := cmp.Diff(first, second, ignoreRun); diff != "" || status != 2 {
			t.Errorf("status %d, and -first +second:\n%s", status, diff)
		}
	})
}

func TestClassic(t *testing.T) {
	if result, status := flyIn(t, sim.GazeboClassic, "gps-jamming"); status != 0 || !meetsTheStandard(result) {
		t.Errorf("the status is %d", status)
	}
}

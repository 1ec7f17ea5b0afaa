//go:build cgo && linux

package sim_test

import (
	"bufio"
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sensorselector/sensor-selector/internal/programtest"
	"github.com/sensorselector/sensor-selector/internal/testsize"
	"github.com/sensorselector/sensor-selector/sim"
)

func TestOverDDS(t *testing.T) {
	for _, scenario := range []string{"gps-jamming", "worst-case", "camera-drift"}[:testsize.Pick(1, 3)] {
		t.Run(scenario+" flies as in one process", func(t *testing.T) {
			result, status := sitl(t, scenario, "--seed", "3")
			if diff := cmp.Diff(fly(t, sim.Options{Scenario: scenario, Seed: 3}), result, ignoreRun); diff != "" ||
				status != 0 {
				t.Errorf("status %d, and -in process +over DDS:\n%s", status, diff)
			}
		})
	}

	t.Run("phases begin in the same ticks as in one process", func(t *testing.T) {
		scenario := writeScenario(t, phased)
		result, _ := sitl(t, scenario)
		if diff := cmp.Diff(fly(t, sim.Options{Scenario: scenario, Seed: 1}), result, ignoreRun); diff != "" {
			t.Errorf("-in process +over DDS:\n%s", diff)
		}
	})

	t.Run("a plan and its zones fly as in one process", func(t *testing.T) {
		apart, _ := sitl(t, example(t)...)
		together, _ := sitl(t, example(t, "--in-process")...)
		if diff := cmp.Diff(together, apart, ignoreRun); diff != "" {
			t.Error(diff)
		}
	})

	t.Run("missed criteria give status 2", func(t *testing.T) {
		result, status := sitl(t, "gps-spoofing", "--policy", "greedy", "--fault-detection=false", "--alpha", "3")
		if status != 2 || result.Passed || result.Policy != "greedy" || result.FaultDetection || result.Alpha != 3 {
			t.Errorf("status %d: %+v", status, result)
		}
	})

	for name, c := range map[string]struct {
		victim string
		signal syscall.Signal
		status int
	}{
		"Ctrl-C":         {"sitl", syscall.SIGINT, 130},
		"a crash":        {"sitl", syscall.SIGKILL, -1},
		"a node's crash": {"node", syscall.SIGKILL, 1},
	} {
		t.Run(name+" leaves no process and no result", func(t *testing.T) {
			if status := interrupt(t, c.victim, c.signal); status != c.status {
				t.Errorf("the status is %d", status)
			}
		})
	}
}

// interrupt sends a signal to one process of a flight that is under way, and returns the status of sitl.
func interrupt(t *testing.T, victim string, signal syscall.Signal) int {
	out := t.TempDir()
	command := exec.Command(programtest.Path(t), "sitl", "nominal", "--speed", "0.1", "--out", out)
	stderr, err := command.StderrPipe()
	if err = errors.Join(err, command.Start()); err != nil {
		t.Fatal(err)
	}
	for lines := bufio.NewScanner(stderr); lines.Scan() && !strings.Contains(lines.Text(), "height"); {
		t.Log(lines.Text())
	}

	running := processesOf(out)
	if len(running) != 4 {
		t.Fatalf("the processes are %v, and sitl ends with %v", running, errors.Join(command.Process.Kill(), command.Wait()))
	}
	if err := syscall.Kill(running[victim], signal); err != nil {
		t.Fatal(err)
	}
	t.Log(command.Wait())

	for deadline := time.Now().Add(time.Minute); len(processesOf(out)) > 0; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("left behind: %v", processesOf(out))
		}
	}
	if _, err := os.Stat(filepath.Join(out, "report.html")); err == nil {
		t.Error("there is a report")
	}
	return command.ProcessState.ExitCode()
}

// processesOf returns the ids of the processes whose arguments name a folder, by their subcommand.
func processesOf(folder string) map[string]int {
	processes := map[string]int{}
	paths, _ := filepath.Glob("/proc/[0-9]*/cmdline")
	for _, path := range paths {
		if line, _ := os.ReadFile(path); bytes.Contains(line, []byte(folder)) {
			processes[strings.Split(string(line), "\x00")[1]], _ = strconv.Atoi(filepath.Base(filepath.Dir(path)))
		}
	}
	return processes
}

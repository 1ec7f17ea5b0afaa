package sim_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"go.uber.org/goleak"

	"github.com/sensorselector/sensor-selector/sim"
)

var programFolder string

func TestMain(m *testing.M) {
	var err error
	if programFolder, err = os.MkdirTemp("", "sim-test-"); err != nil {
		log.Fatal(err)
	}
	goleak.VerifyTestMain(m, goleak.Cleanup(func(status int) {
		if err := os.RemoveAll(programFolder); err != nil {
			log.Print(err)
		}
		os.Exit(status)
	}))
}

var buildProgram = sync.OnceValue(func() error {
	build := exec.Command("go", "build", "-buildvcs=false", "-o", programFolder, "../cmd/sensor-selector")
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, output)
	}
	return nil
})

// program returns the path of a freshly built sensor-selector.
func program(t *testing.T) string {
	if err := buildProgram(); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(programFolder, "sensor-selector")
}

// sitl runs the command as a user would, away from the checkout.
func sitl(t *testing.T, args ...string) (result *sim.Result, status int) {
	t.Helper()
	var stderr bytes.Buffer
	command := exec.Command(program(t), append([]string{"sitl", "--json"}, args...)...)
	command.Dir, command.Stderr = t.TempDir(), &stderr

	output, runErr := command.Output()
	if err := json.Unmarshal(output, &result); err != nil {
		t.Fatalf("%v\n%s", errors.Join(runErr, err), &stderr)
	}
	return result, command.ProcessState.ExitCode()
}

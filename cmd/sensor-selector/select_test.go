package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// After the better sensor fails, the other turns the variance of 4 into 1/(1/4 + 1/4).
const (
	twoSensorProblem = `{"covariance": [[4]], "weight": [[1]], "alpha": 2, "beta": 1, "sensors": ` +
		`[{"name": "a", "h": [[1]], "r": [[4]]}, {"name": "b", "h": [[2]], "r": [[1]]}]}` + "\n"
	twoSensorAnswer = `"selected":["a","b"],"bait":["b"],"worst_removal":["b"]`
)

func runWithInput(t *testing.T, input string, args ...string) (string, error) {
	t.Helper()
	var output, log strings.Builder
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(strings.NewReader(input))
	root.SetOut(&output)
	root.SetErr(&log)
	err := root.ExecuteContext(t.Context())
	return output.String(), err
}

func TestSelectAnswersAWindowsFileAsItDoesStandardInput(t *testing.T) {
	want, err := runWithInput(t, twoSensorProblem+twoSensorProblem, "select", "-")
	if err != nil || strings.Count(want, "\n") != 2 || strings.Count(want, twoSensorAnswer) != 2 ||
		!strings.Contains(want, `"worst_cost":2,"worst_cost_is_estimate":false,"lower_bound":2,"gap":0,"evaluations":2`) {
		t.Fatalf("got %q, %v", want, err)
	}

	text := strings.ReplaceAll(twoSensorProblem+"\n"+twoSensorProblem, "\n", "\r\n")
	encoded, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes([]byte(text))
	path := filepath.Join(t.TempDir(), "problems.jsonl")
	if err != nil || os.WriteFile(path, encoded, 0o600) != nil {
		t.Fatal("cannot write", path, err)
	}
	if got, err := runWithInput(t, "", "select", path); got != want || err != nil {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestSelectKeepsTheAnswersBeforeABadLine(t *testing.T) {
	got, err := runWithInput(t, twoSensorProblem+"{}\n"+twoSensorProblem, "select", "-", "--policy", "greedy")
	if strings.Count(got, `"bait":[]`) != 1 || err == nil || err.Error() != "standard input: line 2: covariance: missing" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestSelectNamesWhatIsWrongWithItsArguments(t *testing.T) {
	for want, args := range map[string][]string{
		"holds no problem": {"select", "-"},
		"absent.jsonl":     {"select", "absent.jsonl"},
		"unknown policy":   {"select", "-", "--policy", "best"},
		"--budget":         {"select", "-", "--budget", "0"},
	} {
		if _, err := runWithInput(t, "\n", args...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want an error with %q", args, err, want)
		}
	}
}

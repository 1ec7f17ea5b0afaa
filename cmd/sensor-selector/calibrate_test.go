package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/replay"
)

func TestCalibrateWritesAFileAndReportsOrSaysWhyNot(t *testing.T) {
	flight := bagtest.Write(t, func(bag *bagtest.Bag) { bag.Fly(5 * time.Second) })
	folder := t.TempDir()
	tuned := filepath.Join(folder, "tuned.yaml")
	calibrate := func(args ...string) ([]byte, error) {
		var out bytes.Buffer
		root := newRootCommand()
		root.SetOut(&out)
		root.SetErr(&bytes.Buffer{})
		root.SetArgs(append([]string{"calibrate"}, args...))
		err := root.ExecuteContext(t.Context())
		return out.Bytes(), err
	}

	out, err := calibrate(flight, "--out", tuned, "--report", folder, "--json")
	var result struct{ Findings, Replays []any }
	if err != nil || json.Unmarshal(out, &result) != nil || len(result.Findings) == 0 || len(result.Replays) != 1 {
		t.Fatalf("got %v and %s", err, out)
	}
	if _, err := os.Stat(filepath.Join(folder, "after", replay.ReportFile)); err != nil {
		t.Error(err)
	}

	fresh := filepath.Join(folder, "new.yaml")
	for want, args := range map[string][]string{
		"needs RECORDING":    {"--out", fresh},
		"needs --out":        {flight},
		"overwrites nothing": {flight, "--params", tuned, "--out", tuned},
		"given twice":        {flight, flight, "--out", fresh},
		`"/mocap"`:           {flight, "--truth", "/mocap", "--out", fresh},
		"no such file":       {flight, "--out", filepath.Join(folder, "missing", "new.yaml")},
	} {
		if _, err := calibrate(args...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gives %v, want %q", args, err, want)
		}
	}
}

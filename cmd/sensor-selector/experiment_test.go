package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func TestExperimentGivesTheSameCostsAsJSONTableAndCSV(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new")
	args := []string{"experiment", "--seed", "3", "--runs", "1", "--steps", "4", "--out", folder}
	table, err := runWithInput(t, "", args...)
	if err != nil {
		t.Fatal(err)
	}
	output, err := runWithInput(t, "", append(args, "--json")...)
	if err != nil {
		t.Fatal(err)
	}
	curves, err := os.ReadFile(filepath.Join(folder, "costs.csv"))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(filepath.Join(folder, experimentFigure)); err != nil {
		t.Error(err)
	}

	var report struct {
		Results []struct {
			Beta   int     `json:"beta"`
			Policy string  `json:"policy"`
			Cost   float64 `json:"lqg_cost"`
		} `json:"results"`
	}
	if err := json.Unmarshal([]byte(output), &report); err != nil || len(report.Results) != 16 {
		t.Fatalf("got %q, %v", output, err)
	}
	table = strings.Join(strings.Fields(table), " ")
	for _, r := range report.Results {
		if row := fmt.Sprintf("%d %s %.1f", r.Beta, r.Policy, r.Cost); r.Cost <= 0 || !strings.Contains(table, row) {
			t.Errorf("the table lacks %q", row)
		}
		row := fmt.Sprintf("%d,%s,4,%s\n", r.Beta, r.Policy, strconv.FormatFloat(r.Cost, 'f', -1, 64))
		if !strings.Contains(string(curves), row) {
			t.Errorf("costs.csv lacks %q", row)
		}
	}
}

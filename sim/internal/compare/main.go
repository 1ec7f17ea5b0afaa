// Command compare flies every scenario under every policy, with and without fault detection, and prints the
// Markdown tables of docs/simulation.md. `make compare-policies` runs it.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/sensorselector/sensor-selector/selection"
	"github.com/sensorselector/sensor-selector/sim"
)

// row is one set-up, which is flown under every policy.
type row struct {
	scenario, label string
	parameters      []string
}

const cameraGroup = "camera.members:=[landmark0, landmark1, landmark2, landmark3, landmark4, " +
	"landmark5, landmark6, landmark7, landmark8, landmark9]"

// Against the paper's attacker every failure is announced, so these differ by selection alone.
var attacks = []row{
	{"worst-case", "α = 2, β = 1", []string{"alpha:=2", "beta:=1"}},
	{"worst-case", "α = 4, β = 3", []string{"alpha:=4", "beta:=3"}},
	{"worst-case", "α = 8, β = 6", []string{"alpha:=8", "beta:=6"}},
	{"worst-case", "α = 4, β = 1, the camera is one failure", []string{"beta:=1", "groups:=[camera]", cameraGroup}},
}

func main() {
	seeds := flag.Int("seeds", 20, "flights for each cell, with the seeds from 1 up")
	flag.Parse()

	var scenarios []row
	for _, scenario := range sim.Scenarios() {
		for _, detection := range []string{"on", "off"} {
			scenarios = append(scenarios, row{scenario, detection, []string{"fault_detection:=" + detection}})
		}
	}
	printTable("Detection", scenarios, *seeds)
	printTable("Set-up", attacks, *seeds)
}

func printTable(heading string, rows []row, seeds int) {
	fmt.Printf("| Scenario | %s |", heading)
	for _, policy := range selection.Policies() {
		fmt.Printf(" `%v` |", policy)
	}
	fmt.Printf("\n%s|\n", strings.Repeat("|---", 2+len(selection.Policies())))

	for _, r := range rows {
		fmt.Printf("| `%s` | %s |", r.scenario, r.label)
		for _, policy := range selection.Policies() {
			results, err := flySeeds(r.scenario, seeds, append([]string{"policy:=" + policy.String()}, r.parameters...))
			if err != nil {
				log.Fatal(err)
			}
			fmt.Printf(" %s |", summarize(results))
		}
		fmt.Println()
	}
	fmt.Println()
}

func flySeeds(scenario string, seeds int, parameters []string) ([]*sim.Result, error) {
	results := make([]*sim.Result, seeds)
	var flights errgroup.Group
	flights.SetLimit(runtime.NumCPU())
	for i := range results {
		flights.Go(func() (err error) {
			options := sim.Options{Scenario: scenario, Seed: uint64(i + 1), Parameters: parameters}
			results[i], err = sim.Fly(context.Background(), options)
			return err
		})
	}
	return results, flights.Wait()
}

// summarize gives the flights that passed, then the medians of the touchdown error and of the estimate's RMS error.
func summarize(results []*sim.Result) string {
	var passed int
	var touchdown, estimate []float64
	for _, result := range results {
		if result.Passed {
			passed++
		}
		rms := math.Inf(1)
		if result.Estimate != nil {
			rms = result.RMSErrorMeters
		}
		touchdown, estimate = append(touchdown, result.TouchdownErrorMeters), append(estimate, rms)
	}
	return fmt.Sprintf("**%d** · %.2f · %.2f", passed, median(touchdown), median(estimate))
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

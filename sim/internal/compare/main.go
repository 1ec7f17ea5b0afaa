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

func main() {
	seeds := flag.Int("seeds", 20, "flights for each cell, with the seeds from 1 up")
	flag.Parse()
	scenarios := flag.Args()
	if len(scenarios) == 0 {
		scenarios = sim.Scenarios()
	}

	header := "| Scenario | Detection |"
	for _, policy := range selection.Policies() {
		header += fmt.Sprintf(" `%v` |", policy)
	}
	fmt.Printf("%s\n%s|\n", header, strings.Repeat("|---", strings.Count(header, "|")-1))

	for _, scenario := range scenarios {
		for _, detection := range []string{"on", "off"} {
			fmt.Printf("| `%s` | %s |", scenario, detection)
			for _, policy := range selection.Policies() {
				results, err := flySeeds(scenario, *seeds, "policy:="+policy.String(), "fault_detection:="+detection)
				if err != nil {
					log.Fatal(err)
				}
				fmt.Printf(" %s |", summarize(results))
			}
			fmt.Println()
		}
	}
}

func flySeeds(scenario string, seeds int, parameters ...string) ([]*sim.Result, error) {
	results := make([]*sim.Result, seeds)
	var flights errgroup.Group
	flights.SetLimit(runtime.NumCPU())
	for i := range results {
		flights.Go(func() (err error) {
			results[i], err = sim.Fly(context.Background(), sim.Options{Scenario: scenario, Seed: uint64(i + 1), Parameters: parameters})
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

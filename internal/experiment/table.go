package experiment

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"text/tabwriter"
)

// WriteTable writes the results for a terminal.
func (r *Report) WriteTable(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "%d of %d sensors, the worst β removed at each of %d steps; mean of %d runs, seed %d\n\n",
		Alpha, sensorCount, r.Steps, r.Runs, r.Seed)

	fmt.Fprintln(table, "β\tpolicy\tLQG cost\tof exact\testimation part\tof exact\t")
	for _, result := range r.Results {
		fmt.Fprintf(table, "%d\t%s\t%.1f\t%.2f %%\t%.1f\t%.2f %%\t\n", result.Beta, result.Policy,
			result.LQGCost, 100*result.RatioToExact, result.EstimationCost, 100*result.EstimationRatioToExact)
	}

	fmt.Fprintln(table, "\nexact is optimal at each step, not over the whole landing, so a policy can exceed 100 %.")
	return table.Flush()
}

// WriteCSV writes the curves of the figure.
func (r *Report) WriteCSV(w io.Writer) error {
	rows := [][]string{{"beta", "policy", "step", "lqg_cost"}}
	for _, result := range r.Results {
		for i, cost := range result.CostByStep {
			rows = append(rows, []string{
				strconv.Itoa(result.Beta), result.Policy, strconv.Itoa(i + 1), strconv.FormatFloat(cost, 'f', -1, 64),
			})
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

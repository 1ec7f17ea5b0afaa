package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/record"
)

// drawnView is a view as the template wants it. The page draws all of it without a script. The script then redraws
// the lanes and the rows from Data, for any stretch of time.
type drawnView struct {
	View
	Seconds float64 // The length of the time axis.
	Clock   axis
	Stride  int

	Bands  []band
	Rows   []row
	Legend []legendEntry // Of the rows.
	Lanes  []*lane
	Track  *chart

	Notes  []string
	Tables []Table
	Data   *pageData

	samples   []record.Sample
	integrity protection.Summary
}

func drawView(view View, marks []Mark) *drawnView {
	run := view.Run
	v := &drawnView{View: view, samples: run.Trace.Samples(), integrity: run.Integrity.Summary(), Stride: run.Trace.Stride}
	if len(v.samples) == 0 {
		return v
	}
	v.Seconds = max(run.Elapsed, time.Millisecond).Seconds()
	v.Clock = linearAxis(0, v.Seconds, 6)

	v.drawBands()
	v.drawRows()
	v.drawLanes()
	v.drawTrack(marks)
	if run.Incidents.Started {
		v.Notes = slices.Concat(DescribeProtection(&v.integrity), DescribeLimit(&v.integrity), DescribeEnergy(run.Energy.Summary()))
	}
	v.Tables = []Table{missedTable(run.Incidents), outagesTable(run), SuspectsTable(&v.integrity)}
	v.Data = v.data()
	return v
}

// values returns one number of each sample.
func (v *drawnView) values(pick func(*record.Sample) float64) []float64 {
	values := make([]float64, len(v.samples))
	for i := range v.samples {
		values[i] = pick(&v.samples[i])
	}
	return values
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.1f", d.Seconds()) }

// TimeLink returns the link with which a table's row zooms the charts to a stretch of time.
func TimeLink(startSeconds, endSeconds float64) string {
	return fmt.Sprintf("#t=%.3f,%.3f", startSeconds, endSeconds)
}

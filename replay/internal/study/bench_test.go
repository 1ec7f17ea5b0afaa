package study_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

// timeReplay times all that the replay command does for a 13-sensor flight under one policy: the survey,
// the run, the all-sensors run that it is scored against, and the files.
func timeReplay(b *testing.B, length time.Duration) (each time.Duration) {
	path := bagtest.Write(b, func(bag *bagtest.Bag) { bag.Fly(length) })
	options := study.Options{
		ParametersPath: bagtest.File(b, "uav.yaml", bagtest.Parameters()),
		Policies:       []string{"resilient"}, Alphas: []int{6}, OutFolder: b.TempDir(),
	}

	before := resourceUsage(b)
	for b.Loop() {
		if main := run(b, path, options).Runs[0]; !(main.Error.RMS < 0.5 && main.Coverage > 0.99) {
			b.Fatalf("the replay went wrong: %+v", main)
		}
	}
	each = b.Elapsed() / time.Duration(b.N)

	usage := resourceUsage(b)
	busy := time.Duration(usage.Utime.Nano() + usage.Stime.Nano() - before.Utime.Nano() - before.Stime.Nano())
	peakMB := float64(usage.Maxrss) * 1024 / 1e6 // Of the whole process, so the writing of the flight counts too.
	reportMB := float64(must(os.Stat(filepath.Join(options.OutFolder, results.ReportFile))).Size()) / 1e6

	b.ReportMetric(float64(length)/float64(each), "x-real-time")
	b.ReportMetric(busy.Seconds()/float64(b.N), "CPU-s")
	b.ReportMetric(peakMB, "MB-resident")
	b.ReportMetric(reportMB, "MB-report")
	if peakMB >= 200 || reportMB >= 5 {
		b.Errorf("the targets are under 200 MB resident and a report under 5 MB")
	}
	return each
}

func resourceUsage(b *testing.B) (usage syscall.Rusage) {
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return usage
}

func BenchmarkReplay(b *testing.B) {
	var hour time.Duration
	b.Run("1h", func(b *testing.B) { hour = timeReplay(b, time.Hour) })
	b.Run("10h", func(b *testing.B) {
		if tenHours := timeReplay(b, 10*time.Hour); hour > 0 {
			b.ReportMetric(float64(tenHours)/float64(hour), "x-one-hour")
		}
	})
}

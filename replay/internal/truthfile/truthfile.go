// Package truthfile reads a ground-truth trajectory from a TUM or CSV file, as tools and spreadsheets save them.
package truthfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/textfile"
)

// An hour of poses at 200 Hz, with the 19 digits that evo writes, takes 150 MB.
const maxBytes = 256 << 20

// Track is a trajectory in order of time.
type Track struct {
	Points []Point
	Frame  *estimator.Frame // At the first point, if the file gives places on the Earth. Otherwise nil.
}

// Point is one position, in meters east, north and up.
type Point struct {
	Time     time.Duration // On the clock of the flight.
	Position r3.Vec
}

// Read reads the truth of a flight that lasts from first to last on its own clock. Its errors name the file.
func Read(path string, first, last time.Duration) (*Track, error) {
	text, err := textfile.ReadUpTo(path, maxBytes)
	if err != nil {
		return nil, err
	}
	track, err := parse(string(text), first, last)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return track, nil
}

func parse(text string, first, last time.Duration) (*Track, error) {
	layout, rows, err := readRows(text)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.time, b.time) })
	rows = slices.CompactFunc(rows, func(a, b row) bool { return a.time == b.time && a.place == b.place })
	if len(rows) < 2 {
		return nil, errors.New("it holds fewer than two positions")
	}
	for i, r := range rows[1:] {
		if r.time == rows[i].time {
			return nil, fmt.Errorf("lines %d and %d give two positions for one time; save the times with all their digits",
				rows[i].line, r.line)
		}
	}

	var start time.Duration
	if layout.isElapsed {
		start = first
	}
	unit, err := findUnit(rows, layout.secondsPerUnit, (first - start).Seconds(), (last - start).Seconds())
	if err != nil {
		return nil, err
	}

	track := &Track{Points: make([]Point, len(rows))}
	for i, r := range rows {
		position := r3.Vec{X: r.place[0], Y: r.place[1], Z: r.place[2]}
		if layout.isGeodetic {
			place := estimator.Geodetic{LatitudeDegrees: r.place[0], LongitudeDegrees: r.place[1], AltitudeMeters: r.place[2]}
			if track.Frame == nil {
				track.Frame = new(estimator.NewFrame(place))
			}
			position = track.Frame.ToLocal(place)
		}
		// A float holds a Unix time to a quarter of a microsecond, so finer digits are only its rounding.
		track.Points[i] = Point{start + time.Duration(math.Round(r.time*unit*1e6))*time.Microsecond, position}
	}
	return track, nil
}

// findUnit returns the seconds in one unit of the file's times. Unless the header names it, it is the one with which
// the file covers the flight at a rate that a trajectory can have. Units lie a factor of 1000 apart, so one fits.
func findUnit(rows []row, named, firstSeconds, lastSeconds float64) (float64, error) {
	const longestStepSeconds, latestSeconds = 60, 9e9

	units := []float64{1, 1e-3, 1e-6, 1e-9}
	if named > 0 {
		units = []float64{named}
	}
	from, to, middle := rows[0].time, rows[len(rows)-1].time, len(rows)/2
	step := rows[middle].time - rows[middle-1].time
	covers := func(unit float64) bool {
		return from*unit < lastSeconds && to*unit > firstSeconds && max(-from, to)*unit < latestSeconds
	}
	for _, longest := range []float64{2, longestStepSeconds} {
		for _, unit := range units {
			if covers(unit) && step*unit <= longest {
				return unit, nil
			}
		}
	}
	return 0, fmt.Errorf("its times, from %.3f to %.3f, are not those of the flight, from %.3f to %.3f s; "+
		"put them on the recording's clock, or name their column elapsed if they count from its start",
		from, to, firstSeconds, lastSeconds)
}

// Package handover keeps a file from which a node that has crashed can take up its flight again.
//
// A file is believed only if it is whole, was written since the machine last started, a moment ago, and by a node
// with the same parameters. A node that ends in good order removes it.
package handover

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/sensorselector/sensor-selector/internal/textfile"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// State is what a restart would lose, and the sensors cannot tell again. Times are on the node's clock.
type State struct {
	Tuning
	Clock    time.Duration
	Resets   uint64
	Origin   []float64 // Latitude, longitude and height, as far as they were learned.
	Position []float64 // [m] East, north and up, if there was one.
	Outages  []Outage
	Failed   []int // Sensors that were out, and are not worth waiting for.
	Standing scheduler.Standing
}

// Tuning is the parameters that can change in flight.
type Tuning struct {
	Alpha, Beta int
	Policy      string

	PowerWatts, HorizontalMeters, VerticalMeters float64
}

// Outage is a lasting failure that was reported.
type Outage struct {
	Sensor      int
	From, Until time.Duration
	Reason      string
}

// Moment is a time that no setting of the clock can move.
type Moment struct {
	Boot   string
	Uptime time.Duration
}

// Now reads Linux's account of both.
func Now() (Moment, error) {
	boot, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	if err != nil {
		return Moment{}, err
	}
	uptime, err := os.ReadFile("/proc/uptime")
	if err != nil {
		return Moment{}, err
	}
	seconds, _, _ := bytes.Cut(uptime, []byte(" "))
	now := Moment{Boot: string(bytes.TrimSpace(boot))}
	now.Uptime, err = time.ParseDuration(string(seconds) + "s")
	return now, err
}

// File is one node's.
type File struct {
	Path       string
	Parameters string // Those that the node started with.
	Now        func() (Moment, error)
}

// record is the second line of a file. The first is a checksum.
type record struct {
	Written    Moment
	Parameters string // Their checksum.
	State      State
}

// format goes into each checksum, so that a file of another layout is never believed.
const format = "handover 1\n"

func checksum(content []byte) string {
	return fmt.Sprintf("%x", sha256.Sum256(append([]byte(format), content...)))
}

// Load returns what the last node left, or nil. If it left something that cannot be used, the error says why not.
func (f File) Load(within time.Duration) (*State, error) {
	if info, err := os.Stat(f.Path); errors.Is(err, fs.ErrNotExist) || err == nil && !info.Mode().IsRegular() {
		return nil, nil
	}
	now, err := f.Now()
	if err != nil {
		return nil, err
	}
	text, err := textfile.Read(f.Path)
	if err != nil {
		return nil, err
	}

	var r record
	sum, content, _ := bytes.Cut(text, []byte("\n"))
	if string(sum) != checksum(content) || json.Unmarshal(content, &r) != nil {
		return nil, fmt.Errorf("%s is damaged", f.Path)
	}
	switch age := now.Uptime - r.Written.Uptime; {
	case r.Written.Boot != now.Boot || age < 0:
		return nil, errors.New("the machine has started again since")
	case age > within:
		return nil, fmt.Errorf("it ended %v ago, which is over resume_within", age.Round(time.Second))
	case r.Parameters != checksum([]byte(f.Parameters)):
		return nil, errors.New("it had other parameters")
	default:
		return &r.State, nil
	}
}

// write needs no sync: a file that loses power is from an earlier boot anyway.
func (f File) write(state State, parametersSum string) error {
	now, err := f.Now()
	if err != nil {
		return err
	}
	content, err := json.Marshal(record{now, parametersSum, state})
	if err != nil {
		return err
	}
	if err := os.WriteFile(f.unfinished(), append([]byte(checksum(content)+"\n"), content...), 0o600); err != nil {
		return err
	}
	return os.Rename(f.unfinished(), f.Path)
}

func (f File) unfinished() string { return f.Path + ".new" }

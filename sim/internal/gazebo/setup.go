package gazebo

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/sim/internal/process"
)

// ReachMeters is how far from the origin a flight may go along each axis, in the worlds of the shipped site.
// Their ground ends not far beyond.
const ReachMeters = 150

// Setup is what any Gazebo needs for a flight.
type Setup struct {
	Files fs.FS // The folder sim/gazebo.
	Start r3.Vec
	Seed  uint64
	Stock bool // Report what the world's own sensors read, which are the shipped ones.

	Processes *process.Group
	Environ   []string  // For the processes.
	Progress  io.Writer // For news of the slow steps.
}

// writeFiles copies the named files into a folder where Gazebo can read them.
func (s Setup) writeFiles(folder string, names ...string) error {
	for _, name := range names {
		text, err := fs.ReadFile(s.Files, name)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(folder, name), text, 0o644); err != nil {
			return err
		}
	}
	return nil
}

func cacheFolder() (string, error) {
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "sensor-selector"), err
}

// privateTransport keeps Gazebo's own transport, under both its names, on loopback and apart from other runs.
func privateTransport() []string {
	partition := "sensor_selector_" + strconv.Itoa(os.Getpid())
	return []string{
		"IGN_IP=127.0.0.1", "IGN_RELAY=", "IGN_PARTITION=" + partition,
		"GZ_IP=127.0.0.1", "GZ_RELAY=", "GZ_PARTITION=" + partition,
	}
}

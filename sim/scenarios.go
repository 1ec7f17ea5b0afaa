package sim

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sensorselector/sensor-selector/internal/textfile"
	"github.com/sensorselector/sensor-selector/sim/internal/yamlfile"
)

// Scenarios returns the names of the scenarios that are built in.
func Scenarios() (names []string) {
	entries, _ := files.ReadDir("scenarios") // The compiler has made sure of it.
	for _, entry := range entries {
		names = append(names, strings.TrimSuffix(entry.Name(), ".yaml"))
	}
	return names
}

// readScenario prefers a file to a built-in scenario of the same name. A plan is a scenario with only that route.
func readScenario(nameOrPath string) ([]byte, error) {
	info, err := os.Stat(nameOrPath)
	name := strings.TrimSuffix(nameOrPath, ".yaml")
	switch {
	case err == nil && strings.EqualFold(filepath.Ext(nameOrPath), ".plan"):
		return yaml.Marshal(map[string]string{"route": filepath.Base(nameOrPath)})
	case err == nil && !info.IsDir():
		return textfile.Read(nameOrPath)
	case slices.Contains(Scenarios(), name):
		return files.ReadFile("scenarios/" + name + ".yaml")
	case err == nil:
		return nil, fmt.Errorf("%s is a folder, not a scenario file", nameOrPath)
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%q is neither a file nor a built-in scenario; %s",
			nameOrPath, yamlfile.Suggest(name, Scenarios()))
	default:
		return nil, err
	}
}

// Command generate rewrites the Gazebo worlds and the bridge configuration. `go generate ./sim` runs it.
package main

import (
	"log"
	"os"
	"path/filepath"

	"github.com/sensorselector/sensor-selector/sim/internal/gazebo"
)

func main() {
	files, err := gazebo.Generate()
	if err != nil {
		log.Fatal(err)
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join("gazebo", name), text, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

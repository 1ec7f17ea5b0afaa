//go:build gazebo

package gazebo

import (
	"os"
	"testing"

	"github.com/sensorselector/sensor-selector/sim/internal/process"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle/vehicletest"
)

func TestClassicKeepsTheConventions(t *testing.T) {
	install, err := FindClassic()
	if err != nil {
		t.Fatal(err)
	}
	group, ctx, err := process.NewGroup(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer group.Close()

	classic, err := install.Start(ctx, Setup{
		Files: os.DirFS("../../gazebo"), Start: vehicletest.Start, Seed: 1, Stock: true,
		Processes: group, Environ: os.Environ(), Progress: t.Output(),
	})
	if err != nil {
		t.Fatal(err)
	}
	defer classic.Close()
	vehicletest.CheckConventions(ctx, t, classic, "gz_altimeter")
}

//go:build gazebo

package gazebo

import (
	"context"
	"os"
	"testing"

	"github.com/sensorselector/sensor-selector/sim/internal/process"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle/vehicletest"
)

func newSetup(t *testing.T) (context.Context, Setup) {
	group, ctx, err := process.NewGroup(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(group.Close)
	return ctx, Setup{
		Files: os.DirFS("../../gazebo"), Start: vehicletest.Start, Seed: 1, Stock: true,
		Processes: group, Environ: os.Environ(), Progress: t.Output(),
	}
}

func TestHarmonicKeepsTheConventions(t *testing.T) {
	install, err := FindHarmonic()
	if err != nil {
		t.Fatal(err)
	}
	design, err := rig.Shipped().Design(rig.Surroundings{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, setup := newSetup(t)
	harmonic, err := install.Start(ctx, setup, Place{Design: design}, t.TempDir(), false)
	if err != nil {
		t.Fatal(err)
	}
	defer harmonic.Close()
	vehicletest.CheckConventions(ctx, t, harmonic, "range")
}

func TestClassicKeepsTheConventions(t *testing.T) {
	install, err := FindClassic()
	if err != nil {
		t.Fatal(err)
	}
	ctx, setup := newSetup(t)
	classic, err := install.Start(ctx, setup)
	if err != nil {
		t.Fatal(err)
	}
	defer classic.Close()
	vehicletest.CheckConventions(ctx, t, classic, "gz_altimeter")
}

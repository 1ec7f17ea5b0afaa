package gazebo

import (
	"encoding/xml"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/sim/internal/rig"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/vehicle"
)

func TestTheCommittedFilesAreThoseOfTheSite(t *testing.T) {
	files, err := Generate()
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range files {
		got, err := os.ReadFile(filepath.Join("../../gazebo", name))
		if diff := cmp.Diff(string(want), string(got)); err != nil || diff != "" {
			t.Errorf("%s is stale; run `go generate ./sim`. Error %v, and -want +got:\n%s", name, err, diff)
		}
		if strings.Contains(string(want), "<include>") || strings.Contains(string(want), "://") {
			t.Errorf("%s refers to something that Gazebo would download", name)
		}
	}
}

func TestTheWorldAsksForNoDefaultSystems(t *testing.T) {
	files, err := Generate()
	var sdf struct {
		Defaults string `xml:"world>policies>include_server_config_plugins"`
	}
	if err := errors.Join(err, xml.Unmarshal(files[modernWorldFile], &sdf)); err != nil || sdf.Defaults != "false" {
		t.Errorf("Ionic would load physics twice: %+v, %v", sdf, err)
	}
}

func TestTheWorldHasEveryBridgedTopic(t *testing.T) {
	files, err := Generate()
	if err != nil {
		t.Fatal(err)
	}
	var entries []map[string]string
	if err := yaml.Unmarshal(files[bridgeFile], &entries); err != nil || len(entries) == 0 {
		t.Fatalf("%d entries, error %v", len(entries), err)
	}

	for _, entry := range entries {
		topic := entry["gz_topic_name"]
		if entry["direction"] == "ROS_TO_GZ" {
			topic = strings.TrimPrefix(topic, "/uav/") // The controller names it under its robotNamespace.
		}
		if !strings.Contains(string(files[modernWorldFile]), ">"+topic+"<") {
			t.Errorf("the world has no topic %s", topic)
		}
	}
}

func TestHarmonicsGroundIsTheScenariosAndReachesBeyondTheRoute(t *testing.T) {
	ground := site.Ground{HeightMeters: 7, EastSlope: 0.3, NorthSlope: -0.4}
	design, err := rig.Shipped().Design(rig.Surroundings{Ground: ground})
	if err != nil {
		t.Fatal(err)
	}
	start, place := r3.Vec{X: -900}, Place{Design: design, Way: []r3.Vec{{X: 50, Y: 4000}, {X: 2000, Y: -30}}}
	s := place.slab(start)
	for _, at := range append(place.Way, start) {
		onSlab := vehicle.Inverse(s.Tilt).Rotate(r3.Sub(ground.Below(at), s.Center))
		if math.Abs(onSlab.Z-s.Size.Z/2) > 1e-9 || max(math.Abs(onSlab.X), math.Abs(onSlab.Y)) > s.Size.X/2-50 {
			t.Errorf("the ground below %v is at %.2f of %+v", at, onSlab, s)
		}
	}

	world, err := harmonicWorld(start, place, true)
	if err := errors.Join(err, xml.Unmarshal(world, new(struct{}))); err != nil ||
		!strings.Contains(string(world), "mark_beacon11") || strings.Contains(string(world), "ignition") {
		t.Errorf("error %v in:\n%s", err, world)
	}
}

func TestAMissingGazeboComesWithInstructions(t *testing.T) {
	for _, variable := range []string{"PATH", "HOME", "XDG_CACHE_HOME", "AMENT_PREFIX_PATH"} {
		t.Setenv(variable, t.TempDir())
	}
	if _, err := FindClassic(); err == nil || !strings.Contains(err.Error(), "apt install gazebo") {
		t.Errorf("Classic: %v", err)
	}
	if _, err := FindHarmonic(); err == nil || !strings.Contains(err.Error(), "micromamba") {
		t.Errorf("Harmonic: %v", err)
	}
	if _, err := FindModern(); err == nil || !strings.Contains(err.Error(), "apt install ros-$ROS_DISTRO-ros-gz") {
		t.Errorf("modern: %v", err)
	}
}

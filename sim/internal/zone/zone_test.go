package zone

import (
	"strings"
	"testing"

	"github.com/sensorselector/sensor-selector/sim/internal/yamlfile"
)

func read(text string) (Zone, error) {
	file := yamlfile.Parse("z", []byte(text))
	z := Read(file.Root.Fields("zone")["zone"])
	return z, file.Err()
}

func TestAConcaveZoneHoldsItsInsideHoweverItIsWritten(t *testing.T) {
	for _, corners := range []string{
		"[0, 0], [9, 0], [9, 9], [6, 9], [6, 3], [3, 3], [3, 9], [0, 9]",
		"[0, 0], [0, 9], [3, 9], [3, 3], [3, 3], [6, 3], [6, 9], [9, 9], [9, 0], [4, 0], [0, 0]",
	} {
		z, err := read("zone: [" + corners + "]")
		if err != nil {
			t.Fatal(err)
		}
		for at, want := range map[[2]float64]bool{
			{1, 8}: true, {1, 3}: true, {8, 8}: true, {4, 1}: true, {4, 5}: false, {-1, 3}: false, {10, 1}: false, {1, 10}: false,
		} {
			if z.Contains(at[0], at[1]) != want {
				t.Errorf("%v in %s: want %v", at, corners, want)
			}
		}
	}
}

func TestWhatIsNoSimplePolygonIsRefusedWithItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"zone:\n- [0, 0]\n- [9, 9]\n- [9, 0]\n- [0, 9]":         "z:4: zone crosses itself: the edge from corner 3 meets the edge from corner 1",
		"zone: [[0, 0], [9, 0], [9, 9], [4, 0], [0, 9]]":        "z:1: zone crosses itself",
		"zone: [[0, 0], [1, 1], [5, 5]]":                        "z:1: zone needs at least 3 corners",
		"zone: []":                                              "z:1: zone needs at least 3 corners",
		"zone:\n- [0, 0]\n- [1, 1, 7]":                          "z:3: an item of zone must be a list of 2 numbers",
		"zone:\n" + strings.Repeat("- [0, 0]\n- [1, 1]\n", 600): "z:1002: zone is over the limit of 1000 corners",
	} {
		if _, err := read(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}

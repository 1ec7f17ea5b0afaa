package route

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/yamlfile"
)

var (
	slope        = site.Ground{EastSlope: 0.1}
	toCentimeter = cmpopts.EquateApprox(0, 0.02)
)

func read(text string) (Route, error) {
	file := yamlfile.Parse("r", []byte(text))
	r := Read(file.Root, 0, slope)
	return r, file.Err()
}

func positions(r Route) (all []r3.Vec) {
	for _, w := range r {
		all = append(all, w.Position)
	}
	return all
}

func TestARouteLeavesAndMeetsTheGroundVertically(t *testing.T) {
	square := []r3.Vec{{}, {Z: 20}, {X: 50, Z: 20}, {X: 50, Z: 5}}
	for text, want := range map[string][]r3.Vec{
		"[[0, 0, 20], [50, 0, 20]]":                        square,
		"[[0, 0, 20], [0, 0, 20], [50, 0, 20]]":            square,
		"[[0, 0, 3]]":                                      {{}, {Z: 3}, {}},
		"[[0, 0, 0], [0, 0, 3], [0, 0, 0]]":                {{}, {Z: 3}, {}},
		"[[0, 0, 0], [0, 9, 20], [50, 0, 5]]":              {{}, {Z: 5}, {Y: 9, Z: 20}, {X: 50, Z: 10}, {X: 50, Z: 5}},
		"[[0, 0, 0], [0, 0, 20], [50, 0, 20], [50, 0, 5]]": square,
	} {
		r, err := read(text)
		if diff := cmp.Diff(want, positions(r), toCentimeter); err != nil || diff != "" {
			t.Errorf("%s: error %v, and -want +got:\n%s", text, err, diff)
		}
	}
}

func TestARouteThatCannotBeFlownIsRefusedWithItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"[]":                                      "r:1: the route needs a waypoint",
		"- [0, 0, 0]\n- [0, 90, 0]":               "r:1: the route needs a waypoint",
		"- [0, 0, 9]\n- [200, 0, 9]":              "r:2: this waypoint is 11 m under the ground",
		"- [0, 0, 9]\n- [0, 5, 0]\n- [0, 9, 9]":   "r:2: this waypoint is under 1 m above the ground",
		"- [0, 0, 9]\n- [0, 0, 9000]":             "r:2: this waypoint is 9000 m above the ground",
		"- [0, 0, 9]\n- [0, 5e6, 9]":              "r:2: this waypoint is 5000 km from the origin",
		"- [0, 0, 9]\n- [0, 9]":                   "r:2: an item of the file must be a list of 3 numbers",
		"- {at: [0, 0, 9], speed: 0}":             "r:1: speed must be a number from 0.1 to 30",
		"- {at: [0, 0, 9], hold_s: 4000}":         "r:1: the route takes about 67 minutes",
		"- [0, 0, 9]\n- [0, 1e4, 9]\n- [0, 0, 9]": "r:3: the route takes about 67 minutes up to this waypoint, and the limit is 60",

		strings.Repeat("- [0, 0, 9]\n- [0, 1, 9]\n", 5001): "r:10001: the route is over the limit of 10000 waypoints",
	} {
		if _, err := read(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}

var earth = estimator.NewFrame(site.Origin)

// item is a command on a line of its own, at a place east and north of the origin.
func item(command, frame int, first, east, north, altitude float64) string {
	at := earth.ToGeodetic(r3.Vec{X: east, Y: north})
	return fmt.Sprintf("\n\t{\"type\":\"SimpleItem\",\"command\":%d,\"frame\":%d,\"params\":[%g,%[3]g,0,null,%.9f,%.9f,%g]}",
		command, frame, first, at.LatitudeDegrees, at.LongitudeDegrees, altitude)
}

// plan has its home 10 m east of the origin, and by its own datum 50 m lower.
func plan(items ...string) string {
	home := earth.ToGeodetic(r3.Vec{X: 10})
	return fmt.Sprintf(`{"fileType":"Plan","mission":{"hoverSpeed":4,"plannedHomePosition":[%.9f,%.9f,350],"items":[%s]}}`,
		home.LatitudeDegrees, home.LongitudeDegrees, strings.Join(items, ","))
}

func TestAPlanBecomesItsWaypoints(t *testing.T) {
	survey := `{"type":"ComplexItem","complexItemType":"survey","TransectStyleComplexItem":{"Items":[` +
		item(206, 2, 25, 0, 0, 0) + "," + item(16, 10, 0, 100, 0, 20) + "]}}"
	text := plan(`{"type":"SimpleItem","command":22,"frame":3,"params":[0,0,0,null,null,null,15]}`,
		item(16, 0, 3, 10, 40, 370), item(178, 2, 1, 0, 0, 0), survey, item(20, 2, 0, 0, 0, 0), item(2001, 2, 0, 0, 0, 0))
	want := Route{
		{Position: r3.Vec{X: 10, Z: 1}, Speed: 4}, {Position: r3.Vec{X: 10, Z: 16}, Speed: 4},
		{Position: r3.Vec{X: 10, Y: 40, Z: 21}, Speed: 4, Hold: 3 * time.Second},
		{Position: r3.Vec{X: 100, Z: 30}, Speed: 1}, {Position: r3.Vec{X: 10, Z: 30}, Speed: 1},
		{Position: r3.Vec{X: 10, Z: 1}, Speed: 1},
	}
	got, _, err := ParsePlan("p", []byte(text), &site.Origin, 0, slope)
	if diff := cmp.Diff(want, got, toCentimeter); err != nil || diff != "" {
		t.Errorf("error %v, and -want +got:\n%s", err, diff)
	}

	got, origin, err := ParsePlan("p", []byte(text), nil, 7, slope)
	if err != nil || origin.AltitudeMeters != 350 || r3.Norm(got[0].Position) > 0.01 || got[1].Speed != 7 {
		t.Errorf("without an origin: %v about %v, error %v", got, origin, err)
	}
}

func TestAPlanThatCannotBeFlownIsRefusedWithItsLine(t *testing.T) {
	up := item(22, 3, 0, 10, 0, 15)
	for text, want := range map[string]string{
		plan(up, item(177, 2, 1, 0, 0, 0)):    "p:3: unknown command 177",
		plan(up, item(16, 1, 0, 0, 0, 9)):     "p:3: unknown frame 1",
		plan(up, item(16, 0, 0, 0, 0, 9)):     "p:3: this waypoint is 340 m under the ground",
		plan(up, item(16, 3, 0, 0, 9e4, 9)):   "p:3: this place is 90 km from the origin at 47°, 8°",
		plan(up, item(21, 3, 0, 0, 0, 0), up): "p:4: command 22 comes after the landing",
		plan():                                "p:1: the route needs a waypoint",
		plan(up, up)[:240]:                    "p:3: a QGroundControl plan is JSON, and this is not",
		"QGC WPL 110\n":                       "p:1: a QGroundControl plan is JSON",
		`{"fileType": "GeoFence"}`:            `p:1: unknown fileType "GeoFence"`,
		"[1]":                                 "p:1: the file must be a mapping",

		plan(up, "\n"+`{"type":"ComplexItem","complexItemType":"StructureScan"}`): "p:3: the plan does not hold the waypoints of this",
		plan("\n" + `{"type":"SimpleItem","command":16,"params":[1]}`):            "p:2: params must be a list of 7",
	} {
		if _, _, err := ParsePlan("p", []byte(text), &site.Origin, 0, slope); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}

func FuzzParsePlan(f *testing.F) {
	f.Add(plan(item(22, 3, 0, 10, 0, 15), item(16, 10, 2, 50, 0, 9), item(21, 3, 0, 0, 0, 0)))
	f.Fuzz(func(t *testing.T, text string) {
		r, _, err := ParsePlan("p", []byte(text), nil, 0, slope)
		if err != nil && !strings.HasPrefix(err.Error(), "p:") || err == nil && (len(r) < 3 || r.Duration() > MaxDuration) {
			t.Errorf("got %v and %v", r, err)
		}
	})
}

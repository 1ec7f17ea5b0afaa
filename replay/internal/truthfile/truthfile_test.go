package truthfile

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

const start = 1_700_000_000 * time.Second

func read(t *testing.T, text string) (*Track, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "truth.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path, start, start+time.Minute)
}

func TestEveryWayToSaveATrackReadsAlike(t *testing.T) {
	want := []Point{{start, r3.Vec{X: 1.5, Y: -2, Z: 3}}, {start + time.Second/2, r3.Vec{X: 2.5, Y: -2, Z: 4}}}
	for name, text := range map[string]string{
		"TUM":      "1700000000 1.5 -2 3 0 0 0 1\n1700000000.5 2.5 -2 4 0 0 0 1\n",
		"comments": "# the columns are time x y z\n# timestamp tx ty tz qx qy qz qw\n1700000000 1.5 -2 3 0 0 0 1\n\n# end\n1700000000.5 2.5 -2 4 0 0 0 1",
		"numpy":    "1.700000000000000000e+09 1.5e+00 -2e+00 3e+00 0 0 0 1\n1.700000000500000000e+09 2.5e+00 -2e+00 4e+00 0 0 0 1\n",
		"Windows":  "\ufeff1700000000\t1.5\t-2\t3\t0\t0\t0\t1\t\r\n1700000000.5  2.5 -2\t4\t0\t0\t0\t1\r\n",
		"CSV":      "z,time,x,y,note\n3,1700000000,1.5,-2,\"a, b\"\n4,1700000000.5,2.5,-2,\n",
		"German":   "sep=;\nFlug 7;;;\n\"Time\"; \"East (m)\"; \"North (m)\"; \"Up (m)\"\n1700000000;1,5;−2;3\n;;;\n1700000000,5;2,5;-2;4\n",
		"EuRoC":    "#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_x []\n1700000000000000000,1.5,-2,3,0\n1700000000500000000,2.5,-2,4,0\n",
		"rostopic": "%time,field.header.stamp,field.orientation.x,field.position.x,field.position.y,field.position.z\n" +
			"9,1700000000000000000,7,1.5,-2,3\n10,1700000000500000000,7,2.5,-2,4\n",
		"units":    "elapsed_ms,x_mm,y_mm,z_cm\n0,1500,-2000,300\n500,2500,-2000,400\n",
		"dates":    "time,x,y,z\n2023-11-14T22:13:20Z,1.5,-2,3\n2023-11-14 23:13:20.5+01:00,2.5,-2,4\n",
		"dropouts": "t,x,y,z\n1700000000,1.5,-2,3\n1700000000.1,,,\n1700000000.2,NaN,NaN,NaN\n1700000000.5,2.5,-2,4\n",
		"grouped":  "```\nt;x;y;z\n1.700.000.000;1,5;-2;3\n1,700,000,000.500;2.5;-2;4\n```\n",
		"joined":   "t,x,y,z\n1700000000.5,2.5,-2,4\nt,x,y,z\n1700000000,1.5,-2,3\n1700000000.5,2.5,-2,4\n",
	} {
		track, err := read(t, text)
		if err != nil || len(track.Points) != len(want) || track.Frame != nil {
			t.Errorf("%s: got %+v, %v", name, track, err)
			continue
		}
		for i, point := range track.Points {
			if point.Time != want[i].Time || r3.Norm(r3.Sub(point.Position, want[i].Position)) > 1e-12 {
				t.Errorf("%s: got %+v, want %+v", name, point, want[i])
			}
		}
	}
}

func TestPlacesOnTheEarthBringTheirFrame(t *testing.T) {
	track, err := read(t, "time,lat,lon,alt,east,north,up\n1700000000,0,8,400,9,9,9\n1700000001,0,8.001,402,9,9,9\n")
	if err != nil {
		t.Fatal(err)
	}
	// A thousandth of a degree along the equator is 111.3 m.
	if got := track.Points[1].Position; track.Frame.Origin().LongitudeDegrees != 8 || math.Abs(got.X-111.33) > 0.01 || math.Abs(got.Z-2) > 0.01 {
		t.Errorf("got %+v from %+v", got, track.Frame.Origin())
	}
}

func TestWhatCannotBeReadIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                             "holds no trajectory",
		"a,b,c,d,e\n1,2,3,4,5\n":       "line 2: it has 5 numbers",
		"t,north,east,down\n1,2,3,4\n": "line 1: the header names no time and position",
		"1700000000 1 2 3\n":           "fewer than two",
		"0 1 2 3\n1 1 2 3\n":           "name their column elapsed",

		"t,x,y,z\n1700000000,1,2,3\n1700000001,1,5,2,3\n":  "line 3: it has 5 values",
		"t,x,y,z\n1700000000,1,2,3\n1700000001,1":          "line 3: it has 2 values",
		"t,x,y,z\n1700000000,1,2,3\n1700000001,one,2,3\n":  `line 3: "one" is not a plain number`,
		"t,x,y,z\n#REF!,1,2,3\n":                           `"#REF!" is not a time`,
		"t,x,y,z\n1.7E+09,1,2,3\n1.7E+09,2,2,3\n":          "lines 2 and 3 give two positions for one time",
		"t,x,y,z\n01/02/2024 10:00,1,2,3\n":                "line 2: \"01/02/2024 10:00\" is not a time",
		"t,lat,lon,alt\n1700000000,474000000,85000000,3\n": "no latitude and longitude in degrees",
	} {
		if _, err := read(t, text); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "truth.txt") {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

package fleet_test

import (
	"encoding/csv"
	"html"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/replay/internal/fleet"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// hover is 20 s of two receivers. The second is silent for some seconds at the end.
func hover(t *testing.T, start, silent time.Duration) string {
	const length = 20 * time.Second
	return string(must(os.ReadFile(bagtest.Write(t, func(bag *bagtest.Bag) {
		for elapsed := time.Duration(0); elapsed < length; elapsed += 200 * time.Millisecond {
			now, drift := bagtest.Start+start+elapsed, r3.Vec{X: elapsed.Seconds() / 10}
			if bag.Add("/a/fix", now, bagtest.Fix(now, drift)); elapsed < length-silent {
				bag.Add("/b/fix", now, bagtest.Fix(now, r3.Add(drift, r3.Vec{Y: 0.1})))
			}
		}
	}))))
}

func fill(t *testing.T, files map[string]string) string {
	folder := t.TempDir()
	for name, content := range files {
		must(0, os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o777))
		must(0, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	return folder
}

func TestWhichFoldersHoldSeveralFlights(t *testing.T) {
	type files = map[string]string
	first, next, later := hover(t, 0, 0), hover(t, 20*time.Second, 0), hover(t, time.Hour, 0)
	for name, c := range map[string]struct {
		files files
		want  string
	}{
		"one file":         {files{"a.mcap": first, "notes.txt": "windy"}, ""},
		"a split bag":      {files{"a_0.mcap": first, "a_1.mcap": next}, ""},
		"a bag's metadata": {files{"a_0.mcap": first, "a_1.mcap": later, "metadata.yaml": ""}, ""},
		"results below":    {files{"a.mcap": first, "out/results.mcap": first, "out/ticks.csv": ""}, ""},
		"nothing":          {files{"notes.txt": "windy"}, ""},

		"an hour apart":  {files{"a_0.mcap": first, "a_1.mcap": later}, "a_0.mcap a_1.mcap"},
		"the same clock": {files{"a_0.mcap": first, "a_1.mcap": first}, "a_0.mcap a_1.mcap"},
		"a broken one":   {files{"a.mcap": first, "b.ulg": "not a log"}, "a.mcap b.ulg"},
		"folders": {
			files{"a/a_0.mcap": first, "a/a_1.mcap": next, "b/x.mcap": first, "b/metadata.yaml": "", "c/d/e.mcap": first, ".trash/f.mcap": first},
			"a b c/d/e.mcap",
		},
	} {
		folder := fill(t, c.files)
		got := strings.ReplaceAll(strings.Join(must(fleet.Find(t.Context(), folder)), " "), folder+"/", "")
		if got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestTheWorstFlightComesFirstAndABadFileStopsNothing(t *testing.T) {
	const formula, markup = "=1+1;=2.mcap", `<img src=x>#?".mcap`
	folder, out := fill(t, map[string]string{
		"clean.mcap": hover(t, 0, 0), formula: hover(t, 0, 5*time.Second), markup: hover(t, 0, 12*time.Second), "broken.ulg": "not a log",
	}), t.TempDir()
	result := must(fleet.Run(t.Context(), folder, must(fleet.Find(t.Context(), folder)),
		study.Options{OutFolder: out, Policies: []string{study.AllSensors}}))

	table, page := string(must(os.ReadFile(filepath.Join(out, fleet.TableFile)))), string(must(os.ReadFile(filepath.Join(out, fleet.IndexFile))))
	var got []string
	for _, row := range must(csv.NewReader(strings.NewReader(table)).ReadAll())[1:] {
		got = append(got, row[0]+" "+row[1])
	}
	if want := []string{"broken.ulg unreadable", markup + " degraded", "'=1+1;'=2.mcap degraded", "clean.mcap clean"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if result.Unreadable != 1 || !strings.Contains(table, "broken.ulg: not a recording") {
		t.Errorf("%d are unreadable, and the table is:\n%s", result.Unreadable, table)
	}
	if strings.Contains(page, "<img") || strings.Contains(page+table, folder) {
		t.Error("the index has a name as markup, or a path of this machine")
	}

	links := regexp.MustCompile(`href="([^"]*)"`).FindAllStringSubmatch(page, -1)
	for _, link := range links {
		must(os.Stat(filepath.Join(out, must(url.Parse(html.UnescapeString(link[1]))).Path)))
	}
	if len(links) != 3 {
		t.Errorf("the links are %q", links)
	}
}

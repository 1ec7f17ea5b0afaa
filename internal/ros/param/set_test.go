package param_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/internal/ros/rosargs"
)

type config struct {
	Alpha, Beta int
	Rate        float64
	Policy      string
	Verbose     bool
	Window      time.Duration
	Origin      []float64
	Names       []string
	Sensors     []sensor
}

type sensor struct {
	ID    string
	Mount [3]float64
}

// define has two stages: the list of sensors decides which other keys exist.
func define(settings ...param.Setting) (*config, *param.Set) {
	c, set := &config{}, param.NewSet(settings)
	set.Int(&c.Alpha, "alpha", 6, "Sensors to run.", param.Between(1, 100), param.Tunable())
	set.Int(&c.Beta, "beta", 3, "Failures to survive.", param.AtLeast(0), param.Tunable())
	set.Float(&c.Rate, "rate", 10, "Ticks.", param.Unit("Hz"), param.Above(0), param.AtMost(1000))
	set.String(&c.Policy, "policy", "resilient", "This|that.", param.OneOf("resilient", "greedy"), param.Tunable())
	set.Bool(&c.Verbose, "verbose", false, "Talk.")
	set.Duration(&c.Window, "window", time.Second, "Lateness.")
	set.Floats(&c.Origin, "origin", nil, "Place.", param.Length(0, 3))
	set.Strings(&c.Names, "sensors", []string{"gps0"}, "Names.", param.Distinct())

	c.Sensors = make([]sensor, len(c.Names))
	for i, name := range c.Names {
		set.String(&c.Sensors[i].ID, name+".id", name, "Id.", param.OrInteger())
		set.Array(c.Sensors[i].Mount[:], name+".frame.mount", "Offset.", param.Unit("m"), param.Between(-10, 10))
	}

	set.CheckTogether(func() error {
		if c.Beta > c.Alpha {
			return fmt.Errorf("beta (%d) exceeds alpha (%d)", c.Beta, c.Alpha)
		}
		return nil
	})
	return c, set
}

func at(line int, key string, value param.Value) param.Setting {
	return param.Setting{Key: key, Value: value, Source: fmt.Sprintf("uav.yaml:%d", line)}
}

func TestSettingsFillVariablesInStages(t *testing.T) {
	got, set := define(
		at(1, "alpha", "overridden, so never checked"), at(2, "alpha", 4), at(3, "rate", int64(30)),
		at(4, "tag.id", int64(9)), at(5, "tag.frame.mount", []int64{1, 2, 3}), at(6, "sensors", []string{"gps", "tag"}),
		at(7, "window", 0.29), at(8, "origin", []string{}), at(9, "verbose", true),
	)
	if warnings, err := set.Finish(); err != nil || warnings != nil {
		t.Fatal(warnings, err)
	}

	want := &config{
		Alpha: 4, Beta: 3, Rate: 30, Policy: "resilient", Verbose: true, Window: 290 * time.Millisecond,
		Names: []string{"gps", "tag"}, Sensors: []sensor{{ID: "gps"}, {"9", [3]float64{1, 2, 3}}},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if !set.IsSet("rate") || set.IsSet("beta") {
		t.Error("IsSet must tell a setting from a default")
	}
}

func TestAMistakeNamesItsPlaceItsKeyAndWhatIsAllowed(t *testing.T) {
	const rateRule = "rate must be a finite number in Hz, above 0 and at most 1000; got "
	for _, test := range []struct {
		key   string
		value param.Value
		want  string
	}{
		{"alpha", 0, "alpha must be an integer, from 1 to 100; got 0"},
		{"alpha", 6.0, "alpha must be an integer, from 1 to 100; got 6.0"},
		{"alpha", 2, "beta (3) exceeds alpha (2)"},
		{"beta", -1, "beta must be an integer, at least 0; got -1"},
		{"rate", 0, rateRule + "0"},
		{"rate", math.NaN(), rateRule + ".nan"},
		{"rate", "10", rateRule + `"10" (a number in quotes is a string)`},
		{"rate", []string{}, rateRule + "[]"},
		{"policy", "\x1b[2J", `policy must be a string, one of resilient, greedy; got "\x1b[2J"`},
		{"verbose", 1, "verbose must be true or false; got 1"},
		{"window", 1e300, "window must be a finite number in s, from 0 to 86400; got 1.0e+300"},
		{"origin", []float64{1, 2}, "origin must be a list of finite numbers, of length 0 or 3; got [1.0, 2.0]"},
		{"origin", []float64{1, 2, math.Inf(-1)},
			"origin must be a list of finite numbers, of length 0 or 3; got [1.0, 2.0, -.inf]"},
		{"sensors", []string{"a", "a"}, `sensors must be a list of strings, none twice; got ["a", "a"]`},
		{"gps0.id", true, "gps0.id must be a string; got true (put it in quotes to make it a string)"},
		{"gps0.frame.mount", []int64{0, 0, 11},
			"gps0.frame.mount must be a list of finite numbers in m, of length 3, each from -10 to 10; got [0, 0, 11]"},
		{"alpah", 1, "unknown parameter alpah; the nearest is alpha"},
		{"RATE", 1, "unknown parameter RATE; the nearest is rate"},
		{"ebta", 1, "unknown parameter ebta; the nearest is beta"},
		{"ra\nte", 1, `unknown parameter "ra\nte"; the nearest is rate`},
		{"gps1.id", 1, "unknown parameter gps1.id, as nothing named gps1 is declared; the nearest is gps0.id"},
		{"mount", 1, "unknown parameter mount; the nearest is gps0.frame.mount"},
		{"gps0", 1, "gps0 is a group of parameters, such as gps0.id, and takes no value itself"},
	} {
		_, set := define(at(7, test.key, test.value))
		if _, err := set.Finish(); err == nil || err.Error() != "uav.yaml:7: "+test.want {
			t.Errorf("got  %v\nwant uav.yaml:7: %s", err, test.want)
		}
	}
}

func TestEveryMistakeIsReportedAtOnce(t *testing.T) {
	_, set := define(at(1, "alpha", 0), at(2, "polcy", "greedy"), at(3, "rate", 5))
	set.Reject("rate", "must be %s", "even")
	set.Reject("alpha", "is already wrong, so this is not shown")

	_, err := set.Finish()
	if err == nil || strings.Count(err.Error(), "\n") != 2 {
		t.Fatalf("want three lines, got %v", err)
	}
	for _, want := range []string{"uav.yaml:1: alpha", "uav.yaml:2: unknown", "uav.yaml:3: rate must be even"} {
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%v lacks %q", err, want)
		}
	}
}

func TestANameCannotHaveTwoMeanings(t *testing.T) {
	_, set := define(at(1, "sensors", []string{"rate"}))
	if _, err := set.Finish(); err == nil || !strings.Contains(err.Error(), "rate has two meanings") {
		t.Errorf("a sensor named like a parameter: %v", err)
	}

	_, set = define()
	set.Bool(new(bool), "gps0.id", false, "")
	if _, err := set.Finish(); err == nil || !strings.Contains(err.Error(), "gps0.id has two meanings") {
		t.Errorf("a key defined twice: %v", err)
	}
}

func TestSharedAndStandardKeysOnlyWarn(t *testing.T) {
	shared := at(1, "alpah", 2)
	shared.Shared = true
	_, set := define(shared, at(2, "qos_overrides./clock.subscription.depth", 1),
		at(3, "start_type_description_service", true), at(4, "start_type_description_service", false))

	got, err := set.Finish()
	want := []string{
		"uav.yaml:1: unknown parameter alpah; the nearest is alpha (ignored: under a wildcard, it may be another node's)",
		"uav.yaml:2: qos_overrides./clock.subscription.depth has no effect: this node takes no QoS overrides",
		"uav.yaml:3: start_type_description_service has no effect: this node has no type description service",
	}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Error(diff, err)
	}
}

func TestAWrongValueUnderAWildcardIsStillAMistake(t *testing.T) {
	_, set := define(param.Setting{Key: "alpha", Value: "six", Shared: true})
	if _, err := set.Finish(); err == nil {
		t.Error("no error")
	}
}

func TestMarkdownRows(t *testing.T) {
	_, set := define()
	rows := set.Definitions()
	got := rows[2].MarkdownRow() + rows[3].MarkdownRow()
	want := "| `rate` | double | `10.0` | Hz | above 0 and at most 1000 | Ticks. |\n" +
		"| `policy` | string | `\"resilient\"` |  | one of resilient, greedy | This\\|that. Can change in flight. |\n"
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

// FuzzWrittenFileLoadsAgain feeds any file to the definitions. Whatever they accept must survive being written out.
func FuzzWrittenFileLoadsAgain(f *testing.F) {
	for _, keys := range []string{
		"", "sensors: []", "rate: 1e-9, origin: [1, 2.5, -1e21]", "window: 0.1, verbose: on",
		`sensors: ["a b", "y", "1e3"], y.id: "007", 1e3.id: "#: \"\e\U0001F6F0\N"`,
	} {
		f.Add([]byte("/**: {ros__parameters: {" + keys + "}}"))
	}

	load := func(text []byte) (*config, *param.Set, error) {
		settings, _, err := rosargs.ParseYAML(text, "file", "/uav/node")
		if err != nil {
			return nil, nil, err
		}
		c, set := define(settings...)
		_, err = set.Finish()
		return c, set, err
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		first, set, err := load(text)
		if err != nil {
			return
		}
		written := set.YAML("/uav/node")
		if second, _, err := load([]byte(written)); err != nil || !cmp.Equal(first, second) {
			t.Errorf("%v\n%s\n%s", err, cmp.Diff(first, second), written)
		}
	})
}

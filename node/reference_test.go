package node

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/google/go-cmp/cmp"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
)

var update = flag.Bool("update", false, "rewrite the tables of parameters in docs/reference.md")

const referencePage = "../docs/reference.md"

// The page's names for the sensors, cameras and groups of testdata/every-parameter.yaml.
var placeholders = map[string]string{
	"gps": "<gps>", "range": "<range>", "baro": "<barometer>", "gz": "<gz_altimeter>", "tag": "<landmark>",
	"odom": "<odometry>", "pose": "<pose>", "flow": "<flow>", "beacon": "<beacon>",
	"camera": "<camera>", "radio": "<radio>", "sky": "<group>",
}

var defaultCell = regexp.MustCompile(`^((?:\|[^|]*){2}\|)[^|]*\|`)

func readReference(t *testing.T) string {
	t.Helper()
	return string(must(os.ReadFile(referencePage)))
}

// parameterTables has one table for each placeholder, after one for the node and one for what all sensors share.
func parameterTables(config *Config) string {
	const shared = "<sensor>"
	rows := map[string][]string{}
	for _, definition := range config.parameters.Definitions() {
		owner, _, _ := strings.Cut(definition.Key, ".")
		placeholder, row := placeholders[owner], definition.MarkdownRow()
		if placeholder != "" {
			row = strings.Replace(row, owner+".", shared+".", 1)
			row = strings.Replace(row, owner+"/", "<name>/", 1)
		}
		if cause, isCause := strings.CutPrefix(definition.Key, causePrefix); isCause {
			if placeholder = "<cause>"; placeholders[cause] != "" {
				row = strings.Replace(row, "."+cause+"`", "."+placeholders[cause]+"`", 1)
				row = strings.Replace(row, " "+cause+" lies", " it lies", 1)
			}
		}
		switch strings.TrimPrefix(definition.Key, owner) {
		case ".type":
			row = defaultCell.ReplaceAllString(row, "${1} by its name |")
		case ".id":
			row = defaultCell.ReplaceAllString(row, "${1} its name |")
		}
		rows[placeholder] = append(rows[placeholder], row)
	}

	sensors := []string{
		"<gps>", "<range>", "<barometer>", "<gz_altimeter>", "<landmark>", "<odometry>", "<pose>", "<flow>", "<beacon>",
	}
	for _, row := range rows["<gps>"] {
		if !slices.ContainsFunc(sensors, func(s string) bool { return !slices.Contains(rows[s], row) }) {
			rows[shared] = append(rows[shared], row)
		}
	}

	var page strings.Builder
	for _, placeholder := range slices.Concat([]string{"", shared}, sensors, []string{"<camera>", "<radio>", "<group>", "<cause>"}) {
		title := "Each " + strings.Trim(placeholder, "<>")
		if placeholder == "" {
			title = "The node"
		}
		fmt.Fprintf(&page, "\n### %s\n\n%s", title, param.MarkdownHeader)
		for _, row := range rows[placeholder] {
			if placeholder == shared || !slices.Contains(sensors, placeholder) || !slices.Contains(rows[shared], row) {
				page.WriteString(strings.TrimSpace(strings.Replace(row, shared, placeholder, 1)) + "\n")
			}
		}
	}
	return page.String()
}

func TestReferenceListsEveryParameter(t *testing.T) {
	const marker = "<!-- The tables below come from the code: go test ./node -run Reference -update -->\n"
	head, tables, _ := strings.Cut(readReference(t), marker)
	want := parameterTables(configureFile(t, "testdata/every-parameter.yaml"))

	if *update {
		if err := os.WriteFile(referencePage, []byte(head+marker+want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(want, tables); diff != "" {
		t.Errorf("%s is out of step; run with -update:\n%s", referencePage, diff)
	}
}

// This asks the network what live nodes have really made, with each parameter that changes a type tried.
func TestReferenceListsEveryTopicAndService(t *testing.T) {
	var got []string
	synctest.Test(t, func(t *testing.T) {
		g := newGround(t)
		for i, parameters := range []string{
			"publish_tf: true, use_sim_time: true, acceleration.source: command, sensors: [gps, range, baro, gz, tag], " +
				"gz.type: gz_altimeter, tag.position: [0, 0, 0], gps.velocity_topic: velocity",
			"sensors: [gps, tag], tag.position: [0, 0, 0], camera.format: vision_msgs, " +
				"gps: {velocity_topic: velocity, velocity_has_covariance: true}",
			"sensors: [tag], tag.position: [0, 0, 0], camera.format: tf",
			"sensors: [odom, pose, flow, beacon], beacon.position: [0, 0, 0]",
		} {
			g.launch(fmt.Sprintf("/uav%d", i), parameters)
		}

		observer := g.bus.Join()
		for _, remote := range observer.Discovered() {
			if row := endpointRow(remote.Name, remote.Type, remote.IsWriter); row != "" &&
				!ownedByGround(remote.Name, remote.IsWriter) {
				got = append(got, row)
			}
		}
		_ = observer.Close()
	})

	var documented []string
	rows := regexp.MustCompile("(?m)^\\| (in|out|service) \\| (?:`([^`]+)`|set by [^|]+) \\| `([^`]+)`")
	for _, row := range rows.FindAllStringSubmatch(readReference(t), -1) {
		documented = append(documented, strings.Join(row[1:], " "))
	}

	slices.Sort(got)
	slices.Sort(documented)
	if diff := cmp.Diff(slices.Compact(got), documented); diff != "" {
		t.Errorf("%s is out of step:\n%s", referencePage, diff)
	}
}

func ownedByGround(name string, isWriter bool) bool {
	return !isWriter && (name == "rt/rosout" || strings.HasSuffix(name, "/selection"))
}

// endpointRow returns the direction, name and type of a DDS endpoint as the page has them.
func endpointRow(name, ddsType string, isWriter bool) string {
	direction := map[bool]string{false: "in", true: "out"}[isWriter]
	switch {
	case strings.HasPrefix(name, "rq/"):
		direction, name = "service", strings.TrimSuffix(name, "Request")
	case !strings.HasPrefix(name, "rt/"):
		return ""
	}

	for _, rule := range [][2]string{
		{`^r./uav\d/sensor_selector`, "~"}, {`^rt/uav\d/velocity`, ""}, {`^rt/uav\d/`, ""}, {`^rt`, ""},
		{`^~/enable/.*`, "~/enable/<name>"}, {`^(gps|range|baro|gz|odom|pose|flow|beacon)/`, "<name>/"},
	} {
		name = regexp.MustCompile(rule[0]).ReplaceAllLiteralString(name, rule[1])
	}
	rosType := strings.NewReplacer("::dds_::", "/", "::", "/", "_Request_", "").Replace(ddsType)
	return direction + " " + name + " " + strings.TrimSuffix(rosType, "_")
}

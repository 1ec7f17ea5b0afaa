package calibration

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/internal/ros/rosargs"
	"github.com/sensorselector/sensor-selector/internal/yamltext"
	"github.com/sensorselector/sensor-selector/node"
)

// lastSetting returns the one that counts for a key, or the zero value.
func lastSetting(settings []param.Setting, key string) param.Setting {
	for _, setting := range slices.Backward(settings) {
		if setting.Key == key {
			return setting
		}
	}
	return param.Setting{}
}

func lastValue(settings []param.Setting, key string) param.Value {
	return lastSetting(settings, key).Value
}

// parameterFile is a user's file, which keeps its comments, its sections and its other nodes while values change.
type parameterFile struct {
	documents []*yaml.Node
	settings  []param.Setting
	entries   map[string]entry // By key and line.
	section   *yaml.Node       // Where new keys go.

	hadNoDocument bool
}

type entry struct{ key, value, section *yaml.Node }

func parseFile(text []byte, nodeName string) (*parameterFile, error) {
	settings, _, err := rosargs.ParseYAML(text, "", nodeName)
	if err != nil {
		return nil, err
	}
	documents, invalid := yamltext.Documents(text)
	if invalid != nil {
		return nil, invalid
	}
	f := &parameterFile{documents: documents, settings: settings, entries: map[string]entry{}, hadNoDocument: len(documents) == 0}
	for _, document := range documents {
		f.index(document, nil, "")
	}

	// A section that names this node is better than a wildcard, whose keys other nodes get too.
	for _, isShared := range []bool{true, false} {
		for _, setting := range settings {
			if setting.Shared == isShared {
				f.section = f.entries[setting.Key+setting.Source].section
			}
		}
	}
	if f.section == nil {
		f.addSection(nodeName)
	}
	return f, nil
}

func text(value string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: value} }

func mapping(content ...*yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.MappingNode, Content: content}
}

// addSection is for a file that sets nothing for the node.
func (f *parameterFile) addSection(nodeName string) {
	f.section = mapping()
	f.documents = append(f.documents, mapping(text(nodeName), mapping(text("ros__parameters"), f.section)))
}

// index finds each parameter's place. The section is nil above ros__parameters.
func (f *parameterFile) index(n, section *yaml.Node, stem string) {
	if n.Kind == yaml.DocumentNode && len(n.Content) > 0 {
		n = n.Content[0]
	}
	if n.Kind != yaml.MappingNode {
		return
	}
	n.Style = 0 // Between braces there is no room for comments.
	for i := 0; i+1 < len(n.Content); i += 2 {
		switch key, value := n.Content[i], n.Content[i+1]; {
		case section == nil && key.Value == "ros__parameters":
			f.index(value, value, "")
		case section == nil:
			f.index(value, nil, "")
		case value.Kind == yaml.MappingNode:
			f.index(value, section, stem+key.Value+".")
		default:
			f.entries[fmt.Sprintf("%s%s:%d", stem, key.Value, key.Line)] = entry{key, value, section}
		}
	}
}

// set changes a value where it stands, or adds it. The comment goes above it.
func (f *parameterFile) set(key string, value param.Value, comment string) {
	written := valueNode(value)
	e, stands := f.entries[key+lastSetting(f.settings, key).Source]
	if stands {
		written.LineComment = e.value.LineComment
		for _, element := range e.value.Content {
			written.LineComment = strings.TrimSpace(written.LineComment + " " + element.LineComment)
		}
		if written.LineComment == "" {
			written.LineComment, e.key.LineComment = e.key.LineComment, ""
		}
		*e.value = *written
	} else {
		e.key = text(key)
		f.section.Content = append(f.section.Content, e.key, written)
	}
	e.key.HeadComment = strings.TrimSpace(e.key.HeadComment + "\n# " + comment)
}

func valueNode(value param.Value) *yaml.Node {
	switch value := value.(type) {
	case string:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: value, Style: yaml.DoubleQuotedStyle}
	case float64:
		return text(decimal(value))
	}
	elements := reflect.ValueOf(value)
	if elements.Kind() != reflect.Slice {
		return text(fmt.Sprint(value))
	}
	sequence := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
	for i := range elements.Len() {
		sequence.Content = append(sequence.Content, valueNode(elements.Index(i).Interface()))
	}
	return sequence
}

// decimal always has a point, without which ROS 2 reads an integer.
func decimal(value float64) string {
	digits := strconv.FormatFloat(value, 'f', -1, 64)
	if !strings.Contains(digits, ".") {
		digits += ".0"
	}
	return digits
}

// rewrite returns a parameter file with the changed values, and with whatever else the recording had added to it.
func rewrite(original []byte, nodeName string, inForce []param.Setting, findings []Finding) ([]byte, error) {
	f, err := parseFile(original, nodeName)
	if err != nil {
		return nil, err
	}
	changed := map[string]param.Value{}
	for _, finding := range findings {
		if finding.Verdict == Changed {
			changed[finding.Key] = finding.value()
		}
	}
	for i, setting := range inForce {
		isAdded := lastValue(f.settings, setting.Key) == nil && lastValue(inForce[i+1:], setting.Key) == nil
		if isAdded && changed[setting.Key] == nil {
			f.set(setting.Key, setting.Value, "From the recording.")
		}
	}
	for _, finding := range findings {
		if finding.Verdict == Changed {
			f.set(finding.Key, finding.value(), finding.comment())
		}
	}

	var out bytes.Buffer
	if f.hadNoDocument && len(original) > 0 { // The parser drops comments that stand alone.
		fmt.Fprintf(&out, "%s\n", bytes.TrimSpace(original))
	}
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	for _, document := range f.documents {
		err = errors.Join(err, encoder.Encode(document))
	}
	if err = errors.Join(err, encoder.Close()); err != nil {
		return nil, err
	}
	return out.Bytes(), verify(out.Bytes(), nodeName, changed)
}

// verify reads the new file as the node will.
func verify(file []byte, nodeName string, changed map[string]param.Value) error {
	settings, _, err := rosargs.ParseYAML(file, "the calibrated file", nodeName)
	if err != nil {
		return err
	}
	for key, value := range changed {
		if !reflect.DeepEqual(lastValue(settings, key), value) {
			return fmt.Errorf("%s cannot be changed, since several sections of the parameter file set it; keep one", key)
		}
	}
	_, err = node.Configure(nodeName, settings)
	return err
}

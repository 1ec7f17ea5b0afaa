package rosargs

import (
	"errors"
	"regexp"
	"strings"
)

// Remap replaces the name of a topic or service. Both names are as the user wrote them: absolute, relative or
// private. Of the rules whose From resolves to a name, the first counts.
type Remap struct {
	From, To    string
	TopicOnly   bool // From began with rostopic://.
	ServiceOnly bool // From began with rosservice://.
}

// rule is one -r argument. Its From may also be __node or __ns.
type rule struct {
	Remap
	node string // Empty if it is for every node.
}

const (
	nodeKeyword      = "__node"
	namespaceKeyword = "__ns"
)

var (
	nodePrefix = regexp.MustCompile(`^(` + token + `):[^=/]|^(` + token + `):/[^/]`)
	nodeName   = regexp.MustCompile(`^` + token + `$`)
	topicName  = regexp.MustCompile(`^(~/|/)?` + token + `(/` + token + `)*$`)
)

// cutNodePrefix splits "node:rest", and leaves "from:=to" and "rostopic://from" whole.
func cutNodePrefix(text string) (node, rest string) {
	if !nodePrefix.MatchString(text) {
		return "", text
	}
	node, rest, _ = strings.Cut(text, ":")
	return node, rest
}

func (a *Args) takeRemap(text string) error {
	var r rule
	var found bool
	r.node, text = cutNodePrefix(text)
	if r.From, r.To, found = strings.Cut(text, ":="); !found {
		return errors.New("a remap rule is FROM:=TO")
	}

	switch r.From {
	case nodeKeyword, "__name":
		r.From = nodeKeyword
		if !nodeName.MatchString(r.To) {
			return errors.New("a node name has only letters, digits and _, and does not begin with a digit")
		}
	case namespaceKeyword:
		if !absoluteName.MatchString(r.To) {
			return errors.New("a namespace is an absolute name, such as /uav1")
		}
	default:
		if r.From, r.TopicOnly = strings.CutPrefix(r.From, "rostopic://"); !r.TopicOnly {
			r.From, r.ServiceOnly = strings.CutPrefix(r.From, "rosservice://")
		}
		if !topicName.MatchString(r.From) || !topicName.MatchString(r.To) {
			return errors.New("both sides must be names such as gps0/fix, /uav1/fix or ~/selection")
		}
	}

	a.rules = append(a.rules, r)
	return nil
}

// Node returns the name and namespace that the rules give to a node. The namespace is "/" unless one was given.
func (a *Args) Node(defaultName string) (name, namespace string) {
	name = a.firstReplacement(nodeKeyword, defaultName, defaultName)
	return name, a.firstReplacement(namespaceKeyword, name, "/")
}

// FullName is [Args.Node] as one fully qualified name, such as /uav1/sensor_selector.
func (a *Args) FullName(defaultName string) string {
	name, namespace := a.Node(defaultName)
	return strings.TrimSuffix(namespace, "/") + "/" + name
}

func (a *Args) firstReplacement(keyword, node, otherwise string) string {
	for _, r := range a.rules {
		if r.From == keyword && r.isFor(node) {
			return r.To
		}
	}
	return otherwise
}

// Remaps returns, in order, the topic and service rules for the node that [Args.Node] named so.
func (a *Args) Remaps(name string) []Remap {
	var remaps []Remap
	for _, r := range a.rules {
		if r.From != nodeKeyword && r.From != namespaceKeyword && r.isFor(name) {
			remaps = append(remaps, r.Remap)
		}
	}
	return remaps
}

func (r rule) isFor(node string) bool {
	return r.node == "" || r.node == node
}

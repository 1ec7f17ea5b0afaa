package ros

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/ros/rosargs"
)

// maxNameLength leaves room for what the middleware adds, within the 255 characters of a DDS name.
const maxNameLength = 245

var absoluteName = regexp.MustCompile(`^(/[A-Za-z_][A-Za-z0-9_]*)+$`)

// Names resolves the names of topics and services for one node. It needs no transport.
type Names struct {
	Node      string
	Namespace string // Empty is "/".
	Remaps    []rosargs.Remap
}

// NamesFromArgs returns the names that a command line gives to a node that would otherwise be defaultName.
func NamesFromArgs(args *rosargs.Args, defaultName string) Names {
	node, namespace := args.Node(defaultName)
	return Names{Node: node, Namespace: namespace, Remaps: args.Remaps(node)}
}

// FullName returns the node's fully qualified name, such as /uav1/sensor_selector.
func (n Names) FullName() string {
	return n.inNamespace(n.Node)
}

// Topic returns the absolute name of an absolute, relative or private (~/) topic, after remapping.
func (n Names) Topic(name string) (string, error) {
	return n.resolve(name, func(rule rosargs.Remap) bool { return !rule.ServiceOnly })
}

// Service is [Names.Topic] for a service.
func (n Names) Service(name string) (string, error) {
	return n.resolve(name, func(rule rosargs.Remap) bool { return !rule.TopicOnly })
}

func (n Names) resolve(name string, applies func(rosargs.Remap) bool) (string, error) {
	resolved := n.expand(name)
	for _, rule := range n.Remaps {
		if applies(rule) && n.expand(rule.From) == resolved {
			resolved = n.expand(rule.To)
			break
		}
	}
	return resolved, checkName(resolved)
}

func (n Names) expand(name string) string {
	name = strings.NewReplacer("{node}", n.Node, "{ns}", n.namespace(), "{namespace}", n.namespace()).Replace(name)
	switch {
	case strings.HasPrefix(name, "/"):
		return name
	case name == "~" || strings.HasPrefix(name, "~/"):
		return n.FullName() + name[1:]
	default:
		return n.inNamespace(name)
	}
}

func (n Names) namespace() string {
	return cmp.Or(n.Namespace, "/")
}

func (n Names) inNamespace(name string) string {
	return strings.TrimSuffix(n.Namespace, "/") + "/" + name
}

func checkName(name string) error {
	if len(name) > maxNameLength {
		return fmt.Errorf("the name %.40q... is longer than %d characters", name, maxNameLength)
	}
	if !absoluteName.MatchString(name) {
		return fmt.Errorf("%q is not a ROS 2 name: each part between slashes needs letters, digits or underscores, "+
			"and cannot start with a digit", name)
	}
	return nil
}

// ddsTypeName turns sensor_msgs/msg/Imu into sensor_msgs::msg::dds_::Imu_.
func ddsTypeName(name string) string {
	slash := strings.LastIndex(name, "/")
	return strings.ReplaceAll(name[:slash], "/", "::") + "::dds_::" + name[slash+1:] + "_"
}

// rosTypeName undoes ddsTypeName. It leaves the name of a type that is not from ROS alone.
func rosTypeName(name string) string {
	scope, base, ok := strings.Cut(name, "::dds_::")
	if !ok {
		return name
	}
	return strings.ReplaceAll(scope, "::", "/") + "/" + strings.TrimSuffix(base, "_")
}

package ros

import (
	"fmt"
	"slices"
	"sync"

	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/internal/ros/dds"
)

const graphTopic = "ros_discovery_info"

// A gid is a GUID as the graph has it: as it is from Iron on, and with eight more zeros before that.
type (
	gidBytes        interface{ [16]byte | [24]byte }
	gid[B gidBytes] struct{ Data B }
)

type nodeEntities[B gidBytes] struct {
	NodeNamespace string `ros:"max=256"`
	NodeName      string `ros:"max=256"`
	ReaderGidSeq  []gid[B]
	WriterGidSeq  []gid[B]
}

type participantEntities[B gidBytes] struct {
	Gid                 gid[B]
	NodeEntitiesInfoSeq []nodeEntities[B]
}

func (*gid[B]) TypeName() string          { return "rmw_dds_common/msg/Gid" }
func (*nodeEntities[B]) TypeName() string { return "rmw_dds_common/msg/NodeEntitiesInfo" }
func (*participantEntities[B]) TypeName() string {
	return "rmw_dds_common/msg/ParticipantEntitiesInfo"
}

// A graph tells other processes which endpoints make up this node. That is all that ros2 node list and info need.
type graph struct {
	participant dds.GUID
	names       Names
	distro      Distro
	announcer   dds.Writer

	mu      sync.Mutex
	readers []dds.Endpoint
	writers []dds.Writer
}

func newGraph(transport dds.Transport, names Names, distro Distro) (*graph, error) {
	announcer, err := transport.NewWriter(distro.topic(graphTopic, &participantEntities[[16]byte]{}, LatchedQoS))
	if err != nil {
		return nil, fmt.Errorf("joining the ROS graph: %w", err)
	}

	g := &graph{participant: transport.GUID(), names: names, distro: distro, announcer: announcer}
	return g, g.announce()
}

func (g *graph) addReader(reader dds.Endpoint) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.readers = append(g.readers, reader)
	return g.announce()
}

func (g *graph) addWriter(writer dds.Writer) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.writers = append(g.writers, writer)
	return g.announce()
}

func (g *graph) allWriters() []dds.Writer {
	g.mu.Lock()
	defer g.mu.Unlock()
	return slices.Clone(g.writers)
}

func (g *graph) announce() error {
	// A Jazzy node reads the long form as a participant with no nodes. A Humble node reads the short form as
	// wild lengths, and can die of it. So the long form is for whenever there is doubt.
	encode := encodeGraph[[24]byte]
	if g.distro == Jazzy {
		encode = encodeGraph[[16]byte]
	}
	return g.announcer.Write(encode(g), dds.SampleID{})
}

func encodeGraph[B gidBytes](g *graph) []byte {
	node := nodeEntities[B]{NodeNamespace: g.names.namespace(), NodeName: g.names.Node}
	for _, reader := range g.readers {
		node.ReaderGidSeq = append(node.ReaderGidSeq, newGid[B](reader.GUID()))
	}
	for _, writer := range g.writers {
		node.WriterGidSeq = append(node.WriterGidSeq, newGid[B](writer.GUID()))
	}
	return cdr.Append(nil, &participantEntities[B]{newGid[B](g.participant), []nodeEntities[B]{node}})
}

func newGid[B gidBytes](guid dds.GUID) (id gid[B]) {
	for i, b := range guid {
		id.Data[i] = b
	}
	return id
}

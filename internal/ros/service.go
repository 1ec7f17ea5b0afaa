package ros

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/internal/ros/dds"
	"github.com/sensorselector/sensor-selector/msgs"
)

const (
	maxPendingReplies = 256

	// A request can arrive before its client's reader is discovered, and a reply sent then would be lost.
	clientTimeout = 5 * time.Second
	matchPoll     = 2 * time.Millisecond

	// greetingTimeout is how long a new Cyclone DDS client gets to acknowledge its greeting.
	greetingTimeout = 300 * time.Millisecond
)

// A reply must say which request it answers, and the two middlewares disagree on how. rmw_fastrtps uses the related
// sample of DDS. rmw_cyclonedds puts a client id and a sequence number between the CDR header and the body.
const (
	cdrHeaderBytes = 4
	callIDBytes    = 16
)

// isCyclone goes by the vendor id, with which both middlewares start their GUIDs.
func isCyclone(guid dds.GUID) bool { return guid[0] == 0x01 && guid[1] == 0x10 }

func (n *Node) serviceTopics(name string, qos dds.QoS, request, response msgs.Message) (_, _ dds.Topic, err error) {
	name, err = n.names.Service(name)
	return n.distro.topic("rq"+name+"Request", request, qos), n.distro.topic("rr"+name+"Reply", response, qos), err
}

// Serve has the spinning goroutine answer a service's requests with handle. Replies are sent in the background.
func Serve[Request any, P messagePointer[Request], Response msgs.Message](
	n *Node, name string, qos dds.QoS, handle func(P) Response,
) error {
	var response Response
	requests, replies, err := n.serviceTopics(name, qos, P(nil), response)
	if err != nil {
		return err
	}

	s := &server{node: n, name: name, greetings: map[dds.GUID]*sync.Once{}}
	s.answer = func(data []byte) ([]byte, error) {
		request := P(new(Request))
		if err := cdr.Unmarshal(data, request); err != nil {
			return nil, err
		}
		return cdr.Append(nil, handle(request)), nil
	}

	if s.writer, err = n.newWriter(replies); err == nil {
		_, err = n.newReader(requests, n.inbox.receiver(&source{handle: s.handle}))
	}
	if err != nil {
		return fmt.Errorf("serving %s: %w", name, err)
	}
	return nil
}

type server struct {
	node      *Node
	name      string
	writer    dds.Writer
	answer    func(request []byte) (response []byte, err error)
	greetings map[dds.GUID]*sync.Once // By the request writer of each Cyclone DDS client.
}

func (s *server) handle(request dds.Sample) {
	select {
	case s.node.replying <- struct{}{}:
	default: // Refused before it runs: a caller that gets no reply can take it that nothing changed.
		s.node.inbox.dropped.Add(1)
		return
	}

	prepare := s.prepareFastDDS
	if isCyclone(request.ID.GUID) {
		prepare = s.prepareCyclone
	}
	send, err := prepare(request)
	if err != nil {
		<-s.node.replying
		s.node.logger.Warn("Dropping a malformed request", "service", s.name, "cause", err)
		return
	}

	go func() {
		defer func() { <-s.node.replying }()
		if err := send(); err != nil {
			s.node.logger.Warn("A reply was not sent", "service", s.name, "cause", err)
		}
	}()
}

func (s *server) prepareFastDDS(request dds.Sample) (send func() error, err error) {
	response, err := s.answer(request.Data)

	// The client names its reader as the request's related sample. Old ones name nothing, or their writer.
	call, isClient := request.ID, request.ID.GUID.SameParticipant
	if reader := request.Related.GUID; reader != (dds.GUID{}) && reader != call.GUID {
		call.GUID, isClient = reader, func(matched dds.GUID) bool { return matched == reader }
	}

	return func() error {
		if err := s.awaitReader(isClient); err != nil {
			return err
		}
		return s.writer.Write(response, call)
	}, err
}

func (s *server) prepareCyclone(request dds.Sample) (send func() error, err error) {
	const bodyStart = cdrHeaderBytes + callIDBytes
	if len(request.Data) < bodyStart {
		return nil, fmt.Errorf("%d bytes are too few for a request from rmw_cyclonedds", len(request.Data))
	}
	response, err := s.answer(slices.Concat(request.Data[:cdrHeaderBytes], request.Data[bodyStart:]))
	if err != nil {
		return nil, err
	}

	reply := slices.Insert(slices.Clone(response), cdrHeaderBytes, request.Data[cdrHeaderBytes:bodyStart]...)
	greeting := s.greetingOf(request.ID.GUID)
	return func() error {
		if err := s.awaitReader(request.ID.GUID.SameParticipant); err != nil {
			return err
		}
		greeting.Do(func() { s.greet(response) })
		return s.writer.Write(reply, dds.SampleID{})
	}, nil
}

// greet sends a reply that is addressed to nobody. A new Cyclone DDS reader skips every sample up to the first
// heartbeat that it sees, and this one is there to be skipped.
func (s *server) greet(response []byte) {
	if s.writer.Write(slices.Insert(response, cdrHeaderBytes, make([]byte, callIDBytes)...), dds.SampleID{}) == nil {
		s.writer.WaitAcknowledged(greetingTimeout)
	}
}

func (s *server) greetingOf(client dds.GUID) *sync.Once {
	if s.greetings[client] == nil {
		readers := s.writer.Matched()
		maps.DeleteFunc(s.greetings, func(known dds.GUID, _ *sync.Once) bool {
			return !slices.ContainsFunc(readers, known.SameParticipant)
		})
		s.greetings[client] = new(sync.Once)
	}
	return s.greetings[client]
}

func (s *server) awaitReader(isClient func(dds.GUID) bool) error {
	for start := time.Now(); !slices.ContainsFunc(s.writer.Matched(), isClient); {
		if time.Since(start) > clientTimeout {
			return fmt.Errorf("the client did not listen within %v", clientTimeout)
		}
		select {
		case <-s.node.closing:
			return dds.ErrClosed
		case <-time.After(matchPoll):
		}
	}
	return nil
}

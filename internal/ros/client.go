package ros

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/internal/ros/dds"
	"github.com/sensorselector/sensor-selector/msgs"
)

// A Client calls one service as rmw_fastrtps does, one call at a time. Its node need not be spinning.
type Client struct {
	name    string
	writer  dds.Writer
	reader  dds.Endpoint
	replies chan dds.Sample

	mu    sync.Mutex
	calls int64 // Also the sequence number of the last request.
}

// NewClient makes a client of the service whose messages have the types of request and response.
func (n *Node) NewClient(name string, request, response msgs.Message) (*Client, error) {
	requests, replies, err := n.serviceTopics(name, DefaultQoS, request, response)
	if err != nil {
		return nil, err
	}

	c := &Client{name: name, replies: make(chan dds.Sample, DefaultQoS.Depth)}
	participant := n.transport.GUID()
	c.reader, err = n.newReader(replies, func(reply dds.Sample) {
		if reply.Related.GUID.SameParticipant(participant) {
			c.keep(reply)
		}
	})
	if err == nil {
		c.writer, err = n.newWriter(requests)
	}
	if err != nil {
		return nil, fmt.Errorf("making a client of %s: %w", name, err)
	}
	return c, nil
}

// keep queues a reply. Those that nobody waits for make room.
func (c *Client) keep(reply dds.Sample) {
	reply.Data = slices.Clone(reply.Data)
	for {
		select {
		case c.replies <- reply:
			return
		default:
		}
		select {
		case <-c.replies:
		default:
		}
	}
}

// Call waits for the service, sends the request and fills in the response.
func (c *Client) Call(ctx context.Context, request, response msgs.Message) error {
	c.mu.Lock()
	defer c.mu.Unlock()

	for len(c.writer.Matched()) == 0 || len(c.reader.Matched()) == 0 {
		select {
		case <-ctx.Done():
			return fmt.Errorf("waiting for the service %s: %w", c.name, ctx.Err())
		case <-time.After(matchPoll):
		}
	}

	if err := c.writer.Write(cdr.Append(nil, request), dds.SampleID{GUID: c.reader.GUID()}); err != nil {
		return err
	}
	c.calls++

	for {
		select {
		case <-ctx.Done():
			return fmt.Errorf("waiting for a reply from %s: %w", c.name, ctx.Err())
		case reply := <-c.replies:
			if reply.Related == (dds.SampleID{GUID: c.reader.GUID(), Sequence: c.calls}) {
				return cdr.Unmarshal(reply.Data, response)
			}
		}
	}
}

package ros

import (
	"fmt"
	"io"
	"sync/atomic"
	"time"
)

const maxWaitingLines = 1024

// A console writes lines from a goroutine of its own, so that a stalled terminal or pipe cannot stall the node.
type console struct {
	out     io.Writer
	lines   chan string
	lost    atomic.Uint64
	closing chan struct{}
	closed  chan struct{}
}

func newConsole(out io.Writer) *console {
	if out == nil {
		out = io.Discard
	}
	c := &console{
		out: out, lines: make(chan string, maxWaitingLines), closing: make(chan struct{}), closed: make(chan struct{}),
	}
	go c.run()
	return c
}

func (c *console) print(line string) {
	select {
	case c.lines <- line:
	default:
		c.lost.Add(1)
	}
}

func (c *console) run() {
	defer close(c.closed)
	for {
		select {
		case line := <-c.lines:
			c.write(line)
		case <-c.closing:
			for len(c.lines) > 0 {
				c.write(<-c.lines)
			}
			return
		}
	}
}

func (c *console) write(line string) {
	fmt.Fprintln(c.out, line)
	if len(c.lines) == 0 && c.lost.Load() > 0 {
		fmt.Fprintf(c.out, "(%d log lines were lost because the console was too slow)\n", c.lost.Swap(0))
	}
}

// close waits for the lines so far to be written, but not for ever.
func (c *console) close() {
	const patience = 2 * time.Second
	close(c.closing)
	select {
	case <-c.closed:
	case <-time.After(patience):
	}
}

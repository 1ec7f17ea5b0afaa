package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	unknownTotal = -1

	quietTime       = time.Second // Work that is done by then shows no progress at all.
	logLineInterval = 5 * time.Second
)

// progress is a bar on a terminal, and an occasional line in a log.
type progress struct {
	out        io.Writer
	label      string
	isTerminal bool
	lastShown  time.Time
	bar        *progressbar.ProgressBar
}

func newProgress(out io.Writer, label string) *progress {
	file, isFile := out.(*os.File)
	return &progress{out: out, label: label, isTerminal: isFile && term.IsTerminal(int(file.Fd())), lastShown: time.Now()}
}

func (p *progress) show(messages, total int) {
	waited := time.Since(p.lastShown)
	switch {
	case p.bar != nil:
		_ = p.bar.Set(messages) // A terminal that has gone away is no reason to stop.
	case p.isTerminal && waited > quietTime:
		p.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(p.out), progressbar.OptionSetDescription(p.label),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	case waited > logLineInterval && total == unknownTotal:
		p.lastShown = time.Now()
		fmt.Fprintf(p.out, "%s: %d messages\n", p.label, messages)
	case waited > logLineInterval:
		p.lastShown = time.Now()
		fmt.Fprintf(p.out, "%s: %d %%\n", p.label, 100*messages/max(total, 1))
	}
}

func (p *progress) finish() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}

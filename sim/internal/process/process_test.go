//go:build unix

package process

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// startFamily starts a child whose own child ignores every signal that it can. Both hold the pipe open.
func startFamily(t *testing.T, pipe *os.File, logFolder string) *Group {
	group, _, err := NewGroup(t.Context(), logFolder)
	if err != nil {
		t.Fatal(err)
	}
	family := exec.Command("/bin/sh", "-c", `(trap '' INT TERM HUP; echo ready >&3; exec sleep 600) & wait`)
	family.ExtraFiles = []*os.File{pipe}
	if err := group.Start("family", family); err != nil {
		t.Fatal(err)
	}
	return group
}

// expectNobodyLeft starts something that holds a pipe, ends it, and waits for the last holder to go.
func expectNobodyLeft(t *testing.T, start func(pipe *os.File) (end func())) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	end := start(writer)
	if err := writer.Close(); err != nil {
		t.Fatal(err)
	}
	if err := reader.SetReadDeadline(time.Now().Add(time.Minute)); err != nil {
		t.Fatal(err)
	}

	lines := bufio.NewReader(reader)
	if line, err := lines.ReadString('\n'); line != "ready\n" {
		t.Fatalf("read %q: %v", line, err)
	}
	end()
	if _, err := io.ReadAll(lines); err != nil {
		t.Errorf("a process is left: %v", err)
	}
}

func TestCloseEndsChildrenAndTheirChildren(t *testing.T) {
	expectNobodyLeft(t, func(pipe *os.File) func() { return startFamily(t, pipe, t.TempDir()).Close })
}

func TestNothingOutlivesAKilledParent(t *testing.T) {
	const variable = "PROCESS_TEST_PARENT_LOGS"
	if folder := os.Getenv(variable); folder != "" {
		defer startFamily(t, os.NewFile(3, "pipe"), folder).Close()
		time.Sleep(time.Minute) // Until the test kills it.
		return
	}

	expectNobodyLeft(t, func(pipe *os.File) func() {
		parent := exec.Command(os.Args[0], "-test.run", t.Name())
		parent.Env, parent.ExtraFiles = append(os.Environ(), variable+"="+t.TempDir()), []*os.File{pipe}
		if err := parent.Start(); err != nil {
			t.Fatal(err)
		}
		return func() {
			if err := parent.Process.Kill(); err != nil || parent.Wait() == nil {
				t.Errorf("the parent was not killed: %v", err)
			}
		}
	})
}

func TestAnEarlyExitEndsTheContextWithItsLastWords(t *testing.T) {
	group, ctx, err := NewGroup(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer group.Close()

	if err := group.Start("node", exec.Command("/bin/sh", "-c", "echo 'out of \x1b[1;31mluck' >&2; exit 3")); err != nil {
		t.Fatal(err)
	}
	<-ctx.Done()
	cause := context.Cause(ctx).Error()
	if !strings.HasPrefix(cause, "node ended early (exit status 3)") || !strings.HasSuffix(cause, "out of luck") {
		t.Errorf("the cause is %q", cause)
	}
}

package external

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"
)

const (
	// grace is how long a program has to end by itself.
	grace = 2 * time.Second
	// maxLine bounds an answer, at about 26 bytes for each of maxValues.
	maxLine = 256 << 20
	// keptStderr is how much of a program's standard error a failure shows.
	keptStderr = 2000
)

// A process is a running program.
type process struct {
	command *exec.Cmd
	stdin   io.WriteCloser
	stdout  io.ReadCloser
	lines   *bufio.Scanner
	stderr  tail
	// requests counts those that it has been sent.
	requests int
}

func start(words []string) (*process, error) {
	p := &process{command: exec.Command(words[0], words[1:]...)}
	p.command.Stderr, p.command.WaitDelay = &p.stderr, grace
	isolate(p.command)
	var err error
	if p.stdin, err = p.command.StdinPipe(); err != nil {
		return nil, err
	}
	if p.stdout, err = p.command.StdoutPipe(); err != nil {
		return nil, errors.Join(err, p.stdin.Close())
	}
	p.lines = bufio.NewScanner(p.stdout)
	p.lines.Buffer(nil, maxLine)
	p.lines.Split(wholeLines())
	if err := p.command.Start(); err != nil {
		return nil, err
	}
	return p, nil
}

// wholeLines splits at new lines, searching each byte once however long a line grows. It drops a last
// line that has no end: that is a program that died as it answered.
func wholeLines() bufio.SplitFunc {
	searched := 0
	return func(data []byte, _ bool) (int, []byte, error) {
		at := bytes.IndexByte(data[searched:], '\n')
		if at < 0 {
			searched = len(data)
			return 0, nil, nil
		}
		end := searched + at
		searched = 0
		return end + 1, data[:end], nil
	}
}

// exchange sends a line, and returns the next that is not blank. It is valid until the next exchange.
// After an error the process must be stopped.
func (p *process) exchange(ctx context.Context, request []byte) ([]byte, error) {
	// Ending the program and closing the pipes releases a blocked write or read.
	keep := context.AfterFunc(ctx, func() {
		kill(p.command)
		_, _ = p.stdin.Close(), p.stdout.Close()
	})
	_, _ = p.stdin.Write(request) // a program that has ended shows as the end of its output
	var line []byte
	for len(line) == 0 && p.lines.Scan() {
		line = bytes.TrimSpace(p.lines.Bytes())
	}
	switch {
	case !keep():
		return nil, context.Cause(ctx)
	case errors.Is(p.lines.Err(), bufio.ErrTooLong):
		return nil, fmt.Errorf("%w: a line is longer than the limit of %d MiB", ErrGarbage, maxLine>>20)
	case len(line) == 0:
		return nil, ErrCrashed
	}
	return line, nil
}

// Stop ends the program, which first has a moment to end by itself at the end of its input.
func (p *process) Stop() { p.stop(grace) }

// stop ends the program, and returns how it ended and the last of its standard error.
func (p *process) stop(patience time.Duration) (status, stderr string) {
	_ = p.stdin.Close() // it may be closed already
	deadline := time.AfterFunc(patience, func() { kill(p.command) })
	_ = p.command.Wait() // the state says how it ended
	deadline.Stop()
	kill(p.command) // for what it started and left behind
	return p.command.ProcessState.String(), p.stderr.String()
}

// A tail keeps the end of what is written to it.
type tail struct {
	mutex sync.Mutex
	kept  []byte
}

func (t *tail) Write(text []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.kept = append(t.kept, text...)
	if extra := len(t.kept) - keptStderr; extra > 0 {
		t.kept = t.kept[:copy(t.kept, t.kept[extra:])]
	}
	return len(text), nil
}

func (t *tail) String() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return strings.TrimSpace(strings.ToValidUTF8(string(t.kept), "?"))
}

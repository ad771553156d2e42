// Package journal stores evaluations in an append-only file of JSON lines, each with its format
// version and a checksum. Evaluations are pure, so the file is a cache: a line that is lost or damaged
// costs the time to evaluate it again, and never changes a result.
package journal

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"time"

	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// A Summary is what reading a journal found.
type Summary struct {
	Records int
	// Damaged lists the lines, counted from one, that were passed over.
	Damaged []int
	// Torn reports an unfinished last line.
	Torn bool
	// whole is the length in bytes of the finished lines.
	whole int64
}

// Read passes each sound record to visit, in order. It may be used while a run is appending.
func Read(r io.Reader, visit func(Record)) (Summary, error) {
	var summary Summary
	lines := bufio.NewReaderSize(r, 1<<16)
	for number := 1; ; number++ {
		line, err := lines.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			summary.Torn = len(line) > 0
			return summary, nil
		} else if err != nil {
			return summary, err
		}
		summary.whole += int64(len(line))
		if line = trim(line); len(line) == 0 {
			continue
		}
		switch record, err := parseLine(line); {
		case errors.Is(err, errDamaged):
			summary.Damaged = append(summary.Damaged, number)
		case err != nil:
			return summary, fmt.Errorf("line %d: %w", number, err)
		default:
			summary.Records++
			visit(record)
		}
	}
}

// trim removes a line's ending, and the byte-order mark or carriage return that an editor may have added.
func trim(line []byte) []byte { return bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\uFEFF"))) }

// syncEvery bounds what a power cut can lose. The death of the process loses nothing.
const syncEvery = 2 * time.Second

type file interface {
	io.WriteCloser
	Sync() error
}

// A Writer appends to a journal. It is not safe for concurrent use.
type Writer struct {
	path   string
	file   file
	line   []byte
	labels map[string]labels
	// failed stops all later appends, so that only the last line can be torn.
	failed  error
	dirty   chan struct{}
	closing chan struct{}
	synced  chan error
}

type labels struct{ parameters, moments []string }

// Open reads the journal at path, creating it if need be, cuts off a torn last line, and returns a
// Writer at its end.
func Open(path string, visit func(Record)) (*Writer, Summary, error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, Summary{}, err
	}
	summary, err := Read(f, visit)
	if err == nil && summary.Torn {
		err = f.Truncate(summary.whole)
	}
	if err == nil {
		_, err = f.Seek(summary.whole, io.SeekStart)
	}
	if err != nil {
		return nil, summary, errors.Join(fmt.Errorf("%s: %w", path, err), f.Close())
	}
	w := newWriter(f)
	w.path = path
	return w, summary, nil
}

func newWriter(f file) *Writer {
	w := &Writer{labels: map[string]labels{}, dirty: make(chan struct{}, 1)}
	w.attach(f)
	return w
}

func (w *Writer) attach(f file) {
	synced := make(chan error, 1)
	w.file, w.closing, w.synced = f, make(chan struct{}), synced
	go func() {
		defer close(synced)
		synced <- w.keepSynced()
	}()
}

// keepSynced runs apart from Append because a sync on a network file system can take seconds.
func (w *Writer) keepSynced() error {
	ticker := time.NewTicker(syncEvery)
	defer ticker.Stop()
	for {
		select {
		case <-w.closing:
			return w.file.Sync()
		case <-ticker.C:
		}
		select {
		case <-w.dirty:
			if err := w.file.Sync(); err != nil {
				return err
			}
		default:
		}
	}
}

// Append records an outcome. A request that JSON cannot hold, which is one with malformed parameters,
// is left out: it fails again at no cost.
func (w *Writer) Append(r evaluation.Request, o evaluation.Outcome, worker string, elapsed time.Duration) error {
	if w.failed == nil {
		select {
		case w.failed = <-w.synced:
		default:
		}
	}
	if w.failed != nil {
		return w.failed
	}
	names := w.labelsOf(r.Problem)
	if len(r.Parameters) != len(names.parameters) || slices.ContainsFunc(r.Parameters, notFinite) {
		return nil
	}
	w.line = Record{
		Problem: r.Problem.ID(), Seed: r.Seed, Parameters: r.Parameters, Outcome: o,
		ParameterNames: names.parameters, MomentNames: names.moments, Worker: worker, Seconds: elapsed.Seconds(),
		Executable: cluster.Executable(),
	}.appendLine(w.line[:0])
	_, w.failed = w.file.Write(w.line)
	select {
	case w.dirty <- struct{}{}:
	default:
	}
	return w.failed
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func (w *Writer) labelsOf(problem *evaluation.Problem) labels {
	names, known := w.labels[problem.ID()]
	if !known {
		names.moments = problem.Moments()
		for _, p := range problem.Model.Describe().Parameters {
			names.parameters = append(names.parameters, p.Name)
		}
		w.labels[problem.ID()] = names
	}
	return names
}

// Close puts every line on the disk and closes the file.
func (w *Writer) Close() error {
	if w.file == nil {
		return nil
	}
	close(w.closing)
	err := errors.Join(<-w.synced, w.file.Close())
	w.file = nil
	return err
}

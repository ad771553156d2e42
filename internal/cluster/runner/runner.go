// Package runner gives a job its machines. It puts together a coordinator, embedded workers, a network
// listener, the journal of a run directory and the display of progress, and takes them down in order.
package runner

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sovsmm/sovsmm/coordinator"
	"github.com/sovsmm/sovsmm/internal/cluster/journal"
	"github.com/sovsmm/sovsmm/internal/cluster/progress"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/cluster/wire"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// Options says where a job's evaluations are done and kept.
type Options struct {
	// Workers is the number of embedded workers, which Host governs.
	Workers int
	Host    model.Host
	Build   wire.Build
	// Dir, if not nil, keeps the journal and the status.
	Dir *rundir.Dir
	// Network, if not nil, admits other workers. It needs Dir.
	Network *Network
	// Output receives logs of Level and above, and the progress bar.
	Output io.Writer
	Level  hclog.Level
}

// Network says how workers in other processes are served.
type Network struct {
	Listener net.Listener
	// Advertise replaces the addresses in the join file.
	Advertise []string
	// Certificate replaces the run's own.
	Certificate *tls.Certificate
	Lease       time.Duration
}

// A Job is what a command works with.
type Job struct {
	Pool evaluation.Pool
	Log  hclog.Logger
	// Dir is the path of the run directory, or empty.
	Dir string

	dir   *rundir.Dir
	mu    sync.Mutex
	state progress.State
}

// Progress records how far the job has come. It is cheap, and may be called from any goroutine.
func (j *Job) Progress(s progress.State) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.state = s
}

// Save replaces a file in the run directory, in one step. Without a directory it does nothing.
func (j *Job) Save(name string, content []byte) error {
	if j.dir == nil {
		return nil
	}
	return j.dir.Write(name, content)
}

// ErrInterrupted is returned if the caller's context ended before the job did.
var ErrInterrupted = errors.New("interrupted")

// IsStorage reports whether a run stopped because a file could not be written, as on a full disk.
func IsStorage(err error) bool {
	var failure *fs.PathError
	return errors.As(err, &failure) && (failure.Op == "write" || failure.Op == "sync" || errors.Is(err, syscall.ENOSPC))
}

// Run calls work with a pool. When work returns the workers are told that the run has ended, unless it
// was interrupted or out of disk, in which case they wait for it to be resumed.
func Run(ctx context.Context, o Options, work func(context.Context, *Job) error) (err error) {
	display := progress.NewDisplay(io.Discard)
	if o.Level <= hclog.Info {
		display = progress.NewDisplay(o.Output)
	}
	defer display.Close()
	logs, err := openLogs(o, display)
	if err != nil {
		return err
	}
	defer logs.close()

	job := &Job{Log: logs.all, dir: o.Dir}
	config := coordinator.Config{Logger: job.Log, Build: o.Build}
	if o.Network != nil {
		config.Lease = o.Network.Lease
	}
	if o.Dir != nil {
		job.Dir = o.Dir.Path
		job.Log.Info("keeping the run", "directory", job.Dir)
		if err := o.Dir.Reopen(); err != nil {
			return err
		}
		var writer *journal.Writer
		if writer, config.Known, err = openJournal(o.Dir, job.Log); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, writer.Close()) }()
		config.Journal = writer
	}
	c := coordinator.New(config)
	job.Pool = c

	jobCtx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	crew := &crew{coordinator: c, options: o, log: job.Log}
	if err = crew.start(fail); err != nil {
		crew.stop(false)
		return err
	}
	watcher := watch(job, c, display, logs, crew.listening)
	err = work(jobCtx, job)
	switch {
	case err != nil && ctx.Err() != nil:
		err = ErrInterrupted
	case err != nil && jobCtx.Err() != nil:
		err = context.Cause(jobCtx)
	}
	watcher.stop(err)
	crew.stop(!errors.Is(err, ErrInterrupted) && !IsStorage(err))
	return err
}

func openJournal(dir *rundir.Dir, log hclog.Logger) (*journal.Writer, map[journal.Key]evaluation.Outcome, error) {
	known := map[journal.Key]evaluation.Outcome{}
	writer, found, err := journal.Open(dir.File(rundir.JournalFile), func(r journal.Record) {
		// A model's own error is tried again, since the user may have put its cause right.
		if f := r.Outcome.Failure; f == nil || f.Kind != evaluation.ModelError {
			known[r.Key()] = r.Outcome
		}
	})
	if err != nil {
		return nil, nil, fmt.Errorf("reading the journal: %w", err)
	}
	if found.Torn {
		log.Info("dropped the journal's unfinished last line")
	}
	if len(found.Damaged) > 0 {
		log.Warn("the journal has damaged lines, whose evaluations are done again", "lines", len(found.Damaged), "first", found.Damaged[0])
	}
	if found.Records > 0 {
		log.Info("resuming from the journal", "evaluations", len(known))
	}
	return writer, known, nil
}

// logs are the screen's log and the run directory's.
type logs struct {
	// all writes to both, and kept to the directory's alone.
	all, kept hclog.Logger
	file      *os.File
}

// NewLogger returns a logger in the form that every process of a run uses.
func NewLogger(out io.Writer, level hclog.Level) hclog.InterceptLogger {
	return hclog.NewInterceptLogger(&hclog.LoggerOptions{Output: out, Level: level, TimeFormat: time.DateTime})
}

func openLogs(o Options, display *progress.Display) (logs, error) {
	screen := NewLogger(o.Output, o.Level)
	if display.Live() {
		screen = NewLogger(display, o.Level)
	}
	if o.Dir == nil {
		return logs{all: screen, kept: hclog.NewNullLogger()}, nil
	}
	file, err := os.OpenFile(o.Dir.File(rundir.LogFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return logs{}, err
	}
	kept := &hclog.LoggerOptions{Output: file, Level: min(o.Level, hclog.Info)}
	screen.RegisterSink(hclog.NewSinkAdapter(kept))
	return logs{all: screen, kept: hclog.New(kept), file: file}, nil
}

func (l logs) close() {
	if l.file != nil {
		_ = l.file.Close() // a run does not fail for want of its log
	}
}

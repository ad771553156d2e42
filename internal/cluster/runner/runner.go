// Package runner gives a job its machines. It puts together a coordinator, embedded workers, a network
// listener, the journal of a run directory and the display of progress, and takes them down in order.
package runner

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"io/fs"
	"net"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sovsmm/sovsmm/coordinator"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/screen"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// Options says where a job's evaluations are done and kept.
type Options struct {
	// Workers is the number of embedded workers, which Host governs.
	Workers int
	Host    model.Host
	Build   rundir.Build
	// Dir, if not nil, keeps the journal and the status.
	Dir *rundir.Dir
	// Network, if not nil, admits other workers. It needs Dir.
	Network *Network
	// Output receives logs of Level and above, and the progress bar.
	Output io.Writer
	Level  hclog.Level
	// Advice, if not nil, says how a stage of the job could use more of its slots, or returns nothing.
	Advice func(stage string, slots int) string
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

	dir    *rundir.Dir
	mu     sync.Mutex
	state  rundir.Progress
	result []byte
}

// Progress records how far the job has come. It is cheap, and may be called from any goroutine.
func (j *Job) Progress(s rundir.Progress) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.state = s
}

// Save replaces a file in the run directory, in one step. Without a directory it does nothing.
// The run's result is held back until the workers have been checked.
func (j *Job) Save(name string, content []byte) error {
	switch {
	case j.dir == nil:
	case name == j.dir.Manifest.Result():
		j.mu.Lock()
		defer j.mu.Unlock()
		j.result = content
	case !j.dir.Finished(): // the report of a finished run is not replaced by a page of progress
		return j.dir.Write(name, content)
	}
	return nil
}

func (j *Job) publish(by rundir.Build) error {
	if j.result == nil {
		return nil
	}
	earlier, err := j.dir.WriteResult(j.result, by)
	if earlier != "" {
		j.Log.Warn("the run had finished, and evaluating some points again has changed its result", "earlier_result", earlier)
	}
	return err
}

// ErrInterrupted is returned if the caller's context ended before the job did.
var ErrInterrupted = errors.New("interrupted")

// IsStorage reports whether a run stopped because a file could not be written, as on a full disk.
func IsStorage(err error) bool {
	var failure *fs.PathError
	return errors.As(err, &failure) && (failure.Op == "write" || failure.Op == "sync" || errors.Is(err, syscall.ENOSPC))
}

// Run calls work with a pool, and calls it again if a worker proves to have given it wrong numbers. At
// the end the workers are told that the run has ended, unless it was interrupted or out of disk, in which
// case they wait for it to be resumed.
func Run(ctx context.Context, o Options, work func(context.Context, *Job) error) (err error) {
	display := NewDisplay(io.Discard)
	if o.Level <= hclog.Info {
		display = NewDisplay(o.Output)
	}
	defer display.Close()
	logs, err := openLogs(o, display)
	if err != nil {
		return err
	}
	defer logs.close()

	job := &Job{Log: logs.all, dir: o.Dir}
	c, listening, err := startCoordinator(o, job.Log)
	if err != nil {
		return err
	}
	if job.Pool = c; o.Dir != nil {
		job.Dir = o.Dir.Path
	}
	jobCtx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	watcher := watch(job, c, display, logs, listening, o.Advice, fail)
	switch err = c.Do(jobCtx, func(ctx context.Context) error { return work(ctx, job) }); {
	case err == nil:
		err = job.publish(o.Build)
	case ctx.Err() != nil:
		err = ErrInterrupted
	case jobCtx.Err() != nil:
		err = context.Cause(jobCtx)
	}
	watcher.stop(err)
	if errors.Is(err, ErrInterrupted) || errors.Is(err, rundir.ErrLocked) || IsStorage(err) {
		return errors.Join(err, c.Interrupt())
	}
	if err = errors.Join(err, c.Close()); o.Dir != nil {
		if err := o.Dir.DismissWorkers(); err != nil {
			job.Log.Warn("workers that start from now on will not know that the run has ended", "error", err)
		}
	}
	return err
}

// startCoordinator returns the address on which it listens too, if there is one.
func startCoordinator(o Options, log hclog.Logger) (c *coordinator.Coordinator, listening string, err error) {
	config := coordinator.Config{Workers: o.Workers, Host: o.Host, Version: o.Build.Version, Logger: log}
	if o.Dir == nil {
		return coordinator.New(config), "", nil
	}
	log.Info("keeping the run", "directory", o.Dir.Path)
	if err := o.Dir.Reopen(); err != nil {
		return nil, "", err
	}
	n := o.Network
	if n != nil {
		config.Lease = n.Lease
	}
	if c, err = coordinator.Open(o.Dir.File(rundir.JournalFile), config); err != nil || n == nil {
		return c, "", err
	}
	if err := c.Listen(n.Listener, coordinator.Network{
		JoinFile: o.Dir.File(rundir.JoinFile), SecretsFile: o.Dir.File(rundir.SecretsFile), Advertise: n.Advertise, Certificate: n.Certificate,
	}); err != nil {
		return nil, "", errors.Join(err, c.Interrupt())
	}
	return c, n.Listener.Addr().String(), nil
}

// logs are the screen's log and the run directory's.
type logs struct {
	// all writes to both, and kept to the directory's alone.
	all, kept hclog.Logger
	file      *os.File
}

// NewLogger returns a logger in the form that every process of a run uses.
func NewLogger(out io.Writer, level hclog.Level) hclog.InterceptLogger {
	return hclog.NewInterceptLogger(&hclog.LoggerOptions{Output: screen.Fitted(out), Level: level, TimeFormat: time.DateTime})
}

func openLogs(o Options, display *Display) (logs, error) {
	shown := NewLogger(o.Output, o.Level)
	if display.Live() {
		shown = NewLogger(screen.Writer{To: display, Width: screen.Width(o.Output)}, o.Level)
	}
	if o.Dir == nil {
		return logs{all: shown, kept: hclog.NewNullLogger()}, nil
	}
	file, err := os.OpenFile(o.Dir.File(rundir.LogFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return logs{}, err
	}
	kept := &hclog.LoggerOptions{Output: file, Level: min(o.Level, hclog.Info)}
	shown.RegisterSink(hclog.NewSinkAdapter(kept))
	return logs{all: shown, kept: hclog.New(kept), file: file}, nil
}

func (l logs) close() {
	if l.file != nil {
		_ = l.file.Close() // a run does not fail for want of its log
	}
}

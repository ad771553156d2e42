package runner

import (
	"context"
	"errors"
	"math"
	"os"
	"sync"
	"time"

	"github.com/sovsmm/sovsmm/coordinator"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
)

const (
	frameEvery = 250 * time.Millisecond
	// Lines of progress come further apart as a run goes on.
	firstLineAfter = 5 * time.Second
	lastLineAfter  = time.Minute
)

// A watcher keeps the bar, the log and the status file up to date.
type watcher struct {
	job         *Job
	coordinator *coordinator.Coordinator
	display     *Display
	logs        logs
	advice      func(stage string, slots int) string
	fail        context.CancelCauseFunc
	// earlier is the status file as the last coordinator left it.
	earlier []byte

	status                rundir.Status
	forecast              Forecast
	written, announced    time.Time
	unwritable, displaced bool
	use                   useMeter

	done    chan struct{}
	running sync.WaitGroup
}

func watch(job *Job, c *coordinator.Coordinator, display *Display, logs logs, listening string,
	advice func(string, int) string, fail context.CancelCauseFunc,
) *watcher {
	host, _ := os.Hostname() // it is only shown
	now := time.Now()
	w := &watcher{
		job: job, coordinator: c, display: display, logs: logs, advice: advice, fail: fail, announced: now, done: make(chan struct{}),
		status: rundir.Status{State: rundir.Running, Host: host, PID: os.Getpid(), Started: now, Listening: listening},
	}
	if job.dir != nil && job.dir.Finished() {
		w.earlier, _ = os.ReadFile(job.dir.File(rundir.StatusFile)) // if there is none, there is none to put back
	}
	w.observe()
	w.write()
	w.running.Go(func() {
		ticker := time.NewTicker(frameEvery)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				w.refresh()
			case <-w.done:
				return
			}
		}
	})
	return w
}

func (w *watcher) observe() Frame {
	s := &w.status
	w.job.mu.Lock()
	s.Progress = w.job.state
	w.job.mu.Unlock()
	s.Updated, s.Status = time.Now(), w.coordinator.Status()
	if loss := s.Progress.Loss; loss != nil && (math.IsNaN(*loss) || math.IsInf(*loss, 0)) {
		s.Progress.Loss = nil
	}
	if s.Progress.Stage == "" {
		s.Progress = rundir.Progress{Stage: "evaluating", Done: s.Evaluated}
	}
	frame := Frame{Progress: s.Progress, Slots: s.Slots()}
	// Replaying the journal says nothing about the pace.
	if s.Evaluated > 0 && frame.Slots > 0 {
		frame.Left = w.forecast.Left(s.Updated, s.Progress)
	}
	s.SecondsLeft = math.Ceil(frame.Left.Seconds())
	return frame
}

func (w *watcher) refresh() {
	frame, s := w.observe(), &w.status
	w.display.Show(frame)
	w.adviseIfIdle()
	before := s.State
	s.State = rundir.Running
	if frame.Slots == 0 && s.Listening != "" {
		s.State = rundir.Waiting
	}
	due := s.Updated.Sub(w.announced) >= min(max(firstLineAfter, s.Updated.Sub(s.Started)/10), lastLineAfter)
	switch {
	case s.State == rundir.Waiting && before != s.State:
		w.logs.all.Info("waiting for workers: start one with `sovsmm worker --join " + w.job.dir.File(rundir.JoinFile) + "`")
	case s.State == rundir.Waiting || !due:
	case w.display.Live():
		frame.Log(w.logs.kept)
		w.announced = s.Updated
	default:
		frame.Log(w.logs.all)
		w.announced = s.Updated
	}
	if before != s.State || s.Updated.Sub(w.written) >= rundir.StatusEvery-frameEvery/2 {
		w.checkAlone()
		w.write()
	}
}

// checkAlone ends the job if another coordinator has taken its place, as can happen without locks.
func (w *watcher) checkAlone() {
	if w.job.dir != nil {
		if err := w.job.dir.CheckAlone(w.status); err != nil {
			w.displaced = true
			w.fail(err)
		}
	}
}

// write never stops the run, which depends on the journal alone.
func (w *watcher) write() {
	if w.job.dir == nil || w.displaced {
		return
	}
	err := w.job.dir.WriteStatus(w.status)
	if err != nil && !w.unwritable {
		w.logs.all.Warn("cannot update the status", "error", err)
	}
	w.written, w.unwritable = w.status.Updated, err != nil
}

// stop records how the job ended.
func (w *watcher) stop(err error) {
	close(w.done)
	w.running.Wait()
	w.observe()
	s := &w.status
	s.SecondsLeft = 0
	switch {
	case err == nil:
		s.State = rundir.Finished
	case errors.Is(err, ErrInterrupted):
		s.State = rundir.Interrupted
	default:
		s.State, s.Error = rundir.Failed, err.Error()
	}
	w.write()
	if err != nil && w.earlier != nil && !w.displaced {
		_ = w.job.dir.Write(rundir.StatusFile, w.earlier) // the run still has its result, so it is still finished
	}
	if w.job.dir != nil {
		w.logs.all.Info(string(s.State), "evaluated", s.Evaluated, "elapsed", s.Updated.Sub(s.Started).Round(time.Millisecond), "directory", w.job.Dir)
	}
}

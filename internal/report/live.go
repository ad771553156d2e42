package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"sync"
	"time"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// Live is the page of a run in progress, which a browser reloads by itself.
type Live struct {
	spec *spec.Spec
	save func(name string, content []byte) error

	mu      sync.Mutex
	latest  study.Progress
	history []results.Improvement

	done    chan struct{}
	running sync.WaitGroup
}

// The page is rewritten less often as a run goes on.
const (
	firstRefresh = 2 * time.Second
	lastRefresh  = 30 * time.Second
)

// Watch saves the page now, and again from time to time until Stop. A run does not fail for want of it.
func Watch(s *spec.Spec, save func(name string, content []byte) error) *Live {
	l := &Live{spec: s, save: save, done: make(chan struct{})}
	l.write(nil)
	l.running.Go(func() {
		for started := time.Now(); ; l.write(nil) {
			select {
			case <-time.After(min(max(firstRefresh, time.Since(started)/20), lastRefresh)):
			case <-l.done:
				return
			}
		}
	})
	return l
}

// Record notes the run's progress. It is cheap.
func (l *Live) Record(p study.Progress) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.latest = p
	if n := len(l.history); len(p.Best) > 0 && !math.IsInf(p.Loss, 0) && (n == 0 || p.Loss != l.history[n-1].Loss) {
		step := results.Improvement{Evaluation: p.Done, Loss: p.Loss}
		for _, parameter := range p.Best {
			step.Parameters = append(step.Parameters, parameter.Value)
		}
		l.history = append(l.history, step)
	}
}

// Stop ends the refreshing. If the run failed, the page says why, and a browser stops reloading it.
func (l *Live) Stop(failure error) {
	close(l.done)
	l.running.Wait()
	if failure != nil {
		l.write(failure)
	}
}

func (l *Live) write(failure error) {
	if page, err := l.document(failure).HTML(); err == nil {
		_ = l.save(PageFile, page) // the final report says so if it cannot be written
	}
}

func (l *Live) document(failure error) *Document {
	l.mu.Lock()
	p, history := l.latest, l.history
	l.mu.Unlock()
	now := time.Now().Format("2006-01-02 15:04:05 MST")
	d := &Document{Title: cmp.Or(l.spec.Title, l.spec.Family), Refresh: int(firstRefresh.Seconds()),
		Subtitle: "Running as of " + now + ". This page reloads itself, and becomes the report when the run ends."}
	s := d.section("Progress")
	if failure != nil {
		d.Refresh, d.Subtitle = 0, "Stopped at "+now+", before it had a result."
		if errors.Is(failure, context.Canceled) {
			failure = errors.New("it was interrupted, and sovsmm resume continues it")
		}
		s.add(Block{Warning: fmt.Sprintf("The run stopped: %v.", failure)})
	}
	s.add(Block{Progress: &Fraction{p.Done, max(p.Total, 1)}})
	facts := []Fact{{"Stage", cmp.Or(p.Stage, "starting")}, {"Evaluations", strconv.Itoa(p.Done)}}
	if p.Total > 0 {
		facts[1].Value += fmt.Sprintf(" of about %d", p.Total)
	}
	var names []string
	if len(p.Best) > 0 {
		facts = append(facts, Fact{"Best loss", fmt.Sprintf("%.4g", p.Loss)})
	}
	for _, parameter := range p.Best {
		names, facts = append(names, parameter.Name), append(facts, Fact{parameter.Name, table.Format(parameter.Value)})
	}
	s.add(Block{Facts: facts})
	progress := searchFigure(names, history, p.Done)
	progress.Caption = "The best point so far."
	s.draw(progress)
	return d
}

package runner

import (
	"fmt"
	"time"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
)

// A Forecast estimates the time left from the recent pace, since workers come and go.
type Forecast struct{ samples []sample }

type sample struct {
	at   time.Time
	done int
}

// Older samples are dropped once they are beyond forecastWindow and forecastSteps behind.
const (
	forecastWindow = 30 * time.Second
	forecastSteps  = 100
)

// Left takes a sample and returns the time left, or zero if it cannot be told yet.
func (f *Forecast) Left(now time.Time, s rundir.Progress) time.Duration {
	if n := len(f.samples); n > 0 && s.Done < f.samples[n-1].done {
		f.samples = nil
	}
	if n := len(f.samples); n == 0 || s.Done > f.samples[n-1].done {
		f.samples = append(f.samples, sample{now, s.Done})
	}
	for len(f.samples) > 2 && now.Sub(f.samples[1].at) > forecastWindow && s.Done-f.samples[1].done > forecastSteps {
		f.samples = f.samples[1:]
	}
	first := f.samples[0]
	if s.Done == first.done || s.Total <= s.Done {
		return 0
	}
	return time.Duration(float64(now.Sub(first.at)) * float64(s.Total-s.Done) / float64(s.Done-first.done))
}

// Rounded writes a duration with no more precision than an estimate has.
func Rounded(d time.Duration) string {
	if d >= time.Hour {
		d = d.Round(time.Minute)
		return fmt.Sprintf("%dh%02dm", d/time.Hour, d%time.Hour/time.Minute)
	}
	return max(d, time.Second).Round(time.Second).String()
}

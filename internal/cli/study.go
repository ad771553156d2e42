package cli

import (
	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/cluster/progress"
	"github.com/sovsmm/sovsmm/internal/cluster/runner"
)

// studyOptions shows a study's progress as the job's.
func studyOptions(job *runner.Job) study.Options {
	return study.Options{Progress: func(p study.Progress) {
		state := progress.State{Stage: p.Stage, Done: p.Done, Total: p.Total}
		if len(p.Best) > 0 {
			state.Loss, state.Point = &p.Loss, map[string]float64{}
		}
		for _, parameter := range p.Best {
			state.Point[parameter.Name] = parameter.Value
		}
		job.Progress(state)
	}}
}

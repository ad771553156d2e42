package cli

import (
	"fmt"
	"strings"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/cluster/runner"
	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/results"
)

// studyOptions shows a study's plan, its progress and each part of its answer as the job's.
func studyOptions(job *runner.Job) study.Options {
	return study.Options{
		Planned: func(plan []results.Effort) {
			var stages []string
			total := 0
			for _, stage := range plan {
				stages, total = append(stages, fmt.Sprint(stage.Stage, " ", stage.Evaluations)), total+stage.Evaluations
			}
			job.Log.Info(fmt.Sprintf("planning at most %d evaluations: %s", total, strings.Join(stages, ", ")))
		},
		Reached: func(milestone study.Milestone, r *results.Estimate) { job.Log.Info(report.Interim(milestone, r)) },
		Progress: func(p study.Progress) {
			state := rundir.Progress{Stage: p.Stage, Done: p.Done, Total: p.Total}
			if len(p.Best) > 0 {
				state.Loss, state.Point = &p.Loss, map[string]float64{}
			}
			for _, parameter := range p.Best {
				state.Point[parameter.Name] = parameter.Value
			}
			job.Progress(state)
		},
	}
}

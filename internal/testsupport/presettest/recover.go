package presettest

import (
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// CheckRecovery makes the economy's own moments its targets, and estimates it from the given start. Each
// parameter must end within a share of its bounds' width of the truth, with a standard error or a
// named failure of identification.
func (e *Economy) CheckRecovery(share float64, start ...string) {
	e.tb.Helper()
	testenv.Slow(e.tb)
	moved, err := e.With(append(start, "inference.checks=false", "inference.rounds=0")...)
	if err != nil {
		e.tb.Fatal(err)
	}
	for i, target := range moved.Targets {
		moved.Targets[i].Value = new(e.Moment(target.Moment))
	}
	result, err := study.Estimate(e.tb.Context(), moved, evaluation.Serial(e.evaluator.Evaluate), study.Options{})
	if err != nil {
		e.tb.Fatal(err)
	}
	for _, free := range e.Free() {
		found, stdError := result.Parameters[free.Name], "none"
		if found.StdError != nil {
			stdError = fmt.Sprintf("%.2g", *found.StdError)
		}
		e.tb.Logf("%s: truth %.5g, start %.5g, estimate %.5g, standard error %s",
			free.Name, free.Value, moved.Parameters[free.Name], found.Estimate, stdError)
		if math.Abs(found.Estimate-free.Value) > share*(free.High-free.Low) || found.StdError == nil && !found.NotIdentified {
			e.tb.Errorf("%s was not recovered", free.Name)
		}
	}
	e.tb.Logf("loss %.2g after %d evaluations; warnings: %v", result.Loss, result.Evaluations, result.Warnings)
}

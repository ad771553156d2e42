package study

import (
	"fmt"

	"github.com/sovsmm/sovsmm/estimation"
)

// weighted is the targets with their weights.
type weighted struct {
	objective estimation.Objective
	// firstStep is the point at which the model's covariance was drawn, if the weights need it.
	firstStep []float64
	warnings  warnings
}

// twoStep reports whether the weights need the model's covariance, and so a first estimate.
func (st *study) twoStep() bool {
	return st.config.Weighting.Method.NeedsCovariance() && st.targets.needsModel()
}

// firstObjective serves until the model's covariance is known. It does not depend on units.
func (st *study) firstObjective() estimation.Objective {
	return estimation.Objective{Targets: st.targets.Values, Weights: estimation.RelativeWeights(st.targets.Values)}
}

// weigh builds the objective. If that needs the model's covariance, it is drawn at the given point.
func (st *study) weigh(at []float64) (w weighted, err error) {
	whole := st.targets.Targets
	if st.config.Calibration.Enabled {
		return weighted{objective: st.config.Calibration.Objective(whole.Values)}, nil
	}
	if st.twoStep() {
		drawn, err := st.drawSamples(at)
		if err != nil {
			return w, fmt.Errorf("weighting by the model's covariance at %s: %w", st.parameters.text(at), err)
		}
		whole, w.firstStep, w.warnings = st.targets.completed(drawn.covariance, 0), at, drawn.warnings
	}
	whole.Covariance = estimation.Shrink(whole.Covariance, st.config.Weighting.Shrinkage)
	w.objective.Targets = whole.Values
	w.objective.Weights, err = estimation.NewWeights(st.config.Weighting, whole)
	return w, asUnavailable(err)
}

package study

import (
	"fmt"
	"strings"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// targetMissed is the code of a calibration's warning.
const targetMissed = "target_missed"

// checkCalibrated refuses a calibration that is not exactly identified.
func checkCalibrated(s *spec.Spec) error {
	targets, parameters := len(s.Targets), len(s.Estimate)
	if !s.Calibration.Enabled || targets == parameters {
		return nil
	}
	remedy := "add a target, or fix a parameter"
	if targets > parameters {
		remedy = "remove a target, give bounds for another parameter, or use estimate"
	}
	return model.BadSetting("estimate", "a calibration needs as many targets as parameters, and the spec has %d and %d: %s", targets, parameters, remedy)
}

// effective returns the settings as a study uses them. A calibration has its own weights, and no inference.
func effective(c estimation.Config) estimation.Config {
	if c.Calibration.Enabled {
		c.Weighting = estimation.WeightingConfig{Method: estimation.Percentage, Source: estimation.FromData}
		c.Inference.Enabled = false
	}
	return c
}

// judgeCalibration adds the verdict on each target to a calibration's result.
func (st *study) judgeCalibration(r *results.Estimate) {
	c := st.config.Calibration
	if !c.Enabled {
		return
	}
	r.Calibration = &results.Calibration{Tolerance: c.Tolerance, Targets: map[string]results.Verdict{}}
	var missed []string
	for _, name := range r.Order.Moments {
		miss, hit := c.Judge(r.Moments[name].Data, r.Moments[name].Model)
		if r.Calibration.Targets[name] = (results.Verdict{Miss: miss, Hit: hit}); !hit {
			missed = append(missed, name)
		}
	}
	if r.Calibration.Hit = missed == nil; missed != nil {
		warn(r, results.Warning{Code: targetMissed, Message: fmt.Sprintf("The best values found miss %s. The model may be unable to give "+
			"these targets together within the bounds, or its grids may be too coarse for this tolerance.", strings.Join(missed, ", "))})
	}
}

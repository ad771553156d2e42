package study

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/results"
)

// digest identifies all that the coverage of an interval depends on. Seeds and the data's values are left
// out, as a Monte Carlo study draws its own.
func (st *study) digest() string {
	c, w, b := st.config.Inference, st.config.Weighting, st.bootstrap
	sum := sha256.New()
	fmt.Fprintln(sum, st.problem.ID(), st.parameters.valuesWith(nil, nil), st.parameters.names, st.parameters.box, st.dataSets.periods)
	fmt.Fprintln(sum, w.Method, w.Source, w.Shrinkage, w.Matrix, b.Method, b.BlockLength)
	fmt.Fprintln(sum, c.Level, c.Interval, c.Width, c.Points, c.Seeds, c.Samples, st.testSize(), c.Resamples, c.Rounds)
	for _, target := range st.stated {
		fmt.Fprintln(sum, target.Periods)
	}
	return hex.EncodeToString(sum.Sum(nil)[:8])
}

// addCoverage shows the coverage that the spec records, if it was measured on this same spec.
func (st *study) addCoverage(r *results.Estimate) {
	c, in := st.config.Inference, r.Inference
	var w warnings
	in.Coverage = map[estimation.IntervalKind]float64{}
	if len(c.Coverage) > 0 && c.CoverageOf != st.digest() {
		w.add("unused_setting", "inference.coverage is not shown, as inference.coverage_of does not say that it was measured on this spec. "+
			"Remove it, or measure it again with montecarlo.")
	} else {
		maps.Copy(in.Coverage, c.Coverage)
	}
	if share, ok := in.Coverage[in.Interval]; ok && share < in.Level-shortfall {
		w.add("low_coverage", "In a Monte Carlo study of this spec, the %s interval covered the truth as little as %.0f%% of the time, "+
			"not %.3g%%. Choose another with inference.interval.", in.Interval, 100*share, 100*in.Level)
	}
	warn(r, w...)
}

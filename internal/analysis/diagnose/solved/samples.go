package solved

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// overallMean matches a moment that takes no notice of simulation.keep, and would read every period again.
var overallMean = regexp.MustCompile(`^overall\(\w+\)$`)

// selection samples again without simulation.keep, and gives both sets of moments if it drops over half.
func (e Economy) selection(ctx context.Context, names []string, kept sampling.Result) ([]model.Warning, error) {
	if e.Rule.Keep == "" || len(names) == 0 {
		return nil, nil
	}
	rule := e.Rule
	rule.Keep, rule.Exact = "", rule.Exact && rule.Windows > 0
	sampled := slices.DeleteFunc(slices.Clone(names), overallMean.MatchString)
	all, err := e.sample(ctx, rule, sampled)
	if kept.Fallback {
		kept.Samples = 0
	}
	if err != nil || all.Fallback || 2*kept.Samples >= all.Samples {
		return nil, err
	}
	var changes []string
	for i, name := range sampled {
		if with, without := figure(kept.Moments[slices.Index(names, name)]), figure(all.Moments[i]); with != without && name != "kept_share" {
			changes = append(changes, fmt.Sprintf("%s is %s (not %s)", name, without, with))
		}
	}
	if len(changes) == 0 {
		return nil, nil
	}
	return Warn(SelectedSamples, "simulation.keep drops %d of %d samples (%.0f%%), so the moments describe a minority of the model's histories. "+
		"Without it %s. Remove it with --set simulation.keep=, unless the data were chosen by the same condition.",
		all.Samples-kept.Samples, all.Samples, 100*float64(all.Samples-kept.Samples)/float64(all.Samples), strings.Join(changes, ", ")), nil
}

func figure(x float64) string {
	if math.IsNaN(x) {
		return "undefined"
	}
	return fmt.Sprintf("%.4g", x)
}

// leftOut names the moments that are undefined in most samples, and so are averages of the rest.
func leftOut(names []string, result sampling.Result) []model.Warning {
	var rare []string
	for i, left := range result.LeftOut {
		if 2*left > result.Samples && !math.IsNaN(result.Moments[i]) {
			rare = append(rare, fmt.Sprintf("%s in %d", names[i], left))
		}
	}
	if len(rare) == 0 {
		return nil
	}
	return Warn(SelectedSamples, "Of %d samples, most leave a moment undefined, as where a spread is constant: %s. It is the average of the rest. "+
		"Use longer samples, or a moment that every sample has, such as a covariance.", result.Samples, strings.Join(rare, ", "))
}

// inexact says why moments were simulated although the spec asks for exact ones.
func (e Economy) inexact(result sampling.Result) []model.Warning {
	if !e.Rule.Exact || result.Samples == 0 || e.Rule.Windows > 0 {
		return nil
	}
	filtered := false
	for _, filter := range e.Rule.Detrend {
		filtered = filtered || filter.Method != detrend.None
	}
	because := "a moment needs paths, as autocorr, min and max do"
	switch _, ergodic := e.Solution.(model.Ergodic); {
	case !ergodic:
		because = "this model does not compute its stationary distribution"
	case e.Rule.Keep != "":
		because = "simulation.keep needs samples"
	case filtered:
		because = "simulation.detrend needs paths"
	}
	return Warn(UnusedSetting, "simulation.exact has no effect, because %s. Every moment is simulated, and has simulation noise: "+
		"remove the one or the other.", because)
}

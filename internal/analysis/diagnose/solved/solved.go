// Package solved has the checks of package diagnose that need a solved model, and so run where it is
// solved. Like an evaluation, they depend on the settings, the parameters and the seed alone.
package solved

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// The codes of the warnings.
const (
	GridBinds       = "grid_binds"
	CoarseChain     = "coarse_chain"
	SelectedSamples = "selected_samples"
	UnusedSetting   = "unused_setting"
)

// An Economy is a model solved at some parameters, and how it is simulated.
type Economy struct {
	Model    model.Model
	Values   []float64
	Solution model.Solution
	Rule     sampling.Rule
	Seed     uint64

	// inWindows is the share of the sampled periods at each edge, if it came with the moments.
	inWindows []float64
}

// Sample computes the named moments and checks them. Where it can, it finds the windows before a default once for both.
func Sample(ctx context.Context, e Economy, names []string) (sampling.Result, []model.Warning, error) {
	var atEdges []string
	needsSamples := slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, "mean(") || strings.HasPrefix(name, "corr(") })
	if needsSamples && e.Rule.Sample == sampling.BeforeDefault && len(e.Rule.Detrend) == 0 {
		atEdges = sharesOf("mean", e.edges())
	}
	result, err := e.sample(ctx, e.Rule, slices.Concat(names, atEdges))
	if err != nil {
		return result, nil, err
	}
	n := len(names)
	e.inWindows, result.Moments, result.LeftOut = result.Moments[n:], result.Moments[:n], result.LeftOut[:n]
	warnings, err := Check(ctx, e, names, result)
	return result, warnings, err
}

// Check says what the economy's moments rest on. The result is that of the named moments, and is zero if
// there are none.
func Check(ctx context.Context, e Economy, names []string, result sampling.Result) ([]model.Warning, error) {
	var warnings []model.Warning
	if warner, ok := e.Solution.(model.Warner); ok {
		warnings = warner.Warnings()
	}
	for _, check := range []func(context.Context) ([]model.Warning, error){
		e.bindingEdges,
		e.coarseChains,
		func(ctx context.Context) ([]model.Warning, error) { return e.selection(ctx, names, result) },
	} {
		found, err := check(ctx)
		if err != nil {
			return nil, err
		}
		warnings = append(warnings, found...)
	}
	return slices.Concat(warnings, leftOut(names, result), e.inexact(result)), nil
}

func (e Economy) parameters() map[string]float64 {
	named := map[string]float64{}
	for i, p := range e.Model.Describe().Parameters {
		named[p.Name] = e.Values[i]
	}
	return named
}

func (e Economy) seriesNames() []string { return sampling.Names(e.Model.Describe().Series) }

// sample computes moments of the economy under another rule.
func (e Economy) sample(ctx context.Context, rule sampling.Rule, names []string) (sampling.Result, error) {
	sampler, err := sampling.New(rule, e.Model.Describe(), names)
	if err != nil {
		return sampling.Result{}, err
	}
	sampler.SetParameters(e.Values)
	return sampler.Moments(ctx, e.Solution, e.Seed)
}

// wholePaths is a rule for moments of the form overall(x). It keeps the number of paths, as an external
// model has then answered already.
func (e Economy) wholePaths() sampling.Rule {
	rule := sampling.DefaultRule()
	rule.Paths, rule.Periods, rule.BurnIn = e.Rule.Paths, e.Rule.Periods, e.Rule.BurnIn
	return rule
}

// Flags turns settings with spaces between into the flags that set them.
func Flags(settings string) string {
	return "--set " + strings.Join(strings.Fields(settings), " --set ")
}

// Warn returns one warning with a formatted message.
func Warn(code, format string, args ...any) []model.Warning {
	return []model.Warning{{Code: code, Message: fmt.Sprintf(format, args...)}}
}
